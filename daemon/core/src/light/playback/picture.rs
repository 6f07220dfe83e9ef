//! Combines a layer's Color, Pixels, Text and effect into a *picture*: what each output is asked to
//! show before Brightness, gamma and any fade.
//!
//! Each output has two factors. The *steady* one holds while the effect runs, and the *motion*
//! changes with it. On a red light that breathes, they are `[255, 0, 0]` and the breath's gain. An
//! *intensity* is a color's value from 0 to 255, and a *gain* is an effect's factor from 0 to 1.

use std::mem;

use lumend_dbus::{Curve, LedColor};
use lumend_hardware::frame::with_usual_width;

use super::draw::Moment;
use crate::effect::{GainUnit, Waveform, repeat_start};
use crate::light::{LightSpec, MatrixLayout};

/// A picture is reused from one layer to the next, so that drawing allocates nothing.
#[derive(Default)]
pub(super) struct Picture {
    /// The steady factor of each output, as an intensity.
    steady: Vec<u8>,
    /// The moving factor of each output, from 0 to 1.
    pub motion: Vec<f64>,
    /// Which pixels and decimal points of an on/off matrix are lit.
    pub dots: Vec<bool>,

    // The rest is scratch space, from which `motion` is made.
    /// The intensity of each output at a gain of 1. Empty if all are full.
    lit: Vec<u8>,
    /// The intensity of each output at a gain of 0, if the effect has a background color.
    unlit: Vec<u8>,
    /// The effect's gain for each pixel. Empty if all pixels have the same.
    gains: Vec<f64>,
    /// New gains are written here, and then swapped with `gains`.
    spare_gains: Vec<f64>,
    /// The effect's color for each pixel. Empty if it has no colors of its own.
    colors: Vec<[u8; 3]>,
    /// The intensity that a matrix's Text or Pixels put at each output, row by row.
    content: Vec<u8>,
    /// Whether the effect lights each output that cannot be dimmed, but only switched on or off.
    switches: Vec<bool>,
}

impl Picture {
    pub fn fill(&mut self, moment: &Moment<'_>) {
        let Moment { playback, waveform, spec, .. } = *moment;
        let state = &playback.state;
        let layout = spec.matrix_layout();
        let pixels = spec.pixels() + layout.map_or(0, |layout| layout.dots.len());
        self.fill_gains_and_colors(waveform, pixels);
        let background = waveform.and_then(Waveform::background);
        let shows_pixels =
            !state.pixels.is_empty() && !waveform.is_some_and(Waveform::has_own_picture);
        let outputs = pixels * spec.outputs_per_pixel();

        // The state's own colors. A matrix's Pixels can scroll, so they come in later, as content.
        let own =
            if shows_pixels && layout.is_none() { &state.pixels[..] } else { &state.intensity };
        let has_colored_pixels = layout.is_some() && shows_pixels && !spec.colors().is_empty();
        // `own` is the steady factor, unless the effect's colors or a matrix's colored Pixels
        // replace it, or it is mixed with a background. Then `steady` is full, and `lit` has the
        // colors.
        let is_steady = self.colors.is_empty() && background.is_none() && !has_colored_pixels;
        fill_repeating(&mut self.steady, if is_steady { own } else { &[255] }, spec.level_count());
        if !self.colors.is_empty() {
            self.lit.resize(outputs, 0);
            fill_intensities(spec, &self.colors, &mut self.lit);
        } else if background.is_some() {
            fill_repeating(&mut self.lit, own, outputs);
        } else {
            self.lit.clear();
        }
        self.dots.clear();
        if let Some(layout) = layout {
            self.lit.resize(outputs, 255);
            playback.fill_content(waveform, spec, layout, &mut self.content);
            match spec.on_off_layout() {
                Some(_) => self.reduce_to_dots(waveform, layout),
                None => self.apply_content(spec, layout),
            }
        }
        let unlit = background.map(|rgb| spec.intensities_for(rgb)).unwrap_or_default();
        // The switches are decided first, since `fill_motion` puts the gains through a curve.
        self.switches.clear();
        for output in spec.each_on_off_output() {
            self.switches.push(self.is_switched_on(output, waveform, spec, &unlit));
        }
        self.fill_motion(waveform, spec, &unlit);
        for (output, &is_on) in spec.each_on_off_output().zip(&self.switches) {
            self.motion[output] = is_on.into();
        }
    }

    /// Fills `peaks` with the level of each output at the effect's peak, before gamma.
    pub fn fill_peaks(&self, spec: &LightSpec, brightness: f64, peaks: &mut Vec<f64>) {
        let shares = spec.curve().shares(); // The light from 0 to 1 for each intensity.
        peaks.clear();
        peaks.extend(self.steady.iter().map(|&steady| brightness * shares[usize::from(steady)]));
        for output in spec.each_on_off_output() {
            peaks[output] = (brightness > 0.0 && is_major(&self.steady, output, spec)).into();
        }
    }

    fn fill_gains_and_colors(&mut self, waveform: Option<&dyn Waveform>, pixels: usize) {
        self.spare_gains.resize(pixels, 0.0);
        if waveform.is_some_and(|waveform| waveform.fill_gains(&mut self.spare_gains)) {
            mem::swap(&mut self.gains, &mut self.spare_gains);
        } else {
            self.gains.clear();
        }
        self.colors.clear();
        if let Some(waveform) = waveform.filter(|waveform| waveform.has_colors()) {
            self.colors.resize(pixels, [0; 3]);
            waveform.fill_colors(&mut self.colors);
        }
    }

    /// Decides which dots of an on/off matrix are lit. Such a matrix has a single level, so only
    /// one pixel's intensity and gain are kept. If the effect draws its own picture, that is the
    /// brightest pixel, and the dots are those that are at least half as bright.
    fn reduce_to_dots(&mut self, waveform: Option<&dyn Waveform>, layout: &MatrixLayout) {
        self.dots.extend(self.content.iter().map(|&value| value > 0));
        let mut brightest = 0;
        if waveform.is_some_and(Waveform::has_own_picture) {
            let strength =
                |pixel: usize| self.gains.get(pixel).unwrap_or(&1.0) * f64::from(self.lit[pixel]);
            let pixels = 0..layout.cells.len();
            brightest = pixels.max_by(|&a, &b| strength(a).total_cmp(&strength(b))).unwrap_or(0);
            let peak = strength(brightest);
            for (pixel, dot) in self.dots[..layout.cells.len()].iter_mut().enumerate() {
                *dot = peak > 0.0 && 2.0 * strength(pixel) >= peak;
            }
        }
        keep_only(&mut self.lit, brightest);
        keep_only(&mut self.gains, brightest);
    }

    /// Multiplies each pixel of a matrix by its content, and then reorders the pixels from rows to
    /// the order of the light's outputs.
    fn apply_content(&mut self, spec: &LightSpec, layout: &MatrixLayout) {
        let colors = spec.outputs_per_pixel();
        if self.colors.is_empty() {
            for (content, &lit) in self.content.iter_mut().zip(&self.lit) {
                *content = product(*content, lit);
            }
        } else {
            // An effect's colors take only the strength of each pixel from the content.
            let pixels = self.content.chunks_exact_mut(colors).zip(self.lit.chunks_exact(colors));
            for (content, lit) in pixels {
                let strength = content.iter().copied().max().unwrap_or(0);
                content.iter_mut().zip(lit).for_each(|(own, &lit)| *own = product(strength, lit));
            }
        }
        copy_wired(layout, colors, &self.content, &mut self.lit, spec.level_count());
        if !self.gains.is_empty() {
            copy_wired(layout, 1, &self.gains, &mut self.spare_gains, spec.level_count() / colors);
            mem::swap(&mut self.gains, &mut self.spare_gains);
        }
    }

    /// Whether the effect lights an `output` that is only on or off. Such an output switches half
    /// way along a ramp, so no curve is applied.
    fn is_switched_on(
        &self,
        output: usize,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        unlit: &[u8],
    ) -> bool {
        let (pixel, color) = (output / spec.outputs_per_pixel(), output % spec.outputs_per_pixel());
        let gain = match self.gains.get(pixel) {
            Some(&gain) => gain,
            None => waveform.map_or(1.0, |waveform| waveform.gain(color)),
        };
        let lit = if unlit.is_empty() && self.colors.is_empty() {
            self.lit.get(output).map_or(1.0, |&level| Curve::Linear.share(level))
        } else {
            is_major(&self.lit, output, spec).into()
        };
        let is_on_while_unlit = !unlit.is_empty() && is_major(unlit, color, spec);
        gain * lit + (1.0 - gain) * f64::from(is_on_while_unlit) >= 0.5
    }

    /// Sets each output's motion to `gain x lit + (1 - gain) x unlit`. `unlit` is the effect's
    /// background color for one pixel, and is empty if there is none.
    fn fill_motion(&mut self, waveform: Option<&dyn Waveform>, spec: &LightSpec, unlit: &[u8]) {
        let colors = spec.outputs_per_pixel();
        let gain_of = |color| waveform.map_or(1.0, |waveform| waveform.gain(color));
        let unit = waveform.map_or(GainUnit::Brightness, Waveform::gain_unit);
        self.motion.resize(spec.level_count(), 0.0);
        if self.gains.is_empty() {
            let first_pixel = &mut self.motion[..colors];
            first_pixel.iter_mut().enumerate().for_each(|(color, gain)| *gain = gain_of(color));
            spec.gamma.convert_gains(unit, first_pixel);
            repeat_start(&mut self.motion, colors);
        } else {
            spec.gamma.convert_gains(unit, &mut self.gains);
            // Gives each output its pixel's gain. `with_usual_width` only unrolls the loop.
            with_usual_width(
                colors,
                #[inline(always)]
                |colors| {
                    let pixels = self.motion.chunks_exact_mut(colors).zip(&self.gains);
                    pixels.for_each(|(pixel, &gain)| pixel.fill(gain));
                },
            );
        }
        let shares = spec.curve().shares();
        let share = |intensity: u8| shares[usize::from(intensity)];
        let outputs = self.motion.iter_mut().zip(&self.lit);
        if unlit.is_empty() {
            outputs.for_each(|(gain, &lit)| *gain *= share(lit));
        } else {
            fill_repeating(&mut self.unlit, unlit, self.lit.len());
            for ((gain, &lit), &unlit) in outputs.zip(&self.unlit) {
                *gain = *gain * share(lit) + (1.0 - *gain) * share(unlit);
            }
        }
    }
}

/// Makes `values` a list of this `length` in which the `pattern` repeats.
fn fill_repeating(values: &mut Vec<u8>, pattern: &[u8], length: usize) {
    values.resize(length, 0);
    match *pattern {
        [only] => values.fill(only),
        _ => {
            values[..pattern.len()].copy_from_slice(pattern);
            repeat_start(values, pattern.len());
        }
    }
}

fn keep_only<T: Copy>(values: &mut Vec<T>, index: usize) {
    if let Some(&value) = values.get(index) {
        values.clear();
        values.push(value);
    }
}

/// Multiplies two intensities. The result is above zero if both are.
fn product(one: u8, other: u8) -> u8 {
    (u16::from(one) * u16::from(other)).div_ceil(255) as u8
}

/// Copies a matrix's values, `width` for each pixel, from `in_rows` to `wired`, which gets `length`
/// values in the order of the light's outputs.
fn copy_wired<T: Copy + Default>(
    layout: &MatrixLayout,
    width: usize,
    in_rows: &[T],
    wired: &mut Vec<T>,
    length: usize,
) {
    wired.clear();
    wired.resize(length, T::default());
    with_usual_width(
        width,
        #[inline(always)]
        |width| {
            for (cell, values) in layout.cells_and_dots().zip(in_rows.chunks_exact(width)) {
                if let Some(cell) = cell {
                    wired[usize::from(cell.output) * width..][..width].copy_from_slice(values);
                }
            }
        },
    );
}

/// Converts the RGB color of each pixel into the intensities of that pixel's outputs.
fn fill_intensities(spec: &LightSpec, colors: &[[u8; 3]], intensities: &mut [u8]) {
    // RGB and RGBW have fast paths, since long strips are of those kinds.
    if spec.colors() == &LedColor::ALL[..3] {
        return intensities.copy_from_slice(colors.as_flattened());
    }
    let is_rgbw = spec.colors() == &LedColor::ALL[..4];
    let mut last_rgb = [0; 3];
    let mut last_intensities = spec.intensities_for(last_rgb);
    for (pixel, &rgb) in intensities.chunks_exact_mut(spec.outputs_per_pixel()).zip(colors) {
        if is_rgbw && rgb.contains(&0) {
            // A color that lacks one of the three parts has no white in it.
            pixel.copy_from_slice(&[rgb[0], rgb[1], rgb[2], 0]);
            continue;
        }
        if rgb != last_rgb {
            (last_rgb, last_intensities) = (rgb, spec.intensities_for(rgb));
        }
        pixel.copy_from_slice(&last_intensities);
    }
}

/// Whether an output has at least half the intensity of the strongest in its pixel. Only such parts
/// light an LED that is either on or off, so that crimson shows as red and not as white.
pub fn is_major(intensities: &[u8], output: usize, spec: &LightSpec) -> bool {
    let colors = spec.outputs_per_pixel();
    let pixel = &intensities[output / colors * colors..][..colors];
    let own = intensities[output];
    own > 0 && pixel.iter().all(|&other| other.div_ceil(2) <= own)
}
