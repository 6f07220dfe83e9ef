//! Lists what the lights ask of each channel of a *cascade*, which is a set of chips that start
//! their hardware breathing together, and finds the breaths that conflict.
//!
//! Three channels form a *group*, whose lit channels must all breathe with matching times. To
//! *withdraw* a light's breath is to take it off the list, which leaves it to software.

use std::collections::BTreeSet;

use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::breath::{Breath, BreathSupport, CHANNELS_PER_GROUP, common_cycle};

use crate::engine::stacks::Stacks;
use crate::engine::{Engine, Light, LightId};
use crate::light::LightState;

#[derive(Clone, Copy)]
pub struct ChannelRequest {
    pub light: LightId,
    pub chip: DeviceId,
    pub channel: usize,
    /// Whether the channel may be lit at any time.
    is_lit: bool,
    pub breath: Option<Breath>,
}

#[derive(Clone)]
pub struct ChannelRequests {
    pub all: Vec<ChannelRequest>,
    pub support: Option<&'static BreathSupport>,
}

/// The `loser` cannot have its breath on the chip, because of the `rival` in the same group.
pub struct Conflict {
    pub loser: LightId,
    pub rival: LightId,
}

impl Engine {
    /// `top` gives a light's top state, and whether it is *mixing*: blended with a fade or with the
    /// layers beneath, which no chip can do by itself.
    pub(super) fn channel_requests<'a>(
        &'a self,
        cascade: &[DeviceId],
        top: impl Fn(&'a Light) -> (&'a LightState, bool),
    ) -> ChannelRequests {
        let mut all = Vec::new();
        for &chip in cascade {
            for &id in self.devices.table[chip].lights() {
                let light = &self.stacks.lights[id];
                let (state, is_mixing) = top(light);
                let hardware = state.effect.hardware_breath().filter(|_| !is_mixing);
                // A matrix's picture, or any effect but a breath, may light an output of intensity 0.
                let may_light_any = light.spec.matrix_layout().is_some()
                    || (hardware.is_none() && !state.effect.is_none());
                // `output` counts within the light, and `index` within the chip.
                let places = light.places().enumerate();
                for (output, (_, index)) in places.filter(|&(_, (device, _))| device == chip) {
                    let color = output % light.spec.outputs_per_pixel();
                    let intensity = *state.pixels.get(output).unwrap_or(&state.intensity[color]);
                    all.push(ChannelRequest {
                        light: id,
                        chip,
                        channel: index.into(),
                        is_lit: is_mixing
                            || (state.brightness > 0 && (intensity > 0 || may_light_any)),
                        breath: hardware.map(|hardware| hardware.breaths[color]),
                    });
                }
            }
        }
        let breather = cascade.first().and_then(|&chip| self.devices.table[chip].spec.breather());
        ChannelRequests { all, support: breather.map(|breather| breather.support) }
    }
}

impl ChannelRequests {
    pub fn breathing_lights(&self) -> BTreeSet<LightId> {
        let breathing = self.all.iter().filter(|request| request.breath.is_some());
        breathing.map(|request| request.light).collect()
    }

    pub fn find_conflict(&self) -> Option<Conflict> {
        let support = self.support?;
        let group = |request: &ChannelRequest| (request.chip, request.channel / CHANNELS_PER_GROUP);
        self.all.iter().find_map(|request| {
            let breath = request.breath?;
            let mut same_group = self.all.iter().filter(|other| group(other) == group(request));
            let rival = same_group.find(|other| match other.breath {
                Some(other_breath) => !support.can_share_group(other_breath, breath),
                None => other.is_lit,
            })?;
            Some(Conflict { loser: request.light, rival: rival.light })
        })
    }

    pub fn resolve_conflicts(&mut self) {
        while let Some(Conflict { loser, .. }) = self.find_conflict() {
            self.withdraw(|light| light == loser);
        }
    }

    /// A chip may lose power unnoticed, so it is *healed* about every `refresh` ms by starting its
    /// breaths again. That is invisible only when they all begin a cycle together. This withdraws
    /// each breath that would put such moments more than `refresh` plus the shortest period apart.
    pub fn withdraw_unhealable(&mut self, refresh: Millis, stacks: &Stacks) {
        let is_required = |id: LightId| stacks.lights[id].top_state().effect.requires_chip();
        let mut lights = Vec::from_iter(self.breathing_lights());
        // A breath that the chip must run comes first, and then one that it runs already.
        lights.sort_by_key(|&id| (!is_required(id), !stacks.lights[id].offload.breathes_on_chip));
        let mut kept = Vec::new();
        for id in lights {
            // A breath that ends needs no healing, since its end rewrites the chip.
            let own = self.all.iter().filter(|request| request.light == id);
            let endless = own
                .filter_map(|request| request.breath.filter(|breath| breath.ramps.until.is_none()));
            let together: Vec<_> = kept.iter().copied().chain(endless).collect();
            let shortest = together.iter().map(|breath| breath.period()).min().unwrap_or(0);
            let heals = common_cycle(together.iter().copied())
                .is_some_and(|cycle| cycle <= refresh + shortest);
            let has_no_endless_breath = together.len() == kept.len();
            if heals || is_required(id) || has_no_endless_breath {
                kept = together;
            } else {
                self.withdraw(|light| light == id);
            }
        }
        self.resolve_conflicts();
    }

    /// Withdraws the breaths of the lights that `loses` picks.
    pub fn withdraw(&mut self, loses: impl Fn(LightId) -> bool) {
        for request in self.all.iter_mut().filter(|request| loses(request.light)) {
            request.breath = None;
        }
    }
}
