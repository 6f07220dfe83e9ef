//! A state in motion: its effect running, and its text laid out.

use lumend_dbus::LedColor;

use super::gamma::{self, Gamma};
use super::{Banner, LightSpec, Panel, State};
use crate::clock::Millis;
use crate::effect::{Effect, Ending, Spot, Stage, System, Waveform};

#[derive(Debug)]
pub struct Look {
    state: State,
    banner: Option<Box<Banner>>,
    waveform: Option<Box<dyn Waveform>>,
    started: Millis,
    /// Asked for in every frame, and fixed for a run.
    ending: Option<Ending>,
}

impl Look {
    pub fn new(state: State, spec: &LightSpec, now: Millis) -> Self {
        let mut look = Self { state, banner: None, waveform: None, started: now, ending: None };
        look.restart(spec, now);
        look
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Takes a new state. The effect runs on undisturbed, unless `restart` or the state says not.
    pub fn update(&mut self, state: State, restart: bool, spec: &LightSpec, now: Millis) {
        let old = std::mem::replace(&mut self.state, state);
        let has_new_content =
            old.text != self.state.text || old.pixels.is_empty() != self.state.pixels.is_empty();
        if restart
            || old.effect != self.state.effect
            || (has_new_content && old.effect.only_moves())
        {
            self.restart(spec, now);
        } else if has_new_content {
            self.lay_out(spec);
        }
    }

    pub fn restart(&mut self, spec: &LightSpec, now: Millis) {
        self.lay_out(spec);
        let stage = spec.panel().map_or(Stage::default(), |panel| {
            let picture_width = if self.state.pixels.is_empty() { 0 } else { panel.width };
            let content_width = self.banner.as_ref().map_or(picture_width, |banner| banner.width());
            Stage { width: panel.width, height: panel.height, content_width }
        });
        self.waveform = self.state.effect.start(stage);
        self.ending = self.waveform.as_ref().and_then(|waveform| waveform.ending());
        self.started = if self.state.effect.is_synced() { 0 } else { now };
    }

    fn lay_out(&mut self, spec: &LightSpec) {
        let State { text, effect, .. } = &self.state;
        let lay_out = if effect.only_moves() { Banner::flowing } else { Banner::still };
        self.banner =
            spec.panel().filter(|_| !text.is_empty()).map(|panel| Box::new(lay_out(text, panel)));
    }

    /// Fires a `oneshot`, and says whether the effect is one.
    pub fn shoot(&mut self, now: Millis) -> bool {
        self.waveform
            .as_mut()
            .is_some_and(|waveform| waveform.shoot(now.saturating_sub(self.started)))
    }

    pub fn started(&self) -> Millis {
        self.started
    }

    /// When its breath next is as at its beginning, if it ever is.
    pub fn next_cycle(&self, now: Millis) -> Option<Millis> {
        let cycle = self.state.effect.on_chip()?.cycle?;
        Some(self.started + now.saturating_sub(self.started).next_multiple_of(cycle))
    }

    pub fn ends_at(&self) -> Option<Millis> {
        Some(self.started.saturating_add(self.ending?.at))
    }

    /// Turns a finite effect that is over into the steady state that it leaves. Says whether it did.
    pub fn settle(&mut self, spec: &LightSpec, now: Millis) -> bool {
        let Some(ending) =
            self.ending.filter(|ending| now.saturating_sub(self.started) >= ending.at)
        else {
            return false;
        };
        let left = f64::from(self.state.brightness) * ending.gain;
        self.state.brightness = (left.round() as u32).max((left > 0.0).into());
        self.state.effect = Effect::default();
        self.restart(spec, now);
        true
    }

    /// Moves the effect on to `now`, and says when it next changes.
    pub fn advance(&mut self, now: Millis, system: &dyn System) -> Option<Millis> {
        let next = self.waveform.as_mut()?.advance(now.saturating_sub(self.started), system)?;
        Some(self.started.saturating_add(next))
    }

    /// Fills in `gamma(Brightness x intensity x effect) x scale`, as of the last `advance`.
    pub fn levels(&self, spec: &LightSpec, scale: f64, levels: &mut [f64]) {
        self.levels_under(self.waveform.as_deref(), spec, scale, levels);
    }

    /// As [`Self::levels`], at the effect's peak.
    pub fn peaks(&self, spec: &LightSpec, scale: f64, levels: &mut [f64]) {
        self.levels_under(None, spec, scale, levels);
    }

    /// The levels at `now`, without moving the effect on.
    pub fn levels_at(
        &self,
        now: Millis,
        system: &dyn System,
        spec: &LightSpec,
        scale: f64,
    ) -> Vec<f64> {
        let mut waveform = self.waveform.as_ref().map(|waveform| waveform.duplicate());
        if let Some(waveform) = &mut waveform {
            waveform.advance(now.saturating_sub(self.started), system);
        }
        let mut levels = vec![0.0; spec.levels()];
        self.levels_under(waveform.as_deref(), spec, scale, &mut levels);
        levels
    }

    fn levels_under(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        scale: f64,
        levels: &mut [f64],
    ) {
        let brightness = f64::from(self.state.brightness) / f64::from(spec.max_brightness());
        let needs_curve =
            spec.gamma == Gamma::Linear && waveform.is_some_and(Waveform::is_perceptual);
        let width = spec.outputs_per_pixel();
        for (pixel, levels) in levels.chunks_mut(width).enumerate() {
            let painted =
                waveform.and_then(|w| w.rgb(pixel)).map(|rgb| LedColor::split(spec.colors(), rgb));
            let intensities =
                painted.as_ref().map_or(self.intensities(spec, pixel), |painted| painted);
            for (color, (level, &intensity)) in levels.iter_mut().zip(intensities).enumerate() {
                let gain = waveform.map_or(1.0, |waveform| waveform.gain(Spot { pixel, color }));
                let gain = if needs_curve { gamma::even_ramp(gain) } else { gain };
                *level =
                    spec.gamma.apply(brightness * (f64::from(intensity) / 255.0) * gain) * scale;
            }
        }
    }

    fn intensities(&self, spec: &LightSpec, pixel: usize) -> &[u8] {
        let width = spec.outputs_per_pixel();
        let own = self.state.pixels.get(pixel * width..(pixel + 1) * width);
        own.filter(|_| spec.panel().is_none()).unwrap_or(&self.state.intensity)
    }

    /// Whether each pixel of a matrix is on, row by row, and then each decimal point.
    pub fn picture<'a>(&'a self, panel: &'a Panel) -> impl Iterator<Item = bool> + 'a {
        let (left, top) =
            self.waveform.as_ref().and_then(|waveform| waveform.origin()).unwrap_or((0, 0));
        let is_on = move |x: usize, y: usize| match &self.banner {
            Some(banner) => banner.is_lit(x, y),
            None => {
                x < panel.width
                    && self.state.pixels.get(y * panel.width + x).is_some_and(|&value| value > 0)
            }
        };
        let pixels = (0..panel.cells.len()).map(move |index| {
            let (x, y) = ((index % panel.width) as i64 - left, (index / panel.width) as i64 - top);
            x >= 0 && y >= 0 && is_on(x as usize, y as usize)
        });
        let dots = (0..panel.dots.len()).map(move |dot| {
            self.state.dots.get(dot).is_some_and(|&value| value > 0)
                || self.banner.as_ref().is_some_and(|banner| banner.has_dot(dot))
        });
        pixels.chain(dots)
    }
}
