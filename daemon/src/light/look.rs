//! A state in motion: its effect running, its fade under way, and its text laid out.

use lumend_dbus::LedColor;

use super::gamma::{self, Gamma};
use super::{Banner, Fade, Keys, LightSpec, Meaning, Panel, Patch, State};
use crate::clock::Millis;
use crate::effect::{Effect, Ending, Spot, Stage, Surroundings, Waveform};

#[derive(Debug)]
pub struct Look {
    state: State,
    banner: Option<Box<Banner>>,
    waveform: Option<Box<dyn Waveform>>,
    started: Millis,
    /// Asked for in every frame, and fixed for a run.
    ending: Option<Ending>,
    /// No frame has been made since its effect was set.
    awaits_frame: bool,
    fading: Option<Box<Fading>>,
}

#[derive(Debug)]
struct Fading {
    fade: Fade,
    /// Those that it moves.
    keys: Keys,
    /// It moves the peak of an effect that runs on. Otherwise it blends into whatever is there.
    is_under_effect: bool,
}

impl Look {
    pub fn new(state: State, spec: &LightSpec, now: Millis) -> Self {
        let mut look = Self {
            state,
            banner: None,
            waveform: None,
            started: now,
            ending: None,
            awaits_frame: true,
            fading: None,
        };
        look.restart(spec, now);
        look
    }

    /// This look as `state`, on a light that was edited. What still moves keeps its time.
    pub fn carried(self, state: State, [old, new]: [&LightSpec; 2], now: Millis) -> Self {
        let runs_on = self.state.effect == state.effect
            || (state.given.contains(Keys::EFFECT)
                && self.state.effect.name() == state.effect.name());
        let mut look = Self::new(state, new, now);
        if runs_on {
            (look.started, look.awaits_frame) = (self.started, self.awaits_frame);
        }
        look.fading = self.fading.filter(|_| runs_on);
        if let Some(Fading { fade, .. }) = look.fading.as_deref_mut() {
            let translation = Meaning::of(old).translation_to(new);
            let pixels = fade.from.chunks(old.outputs_per_pixel());
            let levels = pixels.cycle().flat_map(|pixel| translation.pixel(pixel, 0.0));
            fade.from = levels.take(new.levels()).collect();
        }
        look
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Takes the `state` that `patch` comes to. Whatever that leaves as it is runs on undisturbed.
    pub fn update(
        &mut self,
        state: State,
        patch: &Patch,
        spec: &LightSpec,
        now: Millis,
        surroundings: &Surroundings,
    ) {
        let restarts = state.effect != self.state.effect
            || (patch.effect.is_some() && !state.effect.is_none());
        self.steer_fade(&state, restarts, patch, spec, now, surroundings);
        let old = std::mem::replace(&mut self.state, state);
        let has_new_content =
            old.text != self.state.text || old.pixels.is_empty() != self.state.pixels.is_empty();
        if restarts || (has_new_content && old.effect.only_moves()) {
            self.restart(spec, now);
            self.awaits_frame = true;
        } else if has_new_content {
            self.lay_out(spec);
        }
    }

    /// A new goal, or a new time for the old one, replaces the fade with that of `patch`.
    fn steer_fade(
        &mut self,
        goal: &State,
        restarts: bool,
        patch: &Patch,
        spec: &LightSpec,
        now: Millis,
        surroundings: &Surroundings,
    ) {
        self.end_fade(now);
        let moved = Keys::BRIGHTNESS.when(goal.brightness != self.state.brightness)
            | Keys::EFFECT.when(restarts)
            | Keys::COLOR.when(goal.intensity != self.state.intensity)
            | Keys::PICTURE.when(spec.panel().is_none() && goal.pixels != self.state.pixels);
        let moving = self.fading.as_ref().map_or(Keys::empty(), |fading| fading.keys);
        let has_new_time = patch.keys().intersects(moving)
            && patch.fade() != self.fading.as_ref().map(|fading| fading.fade.length_ms);
        if moved.is_empty() && !has_new_time {
            return;
        }
        self.fading = patch.fade().map(|length_ms| {
            let is_under_effect = !restarts && self.waveform.is_some() && !self.is_blending();
            let mut from = vec![0.0; spec.levels()];
            match is_under_effect {
                true => self.peaks(spec, now, &mut from),
                false => from = self.levels_at(spec, now, surroundings),
            }
            let fade = Fade::new(from, now, length_ms);
            Box::new(Fading { fade, keys: moving | moved, is_under_effect })
        });
    }

    /// Has a new look come up from the levels of another.
    pub fn fade_in(&mut self, fade: Fade, spec: &LightSpec) {
        let keys = Keys::BRIGHTNESS
            | Keys::EFFECT
            | Keys::COLOR
            | Keys::PICTURE.when(spec.panel().is_none());
        self.fading = Some(Box::new(Fading { fade, keys, is_under_effect: false }));
    }

    pub fn fade_end(&self) -> Option<Millis> {
        self.fading.as_ref().map(|fading| fading.fade.end())
    }

    /// Forgets a fade that is over.
    pub fn end_fade(&mut self, now: Millis) {
        self.fading.take_if(|fading| fading.fade.end() <= now);
    }

    /// Whether a fade mixes other levels into its effect, which no chip can do.
    pub fn is_blending(&self) -> bool {
        self.fading.as_ref().is_some_and(|fading| !fading.is_under_effect)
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
    pub fn shoot(&mut self, now: Millis, is_showing: bool) -> bool {
        let now = now.saturating_sub(self.started);
        self.waveform.as_mut().is_some_and(|waveform| waveform.shoot(now, is_showing))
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

    pub fn is_over(&self, now: Millis) -> bool {
        self.ends_at().is_some_and(|end| end <= now)
    }

    /// An effect that would be over before its first frame begins with that frame instead.
    pub fn begin_frame(&mut self, now: Millis, is_showing: bool) {
        if std::mem::take(&mut self.awaits_frame) && is_showing && self.is_over(now) {
            self.started = now;
        }
    }

    /// Turns a finite effect into the steady state that it leaves.
    pub fn finish(&mut self, spec: &LightSpec, now: Millis) {
        let Some(Ending { gain, .. }) = self.ending else { return };
        let left = f64::from(self.state.brightness) * gain;
        self.state.brightness = (left.round() as u32).max((left > 0.0).into());
        self.state.effect = Effect::default();
        let State { given, spent, .. } = &mut self.state;
        let changed = Keys::EFFECT | Keys::BRIGHTNESS.when(gain < 1.0);
        *(if given.intersects(Keys::OF_EFFECT) { given } else { spent }) |= changed;
        self.fading.take_if(|fading| fading.is_under_effect && gain < 1.0);
        self.restart(spec, now);
    }

    /// Moves the effect on to `now`, and says when it next jumps or turns.
    pub fn advance(&mut self, now: Millis, surroundings: &Surroundings) -> Option<Millis> {
        let next =
            self.waveform.as_mut()?.advance(now.saturating_sub(self.started), surroundings)?;
        Some(self.started.saturating_add(next))
    }

    /// Whether it has nothing for an effect to light.
    pub fn is_blank(&self, spec: &LightSpec) -> bool {
        let State { intensity, pixels, text, dots, .. } = &self.state;
        if spec.panel().is_some() {
            return pixels.is_empty() && text.is_empty() && dots.is_empty() && !self.is_blending();
        }
        let is_painted = self.waveform.as_ref().is_some_and(|waveform| waveform.rgb(0).is_some());
        let colors = if pixels.is_empty() { intensity } else { pixels };
        !is_painted && self.fading.is_none() && colors.iter().all(|&value| value == 0)
    }

    /// Whether its effect moves until then.
    pub fn is_gliding(&self) -> bool {
        self.waveform.as_ref().is_some_and(|waveform| waveform.is_gliding())
    }

    /// Fills in `gamma(Brightness x intensity x effect)`, with the effect as of the last `advance`.
    pub fn levels(&self, spec: &LightSpec, now: Millis, levels: &mut [f64]) {
        self.levels_under(self.waveform.as_deref(), spec, now, levels);
    }

    /// As [`Self::levels`], at the effect's peak.
    pub fn peaks(&self, spec: &LightSpec, now: Millis, levels: &mut [f64]) {
        self.levels_under(None, spec, now, levels);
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
        self.levels_under(waveform.as_deref(), spec, now, &mut levels);
        levels
    }

    fn levels_under(
        &self,
        waveform: Option<&dyn Waveform>,
        spec: &LightSpec,
        now: Millis,
        levels: &mut [f64],
    ) {
        let (gamma, width) = (spec.gamma, spec.outputs_per_pixel());
        let brightness = f64::from(self.state.brightness) / f64::from(spec.max_brightness());
        let needs_curve = gamma == Gamma::Linear && waveform.is_some_and(Waveform::is_perceptual);
        let share = |byte: u8| f64::from(byte) / 255.0;
        for (pixel, levels) in levels.chunks_mut(width).enumerate() {
            // An effect's own colors replace the pixel's, and are part of its gain.
            let painted =
                self.waveform.as_ref().and_then(|own| waveform.unwrap_or(&**own).rgb(pixel));
            let painted = painted.map(|rgb| LedColor::split(spec.colors(), rgb));
            for (color, (level, &intensity)) in
                levels.iter_mut().zip(self.intensities(spec, pixel)).enumerate()
            {
                let peak =
                    if painted.is_some() { brightness } else { brightness * share(intensity) };
                let gain = waveform.map_or(1.0, |waveform| {
                    waveform.gain(Spot { pixel, color })
                        * painted.as_ref().map_or(1.0, |painted| share(painted[color]))
                });
                let gain = if needs_curve { gamma::even_ramp(gain) } else { gain };
                let faded =
                    |fade: &Fade, goal| fade.level(pixel * width + color, gamma.apply(goal), now);
                *level = match self.fading.as_deref() {
                    None => gamma.apply(peak * gain),
                    Some(Fading { fade, is_under_effect: false, .. }) => faded(fade, peak * gain),
                    Some(Fading { fade, .. }) => gamma.apply(gamma.undo(faded(fade, peak)) * gain),
                };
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
