//! Gamma curves, which map brightness as people see it to a PWM duty cycle, both from 0 to 1.
//!
//! The chips' datasheets give two such curves as tables of 32 and 64 *steps*. Each step is a PWM
//! value, and the steps look evenly spaced to the eye.

use std::slice;
use std::sync::{Arc, LazyLock};

use lumend_dbus::Curve;

use super::tables::{Polyline, Power};
use crate::effect::GainUnit;

#[rustfmt::skip]
const STEPS_32: [u8; 32] = [
    0, 1, 2, 4, 6, 10, 13, 18, 22, 28, 33, 39, 46, 53, 61, 69,
    78, 86, 96, 106, 116, 126, 138, 149, 161, 173, 186, 199, 212, 226, 240, 255,
];

#[rustfmt::skip]
const STEPS_64: [u8; 64] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22,
    24, 26, 29, 32, 35, 38, 41, 44, 47, 50, 53, 57, 61, 65, 69, 73,
    77, 81, 85, 89, 94, 99, 104, 109, 114, 119, 124, 129, 134, 140, 146, 152,
    158, 164, 170, 176, 182, 188, 195, 202, 209, 216, 223, 230, 237, 244, 251, 255,
];

static SRGB: LazyLock<Polyline> = LazyLock::new(|| Polyline::through(*Curve::Srgb.shares()));
static TABLE_32: LazyLock<StepTable> = LazyLock::new(|| StepTable::new(&STEPS_32));
static TABLE_64: LazyLock<StepTable> = LazyLock::new(|| StepTable::new(&STEPS_64));

#[derive(Clone, Debug, PartialEq)]
pub enum Gamma {
    /// Brightness is linear, but colors go through the sRGB curve, so they look as on a screen.
    Auto,
    Linear,
    Power(Arc<Power>),
    Datasheet32,
    Datasheet64,
}

impl Gamma {
    pub fn power(exponent: f64) -> Self {
        Self::Power(Power::shared(exponent))
    }

    /// For a datasheet's table, the index of its last step, which is the light's MaxBrightness.
    pub fn last_step(&self) -> Option<u32> {
        match self {
            Self::Datasheet32 => Some(31),
            Self::Datasheet64 => Some(63),
            Self::Auto | Self::Linear | Self::Power(_) => None,
        }
    }

    /// The curve that a color's bytes go through, before they are multiplied by Brightness.
    pub fn curve(&self) -> Curve {
        if *self == Self::Auto { Curve::Srgb } else { Curve::Linear }
    }

    /// Converts an effect's `gains` from their `unit` to plain factors of Brightness.
    pub fn convert_gains(&self, unit: GainUnit, gains: &mut [f64]) {
        match (unit, self) {
            // These gains should look evenly spaced, so a light without a gamma borrows a curve.
            (GainUnit::EvenSteps, Self::Auto | Self::Linear) => even_steps().duties.map_all(gains),
            // These gains are shades of gray, and so go through the same curve as a color.
            (GainUnit::Intensity, Self::Auto) => SRGB.map_all(gains),
            _ => {} // The gains need no curve, or get the light's own gamma later.
        }
    }

    /// Maps a brightness from 0 to 1 to a duty cycle from 0 to 1.
    pub fn apply(&self, mut brightness: f64) -> f64 {
        self.apply_to_all(slice::from_mut(&mut brightness));
        brightness
    }

    /// The inverse of [`Self::apply`].
    pub fn undo(&self, mut duty: f64) -> f64 {
        self.undo_for_all(slice::from_mut(&mut duty));
        duty
    }

    pub fn apply_to_all(&self, values: &mut [f64]) {
        match self {
            Self::Auto | Self::Linear => {}
            Self::Power(power) => power.forward.map_all(values),
            Self::Datasheet32 => TABLE_32.duties.map_all(values),
            Self::Datasheet64 => TABLE_64.duties.map_all(values),
        }
    }

    pub fn undo_for_all(&self, values: &mut [f64]) {
        match self {
            Self::Auto | Self::Linear => {}
            Self::Power(power) => power.inverse.map_all(values),
            Self::Datasheet32 => TABLE_32.places.map_all(values),
            Self::Datasheet64 => TABLE_64.places.map_all(values),
        }
    }
}

/// The curve that makes fades and breaths look even on a light without a gamma of its own.
pub fn even_steps() -> &'static StepTable {
    &TABLE_64
}

/// One of the datasheets' tables, to be read in either direction.
pub struct StepTable {
    /// Maps a *place* in the table, from 0 at the first step to 1 at the last, to a duty cycle.
    pub duties: Polyline,
    /// The inverse of `duties`.
    pub places: Polyline,
}

impl StepTable {
    fn new(steps: &[u8]) -> Self {
        let last = steps.len() - 1;
        // Interpolates between the two steps on either side of a PWM value.
        let place = |pwm: u8| {
            let above = steps.partition_point(|&step| step < pwm).max(1);
            let (low, high) = (steps[above - 1], steps[above]);
            ((above - 1) as f64 + f64::from(pwm - low) / f64::from(high - low)) / last as f64
        };
        Self {
            duties: Polyline::through(steps.iter().map(|&pwm| f64::from(pwm) / 255.0)),
            places: Polyline::through((0..=255).map(place)),
        }
    }
}
