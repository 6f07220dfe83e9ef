//! Plays one state of a light over time. The base of a light and each layer above it has a
//! `Playback`, which runs the state's effect and its fade, and lays out its text.
//!
//! A *waveform* is one run of an effect, and gives a *gain* from 0 to 1 by which Brightness is
//! multiplied. A *finite* effect ends by itself. A *synced* effect counts its time from the
//! daemon's start, so that it is in step on all lights.

mod content;
mod draw;
pub mod fade;
mod fading;
mod picture;
mod progress;

use lumend_hardware::clock::Millis;

pub use self::draw::{Canvas, Sampling};
use self::fading::Fading;
pub use self::picture::is_major;
pub use self::progress::PlaybackProgress;
use super::{ConfiguredState, LightSpec, LightState, MatrixLayout, Patch, StateKeys, TextLayout};
use crate::effect::{EffectContext, Ending, Position, ScrollArea, Waveform};

#[derive(Debug)]
pub struct Playback {
    state: LightState,
    text_layout: Option<Box<TextLayout>>,
    waveform: Option<Box<dyn Waveform>>,
    /// The time from which the waveform's own time counts.
    started: Millis,
    /// The waveform's ending. It is cached, since every frame needs it and it is fixed for a run.
    ending: Option<Ending>,
    /// Whether no frame has been rendered since the effect was set.
    awaits_first_tick: bool,
    /// The fade that is under way. It either *blends* from the old levels to the new ones, or is
    /// *under the effect*, which keeps running while the fade moves its peak.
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

    /// Adapts the playback to a reload that has changed its light from `old` to `new`. If `state`
    /// continues the same effect, the effect and the fade keep their timing.
    pub fn carry_over(&mut self, state: LightState, old: &LightSpec, new: &LightSpec, now: Millis) {
        // A client's effect is compared by name only, since its values may have been converted to
        // the light's new units.
        let continues = self.state.effect == state.effect
            || (state.explicit_keys.contains(StateKeys::EFFECT)
                && self.state.effect.name() == state.effect.name());
        let earlier = std::mem::replace(self, Self::new(state, new, now));
        if !continues {
            return;
        }
        self.started = earlier.started;
        self.awaits_first_tick = earlier.awaits_first_tick;
        self.final_gain = earlier.final_gain;
        self.resume_from(earlier.waveform.as_deref(), now);
        self.fading = earlier.fading;
        if let Some(Fading { fade, cover, .. }) = self.fading.as_deref_mut() {
            cover.iter_mut().chain([fade]).for_each(|fade| fade.carry_over(old, new));
        }
    }

    /// Makes the waveform go on from where the `previous` one is, which may have had another speed.
    fn resume_from(&mut self, previous: Option<&dyn Waveform>, now: Millis) {
        let age = now.saturating_sub(self.started);
        let previous = previous.filter(|_| !self.state.effect.is_synced());
        self.resume_at(previous.and_then(|previous| previous.position(age)), age);
    }

    /// Tells the waveform that it has reached `position` after running for `age`.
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

    /// Gives a scene's layer the new values of its placeholders, such as another `period`. The
    /// effect goes on from where it is, and one that has finished is not played again.
    pub fn retune(
        &mut self,
        configured: &ConfiguredState,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
    ) {
        let state = self.without_replay(configured.state().clone(), spec, now);
        let (new, old) = (&state.effect, &self.state.effect);
        let takes_over =
            new != old && new.name() == old.name() && new.is_synced() == old.is_synced();
        let final_gain = self.final_gain;
        self.move_to(state, &only_fade_of(configured), takes_over, spec, now, context);
        // `move_to` may clear `final_gain`, but an effect that is not played again is still
        // finished.
        self.final_gain = final_gain.filter(|_| self.state.effect.is_none());
    }

    /// Gives a scene's layer the keys that a reload has brought. An effect that was edited plays
    /// from its start, even if the old one had finished.
    pub fn edit(
        &mut self,
        configured: &ConfiguredState,
        has_same_effect: bool,
        spec: &LightSpec,
        now: Millis,
        context: &EffectContext,
    ) {
        let mut state = configured.state().clone();
        if has_same_effect {
            state = self.without_replay(state, spec, now);
        }
        self.update(state, &only_fade_of(configured), spec, now, context);
        self.final_gain = self.final_gain.filter(|_| has_same_effect);
    }

    /// Returns `state` as it is, unless this playback's effect has finished. Then it returns what
    /// remains of `state` after its own effect has finished too.
    fn without_replay(&self, state: LightState, spec: &LightSpec, now: Millis) -> LightState {
        let mut playback = Self::new(state, spec, now);
        if self.final_gain.is_some() {
            playback.finish(spec, now);
        }
        playback.state
    }

    /// Replaces the state. If the new effect `takes_over`, it goes on from where the old one is.
    /// Otherwise an effect that differs, or that `patch` sets again, starts from its beginning.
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
        let needs_new_layout =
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
        } else if needs_new_layout {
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

    /// Starts the effect from its beginning.
    pub fn restart(&mut self, spec: &LightSpec, now: Millis) {
        let area = self.lay_out(spec);
        self.waveform = self.state.effect.start(area);
        self.ending = self.waveform.as_ref().and_then(|waveform| waveform.ending());
        self.started = if self.state.effect.is_synced() { 0 } else { now };
    }

    /// Lays out the text of a matrix. Returns the sizes that a scrolling effect needs.
    fn lay_out(&mut self, spec: &LightSpec) -> ScrollArea {
        let LightState { text, effect, pixels, .. } = &self.state;
        let Some(&MatrixLayout { width, height, .. }) = spec.matrix_layout() else {
            return ScrollArea::default();
        };
        self.text_layout = None;
        if !text.is_empty() {
            let text_layout = TextLayout::new(text, &spec.geometry, effect.scroll_axis());
            self.text_layout = text_layout.map(Box::new);
        }
        let (content_width, content_height) = match &self.text_layout {
            Some(text_layout) => (text_layout.width(), text_layout.height()),
            None => (if pixels.is_empty() { 0 } else { width }, height),
        };
        ScrollArea { width, height, content_width, content_height }
    }

    /// Makes a `oneshot` effect blink once. Returns false for any other effect.
    pub fn shoot(&mut self, now: Millis, is_visible: bool) -> bool {
        let age = now.saturating_sub(self.started);
        self.waveform.as_mut().is_some_and(|waveform| waveform.shoot(age, is_visible))
    }

    pub fn started(&self) -> Millis {
        self.started
    }

    /// The next time at which a `breathe` effect is back at its starting point, if it ever is.
    pub fn next_cycle(&self, now: Millis) -> Option<Millis> {
        let cycle = self.state.effect.hardware_breath()?.cycle?;
        Some(self.started + now.saturating_sub(self.started).next_multiple_of(cycle))
    }

    /// The time at which the effect ends, if it is finite.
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
        let Some(Ending { mut gain, .. }) = self.ending else { return };
        let mut changed = StateKeys::EFFECT;
        if let Some(rgb) = self.waveform.as_ref().and_then(|waveform| waveform.final_color()) {
            // The strength of the effect's last color goes into Brightness, and its hue into Color.
            let curve = spec.curve();
            let shares = rgb.map(|part| curve.share(part));
            gain = shares.into_iter().fold(0.0, f64::max);
            if !spec.colors().is_empty() {
                let hue = shares.map(|share| curve.intensity(share / gain));
                self.state.intensity = spec.intensities_for(hue);
                self.state.pixels.clear();
                changed |= StateKeys::COLOR | StateKeys::PICTURE;
            }
        }
        self.final_gain = Some(gain);
        // A light that ends lit must not round to dark.
        let brightness = f64::from(self.state.brightness) * gain;
        self.state.set_brightness((brightness.round() as u32).max(u32::from(brightness > 0.0)));
        changed |= StateKeys::BRIGHTNESS.when(gain < 1.0);
        if std::mem::take(&mut self.state.effect).only_scrolls() {
            // The text or picture has scrolled off the matrix.
            (self.state.text, self.state.pixels) = Default::default();
            changed |= StateKeys::PICTURE;
        }
        let LightState { explicit_keys, finished_keys, .. } = &mut self.state;
        // The end of a client's effect is saved like anything else that a client set. The end of
        // the configured effect is not, so that a restart plays it again.
        let was_set_by_client = explicit_keys.intersects(StateKeys::OF_EFFECT);
        let keys = if was_set_by_client { explicit_keys } else { finished_keys };
        *keys |= changed;
        // A fade under the effect would go on showing the old peak, above the final Brightness.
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
            return Some(since);
        }
        Some(self.started.saturating_add(next_change_at?))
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

    /// Brightness as a share of MaxBrightness, from 0 to 1.
    pub fn brightness(&self, spec: &LightSpec) -> f64 {
        f64::from(self.state.brightness) / f64::from(spec.max_brightness())
    }

    /// The highest level that an output can come to, unless the state is changed.
    pub fn peak(&self, spec: &LightSpec) -> f64 {
        let shows_only_its_color =
            self.is_opaque() && self.state.pixels.is_empty() && !self.effect_brings_colors();
        let strongest = self.state.intensity.iter().copied().max().filter(|_| shows_only_its_color);
        let share = spec.curve().share(strongest.unwrap_or(u8::MAX));
        let fade_peak = self.fading.as_ref().map_or(0.0, |fading| fading.fade.peak());
        spec.gamma.apply(self.brightness(spec) * share).max(fade_peak)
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

/// A patch that sets no key, and has only the fade time of a scene's state.
fn only_fade_of(configured: &ConfiguredState) -> Patch {
    Patch { fade_ms: configured.patch().fade_ms, ..Patch::default() }
}
