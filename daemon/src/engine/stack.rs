//! A light at run time: its base state, the layers above it, and the levels of whichever shows.

use super::{ClaimId, Field, Fields};
use crate::clock::{Millis, earliest};
use crate::effect::System;
use crate::light::{Fade, LightSpec, Look, Patch, Role, State};
use crate::refusal::Refusal;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LayerId {
    Scene(String),
    Claim(ClaimId),
}

/// Priority, and then order of arrival. The greatest shows.
type Rank = (i32, u64);

/// A place in a light's stack.
#[derive(Clone, Debug)]
pub(super) enum Slot {
    Base,
    Layer { id: LayerId, rank: Rank },
}

pub(super) struct Layer {
    pub id: LayerId,
    rank: Rank,
    look: Look,
}

impl Layer {
    pub fn state(&self) -> &State {
        self.look.state()
    }
}

/// Who runs the effect that shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Runner {
    /// The effect is at its beginning, where a chip could take it.
    Undecided,
    Software,
    Chip,
}

pub struct Light {
    pub spec: LightSpec,
    /// The index of the chip of each output.
    pub chips: Vec<usize>,
    pub(super) base: Look,
    /// The lowest first.
    pub(super) layers: Vec<Layer>,
    pub(super) fade: Option<Box<Fade>>,
    /// As last computed.
    pub(super) levels: Vec<f64>,
    pub(super) is_offloaded: bool,
    pub(super) runner: Runner,
    /// When a chip could take its breath back unseen.
    pub(super) handover_at: Option<Millis>,
    /// When it must be rendered next, though nobody touches it.
    pub(super) due: Option<Millis>,
}

impl Light {
    pub(super) fn new(spec: LightSpec, chips: Vec<usize>, now: Millis) -> Self {
        let initial = State::initial(&spec);
        // The configuration has checked this patch.
        let state = spec.start.applied(&initial, &spec, Role::Base).unwrap_or(initial);
        Self {
            base: Look::new(state, &spec, now),
            levels: vec![0.0; spec.levels()],
            spec,
            chips,
            layers: Vec::new(),
            fade: None,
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

    pub(super) fn showing(&self) -> &Look {
        self.layers.last().map_or(&self.base, |layer| &layer.look)
    }

    /// The look that shows, and the spec beside it.
    fn showing_mut(&mut self) -> (&mut Look, &LightSpec) {
        (self.layers.last_mut().map_or(&mut self.base, |layer| &mut layer.look), &self.spec)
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

    pub(super) fn has_layer(&self, slot: &Slot) -> bool {
        matches!(slot, Slot::Layer { rank, .. } if self.find(*rank).is_ok())
    }

    /// The state that `slot` would hold after `patch`.
    pub(super) fn patched(&self, slot: &Slot, patch: &Patch) -> Result<State, Refusal> {
        match slot {
            Slot::Base => patch.applied(self.base(), &self.spec, Role::Base),
            Slot::Layer { rank, .. } => match self.find(*rank) {
                Ok(at) => patch.applied(self.layers[at].look.state(), &self.spec, Role::Layer),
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
        system: &dyn System,
    ) -> Fields {
        let shows = self.shows(slot);
        let restarts = patch.effect.is_some();
        // Scale comes through any layer, so it fades even under one.
        let fade_ms = patch.fade_ms.filter(|&ms| ms > 0 && (shows || patch.scale.is_some()));
        let fade = fade_ms.map(|ms| {
            self.advance(now, system);
            Box::new(Fade::new(&self.levels, self.current_share(), now, ms))
        });
        let changed = match slot {
            Slot::Base => {
                let changed = Fields::between(self.base(), &state);
                self.base.update(state, restarts, &self.spec, now);
                changed
            }
            Slot::Layer { id, rank } => match self.find(*rank) {
                Ok(at) => {
                    self.layers[at].look.update(state, restarts, &self.spec, now);
                    Fields::NONE
                }
                Err(at) => {
                    let look = Look::new(state, &self.spec, now);
                    self.layers.insert(at, Layer { id: id.clone(), rank: *rank, look });
                    Field::Layer.when(shows)
                }
            },
        };
        let is_new_on_top = changed.contains(Field::Layer);
        if fade.is_some() || is_new_on_top || (shows && patch.redirects()) {
            self.fade = fade;
        }
        if is_new_on_top || (shows && restarts) {
            self.runner = Runner::Undecided;
        }
        changed
    }

    pub(super) fn remove_layer(&mut self, slot: &Slot) -> Fields {
        let Slot::Layer { rank, .. } = slot else { return Fields::NONE };
        let Ok(at) = self.find(*rank) else { return Fields::NONE };
        self.layers.remove(at);
        let was_showing = at == self.layers.len();
        if was_showing {
            self.fade = None;
            self.runner = Runner::Software;
        }
        Field::Layer.when(was_showing)
    }

    pub(super) fn shoot(&mut self, now: Millis) -> bool {
        self.showing_mut().0.shoot(now) || self.base.shoot(now)
    }

    pub(super) fn restart_effect(&mut self, now: Millis) {
        let (look, spec) = self.showing_mut();
        look.restart(spec, now);
    }

    /// Ends every finite effect that is over, seen or not. Gives the changed properties if any was.
    pub(super) fn settle(&mut self, now: Millis) -> Option<Fields> {
        let mut changed = None;
        for layer in &mut self.layers {
            if layer.look.settle(&self.spec, now) {
                changed = Some(Fields::NONE);
            }
        }
        let brightness = self.base().brightness;
        if self.base.settle(&self.spec, now) {
            changed = Some(
                Fields::from(Field::Effect)
                    | Field::Brightness.when(brightness != self.base().brightness),
            );
        }
        changed
    }

    /// When something on it next comes to an end.
    pub(super) fn next_ending(&self) -> Option<Millis> {
        let layers = self.layers.iter().filter_map(|layer| layer.look.ends_at());
        earliest(layers.min(), self.base.ends_at())
    }

    pub(super) fn scale(&self) -> f64 {
        self.spec.effective_scale(self.base().scale)
    }

    /// The share of the full current that its levels can reach.
    pub(super) fn current_share(&self) -> f64 {
        self.fade.as_ref().map_or(0.0, |fade| fade.from_scale).max(self.scale())
    }

    /// Computes `levels` for `now`, and says when they next change.
    pub(super) fn advance(&mut self, now: Millis, system: &dyn System) -> Option<Millis> {
        let scale = self.scale();
        let look = self.layers.last_mut().map_or(&mut self.base, |layer| &mut layer.look);
        let next = look.advance(now, system);
        look.levels(&self.spec, scale, &mut self.levels);
        let Some(fade) = &self.fade else {
            return next;
        };
        fade.blend(&mut self.levels, now);
        Some(now + 1)
    }

    /// Sets `levels` to the peak that a chip breathes up to.
    pub(super) fn hold_peaks(&mut self) {
        let scale = self.scale();
        let look = self.layers.last().map_or(&self.base, |layer| &layer.look);
        look.peaks(&self.spec, scale, &mut self.levels);
    }
}
