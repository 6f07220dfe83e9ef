//! One light at run time: its stack of states, and the devices that its outputs are on.
//!
//! The stack has the light's *base* state at the bottom, and above it one *layer* for each scene or
//! claim on the light, sorted by `Rank`. Each of them is a `Playback`, which runs the state's effect
//! and fade. A *height* counts through the stack: the base is at 0, and `layers[n]` at `n + 1`.

use std::ops::{Range, RangeInclusive};

use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::device::DeviceId;
use smallvec::SmallVec;

use super::dimmer::Dimmer;
use super::fade_out::FadeOut;
use super::owners::Rank;
use super::{CheckedChange, LayerOwner};
use crate::effect::{Effect, EffectContext};
use crate::engine::{ChangeLog, Fields, LightId};
use crate::light::{LightSpec, LightState, Playback};

pub struct Light {
    pub id: LightId,
    pub spec: LightSpec,
    pub wiring: Wiring,
    pub(super) base: Playback,
    /// The layers above the base, from the lowest to the top.
    pub(super) layers: Vec<Layer>,
    /// The last pictures of the layers that have ended and are fading out, from the lowest up.
    pub(super) fade_outs: Vec<FadeOut>,
    pub(crate) dimmer: Dimmer,
    /// Whether the light has been rendered yet. Until then, a fade has no levels to start from.
    pub(super) has_shown: bool,
    pub(crate) offload: Offload,
}

pub(super) struct Layer {
    pub owner: LayerOwner,
    pub rank: Rank,
    pub playback: Playback,
}

/// The part of a stack that a change is for. The layer need not exist yet.
#[derive(Clone, Copy, Debug)]
pub enum StackPosition {
    Base,
    Layer { owner: LayerOwner, rank: Rank },
}

/// A light's outputs, split by device. Most lights have one short stretch, which is stored inline.
pub type Wiring = SmallVec<[Stretch; 1]>;

/// Outputs that follow each other in a light, and are on the same device.
pub struct Stretch {
    pub device: DeviceId,
    /// Their numbers among the light's outputs.
    pub outputs: Range<usize>,
    /// The index of each in the device's frame.
    pub indexes: SmallVec<[u16; 4]>,
}

/// Whether a chip or the kernel runs the light's top effect, so that the daemon can sleep.
#[derive(Default)]
pub struct Offload {
    /// Who is to run a `breathe` effect. The next render acts on it, and sets `breathes_on_chip`.
    pub runner: EffectRunner,
    pub breathes_on_chip: bool,
    /// Whether the kernel runs a trigger for the light. It runs none on an LED that is offline.
    pub runs_trigger: bool,
    /// When a chip could next take the breath back from software without a visible jump. This is
    /// unrelated to the handover between the daemon and a stage.
    pub handover_at: Option<Millis>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EffectRunner {
    /// The effect is at its beginning, which is the only point at which a chip can take it.
    #[default]
    Undecided,
    Software,
    Chip,
}

impl Light {
    pub(super) fn new(id: LightId, spec: LightSpec, wiring: Wiring, now: Millis) -> Self {
        let state = LightState::at_start(&spec);
        Self {
            dimmer: Dimmer::new(spec.effective_scale(state.scale)),
            base: Playback::new(state, &spec, now),
            id,
            spec,
            wiring,
            layers: Vec::new(),
            fade_outs: Vec::new(),
            has_shown: false,
            offload: Offload::default(),
        }
    }

    /// The devices that the light has outputs on. One may come more than once.
    pub fn devices(&self) -> impl Iterator<Item = DeviceId> + Clone {
        self.wiring.iter().map(|stretch| stretch.device)
    }

    /// The device of each of the light's outputs, and the output's index in that device's frame.
    pub fn places(&self) -> impl Iterator<Item = (DeviceId, u16)> {
        let stretches = self.wiring.iter();
        stretches.flat_map(|stretch| stretch.indexes.iter().map(|&index| (stretch.device, index)))
    }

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

    pub fn is_offloaded(&self) -> bool {
        self.offload.breathes_on_chip || self.offload.runs_trigger
    }

    /// The time at which the effect of the top layer began.
    pub fn effect_started(&self) -> Millis {
        self.top().started()
    }

    pub fn top_state(&self) -> &LightState {
        self.top().state()
    }

    /// The top layer, or the base if there is no layer.
    pub(crate) fn top(&self) -> &Playback {
        self.playback(self.layers.len())
    }

    fn playback(&self, height: usize) -> &Playback {
        self.layers[..height].last().map_or(&self.base, |layer| &layer.playback)
    }

    /// The playback at this `height`. The spec comes with it, since a caller could not borrow both.
    pub(super) fn playback_at(&mut self, height: usize) -> (&mut Playback, &LightSpec) {
        let layer = self.layers[..height].last_mut();
        (layer.map_or(&mut self.base, |layer| &mut layer.playback), &self.spec)
    }

    /// Whether a state at this `position` is on top of the light, or would be if it were added.
    pub(crate) fn is_top(&self, position: StackPosition) -> bool {
        let Some(top) = self.layers.last() else { return true };
        matches!(position, StackPosition::Layer { rank, .. } if rank >= top.rank)
    }

    fn find(&self, rank: Rank) -> Result<usize, usize> {
        self.layers.binary_search_by_key(&rank, |layer| layer.rank)
    }

    pub(crate) fn layer_at(&self, rank: Rank) -> Option<&Playback> {
        Some(&self.layers[self.find(rank).ok()?].playback)
    }

    /// Returns `None` if the light has no layer at this `position`.
    pub(crate) fn height_of(&self, position: StackPosition) -> Option<usize> {
        let StackPosition::Layer { rank, .. } = position else { return Some(0) };
        Some(self.find(rank).ok()? + 1)
    }

    /// Stores a new state, and adds its layer if necessary. Returns the light's properties that
    /// have changed, which reflect only its base and which layer is on top.
    pub(super) fn update(
        &mut self,
        position: StackPosition,
        CheckedChange { state, mut patch, .. }: CheckedChange,
        now: Millis,
        context: &EffectContext,
    ) -> Fields {
        if !self.has_shown {
            patch.fade_ms = None;
        }
        let is_top = self.is_top(position);
        let spec = &self.spec;
        let mut changed = Fields::empty();
        match position {
            StackPosition::Base => {
                if patch.scale.is_some() {
                    self.dimmer.scale.set(spec.effective_scale(state.scale), patch.fade(), now);
                }
                changed = Fields::between(self.base(), &state);
                self.base.update(state, &patch, spec, now, context);
            }
            StackPosition::Layer { owner, rank } => match self.find(rank) {
                Ok(index) => self.layers[index].playback.update(state, &patch, spec, now, context),
                Err(index) => {
                    let mut playback = Playback::new(state, spec, now);
                    if let Some(length_ms) = patch.fade() {
                        let beneath = || self.picture_up_to(rank, now, context).levels;
                        playback.fade_in(beneath, spec, now, length_ms);
                    }
                    self.layers.insert(index, Layer { owner, rank, playback });
                    self.dimmer.follow_top_layer(self.layers.last(), patch.fade(), now);
                    changed = Fields::LAYER.when(is_top);
                }
            },
        }
        if changed.contains(Fields::LAYER) || (is_top && patch.effect.is_some()) {
            self.offload.runner = EffectRunner::Undecided;
        }
        changed
    }

    /// Returns the properties that have changed.
    pub(super) fn remove_layer(
        &mut self,
        rank: Rank,
        fade_ms: Option<u32>,
        now: Millis,
        context: &EffectContext,
    ) -> Fields {
        let Ok(index) = self.find(rank) else { return Fields::empty() };
        if let Some(length_ms) = fade_ms {
            let last_picture = self.picture_up_to(rank, now, context);
            self.start_fade_out(rank, last_picture, length_ms, now);
        }
        self.layers.remove(index);
        self.dimmer.follow_top_layer(self.layers.last(), fade_ms, now);
        let was_top = index == self.layers.len();
        if was_top {
            // The effect that comes to the top is in mid-run, where a chip cannot take it.
            self.offload.runner = EffectRunner::Software;
        }
        Fields::LAYER.when(was_top)
    }

    /// Fires the highest visible `oneshot` effect, or else a hidden one in the base. Returns whether
    /// there was one.
    pub(crate) fn shoot(&mut self, now: Millis) -> bool {
        let (visible, hidden) = (true, false);
        let fired = self.visible_playbacks_mut().rev().any(|playback| playback.shoot(now, visible));
        fired || self.base.shoot(now, hidden)
    }

    pub(crate) fn restart_effect(&mut self, now: Millis) {
        let (top, spec) = self.playback_at(self.layers.len());
        top.restart(spec, now);
    }

    /// Prepares the light for a render, and ends the fades that are over. If a chip may now be able
    /// to take the light's breath, the light is marked as changed, so that this is decided again.
    pub(super) fn begin_tick(&mut self, now: Millis, changes: &mut ChangeLog) {
        // A light is *mixing* while it shows more than its top effect, which no chip can run.
        let was_mixing = self.is_mixing();
        self.has_shown = true;
        self.dimmer.end_fades(now);
        self.fade_outs.retain(|fade_out| fade_out.end() > now);
        let lowest_visible = self.lowest_visible();
        for height in 0..=self.layers.len() {
            let (playback, _) = self.playback_at(height);
            playback.end_fade(now);
            playback.begin_tick(now, height >= lowest_visible);
        }
        let is_chip_due = self.offload.handover_at.take_if(|at| *at <= now).is_some();
        if is_chip_due && self.offload.runner == EffectRunner::Software {
            self.offload.runner = EffectRunner::Undecided;
        }
        if is_chip_due || (was_mixing && !self.is_mixing()) {
            changes.schedule.light_changed(self);
        }
    }

    /// Replaces each finite effect that is over, at these `heights`, with the state that it leaves.
    pub(super) fn finish_effects(
        &mut self,
        heights: RangeInclusive<usize>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        let over: Vec<_> = heights.filter(|&height| self.playback(height).is_over(now)).collect();
        if over.is_empty() {
            return;
        }
        let old_base = self.base().clone();
        for height in over {
            let (playback, spec) = self.playback_at(height);
            playback.finish(spec, now);
        }
        changes.note_light(self, Fields::between(&old_base, self.base()));
        changes.finished.push(self.id);
        changes.schedule.light_changed(self);
    }

    /// The next time at which an effect ends, or may pass from software to a chip.
    pub(crate) fn next_event(&self) -> Option<Millis> {
        let next_ending = self.stack().filter_map(Playback::ends_at).min();
        earliest(next_ending, self.offload.handover_at)
    }
}
