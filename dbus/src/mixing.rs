//! Converts between an RGB color and the intensities of the *dies* that mix it. A die is one emitter
//! of a pixel, such as the white one of an RGBW LED. A *primary* is red, green or blue.
//!
//! An intensity is a byte on a [`Curve`], so intensities cannot be added. The sums here are of
//! *amounts* of light, which are linear, and are whole numbers from 0 to [`Curve::full`].

use crate::{Curve, LedColor};

/// An intensity for each die of a pixel, followed by zeros.
type Intensities = [u8; LedColor::ALL.len()];
/// The amounts of red, green and blue light.
type Light = [i64; 3];

impl Curve {
    /// Returns the color that these `dies` make together, each at its intensity.
    pub fn mix(self, dies: &[LedColor], intensities: &[u8]) -> [u8; 3] {
        let mut sum = [0; 3];
        for (&die, &intensity) in dies.iter().zip(intensities) {
            for (total, part) in sum.iter_mut().zip(self.light_of_die(die, intensity)) {
                *total += part;
            }
        }
        sum.map(|amount| self.nearest_intensity(amount))
    }

    /// Returns the intensities at which these `dies` come nearest to `rgb`. Only the first
    /// `dies.len()` values are meaningful. With no dies, as on a light without colors, the first
    /// value is the highest part of `rgb`.
    ///
    /// A warm white die is assigned first. Then a white die takes the gray part, dies such as amber
    /// take as much as they can, and the primaries make up the rest.
    pub fn split(self, dies: &[LedColor], rgb: [u8; 3]) -> Intensities {
        if dies.is_empty() {
            return self.split(&[LedColor::COLD_WHITE], [rgb[0].max(rgb[1]).max(rgb[2]); 3]);
        }
        let dies = &dies[..dies.len().min(LedColor::ALL.len())];
        match dies.iter().position(|&die| die == LedColor::WARM_WHITE) {
            Some(warm) => self.split_with_warm_white(dies, warm, self.light(rgb)),
            None => self.split_among_others(dies, self.light(rgb)),
        }
    }

    /// The amount of light that a primary has at full intensity.
    fn full(self) -> i64 {
        match self {
            Self::Srgb => 1 << 20,
            Self::Linear => 255,
        }
    }

    fn amount(self, intensity: u8) -> i64 {
        (self.share(intensity) * self.full() as f64 + 0.5) as i64
    }

    fn nearest_intensity(self, amount: i64) -> u8 {
        self.intensity(amount as f64 / self.full() as f64)
    }

    /// The highest intensity that gives no more than this `amount`.
    fn floor_intensity(self, amount: i64) -> u8 {
        let nearest = self.nearest_intensity(amount);
        nearest.saturating_sub((self.amount(nearest) > amount).into())
    }

    fn light(self, rgb: [u8; 3]) -> Light {
        rgb.map(|part| self.amount(part))
    }

    fn light_of_die(self, die: LedColor, intensity: u8) -> Light {
        let amount = self.amount(intensity);
        self.light(die.rgb).map(|part| (part * amount + self.full() / 2) / self.full())
    }

    /// What is left of `light` once a `die` gives its part.
    fn without(self, light: Light, die: LedColor, intensity: u8) -> Light {
        let given = self.light_of_die(die, intensity);
        [0, 1, 2].map(|part| (light[part] - given[part]).max(0))
    }

    /// Sets the warm white die, whose index is `warm`, and splits the rest among the other dies.
    fn split_with_warm_white(self, dies: &[LedColor], warm: usize, light: Light) -> Intensities {
        let [red, green, blue] = light.map(|part| part as f64);
        let [_, warm_green, warm_blue] = LedColor::WARM_WHITE.rgb.map(|part| self.share(part));
        let level = red.max(green).max(blue);
        // If there is a neutral white die too, the warm die takes just enough to leave a gray.
        let has_neutral = dies.iter().any(is_neutral_white);
        let warmth = if has_neutral { (red - blue) / (1.0 - warm_blue) } else { level };
        let has_only_whites = dies.iter().filter(|die| !is_neutral_white(die)).count() == 1;
        // With colored dies, the warm die must not give more of any primary than is wanted.
        let room =
            if has_only_whites { level } else { red.min(green / warm_green).min(blue / warm_blue) };
        let intensity = self.nearest_intensity(warmth.min(room).round() as i64);
        // Whites alone cannot match a hue, so the neutral die only makes up the level.
        let left = match has_only_whites {
            true => [level as i64 - self.amount(intensity); 3],
            false => self.without(light, LedColor::WARM_WHITE, intensity),
        };
        let mut result = self.split_among_others(dies, left);
        // Colored dies that are all below 1/32 of the level show only a rounding error, so stay dark.
        let faint = f64::from(self.nearest_intensity(level as i64)) / 32.0;
        let colored = || (0..dies.len()).filter(|&at| !is_neutral_white(&dies[at]));
        if intensity > 0 && colored().all(|at| f64::from(result[at]) < faint) {
            colored().for_each(|at| result[at] = 0);
        }
        result[warm] = intensity;
        result
    }

    /// Sets every die but a warm white one, starting with those that contain the most primaries.
    fn split_among_others(self, dies: &[LedColor], light: Light) -> Intensities {
        let can_mix_gray = dies.iter().any(is_neutral_white)
            || dies.iter().filter(|die| primaries_in(die) == 1).count() == 3;
        let mut gray = if can_mix_gray { light.into_iter().min().unwrap_or(0) } else { 0 };
        let mut result = Intensities::default();
        let mut left = light;
        for primaries in [3, 2, 1] {
            for (&die, intensity) in dies.iter().zip(&mut result) {
                if primaries_in(&die) != primaries || die == LedColor::WARM_WHITE {
                    continue;
                }
                // A die of two primaries leaves the gray part to the others, since gray mixed from
                // amber and blue would be tinted.
                let reserved = if primaries == 2 { gray } else { 0 };
                let room = self.room_for(die, dies, left.map(|left| (left - reserved).max(0)));
                // A mixed die rounds down, since the dies after it can add light but not remove it.
                *intensity = if primaries == 1 {
                    self.nearest_intensity(room)
                } else {
                    self.floor_intensity(room)
                };
                left = self.without(left, die, *intensity);
                if primaries == 3 {
                    gray = 0; // The white die has taken it.
                }
            }
        }
        result
    }

    /// The most that one `die` of the `dies` can give towards the `wanted` light.
    fn room_for(self, die: LedColor, dies: &[LedColor], wanted: Light) -> i64 {
        let own = self.light(die.rgb);
        let parts = wanted.into_iter().zip(own).filter(|&(_, own)| own > 0);
        let rooms = parts.map(|(wanted, own)| wanted * self.full() / own);
        let limits =
            dies.iter().filter_map(|other| self.limit_beside(own, self.light(other.rgb), wanted));
        rooms.chain(limits).min().unwrap_or(0)
    }

    /// Limits a `die` so that it and an `other` can mix the `wanted` light between them. There is a
    /// limit only if both are made of the same two primaries, and the wanted hue lies on the other's
    /// side of the die, as it does if the die is orange, the other is yellow, and amber is wanted.
    fn limit_beside(self, die: Light, other: Light, wanted: Light) -> Option<i64> {
        let lit_parts = |light: Light| light.map(|part| part > 0);
        let dark = die.iter().position(|&part| part == 0)?;
        // The two other primaries span a plane. A cross product's sign there tells on which side of
        // one hue another lies, and Cramer's rule gives the die's share of the mix.
        let (x, y) = ((dark + 1) % 3, (dark + 2) % 3);
        let cross = |from: Light, to: Light| from[x] * to[y] - from[y] * to[x];
        let to_other = cross(die, other);
        if lit_parts(die) != lit_parts(other) || to_other.signum() * cross(die, wanted) <= 0 {
            return None;
        }
        Some((self.full() as f64 * cross(wanted, other) as f64 / to_other as f64).round() as i64)
    }
}

fn is_neutral_white(die: &LedColor) -> bool {
    die.rgb == [255; 3]
}

fn primaries_in(die: &LedColor) -> usize {
    die.rgb.iter().filter(|&&part| part > 0).count()
}
