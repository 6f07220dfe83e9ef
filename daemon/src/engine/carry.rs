//! Carries a light's base and layers over an edit of that light, and restores its base from the
//! state file.

use smallvec::smallvec;

use super::dimmer::Dimmer;
use super::layer::Layer;
use super::stack::{PerOutput, Runner};
use super::{ChipId, Engine, LayerId, Light};
use crate::clock::Millis;
use crate::light::{Keys, LightSpec, Playback, Portable, Role};
use crate::refusal::Refusal;

impl Engine {
    /// Gives a new light its saved state, if it has `restore = true`. A saved `engine=chip` is
    /// accepted even if the chip cannot run the breath just now.
    pub fn restore(&mut self, name: &str, saved: impl FnOnce(&LightSpec) -> Portable, now: Millis) {
        let Some(id) = self.lights.id_of(name).filter(|&id| self.lights[id].spec.restore) else {
            return;
        };
        let light = &mut self.lights[id];
        let (state, losses) = saved(&light.spec).onto(&light.spec, Role::Base);
        warn_of(losses, "state", &light.spec);
        light.dimmer = Dimmer::new(light.spec.effective_scale(state.scale));
        light.base = Playback::new(state, &light.spec, now);
        self.agenda.light_changed(light);
    }
}

impl Light {
    pub(super) fn edited(mut self, spec: LightSpec, chips: PerOutput<ChipId>, now: Millis) -> Self {
        let specs = [&self.spec, &spec];
        let effect_before = self.showing().state().effect.clone();
        let kept = keys_to_keep(self.base().given, specs);
        let has_same_effect = !spec.edited_start_keys(&self.spec).intersects(Keys::OF_EFFECT);
        let spent = self.base().spent.when(has_same_effect);
        let (mut state, losses) =
            Portable::of(self.base(), kept | spent, &self.spec).onto(&spec, Role::Base);
        (state.given, state.spent) = (state.given - spent, spent);
        warn_of(losses, "state", &spec);
        self.dimmer.carry(spec.effective_scale(state.scale), spec.max_scale);
        self.base = self.base.carried(state, specs, now);

        // Only the losses of one claim are logged, since there may be a thousand claims. A scene
        // loses nothing, since the new configuration gives it a new state.
        let mut first_losses = Vec::new();
        let carry = |layer: Layer| {
            let portable = Portable::of(layer.state(), layer.state().given, &self.spec);
            let (state, losses) = portable.onto(&spec, Role::Layer);
            if first_losses.is_empty() && matches!(layer.id, LayerId::Claim(_)) {
                first_losses = losses;
            }
            Layer { playback: layer.playback.carried(state, specs, now), ..layer }
        };
        self.layers = self.layers.into_iter().map(carry).collect();
        warn_of(first_losses, "claim", &spec);

        self.is_offloaded &= spec.breather.is_some();
        if self.showing().state().effect.name() != effect_before.name() {
            self.runner = Runner::Undecided;
        }
        Self { levels: smallvec![0.0; spec.levels()], spec, chips, ..self }
    }
}

/// Chooses which of the keys that clients have set survive an edit. An edit of the same key in the
/// configuration wins, unless the light has `restore = true`, where a restart would bring the
/// client's value back.
fn keys_to_keep(given: Keys, [old, new]: [&LightSpec; 2]) -> Keys {
    let edited = new.edited_start_keys(old);
    if !new.restore {
        // Brightness and Effect count as one key here, since setting either can end the other.
        let pair = Keys::BRIGHTNESS | Keys::EFFECT;
        return given - edited - pair.when(edited.intersects(pair));
    }
    if given.intersects(edited) {
        tracing::warn!(
            "{}: its saved state wins over the edit of its state at start; set the light instead",
            new.name
        );
    }
    given
}

fn warn_of(losses: Vec<Refusal>, whole: &str, spec: &LightSpec) {
    for loss in losses {
        let loss = loss.about(&spec.name);
        tracing::warn!("a part of a {whole} no longer suits its light, and is dropped: {loss}");
    }
}
