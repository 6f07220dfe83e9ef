//! A playback is one state of a light as it plays over time, with its effect running, its fade
//! under way and its text laid out.

mod canvas;
mod content;
mod draw;
pub mod fade;
mod fading;
mod level;
mod picture;
mod progress;

use lumend_hardware::clock::Millis;

pub use self::canvas::Canvas;
use self::fading::Fading;
pub use self::level::Sampling;
pub use self::progress::PlaybackProgress;
use super::{LightSpec, LightState, MatrixLayout, Patch, StateKeys, TextLayout};
use crate::effect::{EffectContext, Ending, Position, ScrollArea, Waveform};

#[derive(Debug)]
pub struct Playback {
    state: LightState,
    text_layout: Option<Box<TextLayout>>,
    waveform: Option<Box<dyn Waveform>>,
    started: Millis,
    /// The waveform's ending. It is cached, since every frame needs it and it is fixed for a run.
    ending: Option<Ending>,
    /// Whether no frame has been rendered since the effect was set.
    awaits_first_tick: bool,
    fading: Option<Box<Fading>>,
    /// The gain at which a finite effect has ended, if one has. A transparent layer whose effect
    /// has ended dark must not go on covering what lies beneath.
    final_gain: Option<f64>,
}

impl Playback {
    pub fn new(state: LightState, spec: &LightSpec, now: Millis) -> Self {
        let mut playback = Self {
            state,
            text_layout: None,
            waveform: None,
            started: now,
            ending: None,
            awaits_first_tick: true,
            fading: None,
            final_gain: None,
        };
        playback.restart(spec, now);
        playback
    }

    /// Carries this playback over an edit of its light, with `state` as its new state. An effect or
    /// a fade that goes on keeps its timing.
    pub fn carry_over(self, state: LightState, [old, new]: [&LightSpec; 2], now: Millis) -> Self {
        let continues = self.state.effect == state.effect
            || (state.explicit_keys.contains(StateKeys::EFFECT)
                && self.state.effect.name() == state.effect.name());
        let mut playback = Self::new(state, new, now);
        if continues {
            playback.started = self.started;
            playback.awaits_first_tick = self.awaits_first_tick;
            playback.final_gain = self.final_gain;
            playback.resume_from(self.waveform.as_deref(), now);
        }
        playback.fading = self.fading.filter(|_| continues);
        if let Some(Fading { fade, cover, .. }) = playback.fading.as_deref_mut() {
            cover.iter_mut().chain([fade]).for_each(|fade| fade.carry_over([old, new]));
        }
        playback
    }

    /// Makes the effect go on from where the `previous` one is, which may have had another speed.
    fn resume_from(&mut self, previous: Option<&dyn Waveform>, now: Millis) {
        let now = now.saturating_sub(self.started);
        let position = previous
            .and_then(|previous| previous.position(now))
            .filter(|_| !self.state.effect.is_synced());
        self.resume_at(position, now);
    }

    /// Puts the effect at this `position`, when it has run for `age`.
    fn resume_at(&mut self, position: Option<Position>, age: Millis) {
        if let Some((waveform, position)) = self.waveform.as_mut().zip(position) {
            waveform.resume_from(position, age);
        }
        self.ending = self.waveform.as_ref().and_then(|waveform| waveform.ending());
    }

    pub fn state(&self) -> &LightState {
        &self.state
    }

    /// Takes the new `state` that `patch` has produced. An effect or a fade that the patch does not
    /// touch runs on undisturbed.
    pub fn update(
        &mut self,
        state: LightState,
        patch: &Patch,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
    ) {
        let takes_over = state.effect.takes_over_from(&self.state.effect);
        self.move_to(state, patch, takes_over, spec, now, context);
    }

    /// Takes a new `state` whose effect has at most other values for its keys, and so goes on from
    /// where the old one is.
    pub fn retune(
        &mut self,
        state: LightState,
        fade_ms: Option<u32>,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
    ) {
        let new = &state.effect;
        let old = &self.state.effect;
        let final_gain = self.final_gain;
        let takes_over =
            new != old && new.name() == old.name() && new.is_synced() == old.is_synced();
        self.move_to(state, &Patch { fade_ms, ..Patch::default() }, takes_over, spec, now, context);
        self.final_gain = final_gain.filter(|_| self.state.effect.is_none());
    }

    /// Whether the playback had a finite effect that has come to its end.
    pub fn has_finished(&self) -> bool {
        self.final_gain.is_some()
    }

    /// Lets an edited effect play later, if a brightness of 0 keeps it from starting now.
    pub fn forget_finished_effect(&mut self) {
        self.final_gain = None;
    }

    fn move_to(
        &mut self,
        state: LightState,
        patch: &Patch,
        takes_over: bool,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
    ) {
        let restarts = !takes_over
            && (state.effect != self.state.effect
                || (patch.effect.is_some() && !state.effect.is_none()));
        self.update_fade(&state, restarts, patch, spec, now, context);
        let old = std::mem::replace(&mut self.state, state);
        let has_new_content =
            old.text != self.state.text || old.pixels.is_empty() != self.state.pixels.is_empty();
        if restarts || patch.brightness.is_some() || old.brightness != self.state.brightness {
            self.final_gain = None;
        }
        if restarts {
            self.restart(spec, now);
            self.awaits_first_tick = true;
        } else if takes_over {
            let area = self.lay_out(spec);
            let previous = std::mem::replace(&mut self.waveform, self.state.effect.start(area));
            self.resume_from(previous.as_deref(), now);
        } else if has_new_content {
            let area = self.lay_out(spec);
            if let Some(waveform) = &mut self.waveform {
                // A synced effect takes its position from the clock alone, so it is not told when
                // the content changed.
                let at = (!old.effect.is_synced()).then(|| now.saturating_sub(self.started));
                waveform.set_scroll_area(area, at);
                self.ending = waveform.ending();
            }
        }
    }

    pub fn restart(&mut self, spec: &LightSpec, now: Millis) {
        let area = self.lay_out(spec);
        self.waveform = self.state.effect.start(area);
        self.ending = self.waveform.as_ref().and_then(|waveform| waveform.ending());
        self.started = if self.state.effect.is_synced() { 0 } else { now };
    }

    fn lay_out(&mut self, spec: &LightSpec) -> ScrollArea {
        let LightState { text, effect, pixels, .. } = &self.state;
        let Some(&MatrixLayout { width, height, .. }) = spec.matrix_layout() else {
            return ScrollArea::default();
        };
        self.text_layout = match text.is_empty() {
            true => None,
            false => TextLayout::new(text, &spec.geometry, effect.scroll_axis()).map(Box::new),
        };
        let (content_width, content_height) = match &self.text_layout {
            Some(text_layout) => (text_layout.width(), text_layout.height()),
            None => (if pixels.is_empty() { 0 } else { width }, height),
        };
        ScrollArea { width, height, content_width, content_height }
    }

    /// Fires one shot. Returns whether the effect is a `oneshot`.
    pub fn shoot(&mut self, now: Millis, is_top_layer: bool) -> bool {
        let now = now.saturating_sub(self.started);
        self.waveform.as_mut().is_some_and(|waveform| waveform.shoot(now, is_top_layer))
    }

    pub fn started(&self) -> Millis {
        self.started
    }

    /// The next time at which a `breathe` effect is back at its starting point, if it ever is.
    pub fn next_cycle(&self, now: Millis) -> Option<Millis> {
        let cycle = self.state.effect.hardware_breath()?.cycle?;
        Some(self.started + now.saturating_sub(self.started).next_multiple_of(cycle))
    }

    pub fn ends_at(&self) -> Option<Millis> {
        Some(self.started.saturating_add(self.ending?.at))
    }

    pub fn is_over(&self, now: Millis) -> bool {
        self.ends_at().is_some_and(|end| end <= now)
    }

    /// Notes that a frame is being rendered. A short effect that is already over at its first frame
    /// starts with that frame instead, so that it is seen.
    pub fn begin_tick(&mut self, now: Millis, is_visible: bool) {
        if std::mem::take(&mut self.awaits_first_tick) && is_visible && self.is_over(now) {
            self.started = now;
        }
    }

    /// Replaces a finite effect that is over with the steady state that it leaves.
    pub fn finish(&mut self, spec: &LightSpec, now: Millis) {
        let Some(Ending { gain, .. }) = self.ending else { return };
        let final_color = self.waveform.as_ref().and_then(|waveform| waveform.final_color());
        // The strength of a last color goes into Brightness, and its hue into Color.
        let curve = spec.curve();
        let final_light = final_color.map(|rgb| rgb.map(|part| curve.share(part)));
        let gain = final_light.map_or(gain, |light| light.into_iter().fold(0.0, f64::max));
        let final_brightness = f64::from(self.state.brightness) * gain;
        self.state
            .set_brightness((final_brightness.round() as u32).max((final_brightness > 0.0).into()));
        self.final_gain = Some(gain);
        let final_color = final_light.map(|light| light.map(|part| curve.intensity(part / gain)));
        let final_color = final_color.filter(|_| !spec.colors().is_empty());
        if let Some(rgb) = final_color {
            self.state.intensity = spec.intensities_for(rgb);
            self.state.pixels.clear();
        }
        let has_scrolled_off = std::mem::take(&mut self.state.effect).only_scrolls();
        if has_scrolled_off {
            (self.state.text, self.state.pixels) = Default::default();
        }
        let LightState { explicit_keys, finished_keys, .. } = &mut self.state;
        let changed = StateKeys::EFFECT
            | StateKeys::BRIGHTNESS.when(gain < 1.0)
            | StateKeys::PICTURE.when(has_scrolled_off)
            | (StateKeys::COLOR | StateKeys::PICTURE).when(final_color.is_some());
        // The end of a client's effect is saved like anything else that a client set. The end of
        // the configured effect is not, so that a restart plays it again.
        let was_set_by_client = explicit_keys.intersects(StateKeys::OF_EFFECT);
        let keys = if was_set_by_client { explicit_keys } else { finished_keys };
        *keys |= changed;
        self.fading.take_if(|fading| fading.is_under_effect && gain < 1.0);
        self.restart(spec, now);
    }

    /// Moves the effect on to `now`. Returns the next time at which it jumps or a ramp changes
    /// direction.
    pub fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        let next = self.waveform.as_mut()?.advance(now.saturating_sub(self.started), context)?;
        Some(self.started.saturating_add(next))
    }

    /// The earliest time, at or after `since`, when the effect's output changes. The effect itself
    /// is not moved on.
    pub fn next_change(&self, since: Millis, context: &EffectContext) -> Option<Millis> {
        let mut waveform = self.waveform.as_ref()?.duplicate();
        let next_change_at = waveform.advance(since.saturating_sub(self.started), context);
        if waveform.is_ramping() {
            Some(since)
        } else {
            Some(self.started.saturating_add(next_change_at?))
        }
    }

    /// Whether every pixel is dark whatever the effect does, so that the effect need not be
    /// rendered.
    pub fn is_blank(&self, spec: &LightSpec) -> bool {
        let LightState { intensity, pixels, text, dots, .. } = &self.state;
        if spec.matrix_layout().is_some() {
            return pixels.is_empty()
                && text.is_empty()
                && dots.is_empty()
                && !self.effect_fills_matrix(self.waveform.as_deref(), spec)
                && !self.is_blending();
        }
        let has_own_picture = self.waveform.as_deref().is_some_and(Waveform::has_own_picture);
        let colors = if pixels.is_empty() || has_own_picture { &intensity[..] } else { pixels };
        !self.effect_brings_colors()
            && self.fading.is_none()
            && colors.iter().all(|&value| value == 0)
    }

    /// The highest level that an output can come to, unless the state is changed.
    pub fn peak(&self, spec: &LightSpec) -> f64 {
        let before = self.fading.as_ref().map_or(0.0, |fading| fading.fade.peak());
        let brightness = f64::from(self.state.brightness) / f64::from(spec.max_brightness());
        let shows_only_its_color =
            self.is_opaque() && self.state.pixels.is_empty() && !self.effect_brings_colors();
        let strongest = self.state.intensity.iter().copied().max().filter(|_| shows_only_its_color);
        spec.gamma.apply(brightness * spec.curve().share(strongest.unwrap_or(255))).max(before)
    }

    /// Whether the effect has colors of its own, for its lit pixels or for its unlit ones.
    fn effect_brings_colors(&self) -> bool {
        let waveform = self.waveform.as_deref();
        waveform.is_some_and(|waveform| waveform.has_colors() || waveform.background().is_some())
    }

    /// Whether the effect is changing continuously, and not in steps.
    pub fn is_ramping(&self) -> bool {
        self.waveform.as_ref().is_some_and(|waveform| waveform.is_ramping())
    }
}
