//! Turns a level from 0 to 1 into the register values of one output: an 8-bit PWM, and a "divider"
//! that reduces the output's current.
//!
//! "Fine" dimming picks the smallest current that reaches the level, and so has finer steps. For
//! example, the level 0.1 is PWM 26 at the full current, or PWM 102 at a quarter of it.

use super::SupplyFactor;
use super::rounding::{at_least, at_most, nearest_byte};

/// The PWM value and the current divider of one output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
// The alignment lets the compiler copy and add up many channels at a time.
#[repr(align(4))]
pub struct Channel {
    pub pwm: u8,
    pub divider: Divider,
    /// Whether the divider follows the level.
    is_fine: bool,
    /// Whether dimming must leave the PWM at 1 or more. See [`super::stays_lit`].
    stays_lit: bool,
}

/// Rounds levels to channels that all have the same divider.
#[derive(Clone, Copy)]
pub struct Rounding {
    divider: Divider,
    /// The PWM that the level 1 would need with this divider, which may be over 255.
    steps_at_full: f64,
    highest_pwm: f64,
}

impl Rounding {
    /// No channel will be above the level `ceiling`.
    #[inline]
    pub fn new(divider: Divider, ceiling: f64) -> Self {
        let boost = divider.boost();
        let highest_pwm = at_most(ceiling * boost, 255).into();
        Self { divider, steps_at_full: 255.0 * boost, highest_pwm }
    }

    #[inline]
    pub fn channel(self, level: f64, stays_lit: bool) -> Channel {
        let steps = level * self.steps_at_full;
        let pwm = nearest_byte(if steps < self.highest_pwm { steps } else { self.highest_pwm });
        let stays_lit = stays_lit & (self.highest_pwm > 0.0);
        let pwm = pwm.max(stays_lit.into());
        Channel { pwm, divider: self.divider, is_fine: false, stays_lit }
    }
}

impl Channel {
    /// The fine channel that is closest to `level` and not above `ceiling`.
    pub fn fine(level: f64, stays_lit: bool, ceiling: f64) -> Self {
        let rounding = Rounding::new(Divider::smallest_reaching(level), ceiling);
        rounding.channel(level, stays_lit).made_fine()
    }

    /// As [`Self::fine`], for a strip whose pixels set their current by a 5-bit *pixel level*.
    #[inline]
    pub fn fine_in_pixel(level: f64, stays_lit: bool, ceiling: f64) -> Self {
        let rounding = Rounding::new(Divider::pixel_level_reaching(level), ceiling);
        rounding.channel(level, stays_lit).made_fine()
    }

    /// Marks the channel as fine. A level just above one divider's range can round back down into
    /// that range, and then the smaller divider at full PWM is used.
    fn made_fine(self) -> Self {
        let smaller = self.divider.refitted_to(self.level());
        if smaller == self.divider {
            Self { is_fine: true, ..self }
        } else {
            Self { pwm: 255, divider: smaller, is_fine: true, ..self }
        }
    }

    pub fn dark(self) -> Self {
        Self { divider: self.divider, ..Self::default() }
    }

    /// The output's level from 0 to 1, as a fraction of the chip's full current.
    pub fn level(self) -> f64 {
        f64::from(self.pwm) / 255.0 * self.divider.fraction()
    }

    pub(super) fn dim_all(channels: &mut [Self], supply_factor: SupplyFactor) {
        // The second loop has no branch per channel, which makes it several times as fast.
        if channels.iter().any(|channel| channel.is_fine) {
            channels.iter_mut().for_each(|channel| *channel = channel.dimmed(supply_factor));
        } else {
            channels.iter_mut().for_each(|channel| *channel = channel.dimmed_by_pwm(supply_factor));
        }
    }

    fn dimmed_by_pwm(self, supply_factor: SupplyFactor) -> Self {
        Self { pwm: supply_factor.of_pwm(self.pwm.into(), self.stays_lit), ..self }
    }

    pub fn dimmed(self, supply_factor: SupplyFactor) -> Self {
        if !self.is_fine || self.pwm == 0 {
            return self.dimmed_by_pwm(supply_factor);
        }
        let divider = self.divider.refitted_to(self.level() * supply_factor.value);
        let pwm = supply_factor.of_pwm(255.0 * self.level() * divider.boost(), self.stays_lit);
        Self { pwm, divider, ..self }.made_fine()
    }
}

/// The fraction of the full current that an output carries. The numbers 0 to 3 are the dividers of
/// an IS31FL323x, and the numbers after them are the levels 1 to 31 of an APA102 or SK9822 pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Divider(u8);

impl Divider {
    pub const FULL: Self = Self(0);
    const QUARTER: Self = Self(3);
    /// A quarter, a third, a half, and all of the current.
    pub const SMALLEST_FIRST: [Self; 4] = [Self::QUARTER, Self(2), Self(1), Self::FULL];
    pub const PIXEL_LEVELS: u8 = 31;

    /// The pixel level from 1 to 31, or `None` for one of the four dividers.
    pub fn pixel_level(self) -> Option<u8> {
        (self.0 > Self::QUARTER.0).then(|| self.0 - Self::QUARTER.0)
    }

    /// The value for the SL field of an IS31FL323x's LED control register.
    pub(crate) fn code(self) -> u8 {
        self.0.min(Self::QUARTER.0)
    }

    pub fn fraction(self) -> f64 {
        match self.pixel_level() {
            Some(level) => f64::from(level) / f64::from(Self::PIXEL_LEVELS),
            None => [1.0, 1.0 / 2.0, 1.0 / 3.0, 1.0 / 4.0][usize::from(self.0)],
        }
    }

    /// The factor by which the PWM must rise to make up for this divider.
    fn boost(self) -> f64 {
        match self.pixel_level() {
            Some(level) => f64::from(Self::PIXEL_LEVELS) / f64::from(level),
            None => (self.0 + 1).into(),
        }
    }

    /// The divider with the smallest current that is at least `scale`.
    pub fn smallest_reaching(scale: f64) -> Self {
        let reaches = |divider: &Self| divider.fraction() >= scale;
        Self::SMALLEST_FIRST.into_iter().find(reaches).unwrap_or(Self::FULL)
    }

    fn pixel_level_reaching(scale: f64) -> Self {
        Self(Self::QUARTER.0 + at_least(scale, Self::PIXEL_LEVELS).max(1))
    }

    /// The smallest current that is at least `scale`, from the same set of dividers as this one.
    fn refitted_to(self, scale: f64) -> Self {
        match self.pixel_level() {
            Some(_) => Self::pixel_level_reaching(scale),
            None => Self::smallest_reaching(scale),
        }
    }
}
