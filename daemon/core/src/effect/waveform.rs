//! The trait that a running effect implements, and its helpers.
//!
//! An effect's main output is a *gain*: a factor from 0 to 1 by which the light's Brightness is
//! multiplied. A blink, for example, has the gain 1 while it is on and 0 while it is off.

use std::fmt::Debug;
use std::sync::Arc;

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::Trigger;
use lumend_hardware::frame::breath::Breath;
use serde::{Deserialize, Serialize};

use super::EffectContext;
use super::builtin::timed::blink_code::Group;

/// One run of an effect. Every method has a default, which is that of a steady light.
///
/// The renderer calls [`Self::advance`], and then asks what each pixel shows. Every time counts
/// from the start of the run, so a late frame causes no drift.
pub trait Waveform: Duplicate + Debug + Send + Sync {
    /// Moves the effect on to `now`. Returns the next time at which its output jumps or a ramp
    /// changes direction, or `None` if that never happens. The daemon sleeps until then.
    fn advance(&mut self, _now: Millis, _context: &EffectContext) -> Option<Millis> {
        None
    }

    /// Whether the output changes continuously until the time that [`Self::advance`] returned. Such
    /// an effect must depend on the time alone, since the renderer also advances it to the future.
    fn is_ramping(&self) -> bool {
        false
    }

    /// The gain of every pixel. `color` is the index of an LED within a pixel: 0 to 2 for RGB.
    fn gain(&self, _color: usize) -> f64 {
        1.0
    }

    /// Writes a gain for each pixel and returns true, or returns false if [`Self::gain`] applies.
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

    /// The colors that the user has listed for the effect, which `--legend` names.
    fn palette(&self) -> &[[u8; 3]] {
        &[]
    }

    /// Whether the effect polls the computer. Its time then counts from the daemon's start, so that
    /// all such effects poll at the same moments.
    fn polls(&self) -> bool {
        false
    }

    /// Names each device that the effect watches but that does not exist, as in "disk sda".
    fn missing_devices(&self, _context: &EffectContext) -> Vec<String> {
        Vec::new()
    }

    /// Whether the effect's keys keep it from ever lighting anything, as `timer delay_on=0` does.
    fn is_never_lit(&self) -> bool {
        false
    }

    /// Whether the effect hides the light's Text or Pixels, instead of dimming or coloring them.
    fn has_own_picture(&self) -> bool {
        false
    }

    /// How far the effect has come at `now`, if the time alone does not determine that.
    fn position(&self, _now: Millis) -> Option<Position> {
        None
    }

    /// Continues from the `position` that an earlier run had reached at `now`.
    fn resume_from(&mut self, _position: Position, _now: Millis) {}

    /// The color that the effect shows as it ends, if that is not the light's own.
    fn final_color(&self) -> Option<[u8; 3]> {
        None
    }

    /// The color of a pixel whose gain is 0. Higher gains mix it with the light's color.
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

    /// Handles the D-Bus call `Shot`, and returns true if this effect is a `oneshot`.
    fn shoot(&mut self, _now: Millis, _is_visible: bool) -> bool {
        false
    }

    /// The memory that the effect holds on the heap, if that can be large.
    fn memory_bytes(&self) -> usize {
        0
    }

    /// Describes the effect for `--legend`, as in "blinking fast". With `None`, its name is used.
    fn in_words(&self) -> Option<String> {
        None
    }

    /// The form in which a chip could run this effect by itself.
    fn hardware_breath(&self) -> Option<&HardwareBreath> {
        None
    }

    /// The LED trigger that the kernel is to run, if this is the `kernel` effect.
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

/// How far an effect has come, so that another run can continue from there.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Position {
    /// An animation has played for this many microseconds of its own time.
    Played(u64),
    /// A blink code is in this group of blinks.
    InGroup(Group),
    /// A `scroll` has moved its current text this many steps, after this many passes of others.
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

/// The scale of an effect's gains, which decides the curve that the renderer applies to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GainUnit {
    /// A gain multiplies Brightness as it is.
    Brightness,
    /// Equal steps of gain should look equal, so a light without a gamma curve is lent one.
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

/// The number of whole steps that have passed, and the time of the next.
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

/// Fills `values` with copies of the first `count` of them, doubling the filled part each time.
pub fn repeat_start<T: Copy>(values: &mut [T], count: usize) {
    let mut filled = count;
    while filled < values.len() {
        let more = filled.min(values.len() - filled);
        values.copy_within(..more, filled);
        filled += more;
    }
}

/// Adds "fast" to a `motion` whose period is at most 3/5 of the `usual`, or "slowly" from twice it.
pub fn with_pace(motion: &str, period: Millis, usual: Millis) -> String {
    match period {
        _ if period * 5 <= usual * 3 => format!("{motion} fast"),
        _ if period >= usual * 2 => format!("{motion} slowly"),
        _ => motion.into(),
    }
}
