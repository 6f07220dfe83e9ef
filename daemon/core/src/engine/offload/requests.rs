//! What the lights ask of the channels of one cascade, and which of their breaths conflict.

use std::collections::BTreeSet;

use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::breath::{Breath, BreathSupport, CHANNELS_PER_GROUP, common_cycle};

use crate::engine::devices::Devices;
use crate::engine::stacks::Stacks;
use crate::engine::{Light, LightId};
use crate::light::LightState;

/// What a light asks of one channel of a chip that can breathe.
#[derive(Clone, Copy)]
pub struct ChannelRequest {
    pub light: LightId,
    pub chip: DeviceId,
    pub channel: usize,
    pub is_lit: bool,
    pub breath: Option<Breath>,
}

/// The requests for every channel of one cascade.
#[derive(Clone)]
pub struct ChannelRequests {
    pub all: Vec<ChannelRequest>,
    pub breath_support: Option<&'static BreathSupport>,
}

impl ChannelRequests {
    /// Collects the requests for the channels of a cascade. `top` gives each light's top state, and
    /// whether that is in a fade.
    pub fn collect<'a>(
        devices: &Devices,
        stacks: &'a Stacks,
        cascade: &[DeviceId],
        top: impl Fn(LightId, &'a Light) -> (&'a LightState, bool),
    ) -> Self {
        let mut requests = Vec::new();
        for (&chip, &id) in cascade
            .iter()
            .flat_map(|chip| devices[*chip].lights().iter().map(move |light| (chip, light)))
        {
            let light = &stacks[id];
            let (state, is_fading) = top(id, light);
            let hardware_breath = state.effect.hardware_breath().filter(|_| !is_fading);
            let colors = light.spec.outputs_per_pixel();
            for (n, output) in
                light.spec.outputs.iter().enumerate().filter(|(n, _)| light.device_of(*n) == chip)
            {
                let intensity = *state.pixels.get(n).unwrap_or(&state.intensity[n % colors]);
                let may_glow = intensity > 0
                    || light.spec.matrix_layout().is_some()
                    || (hardware_breath.is_none() && !state.effect.is_none());
                requests.push(ChannelRequest {
                    light: id,
                    chip,
                    channel: output.index.into(),
                    is_lit: is_fading || (state.brightness > 0 && may_glow),
                    breath: hardware_breath
                        .map(|hardware_breath| hardware_breath.breaths[n % colors]),
                });
            }
        }
        let breather = cascade.first().and_then(|&chip| devices[chip].spec.breather());
        Self { all: requests, breath_support: breather.map(|breather| breather.support) }
    }

    pub fn breathing_lights(&self) -> BTreeSet<LightId> {
        let breathing = self.all.iter().filter(|request| request.breath.is_some());
        breathing.map(|request| request.light).collect()
    }

    /// Finds a light that cannot have its breath on the chip, and the light in the same group that
    /// prevents it.
    pub fn find_conflict(&self) -> Option<(LightId, LightId)> {
        let breath_support = self.breath_support?;
        let agree = |a: &ChannelRequest, b: &ChannelRequest| {
            a.breath.zip(b.breath).is_some_and(|(a, b)| breath_support.can_share_group(a, b))
        };
        let group = |request: &ChannelRequest| (request.chip, request.channel / CHANNELS_PER_GROUP);
        self.all.iter().filter(|request| request.breath.is_some()).find_map(|request| {
            let rival = self.all.iter().find(|other| {
                group(other) == group(request)
                    && (other.is_lit || other.breath.is_some())
                    && !agree(other, request)
            })?;
            Some((request.light, rival.light))
        })
    }

    pub fn resolve_conflicts(&mut self) {
        while let Some((loser, _)) = self.find_conflict() {
            self.withdraw(|light| light == loser);
        }
    }

    /// Leaves to software each breath that could not be started again in time after an unnoticed loss of
    /// power, or not without a jump. In time is within a `refresh` and the shortest period.
    pub fn withdraw_unhealable(&mut self, refresh: Millis, stacks: &Stacks) {
        let is_required = |id: LightId| stacks[id].top_state().effect.requires_chip();
        let mut lights = Vec::from_iter(self.breathing_lights());
        // A breath that the chip must run comes first, and then one that it runs already.
        lights.sort_by_key(|&id| (!is_required(id), !stacks[id].offload.breathes_on_chip));
        let mut kept = Vec::new();
        for id in lights {
            // A finite breath heals when it ends.
            let own = self.all.iter().filter(|request| request.light == id);
            let endless = own
                .filter_map(|request| request.breath.filter(|breath| breath.ramps.until.is_none()));
            let together: Vec<_> = kept.iter().copied().chain(endless).collect();
            let shortest = together.iter().map(|breath| breath.period()).min().unwrap_or(0);
            let heals = common_cycle(together.iter().copied())
                .is_some_and(|cycle| cycle <= refresh + shortest);
            if heals || is_required(id) || together.len() == kept.len() {
                kept = together;
            } else {
                self.withdraw(|light| light == id);
            }
        }
        self.resolve_conflicts();
    }

    /// Removes the breaths of the lights that `loses` picks, which leaves those to software.
    pub fn withdraw(&mut self, loses: impl Fn(LightId) -> bool) {
        for request in self.all.iter_mut().filter(|request| loses(request.light)) {
            request.breath = None;
        }
    }
}
