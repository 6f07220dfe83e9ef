//! Carries a light's base and layers over an edit of that light, and restores its base from the
//! state file.

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::layer::Layer;
use super::light::EffectRunner;
use super::scale_fader::ScaleFader;
use super::wiring::Wiring;
use super::{LayerOwner, Light};
use crate::effect::Animations;
use crate::light::{LightSpec, Playback, StateKeys, StateRole, StateSnapshot};

impl Light {
    /// Gives a new light its saved state. A saved `engine=chip` is accepted even if the chip cannot
    /// run the breath just now. `edited` has the keys of the state at start that have been edited
    /// since the save.
    pub(crate) fn restore(
        &mut self,
        snapshot: StateSnapshot,
        edited: StateKeys,
        animations: &Animations,
        now: Millis,
    ) {
        warn_if_saved_state_wins(snapshot.values.keys(), edited, &self.spec);
        let (state, losses) = snapshot.onto(&self.spec, StateRole::Base, animations);
        warn_of(losses, "state", &self.spec);
        self.dimmer.scale = ScaleFader::new(self.spec.effective_scale(state.scale));
        self.base = Playback::new(state, &self.spec, now);
    }

    pub(super) fn edited(
        mut self,
        spec: LightSpec,
        wiring: Wiring,
        animations: &Animations,
        now: Millis,
    ) -> Self {
        let specs = [&self.spec, &spec];
        let effect_before = self.top().state().effect.clone();
        let kept = keys_to_keep(self.base().explicit_keys, specs);
        let has_same_effect = !spec.edited_start_keys(&self.spec).intersects(StateKeys::OF_EFFECT);
        let finished_keys = self.base().finished_keys.when(has_same_effect);
        let (mut state, losses) = StateSnapshot::of(self.base(), kept | finished_keys, &self.spec)
            .onto(&spec, StateRole::Base, animations);
        state.explicit_keys -= finished_keys;
        state.finished_keys = finished_keys;
        warn_of(losses, "state", &spec);
        self.fade_outs.iter_mut().for_each(|fade_out| fade_out.carry_over(specs));
        self.dimmer.scale.carry(spec.effective_scale(state.scale), spec.max_scale);
        self.base = self.base.carry_over(state, specs, now);

        // Only the losses of one claim are logged, since there may be a thousand claims. A scene
        // loses nothing, since the new configuration gives it a new state.
        let mut first_losses = Vec::new();
        let carry = |layer: Layer| {
            let snapshot =
                StateSnapshot::of(layer.state(), layer.state().explicit_keys, &self.spec);
            let (state, losses) = snapshot.onto(&spec, StateRole::Layer, animations);
            if first_losses.is_empty() && matches!(layer.owner, LayerOwner::Claim(_)) {
                first_losses = losses;
            }
            Layer { playback: layer.playback.carry_over(state, specs, now), ..layer }
        };
        self.layers = self.layers.into_iter().map(carry).collect();
        warn_of(first_losses, "claim", &spec);

        self.offload.breathes_on_chip &= spec.breath_support.is_some();
        self.offload.runs_trigger &= spec.kernel_led.is_some();
        if self.top().state().effect.name() != effect_before.name() {
            self.offload.runner = EffectRunner::Undecided;
        }
        Self { spec, wiring, ..self }
    }
}

/// Chooses which of the keys that clients have set survive an edit. An edit of the same key in the
/// configuration wins, unless the light has `restore = true`, where a restart would bring the
/// client's value back.
fn keys_to_keep(explicit_keys: StateKeys, [old, new]: [&LightSpec; 2]) -> StateKeys {
    let edited = new.edited_start_keys(old);
    if !new.restore {
        // Brightness and Effect count as one key here, since setting either can end the other.
        let pair = StateKeys::BRIGHTNESS | StateKeys::EFFECT;
        return explicit_keys - edited - pair.when(edited.intersects(pair));
    }
    warn_if_saved_state_wins(explicit_keys, edited, new);
    explicit_keys
}

fn warn_if_saved_state_wins(saved: StateKeys, edited: StateKeys, spec: &LightSpec) {
    let name = |(name, _): (&str, _)| name.to_lowercase().replace("picture", "text or pixels");
    let keys: Vec<_> = (saved & edited).iter_names().map(name).collect();
    if !keys.is_empty() {
        tracing::warn!(
            "{}: its saved state wins over the edit of its {} in the configuration; use `lumenctl set` to change that",
            spec.name,
            keys.join(" and ")
        );
    }
}

fn warn_of(losses: Vec<Refusal>, whole: &str, spec: &LightSpec) {
    for loss in losses {
        let loss = loss.about(&spec.name);
        tracing::warn!("a part of a {whole} no longer suits its light, and is dropped: {loss}");
    }
}
