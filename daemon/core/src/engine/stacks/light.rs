//! A light at run time. It is a stack with the base state at the bottom and the layers of scenes
//! and claims above it.

use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::device::DeviceId;
use lumend_hardware::refusal::Refusal;

use super::LayerOwner;
use super::dimmer::Dimmer;
use super::fade_out::FadeOut;
use super::layer::{Layer, Rank, StackPosition};
use super::wiring::Wiring;
use crate::effect::{Animations, Effect, EffectContext};
use crate::engine::{Fields, LightId};
use crate::light::{ConfiguredState, LightSpec, LightState, Patch, Playback, StateKeys, StateRole};

/// What runs the effect of a light's top layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EffectRunner {
    /// The effect is at its beginning, so a chip could still take it.
    Undecided,
    Software,
    Chip,
}

/// How far a light's device runs its effect by itself.
pub struct Offload {
    pub runner: EffectRunner,
    pub breathes_on_chip: bool,
    /// Whether the kernel runs a trigger for the light. It runs none on an LED that is offline.
    pub runs_trigger: bool,
    /// The time at which a chip could take the light's breath back from software without a visible
    /// jump.
    pub handover_at: Option<Millis>,
}

pub struct Light {
    pub id: LightId,
    pub spec: LightSpec,
    pub wiring: Wiring,
    pub(super) base: Playback,
    /// The layers above the base, from the lowest to the top.
    pub(super) layers: Vec<Layer>,
    /// What is left of the layers that are fading out, from the lowest to the top.
    pub(super) fade_outs: Vec<FadeOut>,
    pub(super) dimmer: Dimmer,
    /// Whether the light has been rendered yet. Until then, a fade has no levels to start from.
    pub(super) has_shown: bool,
    pub(crate) offload: Offload,
}

impl Light {
    pub(super) fn new(id: LightId, spec: LightSpec, wiring: Wiring, now: Millis) -> Self {
        let state = LightState::at_start(&spec);
        Self {
            dimmer: Dimmer::new(spec.effective_scale(state.scale)),
            fade_outs: Vec::new(),

            base: Playback::new(state, &spec, now),

            id,
            spec,
            wiring,
            layers: Vec::new(),
            has_shown: false,
            offload: Offload {
                runner: EffectRunner::Undecided,
                breathes_on_chip: false,
                runs_trigger: false,
                handover_at: None,
            },
        }
    }

    /// The devices that the light has outputs on. One may come more than once.
    pub fn devices(&self) -> impl Iterator<Item = DeviceId> + Clone {
        self.wiring.iter().map(|stretch| stretch.device)
    }

    /// The device of each of the light's outputs, and the output's place in that device's frame.
    pub fn places(&self) -> impl Iterator<Item = (DeviceId, u16)> {
        self.wiring
            .iter()
            .flat_map(|stretch| stretch.indexes.iter().map(|&at| (stretch.device, at)))
    }

    /// The device that has this `output` of the light.
    pub fn device_of(&self, output: usize) -> DeviceId {
        self.wiring[self.wiring.partition_point(|stretch| stretch.outputs.end <= output)].device
    }

    pub fn base(&self) -> &LightState {
        self.base.state()
    }

    /// The scene or claim on top of the light, or `None` if its base shows.
    pub fn layer(&self) -> Option<LayerOwner> {
        self.layers.last().map(|layer| layer.owner)
    }

    /// The scenes and claims on the light, from the top down.
    pub fn layer_owners(&self) -> impl Iterator<Item = LayerOwner> {
        self.layers.iter().rev().map(|layer| layer.owner)
    }

    /// As [`Self::layer_owners`], each with the state that it gives the light.
    pub(crate) fn layer_states(&self) -> impl Iterator<Item = (LayerOwner, &LightState)> {
        self.layers.iter().rev().map(|layer| (layer.owner, layer.state()))
    }

    pub(crate) fn dim_owners(&self) -> impl Iterator<Item = LayerOwner> {
        self.dimmer.owners()
    }

    /// The factor by which scenes dim the light, once any fade of it is over.
    pub fn dim(&self) -> f64 {
        self.dimmer.dim_goal()
    }

    /// The base and then each layer, from the bottom up.
    pub(super) fn stack(&self) -> impl Iterator<Item = &Playback> {
        [&self.base].into_iter().chain(self.layers.iter().map(|layer| &layer.playback))
    }

    /// Whether the effect of the base or of any layer passes this `test`.
    pub(crate) fn has_effect(&self, test: fn(&Effect) -> bool) -> bool {
        self.stack().any(|playback| test(&playback.state().effect))
    }

    /// Whether a chip or the kernel runs the light's effect by itself.
    pub fn is_offloaded(&self) -> bool {
        self.offload.breathes_on_chip || self.offload.runs_trigger
    }

    /// The time at which the effect of the top layer began.
    pub fn effect_started(&self) -> Millis {
        self.top().started()
    }

    /// The state of the top layer, or else that of the base.
    pub fn top_state(&self) -> &LightState {
        self.top().state()
    }

    pub(crate) fn top(&self) -> &Playback {
        self.layers.last().map_or(&self.base, |layer| &layer.playback)
    }

    /// The top playback together with the light's spec, which the borrow checker would not allow to
    /// be fetched apart.
    fn top_mut(&mut self) -> (&mut Playback, &LightSpec) {
        self.playback_at(self.layers.len())
    }

    /// The playback at this `height` in the stack, and the light's spec. The base is at height 0.
    pub(super) fn playback_at(&mut self, height: usize) -> (&mut Playback, &LightSpec) {
        (
            self.layers[..height].last_mut().map_or(&mut self.base, |layer| &mut layer.playback),
            &self.spec,
        )
    }

    /// Whether a state at this `position` is on top of the light, or would be if it were added.
    pub(crate) fn shows(&self, position: StackPosition) -> bool {
        match position {
            StackPosition::Base => self.layers.is_empty(),
            StackPosition::Layer { rank, .. } => {
                self.layers.last().is_none_or(|top| top.rank <= rank)
            }
        }
    }

    fn find(&self, rank: Rank) -> Result<usize, usize> {
        self.layers.binary_search_by_key(&rank, |layer| layer.rank)
    }

    pub(super) fn layer_at(&self, rank: Rank) -> Option<&Playback> {
        Some(&self.layers[self.find(rank).ok()?].playback)
    }

    pub(crate) fn layer_state(&self, position: StackPosition) -> Option<&LightState> {
        let StackPosition::Layer { rank, .. } = position else { return None };
        self.layer_at(rank).map(Playback::state)
    }

    /// Works out the state that this `position` would hold after `patch`, without changing the
    /// light.
    pub(super) fn patched(
        &self,
        position: StackPosition,
        patch: &Patch,
        animations: &Animations,
        context: &EffectContext,
    ) -> Result<LightState, Refusal> {
        let (before, role) = match (position, self.layer_state(position)) {
            (StackPosition::Base, _) => (self.base(), StateRole::Base),
            (_, Some(state)) => (state, StateRole::Layer),
            (_, None) => (&LightState::for_layer(&self.spec), StateRole::Layer),
        };
        let state = patch.applied(before, &self.spec, role, animations)?;
        // An LED that is absent lists no triggers, and is given the benefit of the doubt.
        if patch.effect.is_some()
            && let Some(trigger) = state.effect.kernel_trigger()
            && let Some(folder) = &self.spec.kernel_led
            && let Some(available) = context.led_triggers(folder)
        {
            trigger.check_among(&available).map_err(Refusal::invalid)?;
        }
        Ok(state)
    }

    /// Stores a `state` that [`Self::patched`] has worked out. Returns the properties that have
    /// changed.
    pub(super) fn update(
        &mut self,
        position: StackPosition,
        state: LightState,
        patch: &Patch,
        now: Millis,
        context: &EffectContext,
    ) -> Fields {
        if !self.has_shown && patch.fade().is_some() {
            return self.update(
                position,
                state,
                &Patch { fade_ms: None, ..patch.clone() },
                now,
                context,
            );
        }
        let shows = self.shows(position);
        let spec = &self.spec;
        let changed = match position {
            StackPosition::Base => {
                if patch.scale.is_some() {
                    self.dimmer.scale.set(spec.effective_scale(state.scale), patch.fade(), now);
                }
                let changed = Fields::between(self.base(), &state);
                self.base.update(state, patch, spec, now, context);
                changed
            }
            StackPosition::Layer { owner, rank } => match self.find(rank) {
                Ok(at) => {
                    self.layers[at].playback.update(state, patch, spec, now, context);
                    Fields::empty()
                }
                Err(at) => {
                    let mut playback = Playback::new(state, spec, now);
                    if let Some(millis) = patch.fade() {
                        playback.fade_in(
                            || self.picture_up_to(rank, now, context).levels,
                            spec,
                            now,
                            millis,
                        );
                    }
                    self.layers.insert(at, Layer { owner, rank, playback });
                    self.follow_top_layer(patch.fade(), now);
                    Fields::LAYER.when(shows)
                }
            },
        };
        if changed.contains(Fields::LAYER) || (shows && patch.effect.is_some()) {
            self.offload.runner = EffectRunner::Undecided;
        }
        changed
    }

    /// Gives a scene's layer the state that its placeholders now come to. Its effect does not start
    /// again.
    pub(super) fn retune_layer(
        &mut self,
        rank: Rank,
        configured: &ConfiguredState,
        now: Millis,
        context: &EffectContext,
    ) {
        let Ok(at) = self.find(rank) else { return };
        let layer = &mut self.layers[at];
        let spec = &self.spec;
        let state = layer.revised_state(configured, spec, now);
        layer.playback.retune(state, configured.patch().fade_ms, spec, now, context);
    }

    /// Sets the `factor` by which an owner of this priority dims the light.
    pub(super) fn set_dim(
        &mut self,
        owner: LayerOwner,
        priority: i32,
        factor: f64,
        fade_ms: Option<u32>,
        now: Millis,
    ) {
        let factor = self.spec.effective_scale(factor);
        let top = self.layers.last().map(|layer| layer.rank.priority);
        self.dimmer.set_dim(owner, priority, factor, top, fade_ms.filter(|_| self.has_shown), now);
    }

    /// Lifts the dims that the top layer outranks, and puts back the others. They fade along with
    /// the layer that has come or gone.
    pub(super) fn follow_top_layer(&mut self, fade_ms: Option<u32>, now: Millis) {
        self.dimmer.follow_top_layer(
            self.layers.last().map(|layer| layer.rank.priority),
            fade_ms,
            now,
        );
    }

    pub(super) fn remove_layer(
        &mut self,
        rank: Rank,
        fade_ms: Option<u32>,
        now: Millis,
        context: &EffectContext,
    ) -> Fields {
        let Ok(at) = self.find(rank) else { return Fields::empty() };
        if let Some(length_ms) = fade_ms {
            self.start_fade_out(rank, length_ms, now, context);
        }
        self.layers.remove(at);
        self.follow_top_layer(fade_ms, now);
        let was_showing = at == self.layers.len();
        if was_showing {
            self.offload.runner = EffectRunner::Software;
        }
        Fields::LAYER.when(was_showing)
    }

    pub(crate) fn shoot(&mut self, now: Millis) -> bool {
        let mut visible = (self.hidden_count()..=self.layers.len()).rev();
        visible.any(|height| self.playback_at(height).0.shoot(now, true))
            || self.base.shoot(now, false)
    }

    pub(crate) fn restart_effect(&mut self, now: Millis) {
        let (playback, spec) = self.top_mut();
        playback.restart(spec, now);
    }

    /// Notes that a frame is being rendered, and ends the fades that are over. Returns whether a chip
    /// may now be able to take an effect that it could not run before.
    pub(super) fn begin_tick(&mut self, now: Millis) -> bool {
        let was_mixing = self.is_mixing();
        self.has_shown = true;
        self.dimmer.end_fades(now);
        self.fade_outs.retain(|fade_out| fade_out.end() > now);
        let hidden = self.hidden_count();
        for height in 0..=self.layers.len() {
            let (playback, _) = self.playback_at(height);
            playback.end_fade(now);
            playback.begin_tick(now, height >= hidden);
        }
        let is_handed_over = self.offload.handover_at.take_if(|at| *at <= now).is_some();
        if is_handed_over && self.offload.runner == EffectRunner::Software {
            self.offload.runner = EffectRunner::Undecided;
        }
        is_handed_over || (was_mixing && !self.is_mixing())
    }

    /// Ends the finite effects that are over, in every layer. If there was one, returns the
    /// properties that this has changed.
    pub(super) fn finish_effects(&mut self, now: Millis) -> Option<Fields> {
        (0..=self.layers.len())
            .filter_map(|height| self.finish_if_over(height, now))
            .reduce(|a, b| a | b)
    }

    /// Ends the finite effect at this `position` if it is over, so that `patch` applies to the
    /// state that the effect leaves.
    pub(super) fn catch_up(
        &mut self,
        position: StackPosition,
        patch: &Patch,
        now: Millis,
    ) -> Option<Fields> {
        let height = match position {
            _ if patch.keys() == StateKeys::SCALE => return None,
            StackPosition::Base => 0,
            StackPosition::Layer { rank, .. } => self.find(rank).ok()? + 1,
        };
        self.finish_if_over(height, now)
    }

    fn finish_if_over(&mut self, height: usize, now: Millis) -> Option<Fields> {
        let (playback, spec) = self.playback_at(height);
        playback.is_over(now).then(|| {
            let before = (height == 0).then(|| playback.state().clone());
            playback.finish(spec, now);
            before.map_or(Fields::empty(), |before| Fields::between(&before, playback.state()))
        })
    }

    /// The next time at which an effect ends, or may pass from software to a chip.
    pub(crate) fn next_event(&self) -> Option<Millis> {
        earliest(self.next_ending(), self.offload.handover_at)
    }

    /// The next time at which a finite effect ends, in any of the light's layers.
    pub(crate) fn next_ending(&self) -> Option<Millis> {
        let layers = self.layers.iter().filter_map(|layer| layer.playback.ends_at());
        earliest(layers.min(), self.base.ends_at())
    }
}
