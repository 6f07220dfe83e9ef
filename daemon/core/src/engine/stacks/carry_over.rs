//! Fits an old state to a light whose configuration may have changed since, either at a reload or
//! when the state file is restored. The keys that clients have set are converted to the light's new
//! form. A key that no longer suits the light is a *loss*, and is dropped with a warning.

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::scale_fader::ScaleFader;
use super::{EffectRunner, LayerOwner, Light};
use crate::effect::Animations;
use crate::engine::{ChangeLog, Fields};
use crate::light::{LightSpec, Playback, StateKeys, StateRole, StateSnapshot};

impl Light {
    /// Gives a new light its saved state. `edited` has the keys that have been edited in the
    /// configuration since the save. Unlike a client's request, a saved `breathe engine=chip` is
    /// accepted even if the chip cannot run it just now.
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

    /// Gives the light a new `spec` or new `animations`, and converts its base and layers to them.
    pub(super) fn edit(
        &mut self,
        spec: LightSpec,
        animations: &Animations,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        let old = std::mem::replace(&mut self.spec, spec);
        let new = &self.spec;
        let old_base = self.base().clone();
        let old_effect = self.top_state().effect.clone();

        // A configured effect that has finished stays finished, unless it has been edited. So the
        // keys that its end has changed, `finished_keys`, are kept along with those that clients
        // have set.
        let edited = new.edited_start_keys(&old);
        let finished_keys = old_base.finished_keys.when(!edited.intersects(StateKeys::OF_EFFECT));
        let kept = keys_to_keep(old_base.explicit_keys, edited, new) | finished_keys;
        let snapshot = StateSnapshot::of(&old_base, kept, &old);
        let (mut state, losses) = snapshot.onto(new, StateRole::Base, animations);
        // `onto` marks every key that it applies as set by a client, which these were not.
        state.explicit_keys -= finished_keys;
        state.finished_keys = finished_keys;
        warn_of(losses, "state", new);
        self.fade_outs.iter_mut().for_each(|fade_out| fade_out.carry_over(&old, new));
        self.dimmer.scale.carry_over(new.effective_scale(state.scale), new.max_scale);
        self.base.carry_over(state, &old, new, now);

        // Only the losses of one claim are logged, since there may be a thousand claims. A scene
        // loses nothing, since the new configuration gives it a new state.
        let mut first_losses = Vec::new();
        for layer in &mut self.layers {
            let old_state = layer.playback.state();
            let snapshot = StateSnapshot::of(old_state, old_state.explicit_keys, &old);
            let (state, losses) = snapshot.onto(new, StateRole::Layer, animations);
            if first_losses.is_empty() && matches!(layer.owner, LayerOwner::Claim(_)) {
                first_losses = losses;
            }
            layer.playback.carry_over(state, &old, new, now);
        }
        warn_of(first_losses, "claim", new);

        self.offload.breathes_on_chip &= new.breath_support.is_some();
        self.offload.runs_trigger &= new.kernel_led.is_some();
        if self.top_state().effect.name() != old_effect.name() {
            self.offload.runner = EffectRunner::Undecided;
        }
        // A light with another spec is announced as a new object, with all of its properties.
        if old == self.spec {
            changes.note_light(self, Fields::between(&old_base, self.base()));
        }
    }
}

/// Returns those of the keys that clients have set which survive a reload. A key that was `edited`
/// in the configuration does not, unless the light has `restore = true`, where a restart would bring
/// the client's value back.
fn keys_to_keep(set_by_clients: StateKeys, edited: StateKeys, spec: &LightSpec) -> StateKeys {
    if spec.restore {
        warn_if_saved_state_wins(set_by_clients, edited, spec);
        return set_by_clients;
    }
    // Brightness and Effect count as one key here, since setting either can end the other.
    let pair = StateKeys::BRIGHTNESS | StateKeys::EFFECT;
    set_by_clients - edited - pair.when(edited.intersects(pair))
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

fn warn_of(losses: Vec<Refusal>, state_or_claim: &str, spec: &LightSpec) {
    for loss in losses {
        let loss = loss.about(&spec.name);
        tracing::warn!(
            "a part of a {state_or_claim} no longer suits its light, and is dropped: {loss}"
        );
    }
}
