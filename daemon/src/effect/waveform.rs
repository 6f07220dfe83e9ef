//! What a running effect offers to the renderer.

use std::fmt::Debug;

use super::Surroundings;
use crate::chip::breath::Breath;
use crate::clock::Millis;

/// One run of an effect. All times count from its start, so a late tick causes no drift.
pub trait Waveform: Duplicate + Debug + Send + Sync {
    /// Moves on to `now`, and says when the output next jumps or turns; `None` is never.
    fn advance(&mut self, now: Millis, system: &Surroundings) -> Option<Millis>;

    /// Whether the output moves until then. One that does must depend on the time alone, since it
    /// is also asked about moments to come.
    fn is_gliding(&self) -> bool {
        false
    }

    /// From 0 to 1, of the light's Brightness.
    fn gain(&self, _spot: Spot) -> f64 {
        1.0
    }

    /// Whether the gain is in steps that look even, and not in duty cycle.
    fn is_perceptual(&self) -> bool {
        false
    }

    /// A color that replaces the pixel's own.
    fn rgb(&self, _pixel: usize) -> Option<[u8; 3]> {
        None
    }

    /// What a pixel shows in the part that the gain leaves.
    fn background(&self) -> Option<[u8; 3]> {
        None
    }

    /// Where a matrix's picture has its top left corner, if the effect moves it.
    fn origin(&self) -> Option<(i64, i64)> {
        None
    }

    fn travel(&self) -> Option<Travel> {
        None
    }

    /// With a time, the stage changes then, in the middle of the run.
    fn set_stage(&mut self, _stage: Stage, _at: Option<Millis>) {}

    fn ending(&self) -> Option<Ending> {
        None
    }

    /// Fires a shot, and says whether this is an effect that takes them.
    fn shoot(&mut self, _now: Millis, _is_showing: bool) -> bool {
        false
    }

    /// The memory that it holds beyond a few words.
    fn weight(&self) -> usize {
        0
    }

    fn on_chip(&self) -> Option<&OnChip> {
        None
    }
}

/// `Clone`, for a waveform in a box.
pub trait Duplicate {
    fn duplicate(&self) -> Box<dyn Waveform>;
}

impl<W: Waveform + Clone + 'static> Duplicate for W {
    fn duplicate(&self) -> Box<dyn Waveform> {
        Box::new(self.clone())
    }
}

/// A breath in the form that the chip can take over.
#[derive(Clone, Debug)]
pub struct OnChip {
    /// One for each color.
    pub breaths: Vec<Breath>,
    /// The caller asked for the chip by name.
    pub is_demanded: bool,
    /// The time after which it is as at its beginning, if there is one.
    pub cycle: Option<Millis>,
}

/// One output of a light.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spot {
    pub pixel: usize,
    pub color: usize,
}

/// The size of a matrix, and of what there is to move across it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stage {
    pub width: usize,
    pub height: usize,
    pub content_width: usize,
    pub content_height: usize,
}

/// The way that an effect moves a matrix's picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Travel {
    Horizontal,
    Vertical,
}

/// When a finite effect is over, and the gain that it leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ending {
    pub at: Millis,
    pub gain: f64,
}

/// Counts whole steps, at `steps` in each `period`: how many have passed, and when the next does.
pub fn count_steps(now: Millis, steps: u64, period: Millis) -> (u64, Millis) {
    let (steps, period) = (u128::from(steps), u128::from(period));
    let passed = u128::from(now) * steps / period;
    (passed as u64, ((passed + 1) * period).div_ceil(steps) as Millis)
}
