//! The values that are sent for one pixel of a strip: a PWM for each color, and on an APA102 or an
//! SK9822 a *level* that dims all of its colors together.

use std::array;

use serde::{Deserialize, Serialize};

use crate::frame::{Channel, Divider};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pixel {
    /// From 0 to 31. It is always 31 on a model that has no level.
    pub level: u8,
    /// Red, green, blue and any white.
    pub pwm: [u8; 4],
}

impl Pixel {
    pub const DARK: Self = Self { level: Divider::PIXEL_LEVELS, pwm: [0; 4] };
    pub const WHITE: Self = Self { pwm: [255, 255, 255, 0], ..Self::DARK };

    /// Joins the channels of one pixel, one for each color. Each channel may ask for its own level,
    /// so the pixel takes the highest, and the other channels get less PWM to make up for that.
    pub fn of(channels: &[Channel]) -> Self {
        // On a strip, a channel's `divider` holds the level that it asks for, if any.
        let level_of =
            |channel: &Channel| channel.divider.pixel_level().unwrap_or(Divider::PIXEL_LEVELS);
        let lit = channels.iter().filter(|channel| channel.pwm > 0);
        let Some(level) = lit.map(level_of).max() else { return Self::DARK };
        let pwm_of = |channel: &Channel| {
            let light = u16::from(channel.pwm) * u16::from(level_of(channel));
            // This division rounds to the nearest.
            ((light + u16::from(level / 2)) / u16::from(level)) as u8
        };
        Self { level, pwm: array::from_fn(|color| channels.get(color).map_or(0, pwm_of)) }
    }

    /// A faster [`Self::of`], for channels that are all at the full level.
    #[inline]
    pub fn at_full_current(channels: &[Channel]) -> Self {
        let pwm = array::from_fn(|color| channels.get(color).map_or(0, |channel| channel.pwm));
        Self { pwm, ..Self::DARK }
    }

    /// A number that is proportional to the current that the pixel draws.
    fn weight(self) -> u32 {
        u32::from(self.level) * self.pwm.iter().map(|&pwm| u32::from(pwm)).sum::<u32>()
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
