//! What a playback puts out at one moment, before Scale.

use lumend_dbus::LedColor;

use super::{Fading, Playback};
use crate::clock::Millis;
use crate::effect::{Spot, Surroundings, Waveform};
use crate::light::gamma::{self, Gamma};
use crate::light::{Fade, LightSpec, Panel};

impl Playback {
    /// Fills in `gamma(Brightness x intensity x effect)`, with the effect as of the last `advance`.
    pub fn levels(&self, spec: &LightSpec, now: Millis, levels: &mut [f64]) {
        self.levels_under(self.waveform.as_deref(), false, spec, now, levels);
    }

    /// As [`Self::levels`], at the peak of the effect and of a matrix's picture.
    pub fn peaks(&self, spec: &LightSpec, now: Millis, levels: &mut [f64]) {
        self.levels_under(self.waveform.as_deref(), true, spec, now, levels);
    }

    /// The levels at `now`, without moving the effect on.
    pub fn levels_at(
        &self,
        spec: &LightSpec,
        now: Millis,
        surroundings: &Surroundings,
    ) -> Vec<f64> {
        let mut waveform = self.waveform.as_ref().map(|waveform| waveform.duplicate());
        if let Some(waveform) = &mut waveform {
            waveform.advance(now.saturating_sub(self.started), surroundings);
        }
        let mut levels = vec![0.0; spec.levels()];
        self.levels_under(waveform.as_deref(), false, spec, now, &mut levels);
        levels
    }

    fn levels_under(
        &self,
        waveform: Option<&dyn Waveform>,
        is_at_peak: bool,
        spec: &LightSpec,
        now: Millis,
        levels: &mut [f64],
    ) {
        let (gamma, width) = (spec.gamma, spec.outputs_per_pixel());
        let brightness = f64::from(self.state.brightness) / f64::from(spec.max_brightness());
        let needs_curve = gamma == Gamma::Linear && waveform.is_some_and(Waveform::is_perceptual);
        // `own` is part of the peak. `lit` and `unlit` are what an effect or a picture has there just
        // now, at a gain of 1 and of 0.
        let level = |output: usize, spot: Spot, own: u8, [lit, unlit]: [u8; 2]| {
            let gain = waveform.map_or(1.0, |waveform| waveform.gain(spot));
            let is_switch = spec.is_switch(output);
            let gain = if needs_curve && !is_switch { gamma::even_ramp(gain) } else { gain };
            let share = |byte: u8| f64::from(byte) / 255.0;
            let gain =
                if is_at_peak { 1.0 } else { gain * share(lit) + (1.0 - gain) * share(unlit) };
            let peak = brightness * (f64::from(own) / 255.0);
            if is_switch {
                return f64::from(self.is_switched_on(output, peak > 0.0, gain >= 0.5, now));
            }
            let faded = |fade: &Fade, goal| fade.level(output, gamma.apply(goal), now);
            match self.fading.as_deref() {
                None => gamma.apply(peak * gain),
                Some(Fading { fade, is_under_effect: false, .. }) => faded(fade, peak * gain),
                Some(Fading { fade, .. }) => gamma.apply(gamma.undo(faded(fade, peak)) * gain),
            }
        };
        if let Some(panel) = spec.panel().filter(|panel| panel.is_gray) {
            for (cell, value) in panel.wiring().zip(self.picture_under(waveform, panel)) {
                if let Some(output) = cell.map(|cell| cell.output.into()) {
                    levels[output] = level(output, Spot::default(), 255, [value, 0]);
                }
            }
            return;
        }
        let background = waveform.and_then(Waveform::background).map(|rgb| match spec.colors() {
            [] => LedColor::split(&[LedColor::COLD_WHITE], [rgb.into_iter().max().unwrap_or(0); 3]),
            colors => LedColor::split(colors, rgb),
        });
        for (pixel, levels) in levels.chunks_mut(width).enumerate() {
            let painted = waveform.and_then(|waveform| waveform.rgb(pixel));
            let painted = painted.map(|rgb| LedColor::split(spec.colors(), rgb));
            let intensities = self.intensities(spec, pixel);
            for (color, output) in (0..width).map(|color| (color, pixel * width + color)) {
                let part = |mix: &[u8]| match spec.is_switch(output) {
                    true => 255 * u8::from(is_major_part(mix[color], mix)),
                    false => mix[color],
                };
                let (own, passing) = match (&painted, &background) {
                    (Some(painted), _) => (255, [part(painted), 0]),
                    (_, Some(background)) => (255, [part(intensities), part(background)]),
                    _ => (part(intensities), [255, 0]),
                };
                levels[color] = level(output, Spot { pixel, color }, own, passing);
            }
        }
    }

    /// For an output that is only on or off. Any peak lights it, and a ramp switches it half way.
    fn is_switched_on(&self, output: usize, has_peak: bool, has_gain: bool, now: Millis) -> bool {
        match self.fading.as_deref() {
            None => has_peak && has_gain,
            Some(Fading { fade, is_under_effect: false, .. }) => {
                fade.is_on(output, has_peak && has_gain, now)
            }
            Some(Fading { fade, .. }) => fade.is_on(output, has_peak, now) && has_gain,
        }
    }

    fn intensities(&self, spec: &LightSpec, pixel: usize) -> &[u8] {
        let width = spec.outputs_per_pixel();
        let own = self.state.pixels.get(pixel * width..(pixel + 1) * width);
        own.filter(|_| spec.panel().is_none()).unwrap_or(&self.state.intensity)
    }

    /// The value of each pixel of a matrix, row by row, and then of each decimal point.
    pub fn picture<'a>(&'a self, panel: &'a Panel) -> impl Iterator<Item = u8> + 'a {
        self.picture_under(self.waveform.as_deref(), panel)
    }

    fn picture_under<'a>(
        &'a self,
        waveform: Option<&dyn Waveform>,
        panel: &'a Panel,
    ) -> impl Iterator<Item = u8> + use<'a> {
        let (left, top) = waveform.and_then(Waveform::origin).unwrap_or((0, 0));
        let full_if = |is_lit: bool| 255 * u8::from(is_lit);
        let value = move |x: usize, y: usize| match &self.banner {
            Some(banner) => full_if(banner.is_lit(x, y)),
            None => self
                .state
                .pixels
                .get(y * panel.width + x)
                .copied()
                .filter(|_| x < panel.width)
                .unwrap_or(0),
        };
        let pixels = (0..panel.cells.len()).map(move |index| {
            let (x, y) = ((index % panel.width) as i64 - left, (index / panel.width) as i64 - top);
            if x >= 0 && y >= 0 { value(x as usize, y as usize) } else { 0 }
        });
        let dots = (0..panel.dots.len()).map(move |dot| {
            let in_text = self.banner.as_ref().zip(usize::try_from(-top).ok());
            full_if(
                self.state.dots.get(dot).is_some_and(|&value| value > 0)
                    || in_text.is_some_and(|(banner, y)| banner.has_dot(dot, y)),
            )
        });
        pixels.chain(dots)
    }
}

/// Whether it is at least half of the strongest part of a color. Crimson is then red, and not white.
fn is_major_part(part: u8, mix: &[u8]) -> bool {
    part > 0 && mix.iter().all(|&other| other.div_ceil(2) <= part)
}
