//! Drawing one layer of a light: choosing what each pixel shows, and filling in its levels.

use super::Playback;
use super::level::{Intensity, LevelFormula, Sampling};
use crate::clock::Millis;
use crate::effect::{EffectContext, Subpixel, Waveform};
use crate::light::{LightSpec, PixelFormat};

impl Playback {
    /// Draws this layer into `levels`, which holds a level from 0 to 1 for each output of the
    /// light. The effect is drawn as of the last call to [`Self::advance`].
    pub fn draw(&self, spec: &LightSpec, sampling: Sampling, now: Millis, levels: &mut [f64]) {
        self.draw_with(self.waveform.as_deref(), spec, sampling, now, levels);
    }

    /// The levels that this layer has at `now`. The effect itself is not moved on.
    pub fn levels_at(&self, spec: &LightSpec, now: Millis, context: &EffectContext) -> Vec<f64> {
        let mut waveform = self.waveform.as_ref().map(|waveform| waveform.duplicate());
        if let Some(waveform) = &mut waveform {
            waveform.advance(now.saturating_sub(self.started), context);
        }
        let mut levels = vec![0.0; spec.level_count()];
        self.draw_with(waveform.as_deref(), spec, Sampling::Momentary, now, &mut levels);
        levels
    }

    fn draw_with(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        sampling: Sampling,
        now: Millis,
        levels: &mut [f64],
    ) {
        let formula = LevelFormula::new(self, waveform, spec, sampling, now);
        let colors = spec.outputs_per_pixel();
        let wired_pixels = levels.len() / colors;
        let background =
            waveform.and_then(Waveform::background).map(|rgb| spec.format.intensities_for(rgb));

        // `pixel` counts in the picture, and `wired_as` in the order of the light's outputs.
        let mut draw_pixel = |pixel: usize, wired_as: usize, picture_value: u8| {
            let of_effect = waveform
                .and_then(|waveform| waveform.rgb(pixel))
                .map(|rgb| spec.format.intensities_for(rgb));
            let of_state = self.intensities(spec, pixel);
            for color in 0..colors {
                let output = wired_as * colors + color;
                let part_of = |mix: &[u8]| match spec.is_on_off(output) {
                    true => 255 * u8::from(is_major_part(mix[color], mix)),
                    false => mix[color],
                };
                let intensity = match (&of_effect, &background) {
                    (Some(of_effect), _) => {
                        Intensity { steady: 255, lit: part_of(of_effect), unlit: 0 }
                    }
                    (_, Some(background)) => Intensity {
                        steady: 255,
                        lit: part_of(of_state),
                        unlit: part_of(background),
                    },
                    _ => Intensity { steady: part_of(of_state), lit: picture_value, unlit: 0 },
                };
                levels[output] = formula.level(output, Subpixel { pixel, color }, intensity);
            }
        };

        // An on/off matrix has a single level, and its picture goes to the chip as bits.
        match spec.matrix_layout().filter(|_| spec.format != PixelFormat::OnOff) {
            Some(layout) => {
                let picture = layout.cells_and_dots().zip(self.picture_under(waveform, layout));
                for (pixel, (cell, value)) in picture.enumerate() {
                    if let Some(cell) = cell {
                        draw_pixel(pixel, cell.output.into(), value);
                    }
                }
            }
            None => (0..wired_pixels).for_each(|pixel| draw_pixel(pixel, pixel, 255)),
        }
    }

    /// The intensities that the state gives one pixel: its own on a strip that has Pixels, or else
    /// those of the light's Color.
    fn intensities(&self, spec: &LightSpec, pixel: usize) -> &[u8] {
        let colors = spec.outputs_per_pixel();
        let own = self.state.pixels.get(pixel * colors..(pixel + 1) * colors);
        own.filter(|_| spec.matrix_layout().is_none()).unwrap_or(&self.state.intensity)
    }
}

/// Whether `part` is at least half of the strongest part of the color `mix`. Only such parts light
/// an LED that is either on or off, so that crimson shows as red and not as white.
fn is_major_part(part: u8, mix: &[u8]) -> bool {
    part > 0 && mix.iter().all(|&other| other.div_ceil(2) <= part)
}
