//! Working out a light's levels in two steps: its visible layers are composed into pixels, and then
//! the limits are applied. The limits come last so that no layer, effect or fade can get past them.

use crate::clock::{Millis, earliest};
use crate::effect::EffectContext;
use crate::engine::Light;
use crate::light::{Playback, Sampling};

/// How a light's levels go on from the moment that was rendered.
pub(crate) enum NextChange {
    /// The levels stay as they are until this time, or for good.
    Steady { until: Option<Millis> },
    /// The levels change continuously, and in one direction, until this time.
    Ramping { until: Millis },
}

impl Light {
    /// Moves the visible effects on to `now`, and computes [`Light::levels`].
    pub(crate) fn advance(&mut self, now: Millis, context: &EffectContext) -> NextChange {
        let (mut effect_change, mut fade_end, mut is_ramping) =
            (None, self.scale_fader.fade_end(), false);
        let runs_in_software = !self.breathes_on_chip();
        for playback in self.visible_playbacks_mut() {
            if runs_in_software {
                effect_change = earliest(effect_change, playback.advance(now, context));
                is_ramping |= playback.is_ramping();
            }
            fade_end = earliest(fade_end, playback.fade_end());
        }
        self.compute_levels(now);
        match earliest(effect_change, fade_end) {
            Some(until) if is_ramping || fade_end.is_some() => NextChange::Ramping { until },
            until => NextChange::Steady { until },
        }
    }

    /// Computes [`Light::levels`] for a future `moment`, which must lie within the ramp that
    /// [`Self::advance`] reported.
    pub(crate) fn preview(&mut self, moment: Millis, context: &EffectContext) {
        if !self.breathes_on_chip() {
            for playback in self.visible_playbacks_mut().filter(|playback| playback.is_ramping()) {
                playback.advance(moment, context);
            }
        }
        self.compute_levels(moment);
    }

    fn breathes_on_chip(&self) -> bool {
        self.is_offloaded && self.spec.kernel_led.is_none()
    }
    fn compute_levels(&mut self, now: Millis) {
        // A chip that breathes by itself is given the peak, and makes the breath from that.
        let sampling = if self.breathes_on_chip() { Sampling::Peak } else { Sampling::Momentary };
        let hidden = self.hidden_count();
        let stack = [&self.base].into_iter().chain(self.layers.iter().map(|layer| &layer.playback));
        for playback in stack.skip(hidden) {
            playback.draw(&self.spec, sampling, now, &mut self.levels);
        }
        self.scale_fader.limit(&mut self.levels, &self.spec, now);
    }

    /// How many playbacks at the bottom of the stack are covered, counting the base. Every layer
    /// is opaque, so these are all but the top one.
    fn hidden_count(&self) -> usize {
        self.layers.len()
    }

    /// The playbacks that contribute to what the light shows, from the bottom up.
    fn visible_playbacks_mut(&mut self) -> impl Iterator<Item = &mut Playback> {
        let hidden = self.hidden_count();
        let layers = self.layers.iter_mut().map(|layer| &mut layer.playback);
        [&mut self.base].into_iter().chain(layers).skip(hidden)
    }
}
