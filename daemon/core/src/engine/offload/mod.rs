//! Decides which breathing lights the chips run by themselves.
//!
//! A chip's channels come in groups of three. A group breathes as one, so every lit channel in it
//! must agree on the registers that they share. The chips of a cascade can only start all of their
//! breaths at once. That is therefore done only for a new breath, or at a moment when the restart
//! cannot be seen.

use lumend_hardware::clock::{Millis, millis};
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::breath::{Breathing, ClockSource, common_cycle};
use lumend_hardware::refusal::Refusal;

use self::requests::ChannelRequests;
use super::devices::Devices;
use super::stacks::{CheckedChange, EffectRunner, StackPosition, Stacks};
use super::{ChangeLog, ChangedObject, Fields, Light};
use crate::light::LightState;

mod requests;

/// A worker's report of when a chip was told to start its breaths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BreathStart {
    pub run: u64,
    pub at: Millis,
    /// Whether the start came with the first attempt at this run, and so is in step with the rest
    /// of the cascade.
    pub is_on_time: bool,
}

/// Gives the cascade of this chip the breaths that it can run, and leaves the others to
/// software.
pub fn plan(
    devices: &mut Devices,
    stacks: &mut Stacks,
    chip: DeviceId,
    now: Millis,
    changes: &mut ChangeLog,
) {
    let cascade = devices[chip].cascade().to_vec();
    let mut possible = ChannelRequests::collect(devices, stacks, &cascade, |_, light| {
        (light.top().state(), light.is_mixing())
    });
    possible.withdraw(|id| {
        let light = &stacks[id];
        let is_under_way =
            light.offload.runner == EffectRunner::Software && light.top().ends_at().is_some();
        is_under_way || missing_clock(devices, light, light.top().state()).is_some()
    });
    possible.resolve_conflicts();
    if let Some(refresh) = devices.shortest_refresh(&cascade) {
        possible.withdraw_unhealable(millis(refresh), stacks);
    }

    let must_start =
        possible.all.iter().filter(|request| request.breath.is_some()).any(|request| {
            let before = devices[request.chip].painted().breathing.breaths[request.channel];
            match stacks[request.light].offload.runner {
                EffectRunner::Undecided => true,
                EffectRunner::Chip => request.breath != before,
                EffectRunner::Software => false,
            }
        });
    let mut granted = possible.clone();
    let new_run = must_start.then(|| devices.new_breath_run());
    if !must_start {
        granted.withdraw(|light| stacks[light].offload.runner != EffectRunner::Chip);
        granted.resolve_conflicts();
    }
    let offloaded = granted.breathing_lights();
    let handover = common_cycle_start(stacks, &possible, now).filter(|_| offloaded.is_empty());

    for &chip in &cascade {
        let frame = devices.frame_to_paint(chip);
        let run = new_run.or(frame.breathing.run);
        let mut breathing = Breathing {
            run: run.filter(|_| !offloaded.is_empty()),
            is_shared: granted.all.iter().any(|other| other.chip != chip && other.breath.is_some()),
            cycle: common_cycle(granted.all.iter().filter_map(|request| request.breath))
                .filter(|_| !offloaded.is_empty()),
            ..Breathing::default()
        };
        for request in granted.all.iter().filter(|request| request.chip == chip) {
            breathing.breaths[request.channel] = request.breath;
        }
        frame.breathing = breathing;
        changes.schedule.painted_devices.insert(chip);
    }
    let waiting = possible.breathing_lights();
    for id in possible.all.iter().map(|request| request.light) {
        let light = &mut stacks[id];
        let is_offloaded = offloaded.contains(&id);
        if is_offloaded && must_start {
            light.restart_effect(now);
        }
        let differs =
            std::mem::replace(&mut light.offload.breathes_on_chip, is_offloaded) != is_offloaded;
        changes.note(ChangedObject::Light(id), Fields::OFFLOADED.when(differs));
        light.offload.runner =
            if is_offloaded { EffectRunner::Chip } else { EffectRunner::Software };
        light.offload.handover_at = handover.filter(|_| waiting.contains(&id));
        changes.schedule.needs_paint(id);
    }
}

/// The next time at which all of these breaths begin a cycle together. Restarting them then
/// cannot be seen.
fn common_cycle_start(stacks: &Stacks, requests: &ChannelRequests, now: Millis) -> Option<Millis> {
    let starts = requests.breathing_lights().into_iter();
    let mut starts = starts.map(|light| stacks[light].top().next_cycle(now));
    let first = starts.next()??;
    starts.all(|start| start == Some(first)).then_some(first)
}

/// The earliest time, at or after `since`, when a breath that the chip runs by itself changes
/// the light's output. The result is `None` if there is no such breath to be seen.
pub fn next_breath_change(
    devices: &Devices,
    stacks: &Stacks,
    light: &Light,
    since: Millis,
) -> Option<Millis> {
    let can_show =
        |&chip: &DeviceId| devices[chip].painted().is_lit() && !devices[chip].is_offline();
    let is_seen = light.offload.breathes_on_chip
        && light.peak_limit() > 0.0
        && light.devices().any(|chip| can_show(&chip));
    is_seen.then(|| light.top().next_change(since, stacks.context()))?
}

/// Takes a worker's report of when a chip started its breaths. That may be later than planned,
/// or a restart after a fault.
pub fn breaths_started(
    devices: &Devices,
    stacks: &mut Stacks,
    chip: DeviceId,
    start: BreathStart,
    changes: &mut ChangeLog,
) {
    let Some(breathing) = devices.all().get(chip).map(|chip| chip.painted().breathing) else {
        return;
    };
    if breathing.run != Some(start.run) {
        return;
    }
    if breathing.is_shared && !start.is_on_time {
        return restart_cascade(devices, stacks, chip, changes);
    }
    for &id in devices[chip].lights() {
        if stacks[id].offload.runner == EffectRunner::Chip {
            stacks[id].restart_effect(start.at);
        }
    }
}

/// Follows a device that has gone offline or come back. The slaves of an offline master may have no
/// clock, so they breathe in software until it is back.
pub fn follow_health(
    devices: &Devices,
    stacks: &mut Stacks,
    id: DeviceId,
    changes: &mut ChangeLog,
) {
    if devices[id].painted().trigger().is_some() {
        for &light in devices[id].lights() {
            stacks[light].offload.runs_trigger = devices[id].runs_trigger();
            changes.note(ChangedObject::Light(light), Fields::OFFLOADED);
        }
    }
    if matches!(*devices[id].cascade(), [master, _, ..] if master == id) {
        if devices[id].is_offline() {
            changes.schedule.device_changed(id);
        } else {
            restart_cascade(devices, stacks, id, changes);
        }
    }
}

/// Makes the cascade of this chip start its breaths again, and take back those that software
/// runs where it can.
pub fn restart_cascade(
    devices: &Devices,
    stacks: &mut Stacks,
    chip: DeviceId,
    changes: &mut ChangeLog,
) {
    for &member in devices[chip].cascade() {
        changes.schedule.device_changed(member);
        for &id in devices[member].lights() {
            let light = &mut stacks[id];
            if light.offload.runner == EffectRunner::Chip || light.top().ends_at().is_none() {
                light.offload.runner = EffectRunner::Undecided;
            }
        }
    }
}

/// Explains why a slave chip of this light has no clock for the breath in `state`. The text
/// completes the sentence "The master ...".
fn missing_clock(devices: &Devices, light: &Light, state: &LightState) -> Option<&'static str> {
    let is_required = state.effect.requires_chip();
    light.devices().map(|chip| &devices[chip]).find_map(|chip| {
        let master = &devices[*chip.cascade().first()?];
        match chip.spec.breather()?.clock {
            ClockSource::Unknown if !is_required => Some("is not known"),
            ClockSource::Own | ClockSource::Unknown => None,
            _ if master.spec.breather()?.marks_breaths => Some("uses the pin for a mark"),
            _ if !master.settings().enabled => Some("is disabled"),
            _ => master.is_offline().then_some("is offline"),
        }
    })
}

/// Refuses a change that says `engine=chip` if the chip cannot run that breath now.
pub fn check_required(
    devices: &Devices,
    stacks: &Stacks,
    position: StackPosition,
    checked: &[CheckedChange],
) -> Result<(), Refusal> {
    let demands = |change: &&CheckedChange| {
        change.patch.effect.is_some()
            && change.state.effect.requires_chip()
            && stacks[change.light].shows(position)
    };
    for demand in checked.iter().filter(demands) {
        let light = &stacks[demand.light];
        let refuse = |reason: String| {
            let message = format!("engine=chip is not possible while {reason} use engine=auto");
            Err(Refusal::unsupported(message).about(&light.spec.name))
        };
        if demand.state.is_transparent {
            return refuse("the layer is transparent, since no chip can mix layers;".into());
        }
        if let Some(reason) = missing_clock(devices, light, &demand.state) {
            return refuse(format!("its chip has no clock, since the master {reason};"));
        }
        let mut requests = ChannelRequests::collect(
            devices,
            stacks,
            devices[light.device_of(0)].cascade(),
            |id, light| {
                let change =
                    checked.iter().find(|change| change.light == id && light.shows(position));
                (change.map_or(light.top().state(), |change| &change.state), false)
            },
        );
        while let Some((loser, rival)) = requests.find_conflict() {
            if loser == demand.light {
                let cure = match requests
                    .breath_support
                    .is_some_and(|breath_support| breath_support.shares_ramps)
                {
                    true => "the same rise, hold and fall",
                    false => "a breath, with the same until",
                };
                return refuse(format!(
                    "{} is lit in the same RGB group with other timing; give both {cure}, or",
                    stacks[rival].spec.name
                ));
            }
            requests.withdraw(|light| light == loser);
        }
    }
    Ok(())
}
