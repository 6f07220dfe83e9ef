//! Gamma curves, which map brightness as people see it to a duty cycle.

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gamma {
    Linear,
    Power(f64),
    Datasheet32,
    Datasheet64,
}

impl Gamma {
    /// The number of a table's last step, which is then the light's MaxBrightness. The result is
    /// `None` for a curve that is no table.
    pub fn last_step(self) -> Option<u32> {
        match self {
            Self::Datasheet32 => Some(31),
            Self::Datasheet64 => Some(63),
            Self::Linear | Self::Power(_) => None,
        }
    }

    /// Maps a brightness from 0 to 1 to a duty cycle from 0 to 1.
    pub fn apply(self, brightness: f64) -> f64 {
        match self {
            Self::Linear => brightness,
            Self::Power(exponent) => brightness.powf(exponent),
            Self::Datasheet32 => between_steps(&STEPS_32, brightness),
            Self::Datasheet64 => between_steps(&STEPS_64, brightness),
        }
    }

    /// The inverse of [`Self::apply`].
    pub fn undo(self, duty: f64) -> f64 {
        match self {
            Self::Linear => duty,
            Self::Power(exponent) => duty.powf(exponent.recip()),
            Self::Datasheet32 => place_among(&STEPS_32, duty),
            Self::Datasheet64 => place_among(&STEPS_64, duty),
        }
    }
}

/// The duty cycle that looks like the fraction `seen` of full brightness. Fades and breaths use
/// this so that they look even.
pub fn perceptual_ramp(seen: f64) -> f64 {
    Gamma::Datasheet64.apply(seen)
}

/// The inverse of [`perceptual_ramp`].
pub fn perceived(duty: f64) -> f64 {
    Gamma::Datasheet64.undo(duty)
}

fn place_among(steps: &[u8], duty: f64) -> f64 {
    let pwm = duty * 255.0;
    let last = steps.len() - 1;
    let above = steps.partition_point(|&step| f64::from(step) < pwm).clamp(1, last);
    let (low, high) = (f64::from(steps[above - 1]), f64::from(steps[above]));
    ((above - 1) as f64 + (pwm - low) / (high - low)) / last as f64
}

fn between_steps(steps: &[u8], brightness: f64) -> f64 {
    let last = steps.len() - 1;
    let position = brightness * last as f64;
    let below = (position as usize).min(last - 1);
    let (low, high) = (f64::from(steps[below]), f64::from(steps[below + 1]));
    (low + (high - low) * (position - below as f64)) / 255.0
}
