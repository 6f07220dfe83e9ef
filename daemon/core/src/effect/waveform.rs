//! The trait that a running effect implements, and the types that it uses.

use std::fmt::Debug;
use std::sync::Arc;

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::Trigger;
use lumend_hardware::frame::breath::Breath;
use serde::{Deserialize, Serialize};

use super::EffectContext;
use super::builtin::timed::blink_code::Group;

/// One run of an effect.
///
/// The renderer calls [`Self::advance`], and then asks what each output shows. Every time counts
/// from the start of the run, so a late tick causes no drift.
pub trait Waveform: Duplicate + Debug + Send + Sync {
    /// Moves the effect on to `now`. Returns the next time at which its output jumps or a ramp
    /// changes direction, or `None` if that never happens. The daemon sleeps until then.
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis>;

    /// Whether the output changes continuously until the time that [`Self::advance`] returned, and
    /// not in one step. Such an effect must depend on the time alone, since the renderer also
    /// advances it to future moments.
    fn is_ramping(&self) -> bool {
        false
    }

    /// The factor from 0 to 1 by which the effect multiplies the Brightness of every pixel. `color`
    /// counts the outputs of a pixel.
    fn gain(&self, _color: usize) -> f64 {
        1.0
    }

    /// Gives each pixel a gain of its own, in place of [`Self::gain`]. Returns whether the effect
    /// has such gains.
    fn fill_gains(&self, _gains: &mut [f64]) -> bool {
        false
    }

    fn gain_unit(&self) -> GainUnit {
        GainUnit::Brightness
    }

    /// Whether the effect has colors of its own, which replace the light's.
    fn has_colors(&self) -> bool {
        false
    }

    /// Gives each pixel its color, if the effect has colors.
    fn fill_colors(&self, _colors: &mut [[u8; 3]]) {}

    /// Whether the effect polls the computer. Its time then counts from the daemon's start, so that
    /// all such effects poll at the same moments.
    fn polls(&self) -> bool {
        false
    }

    /// What the effect watches and the computer lacks just now, each as in "disk sda".
    fn missing_devices(&self, _context: &EffectContext) -> Vec<String> {
        Vec::new()
    }

    /// Whether the effect's pixels take the place of the light's Text or Pixels. Otherwise the
    /// effect varies those.
    fn has_own_picture(&self) -> bool {
        false
    }

    /// How far the effect has come at `now`, if its speed, its count or its content can change
    /// while it runs.
    fn position(&self, _now: Millis) -> Option<Position> {
        None
    }

    /// Makes the effect go on from the `position` that the one which it replaces had reached at
    /// `now`.
    fn resume_from(&mut self, _position: Position, _now: Millis) {}

    /// The color that the effect shows as it ends, if that is not the light's own.
    fn final_color(&self) -> Option<[u8; 3]> {
        None
    }

    /// The color that a pixel shows where the gain is 0. At a gain between 0 and 1 it is mixed with
    /// the light's color.
    fn background(&self) -> Option<[u8; 3]> {
        None
    }

    /// The position of the top left corner of a matrix's picture, if the effect moves the picture.
    fn origin(&self) -> Option<(i64, i64)> {
        None
    }

    /// The axis along which the effect moves a matrix's picture, if it moves it.
    fn scroll_axis(&self) -> Option<ScrollAxis> {
        None
    }

    /// Tells the effect the size of the matrix and of its content. `at` is the time of the change,
    /// or `None` at the start of a run.
    fn set_scroll_area(&mut self, _area: ScrollArea, _at: Option<Millis>) {}

    /// When the effect is over, or `None` if it runs for ever. The renderer ends it then.
    fn ending(&self) -> Option<Ending> {
        None
    }

    /// Fires one shot. Returns whether this kind of effect takes shots.
    fn shoot(&mut self, _now: Millis, _is_top_layer: bool) -> bool {
        false
    }

    /// The memory that the effect holds on the heap, if that can be large.
    fn memory_bytes(&self) -> usize {
        0
    }

    /// How the effect looks to a product's owner, such as "blinking fast". This is for the legend,
    /// which otherwise gives the effect's name.
    fn in_words(&self) -> Option<String> {
        None
    }

    /// The form in which a chip could run this effect by itself.
    fn hardware_breath(&self) -> Option<&HardwareBreath> {
        None
    }

    /// The trigger with which the kernel runs this effect.
    fn kernel_trigger(&self) -> Option<&Arc<Trigger>> {
        None
    }
}

/// Clones a boxed waveform. Every waveform that derives `Clone` has this trait.
pub trait Duplicate {
    fn duplicate(&self) -> Box<dyn Waveform>;
}

impl<W: Waveform + Clone + 'static> Duplicate for W {
    fn duplicate(&self) -> Box<dyn Waveform> {
        Box::new(self.clone())
    }
}

/// How far an effect has come.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Position {
    /// An animation has played for this many microseconds of its own time.
    Played(u64),
    /// A blink code is in this group of blinks.
    InGroup(Group),
    /// The present content of a matrix has moved this many steps, and the contents before it have made
    /// this many passes.
    Scrolled { steps: u64, earlier_passes: u64 },
}

/// A `breathe` effect in the form in which a chip can run it by itself.
#[derive(Clone, Debug)]
pub struct HardwareBreath {
    /// The breath of each color of a pixel.
    pub breaths: Vec<Breath>,
    /// Whether the user asked for `engine=chip`, so that falling back to software is an error.
    pub is_required: bool,
    /// The time after which all colors are back at their starting point together, if they ever are.
    pub cycle: Option<Millis>,
}

/// What an effect's gains are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GainUnit {
    /// A gain is a share of Brightness.
    Brightness,
    /// Gains that are evenly spaced are to look so, even on a light with no gamma.
    EvenSteps,
    /// A gain is a gray, and goes through the same curve as a color.
    Intensity,
}

/// The size of a matrix, and the size of the text or picture that is to move across it.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScrollArea {
    pub width: usize,
    pub height: usize,
    pub content_width: usize,
    pub content_height: usize,
}

/// The axis along which an effect moves a matrix's picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScrollAxis {
    Horizontal,
    Vertical,
}

/// The time at which a finite effect is over, and the gain that the light keeps afterwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ending {
    pub at: Millis,
    pub gain: f64,
}

pub struct Steps {
    pub passed: u64,
    pub next_at: Millis,
}

/// Divides time into `steps` equal steps per `period`, and counts them up to `now`.
pub fn count_steps(now: Millis, steps: u64, period: Millis) -> Steps {
    let steps = u128::from(steps);
    let period = u128::from(period);
    let passed = u128::from(now) * steps / period;
    Steps { passed: passed as u64, next_at: ((passed + 1) * period).div_ceil(steps) as Millis }
}

/// Fills `values` with copies of the first `count` of them.
pub fn repeat_start<T: Copy>(values: &mut [T], count: usize) {
    let mut filled = count;
    while filled < values.len() {
        let more = filled.min(values.len() - filled);
        values.copy_within(..more, filled);
        filled += more;
    }
}

/// Adds "fast" or "slowly" to a `motion` whose `period` is far from the `usual` one.
pub fn with_pace(motion: &str, period: Millis, usual: Millis) -> Option<String> {
    Some(match period {
        _ if period * 5 <= usual * 3 => format!("{motion} fast"),
        _ if period >= usual * 2 => format!("{motion} slowly"),
        _ => motion.into(),
    })
}
