//! A light at run time: its base state, the layers above it, and the levels of whichever shows.

use smallvec::{SmallVec, smallvec};

use super::dimmer::Dimmer;
use super::layer::{Layer, LayerId, Rank, Slot};
use super::{ChipId, Fields, LightId};
use crate::clock::{Millis, earliest};
use crate::effect::Surroundings;
use crate::light::{Fade, Keys, LightSpec, Patch, Playback, Role, State};
use crate::refusal::Refusal;

/// Who runs the effect that shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Runner {
    /// The effect is at its beginning, where a chip could take it.
    Undecided,
    Software,
    Chip,
}

/// A frame finds the processor's caches cold, so a small light keeps its lists within itself.
pub type PerOutput<T> = SmallVec<[T; 3]>;

pub struct Light {
    pub id: LightId,
    pub spec: LightSpec,
    /// The index of the chip of each output.
    pub chips: PerOutput<ChipId>,
    pub(super) base: Playback,
    /// The lowest first.
    pub(super) layers: Vec<Layer>,
    pub(super) dimmer: Dimmer,
    /// It has had a frame, so a fade has something to start from.
    pub(super) has_shown: bool,
    /// As last computed.
    pub(super) levels: PerOutput<f64>,
    /// When an output last changed, and before that, the earlier first.
    pub(super) last_steps: [Millis; 2],
    pub(super) is_offloaded: bool,
    pub(super) runner: Runner,
    /// When a chip could take its breath back unseen.
    pub(super) handover_at: Option<Millis>,
    /// When it must be rendered next, though nobody touches it.
    pub(super) due: Option<Millis>,
}

impl Light {
    pub(super) fn new(id: LightId, spec: LightSpec, chips: PerOutput<ChipId>, now: Millis) -> Self {
        let state = State::at_start(&spec);
        Self {
            dimmer: Dimmer::new(spec.effective_scale(state.scale)),
            base: Playback::new(state, &spec, now),
            levels: smallvec![0.0; spec.levels()],
            id,
            spec,
            chips,
            layers: Vec::new(),
            has_shown: false,
            last_steps: [0; 2],
            is_offloaded: false,
            runner: Runner::Undecided,
            handover_at: None,
            due: None,
        }
    }

    pub fn base(&self) -> &State {
        self.base.state()
    }

    /// The layer that shows, unless the base does.
    pub fn layer(&self) -> Option<&LayerId> {
        self.layers.last().map(|layer| &layer.id)
    }

    pub fn is_offloaded(&self) -> bool {
        self.is_offloaded
    }

    /// When the effect that shows began.
    pub fn effect_started(&self) -> Millis {
        self.showing().started()
    }

    pub(super) fn showing(&self) -> &Playback {
        self.layers.last().map_or(&self.base, |layer| &layer.playback)
    }

    /// The playback that shows, and the spec beside it.
    fn showing_mut(&mut self) -> (&mut Playback, &LightSpec) {
        self.playback_at(self.layers.len())
    }

    /// The base is at height 0.
    fn playback_at(&mut self, height: usize) -> (&mut Playback, &LightSpec) {
        (
            self.layers[..height].last_mut().map_or(&mut self.base, |layer| &mut layer.playback),
            &self.spec,
        )
    }

    /// Whether a state in `slot` shows, or would if it were there.
    pub(super) fn shows(&self, slot: &Slot) -> bool {
        match slot {
            Slot::Base => self.layers.is_empty(),
            Slot::Layer { rank, .. } => self.layers.last().is_none_or(|top| top.rank <= *rank),
        }
    }

    fn find(&self, rank: Rank) -> Result<usize, usize> {
        self.layers.binary_search_by_key(&rank, |layer| layer.rank)
    }

    pub(super) fn layer_state(&self, slot: &Slot) -> Option<&State> {
        let Slot::Layer { rank, .. } = slot else { return None };
        Some(self.layers[self.find(*rank).ok()?].state())
    }

    /// The state that `slot` would hold after `patch`.
    pub(super) fn patched(&self, slot: &Slot, patch: &Patch) -> Result<State, Refusal> {
        match slot {
            Slot::Base => patch.applied(self.base(), &self.spec, Role::Base),
            Slot::Layer { rank, .. } => match self.find(*rank) {
                Ok(at) => patch.applied(self.layers[at].playback.state(), &self.spec, Role::Layer),
                Err(_) => patch.applied(&State::for_layer(&self.spec), &self.spec, Role::Layer),
            },
        }
    }

    /// Puts the outcome of [`Self::patched`] in place, and says which properties that changed.
    pub(super) fn update(
        &mut self,
        slot: &Slot,
        state: State,
        patch: &Patch,
        now: Millis,
        surroundings: &Surroundings,
    ) -> Fields {
        if !self.has_shown && patch.fade().is_some() {
            return self.update(
                slot,
                state,
                &Patch { fade_ms: None, ..patch.clone() },
                now,
                surroundings,
            );
        }
        let (shows, spec) = (self.shows(slot), &self.spec);
        let changed = match slot {
            Slot::Base => {
                if patch.scale.is_some() {
                    self.dimmer.set(spec.effective_scale(state.scale), patch.fade(), now);
                }
                let changed = Fields::between(self.base(), &state);
                self.base.update(state, patch, spec, now, surroundings);
                changed
            }
            Slot::Layer { id, rank } => match self.find(*rank) {
                Ok(at) => {
                    self.layers[at].playback.update(state, patch, spec, now, surroundings);
                    Fields::empty()
                }
                Err(at) => {
                    let mut playback = Playback::new(state, spec, now);
                    if let Some(millis) = patch.fade() {
                        let beneath =
                            self.layers[..at].last().map_or(&self.base, |layer| &layer.playback);
                        playback.fade_in(
                            Fade::new(beneath.levels_at(spec, now, surroundings), now, millis),
                            spec,
                        );
                    }
                    self.layers.insert(at, Layer { id: id.clone(), rank: *rank, playback });
                    Fields::LAYER.when(shows)
                }
            },
        };
        if changed.contains(Fields::LAYER) || (shows && patch.effect.is_some()) {
            self.runner = Runner::Undecided;
        }
        changed
    }

    pub(super) fn remove_layer(&mut self, slot: &Slot) -> Fields {
        let Slot::Layer { rank, .. } = slot else { return Fields::empty() };
        let Ok(at) = self.find(*rank) else { return Fields::empty() };
        self.layers.remove(at);
        let was_showing = at == self.layers.len();
        if was_showing {
            self.runner = Runner::Software;
        }
        Fields::LAYER.when(was_showing)
    }

    pub(super) fn shoot(&mut self, now: Millis) -> bool {
        self.showing_mut().0.shoot(now, true) || self.base.shoot(now, false)
    }

    pub(super) fn restart_effect(&mut self, now: Millis) {
        let (playback, spec) = self.showing_mut();
        playback.restart(spec, now);
    }

    /// Ends the finite effects that are over, seen or not. Gives the changed properties if any was.
    pub(super) fn begin_frame(&mut self, now: Millis) -> Option<Fields> {
        self.has_shown = true;
        self.dimmer.end_fade(now);
        let (mut changed, top) = (None, self.layers.len());
        for height in 0..=top {
            let playback = self.playback_at(height).0;
            playback.end_fade(now);
            playback.begin_frame(now, height == top);
            changed =
                changed.into_iter().chain(self.finish_if_over(height, now)).reduce(|a, b| a | b);
        }
        changed
    }

    /// Ends the finite effect in `slot` if it is over, so that `patch` meets what it left.
    pub(super) fn catch_up(&mut self, slot: &Slot, patch: &Patch, now: Millis) -> Option<Fields> {
        let height = match slot {
            _ if patch.keys() == Keys::SCALE => return None,
            Slot::Base => 0,
            Slot::Layer { rank, .. } => self.find(*rank).ok()? + 1,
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

    /// When something on it next comes to an end.
    pub(super) fn next_ending(&self) -> Option<Millis> {
        let layers = self.layers.iter().filter_map(|layer| layer.playback.ends_at());
        earliest(layers.min(), self.base.ends_at())
    }
}
