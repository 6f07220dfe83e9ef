//! What a strip is told for one pixel.

use serde::{Deserialize, Serialize};

use crate::frame::{Channel, Divider, quantize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pixel {
    /// The factor for all of its colors, in 31sts. It is always 31 on a model that has no level.
    pub level: u8,
    /// Red, green, blue and any white.
    pub pwm: [u8; 4],
}

impl Pixel {
    pub const DARK: Self = Self { level: Divider::PIXEL_LEVELS, pwm: [0; 4] };
    pub const WHITE: Self = Self { pwm: [255, 255, 255, 0], ..Self::DARK };

    /// Joins the channels of one pixel. Under fine dimming each has a level of its own, but the pixel
    /// has only one. It takes the highest, and the other channels get less PWM to make up for that.
    pub fn of(channels: &[Channel]) -> Self {
        let level_of = |channel: &Channel| match channel.divider {
            Divider::PixelLevel(level) => level,
            _ => Divider::PIXEL_LEVELS,
        };
        let lit = channels.iter().filter(|channel| channel.pwm > 0);
        let Some(level) = lit.map(level_of).max() else { return Self::DARK };
        let mut pwm = [0; 4];
        for (pwm, channel) in pwm.iter_mut().zip(channels) {
            *pwm = match level_of(channel) == level {
                true => channel.pwm,
                false => quantize(channel.level() / Divider::PixelLevel(level).fraction(), 255),
            };
        }
        Self { level, pwm }
    }

    /// The pixel's current, in 31sts of the darkest PWM step of one color.
    fn weight(self) -> u32 {
        u32::from(self.level) * self.pwm.into_iter().map(u32::from).sum::<u32>()
    }

    pub fn brighter(self, other: Self) -> Self {
        if other.weight() > self.weight() { other } else { self }
    }

    pub fn darker(self, other: Self) -> Self {
        if other.weight() < self.weight() { other } else { self }
    }
}

/// The current that `pixels` draw, where one color at full counts as 1.
pub fn load_of(pixels: impl IntoIterator<Item = Pixel>) -> f64 {
    let weight: u32 = pixels.into_iter().map(Pixel::weight).sum();
    f64::from(weight) / (255.0 * f64::from(Divider::PIXEL_LEVELS))
}
