//! The register values of one PWM output, and how a level from 0 to 1 becomes them.

use super::supply_factor::{SupplyFactor, at_least, at_most, quantize};

/// The PWM value and the current divider of one output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Channel {
    pub pwm: u8,
    pub divider: Divider,
    /// Whether the divider follows the level, as under `dimming = "fine"`, and not the light's
    /// Scale.
    pub is_fine: bool,
}

impl Channel {
    /// The channel that is closest to `level` with this `divider`, and not above `ceiling`.
    pub fn plain(level: f64, ceiling: f64, divider: Divider) -> Self {
        let fraction = divider.fraction();
        let pwm = quantize(level / fraction, 255).min(at_most(ceiling / fraction, 255));
        Self { pwm, divider, is_fine: false }
    }

    /// The channel that is closest to `level` on an output with only `steps` levels above dark.
    pub fn coarse(level: f64, steps: u8) -> Self {
        let level = f64::from(quantize(level, steps)) / f64::from(steps);
        Self::plain(level, 1.0, Divider::Full)
    }

    /// As [`Self::plain`], but with the smallest current that reaches `level`, and so the finest
    /// steps.
    pub fn fine(level: f64, ceiling: f64) -> Self {
        Self::plain(level, ceiling, Divider::smallest_reaching(level)).made_fine()
    }

    /// As [`Self::fine`], for a pixel that has a level in place of dividers.
    pub fn fine_in_pixel(level: f64, ceiling: f64) -> Self {
        Self::plain(level, ceiling, Divider::pixel_level_reaching(level)).made_fine()
    }

    /// Marks the channel as fine. A level just above one divider's range can round back down into
    /// that range, and then the smaller divider at full PWM is used.
    fn made_fine(self) -> Self {
        let smaller = self.divider.refitted_to(self.level());
        if smaller == self.divider {
            Self { is_fine: true, ..self }
        } else {
            Self { pwm: 255, divider: smaller, is_fine: true }
        }
    }

    /// The output's level from 0 to 1, as a fraction of the chip's full current.
    pub fn level(self) -> f64 {
        f64::from(self.pwm) / 255.0 * self.divider.fraction()
    }

    pub fn dimmed(self, supply_factor: SupplyFactor) -> Self {
        let follows = self.is_fine && self.pwm > 0;
        let divider = if follows {
            self.divider.refitted_to(self.level() * supply_factor.value)
        } else {
            self.divider
        };
        let dimmed =
            Self { pwm: supply_factor.of(self.level() / divider.fraction(), 255), divider, ..self };
        if follows { dimmed.made_fine() } else { dimmed }
    }
}

/// The fraction of the full current that an output carries. A 323x has the first four.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Divider {
    #[default]
    Full,
    Half,
    Third,
    Quarter,
    /// The level of an APA102's or an SK9822's pixel, from 1 to 31.
    PixelLevel(u8),
}

impl Divider {
    pub const SMALLEST_FIRST: [Self; 4] = [Self::Quarter, Self::Third, Self::Half, Self::Full];
    pub const PIXEL_LEVELS: u8 = 31;

    pub fn fraction(self) -> f64 {
        match self {
            Self::Full => 1.0,
            Self::Half => 1.0 / 2.0,
            Self::Third => 1.0 / 3.0,
            Self::Quarter => 1.0 / 4.0,
            Self::PixelLevel(level) => f64::from(level) / f64::from(Self::PIXEL_LEVELS),
        }
    }

    /// The divider with the smallest current that is at least `scale`.
    pub fn smallest_reaching(scale: f64) -> Self {
        match scale {
            _ if scale > Self::Half.fraction() => Self::Full,
            _ if scale > Self::Third.fraction() => Self::Half,
            _ if scale > Self::Quarter.fraction() => Self::Third,
            _ => Self::Quarter,
        }
    }

    fn pixel_level_reaching(scale: f64) -> Self {
        Self::PixelLevel(at_least(scale, Self::PIXEL_LEVELS).max(1))
    }

    /// The smallest divider of the same hardware that is at least `scale`.
    fn refitted_to(self, scale: f64) -> Self {
        match self {
            Self::PixelLevel(_) => Self::pixel_level_reaching(scale),
            _ => Self::smallest_reaching(scale),
        }
    }
}
