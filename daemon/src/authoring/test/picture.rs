//! What one light puts out at one moment, pixel by pixel. A *die* is the LED of one color within a
//! pixel, and a *level* is how bright it is, from 0 to 1.

use lumend_core::engine::Light;
use lumend_core::light::LightSpec;
use lumend_dbus::drawing::Drawing;
use lumend_hardware::frame::strongest;

/// The distance between two levels that a PWM output can have.
const STEP: f64 = 1.0 / 255.0;

pub struct Picture<'a> {
    pub light: &'a Light,
    /// The level of each die of each pixel, row by row, and then that of each decimal point.
    pub levels: Vec<f64>,
}

/// The number of a light's columns and rows. A strip is one row.
pub fn size_of(light: &LightSpec) -> (usize, usize) {
    light.matrix_layout().map_or((light.pixels(), 1), |layout| (layout.width, layout.height))
}

impl Picture<'_> {
    fn spec(&self) -> &LightSpec {
        &self.light.spec
    }

    pub fn pixel_count(&self) -> usize {
        self.spec().pixels()
    }

    fn dies(&self, pixel: usize) -> &[f64] {
        let count = self.spec().outputs_per_pixel();
        &self.levels[pixel * count..][..count]
    }

    /// The level of the brightest die of one pixel, or else of the whole light.
    pub fn level(&self, pixel: Option<usize>) -> f64 {
        strongest(pixel.map_or(&self.levels[..], |pixel| self.dies(pixel)))
    }

    fn is_lit(&self, pixel: usize) -> bool {
        self.level(Some(pixel)) > 0.0
    }

    pub fn lit_pixels(&self) -> impl Iterator<Item = usize> {
        (0..self.pixel_count()).filter(|&pixel| self.is_lit(pixel))
    }

    /// Writes a pixel as a test does: `N`, or `X,Y` on a matrix.
    pub fn name_of(&self, pixel: usize) -> String {
        match size_of(self.spec()) {
            (_, 1) => pixel.to_string(),
            (width, _) => format!("{},{}", pixel % width, pixel / width),
        }
    }

    pub fn looks_like(&self, drawing: &Drawing) -> bool {
        let (width, _) = size_of(self.spec());
        (0..self.pixel_count())
            .all(|pixel| self.is_lit(pixel) == drawing.is_lit(pixel % width, pixel / width))
    }

    /// Draws each row, with `#` for a lit pixel and `.` for a dark one.
    pub fn rows(&self) -> Vec<String> {
        let (width, height) = size_of(self.spec());
        let sign = |pixel| if self.is_lit(pixel) { '#' } else { '.' };
        (0..height).map(|y| (y * width..(y + 1) * width).map(sign).collect()).collect()
    }

    /// The color that a lit pixel would have at full brightness.
    pub fn color_of(&self, pixel: usize) -> [u8; 3] {
        let spec = self.spec();
        let shares = self.before_limits_and_gamma(pixel);
        let peak = strongest(&shares);
        let intensities = shares.iter().map(|share| spec.curve().intensity(share / peak));
        spec.color_of(&intensities.collect::<Vec<_>>())
    }

    /// Whether a lit pixel puts out the color `rgb`, at whatever level. A dim pixel has only a few
    /// steps to mix a color from, so this allows for the rounding of each die.
    pub fn has_color(&self, pixel: usize, rgb: [u8; 3]) -> bool {
        let spec = self.spec();
        let actual = self.without_balance(self.dies(pixel));
        // A *share* is a die's part of full light, before gamma. A datasheet's gamma mixes a color
        // differently at each brightness, so `wanted` is `rgb` at this pixel's own brightness.
        let shares: Vec<_> =
            spec.intensities_for(rgb).iter().map(|&die| spec.curve().share(die)).collect();
        let brightness = strongest(&self.before_limits_and_gamma(pixel)) / strongest(&shares);
        let wanted: Vec<_> =
            shares.iter().map(|share| spec.gamma.apply(share * brightness)).collect();
        // One PWM step for each die that should be lit, which is the unit of its rounding error.
        let steps = wanted.iter().map(|&level| if level > 0.0 { STEP } else { 0.0 });
        let steps = self.without_balance(&steps.collect::<Vec<_>>());

        // From here on, each has the red, green and blue parts, and no longer the dies.
        let [actual, wanted, steps] = [actual, wanted, steps].map(|dies| self.mix(&dies));
        let peak = strongest(&actual);
        (0..3).all(|part| {
            let share = wanted[part] / strongest(&wanted);
            // This part and the strongest can each be off by half a step. A part rounds to dark
            // only if it is well under one step. A further 2% of the wanted part is allowed.
            let rounding = if actual[part] == 0.0 { 0.7 } else { (1.0 + share) / 2.0 };
            let tolerance = rounding * steps[part] + 0.02 * share * peak;
            (actual[part] - share * peak).abs() <= tolerance
        })
    }

    /// The red, green and blue light that dies at these `levels` give together.
    fn mix(&self, levels: &[f64]) -> [f64; 3] {
        let spec = self.spec();
        let dies = || spec.colors().iter().zip(levels);
        [0, 1, 2]
            .map(|part| dies().map(|(die, level)| level * spec.curve().share(die.rgb[part])).sum())
    }

    /// A light's `balance` makes up for dies of unequal strength, so it is no part of the color.
    fn without_balance(&self, levels: &[f64]) -> Vec<f64> {
        let mut levels = levels.to_vec();
        for (level, gain) in levels.iter_mut().zip(&self.spec().balance) {
            *level = if *gain > 0.0 { *level / gain } else { 0.0 };
        }
        levels
    }

    /// The level that each die of a pixel had before `balance`, Scale, the dims and gamma.
    fn before_limits_and_gamma(&self, pixel: usize) -> Vec<f64> {
        let levels = self.without_balance(self.dies(pixel));
        // The `max` keeps each quotient within 1, though a level may have been rounded up.
        let limit = (self.light.base().scale * self.light.dim()).max(strongest(&levels));
        levels.iter().map(|level| self.spec().gamma.undo(level / limit)).collect()
    }
}
