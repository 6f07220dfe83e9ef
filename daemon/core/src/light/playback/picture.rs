//! What each output of one layer is asked to show, apart from the layer's Brightness and fade.
//!
//! That has two factors. The steady one is part of the layer's peak, and the other moves with the
//! effect.

use std::mem;

use lumend_dbus::{Curve, LedColor};
use lumend_hardware::frame::with_usual_width;

use super::level::Moment;
use crate::effect::{GainUnit, Waveform, repeat_start};
use crate::light::{LightSpec, MatrixLayout};

/// The lists are kept from one picture to the next, so that drawing allocates nothing.
#[derive(Default)]
pub(super) struct Picture {
    /// The intensity of each output that does not move with the effect.
    steady: Vec<u8>,
    /// The factor from 0 to 1 by which each output is below its peak just now.
    pub motion: Vec<f64>,
    /// Which pixels and decimal points of an on/off matrix are lit.
    pub dots: Vec<bool>,

    /// The moving intensity of each output while the effect's gain is 1. The list is empty if all
    /// are full.
    lit: Vec<u8>,
    /// The same while the gain is 0, if the effect has a background.
    unlit: Vec<u8>,
    /// The effect's gain for each pixel. The list is empty if all pixels have the same.
    gains: Vec<f64>,
    /// The effect's color for each pixel. The list is empty if it has no colors.
    colors: Vec<[u8; 3]>,
    /// What a matrix's Text or Pixels put at each output, row by row.
    content: Vec<u8>,
    /// Whether the effect lights each of the outputs that are only on or off.
    switches: Vec<bool>,
    /// Room in which gains are written, before they take the place of the others.
    spare_gains: Vec<f64>,
}

impl Picture {
    pub fn fill(&mut self, moment: &Moment<'_>) {
        let Moment { playback, waveform, spec, .. } = *moment;
        let state = &playback.state;
        let layout = spec.matrix_layout();
        let pixels = spec.pixels() + layout.map_or(0, |layout| layout.dots.len());
        self.ask_effect(waveform, pixels);
        let background = waveform.and_then(Waveform::background);
        let has_background = background.is_some();
        let shows_pixels =
            !state.pixels.is_empty() && !waveform.is_some_and(Waveform::has_own_picture);
        let outputs = pixels * spec.outputs_per_pixel();

        // The state's colors are steady, unless the effect mixes them with a background.
        let own =
            if shows_pixels && layout.is_none() { &state.pixels[..] } else { &state.intensity };
        let has_colored_pixels = layout.is_some() && shows_pixels && !spec.colors().is_empty();
        let is_steady = self.colors.is_empty() && !has_background && !has_colored_pixels;
        fill_with(&mut self.steady, if is_steady { own } else { &[255] }, spec.level_count());
        if !self.colors.is_empty() {
            self.lit.resize(outputs, 0);
            split_all(spec, &self.colors, &mut self.lit);
        } else if has_background {
            fill_with(&mut self.lit, own, outputs);
        } else {
            self.lit.clear();
        }
        self.dots.clear();
        if let Some(layout) = layout {
            self.lit.resize(outputs, 255);
            playback.fill_content(waveform, spec, layout, &mut self.content);
            match spec.on_off_layout() {
                Some(_) => self.reduce_to_dots(waveform, layout),
                None => self.put_in_wired_order(spec, layout),
            }
        }
        let unlit = background.map(|rgb| spec.intensities_for(rgb)).unwrap_or_default();
        self.switches.clear();
        for output in spec.each_on_off_output() {
            self.switches.push(self.is_switched_on(output, waveform, spec, &unlit));
        }
        self.fill_motion(waveform, spec, &unlit);
        for (output, &is_on) in spec.each_on_off_output().zip(&self.switches) {
            self.motion[output] = is_on.into();
        }
    }

    /// The level of each output at the effect's peak, before gamma.
    pub fn fill_peaks(&self, spec: &LightSpec, brightness: f64, peaks: &mut Vec<f64>) {
        let shares = spec.curve().shares();
        peaks.clear();
        peaks.extend(self.steady.iter().map(|&steady| brightness * shares[usize::from(steady)]));
        for output in spec.each_on_off_output() {
            peaks[output] = (brightness > 0.0 && is_major(&self.steady, output, spec)).into();
        }
    }

    fn ask_effect(&mut self, waveform: Option<&dyn Waveform>, pixels: usize) {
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

    /// Keeps only the brightest pixel, since an on/off matrix has a single level. Of an effect's own
    /// picture, it lights the pixels that are at least half as bright as that one.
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

    /// Dims each pixel of a matrix by its content, and moves it to the place of its outputs.
    fn put_in_wired_order(&mut self, spec: &LightSpec, layout: &MatrixLayout) {
        let colors = spec.outputs_per_pixel();
        if self.colors.is_empty() {
            self.content
                .iter_mut()
                .zip(&self.lit)
                .for_each(|(own, &lit)| *own = product(*own, lit));
        } else {
            // An effect's colors take only the strength of each pixel from the content.
            let pixels = self.content.chunks_exact_mut(colors).zip(self.lit.chunks_exact(colors));
            for (content, lit) in pixels {
                let strength = content.iter().copied().max().unwrap_or(0);
                content.iter_mut().zip(lit).for_each(|(own, &lit)| *own = product(strength, lit));
            }
        }
        wire(layout, colors, &self.content, &mut self.lit, spec.level_count());
        if !self.gains.is_empty() {
            wire(layout, 1, &self.gains, &mut self.spare_gains, spec.level_count() / colors);
            mem::swap(&mut self.gains, &mut self.spare_gains);
        }
    }

    /// An LED that is only on or off switches half way along a ramp, and so takes no curve.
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
        let lit = match unlit.is_empty() && self.colors.is_empty() {
            true => self.lit.get(output).map_or(1.0, |&level| Curve::Linear.share(level)),
            false => is_major(&self.lit, output, spec).into(),
        };
        let is_on_while_unlit = !unlit.is_empty() && is_major(unlit, color, spec);
        gain * lit + (1.0 - gain) * f64::from(is_on_while_unlit) >= 0.5
    }

    /// `unlit` has the intensities of the effect's background, and is empty if there is none.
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
            fill_with(&mut self.unlit, unlit, self.lit.len());
            for ((gain, &lit), &unlit) in outputs.zip(&self.unlit) {
                *gain = *gain * share(lit) + (1.0 - *gain) * share(unlit);
            }
        }
    }
}

/// Makes `values` a list of this `length` in which the `pattern` repeats.
fn fill_with(values: &mut Vec<u8>, pattern: &[u8], length: usize) {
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

/// Copies the `width` values of each pixel of a matrix to their place among `length` wired ones.
fn wire<T: Copy + Default>(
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

/// Finds the `intensities` of all outputs for the `colors` of all pixels.
fn split_all(spec: &LightSpec, colors: &[[u8; 3]], intensities: &mut [u8]) {
    // The long lights are strips, whose pixels are red, green, blue and perhaps white.
    if spec.colors() == &LedColor::ALL[..3] {
        return intensities.copy_from_slice(colors.as_flattened());
    }
    let is_rgbw = spec.colors() == &LedColor::ALL[..4];
    let mut last = ([0; 3], spec.intensities_for([0; 3]));
    for (pixel, &rgb) in intensities.chunks_exact_mut(spec.outputs_per_pixel()).zip(colors) {
        if is_rgbw && rgb.contains(&0) {
            pixel.copy_from_slice(&[rgb[0], rgb[1], rgb[2], 0]);
            continue;
        }
        if rgb != last.0 {
            last = (rgb, spec.intensities_for(rgb));
        }
        pixel.copy_from_slice(&last.1);
    }
}

/// Whether an output has at least half the intensity of the strongest in its pixel. Only such parts
/// light an LED that is either on or off, so that crimson shows as red and not as white.
fn is_major(intensities: &[u8], output: usize, spec: &LightSpec) -> bool {
    let colors = spec.outputs_per_pixel();
    let pixel = &intensities[output / colors * colors..][..colors];
    let own = intensities[output];
    own > 0 && pixel.iter().all(|&other| other.div_ceil(2) <= own)
}
