//! Decides which `breathe` effects the chips run by themselves, and which are left to software.
//!
//! A chip's channels come in *groups* of three, whose lit channels must all breathe with matching
//! times. A *cascade* is a master chip with the slaves that share its clock, or one chip by itself.
//! It can only start all of its breaths at once, from their beginning. So a start, called a *run*,
//! is made only for a new breath, or at a moment when it cannot be seen.
//!
//! Each channel has a *request*, with the breath that its light wants. To *withdraw* a breath is to
//! leave it to software. A device's `painted` frame is the one that the lights write into.

mod requests;

use lumend_hardware::clock::{Millis, millis};
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::breath::{Breathing, ClockSource, common_cycle};
use lumend_hardware::refusal::Refusal;

use self::requests::{ChannelRequests, Conflict};
use super::stacks::{CheckedChange, EffectRunner, StackPosition};
use super::{ChangedObject, Engine, Fields, Light};
use crate::light::LightState;

/// A worker's report of when a chip was told to start its breaths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BreathStart {
    pub run: u64,
    pub at: Millis,
    /// Whether the first attempt succeeded, so that the chip is in step with the rest of its cascade.
    pub is_on_time: bool,
}

impl Engine {
    /// Decides anew who runs the breaths of each cascade that has a change.
    pub(super) fn plan_breaths(&mut self, now: Millis) {
        for index in 0..self.changed_devices().len() {
            let cascade = self.devices.table[self.changed_devices()[index]].cascade.clone();
            if !cascade.is_empty() {
                self.plan_cascade(&cascade, now);
            }
        }
    }

    fn plan_cascade(&mut self, cascade: &[DeviceId], now: Millis) {
        let possible = self.possible_breaths(cascade);
        let needs_new_run = possible.all.iter().any(|request| {
            let running = &self.devices.table[request.chip].painted.breathing.breaths;
            let is_new = match self.stacks.lights[request.light].offload.runner {
                // `Undecided` means that the effect is at its beginning, so a chip can take it.
                EffectRunner::Undecided => true,
                EffectRunner::Chip => request.breath != running[request.channel],
                EffectRunner::Software => false,
            };
            request.breath.is_some() && is_new
        });
        let mut granted = possible.clone();
        if needs_new_run {
            self.devices.breath_runs += 1;
        } else {
            // Without a new run, the chips can keep their breaths but take no others.
            granted.withdraw(|id| self.stacks.lights[id].offload.runner != EffectRunner::Chip);
            granted.resolve_conflicts();
        }
        self.paint_breaths(cascade, &granted, needs_new_run.then_some(self.devices.breath_runs));

        let offloaded = granted.breathing_lights();
        let candidates = possible.breathing_lights();
        // If software runs all breaths, the chips can take them when they next begin a cycle together.
        let mut starts = candidates.iter().map(|&id| self.stacks.lights[id].top().next_cycle(now));
        let first = starts.next().flatten();
        let restart_at =
            first.filter(|_| offloaded.is_empty() && starts.all(|start| start == first));
        for id in possible.all.iter().map(|request| request.light) {
            let light = &mut self.stacks.lights[id];
            let is_offloaded = offloaded.contains(&id);
            if is_offloaded && needs_new_run {
                light.restart_effect(now);
            }
            let offload = &mut light.offload;
            let differs = offload.breathes_on_chip != is_offloaded;
            offload.breathes_on_chip = is_offloaded;
            offload.runner = if is_offloaded { EffectRunner::Chip } else { EffectRunner::Software };
            offload.handover_at = restart_at.filter(|_| candidates.contains(&id));
            self.changes.note(ChangedObject::Light(id), Fields::OFFLOADED.when(differs));
            self.changes.schedule.lights.insert(id);
        }
    }

    /// The cascade's requests, with only those breaths that the chips could run if they started now.
    fn possible_breaths(&self, cascade: &[DeviceId]) -> ChannelRequests {
        // No chip can run the breath of a light that is *mixing* it with a fade or a lower layer.
        let mut requests =
            self.channel_requests(cascade, |light| (light.top_state(), light.is_mixing()));
        requests.withdraw(|id| {
            let light = &self.stacks.lights[id];
            // A finite breath that software has begun stays there, since a chip would replay it.
            let is_under_way =
                light.offload.runner == EffectRunner::Software && light.top().ends_at().is_some();
            is_under_way || self.missing_clock(light, light.top_state()).is_some()
        });
        requests.resolve_conflicts();
        // A chip may lose power unnoticed, and is *healed* by a restart when all its breaths begin
        // a cycle together. Breaths that make such moments too rare are withdrawn, unless this
        // process is leaving and so will heal nothing.
        let intervals =
            cascade.iter().filter_map(|&id| self.devices.table[id].spec.refresh_interval());
        if let Some(refresh) = intervals.min().filter(|_| !self.devices.is_leaving) {
            requests.withdraw_unhealable(millis(refresh), &self.stacks);
        }
        requests
    }

    /// Writes the `granted` breaths into the frames of the `chips`, which are one cascade.
    fn paint_breaths(
        &mut self,
        chips: &[DeviceId],
        granted: &ChannelRequests,
        new_run: Option<u64>,
    ) {
        let breaths = granted.all.iter().filter_map(|request| request.breath);
        let has_breaths = breaths.clone().next().is_some();
        let cycle = common_cycle(breaths).filter(|_| has_breaths);
        for &chip in chips {
            let breathing = &mut self.devices.table[chip].painted.breathing;
            let run = new_run.or(breathing.run).filter(|_| has_breaths);
            *breathing = Breathing { run, cycle, ..Breathing::default() };
            for request in &granted.all {
                if request.chip == chip {
                    breathing.breaths[request.channel] = request.breath;
                } else {
                    breathing.is_shared |= request.breath.is_some();
                }
            }
            self.changes.schedule.painted_devices.insert(chip);
        }
    }

    /// The earliest time, at or after `since`, when a chip's own breath visibly changes the light.
    pub fn next_breath_change(&self, light: &Light, since: Millis) -> Option<Millis> {
        let mut chips = light.devices().map(|chip| &self.devices.table[chip]);
        let is_seen = light.offload.breathes_on_chip
            && light.dimmer.peak() > 0.0
            && chips.any(|chip| chip.painted.is_lit() && !chip.is_offline);
        if is_seen { light.top().next_change(since, &self.stacks.context) } else { None }
    }

    /// Aligns the lights' effects with the time at which a chip really started its breaths. That may
    /// be later than planned, or a restart after a fault.
    pub fn breaths_started(&mut self, chip: DeviceId, start: BreathStart) {
        let Some(device) = self.devices.table.get(chip) else { return };
        if device.painted.breathing.run != Some(start.run) {
            return;
        }
        if device.painted.breathing.is_shared && !start.is_on_time {
            // The chip is out of step with the others of its cascade, so all must start again.
            return self.restart_cascade(chip);
        }
        for &id in device.lights() {
            let light = &mut self.stacks.lights[id];
            if light.offload.runner == EffectRunner::Chip {
                light.restart_effect(start.at);
            }
        }
    }

    /// Reacts to a device that has gone offline or come back. The slaves of an offline master may have
    /// no clock, so they breathe in software until it is back.
    pub(super) fn follow_health(&mut self, id: DeviceId) {
        let device = &self.devices.table[id];
        // The kernel runs a trigger only on an LED that is online, which Offloaded must reflect.
        if device.painted.trigger().is_some() {
            for &light in device.lights() {
                self.stacks.lights[light].offload.runs_trigger = device.runs_trigger();
                self.changes.note(ChangedObject::Light(light), Fields::OFFLOADED);
            }
        }
        let has_slaves = device.cascade.len() > 1 && device.cascade[0] == id;
        if has_slaves && device.is_offline {
            self.changes.schedule.device_changed(id);
        } else if has_slaves {
            self.restart_cascade(id);
        }
    }

    /// Makes this chip's cascade start its breaths again. Endless breaths that software runs are
    /// offered to the chips too.
    pub(super) fn restart_cascade(&mut self, chip: DeviceId) {
        for &member in &self.devices.table[chip].cascade {
            self.changes.schedule.device_changed(member);
            for &id in self.devices.table[member].lights() {
                let light = &mut self.stacks.lights[id];
                if light.offload.runner == EffectRunner::Chip || light.top().ends_at().is_none() {
                    light.offload.runner = EffectRunner::Undecided;
                }
            }
        }
    }

    /// If a slave chip of this light has no clock for the breath in `state`, says why. The text
    /// completes the sentence "The master ...".
    fn missing_clock(&self, light: &Light, state: &LightState) -> Option<&'static str> {
        light.devices().map(|chip| &self.devices.table[chip]).find_map(|chip| {
            let master = &self.devices.table[*chip.cascade.first()?];
            match chip.spec.breather()?.clock {
                // With `engine=chip` the user vouches for a master that we do not know.
                ClockSource::Unknown if !state.effect.requires_chip() => Some("is not known"),
                ClockSource::Own | ClockSource::Unknown => None,
                _ if master.spec.breather()?.marks_breaths => Some("uses the pin for a mark"),
                _ if !master.settings().enabled => Some("is disabled"),
                _ => master.is_offline.then_some("is offline"),
            }
        })
    }

    /// Refuses a change that sets a breath with `engine=chip`, if the chip cannot run it now.
    pub(super) fn check_required_breaths(
        &self,
        position: StackPosition,
        checked: &[CheckedChange],
    ) -> Result<(), Refusal> {
        for change in checked {
            let light = &self.stacks.lights[change.light];
            let sets_required =
                change.patch.effect.is_some() && change.state.effect.requires_chip();
            if !sets_required || !light.is_top(position) {
                continue;
            }
            let refuse = |reason: String| {
                let message = format!("engine=chip is not possible while {reason} use engine=auto");
                Err(Refusal::unsupported(message).about(&light.spec.name))
            };
            if change.state.is_transparent {
                return refuse("the layer is transparent, since no chip can mix layers;".into());
            }
            if let Some(reason) = self.missing_clock(light, &change.state) {
                return refuse(format!("its chip has no clock, since the master {reason};"));
            }
            // The other lights count with the states that they will have after this call.
            let cascade = &self.devices.table[light.device_of(0)].cascade;
            let mut requests = self.channel_requests(cascade, |other| {
                let new =
                    checked.iter().find(|new| new.light == other.id && other.is_top(position));
                let is_mixing = false;
                (new.map_or(other.top_state(), |new| &new.state), is_mixing)
            });
            let cure = match requests.support {
                Some(support) if support.shares_ramps => "the same rise, hold and fall",
                _ => "a breath, with the same until",
            };
            // Conflicts are settled in turn. The change is refused only if this light loses one.
            while let Some(Conflict { loser, rival }) = requests.find_conflict() {
                if loser == light.id {
                    let rival = &self.stacks.lights[rival].spec.name;
                    return refuse(format!(
                        "{rival} is lit in the same RGB group with other timing; give both {cure}, or"
                    ));
                }
                requests.withdraw(|id| id == loser);
            }
        }
        Ok(())
    }
}
