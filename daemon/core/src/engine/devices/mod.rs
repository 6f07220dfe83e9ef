//! Holds the devices at run time: the settings of each, and the frame that its lights have written.
//!
//! A *supply* is a budget of current that some devices share, and their frames are dimmed to fit
//! it. A *cascade* is a master chip with the slaves that take their clock from it, whose hardware
//! breathing can only be started together.

mod supply;

use lumend_hardware::device::{DeviceId, DeviceSpec, Location};
use lumend_hardware::frame::breath::ClockSource;
use lumend_hardware::frame::{Frame, Setting, Settings, SupplyFactor};
use lumend_hardware::refusal::Refusal;

use self::supply::SupplyBudget;
use super::schedule::RenderSchedule;
use super::table::Table;
use super::{ChangedObject, Engine, Fields, Light, LightId, removed};

#[derive(Default)]
pub struct Devices {
    pub table: Table<DeviceId, Location, Device>,
    pub budgets: Vec<SupplyBudget>,
    /// The number of times that any cascade has been told to start its breaths.
    pub breath_runs: u64,
    /// Whether the process is about to exit for good, and leave the devices as they are.
    pub is_leaving: bool,
}

pub struct Device {
    pub id: DeviceId,
    pub spec: DeviceSpec,
    /// The frame as the lights have written it, before the supply has dimmed it.
    pub(super) painted: Frame,
    supply_factor: SupplyFactor,
    lights: Vec<LightId>,
    /// All chips of this one's cascade, with the master first. Empty if the device cannot breathe.
    pub(super) cascade: Vec<DeviceId>,
    pub(super) is_offline: bool,
}

impl Device {
    /// `old` is the same piece of hardware in the previous configuration.
    fn new(id: DeviceId, spec: DeviceSpec, old: Option<Self>) -> Self {
        let mut painted = spec.dark_frame();
        painted.limits.has_supply = spec.supply.is_some();
        if let Some(old) = &old {
            spec.carry_over(&old.spec, &old.painted, &mut painted);
        }
        Self {
            id,
            spec,
            painted,
            supply_factor: SupplyFactor::FULL,
            lights: Vec::new(),
            cascade: Vec::new(),
            is_offline: old.is_some_and(|old| old.is_offline),
        }
    }

    /// The lights that have an output on this device.
    pub fn lights(&self) -> &[LightId] {
        &self.lights
    }

    pub fn settings(&self) -> Settings {
        self.painted.settings
    }

    /// The frame as it was last rendered, dimmed to fit the supply.
    pub fn frame(&self) -> Frame {
        self.painted.dimmed(self.supply_factor).into_owned()
    }

    pub fn supply_factor(&self) -> SupplyFactor {
        self.supply_factor
    }

    /// The level from 0 to 1 that one output has in [`Self::frame`].
    pub(super) fn level(&self, index: u16) -> f64 {
        match self.painted.channels.get(usize::from(index)) {
            Some(channel) if self.supply_factor == SupplyFactor::FULL => channel.level(),
            Some(channel) => channel.dimmed(self.supply_factor).level(),
            // A kernel LED or a GPIO LED has no channels.
            None => self.painted.kernel_controls.levels[usize::from(index)],
        }
    }

    /// Whether this is a kernel LED whose effect one of the kernel's triggers runs.
    pub(super) fn runs_trigger(&self) -> bool {
        self.painted.trigger().is_some() && !self.is_offline
    }
}

impl Engine {
    pub fn set_device_setting(&mut self, id: DeviceId, setting: Setting) -> Result<(), Refusal> {
        self.configure_device(id, &[setting])
    }

    /// Changes several settings of a device. If any of them is refused, none changes.
    pub fn configure_device(&mut self, id: DeviceId, wanted: &[Setting]) -> Result<(), Refusal> {
        let Device { spec, painted, lights, .. } =
            self.devices.table.get_mut(id).ok_or_else(|| removed("chip"))?;
        let mut settings = painted.settings;
        let mut fields = Fields::empty();
        for &setting in wanted {
            let changed = spec.allow(settings, setting)?;
            fields |= Fields::of_setting(setting).when(changed != settings);
            settings = changed;
        }
        let wakes_up = settings.enabled && !painted.settings.enabled;
        let was_running = painted.is_running();
        painted.settings = settings;
        self.changes.note(ChangedObject::Device(id), fields);
        // Effects are not rendered on a device that is not running, so they must be started again.
        if painted.is_running() != was_running {
            lights.iter().for_each(|&light| self.changes.schedule.lights.insert(light));
        }
        // Even a request that changes nothing gets a frame, which `Sync` then waits for.
        if !wanted.is_empty() {
            self.changes.schedule.device_requested(id);
        }
        if wakes_up {
            self.restart_cascade(id); // Its breaths must start together with the others.
        }
        Ok(())
    }

    /// Has the device reset before its next frame.
    pub fn reset_device(&mut self, id: DeviceId) {
        if self.device(id).is_some() {
            self.changes.schedule.device_requested(id);
            self.changes.schedule.resets.insert(id);
        }
    }

    /// Records whether writes to the device fail, and reviews the effects that are offloaded to it.
    pub fn set_offline(&mut self, id: DeviceId, is_offline: bool) {
        let Some(device) = self.devices.table.get_mut(id) else { return };
        if device.is_offline != is_offline {
            device.is_offline = is_offline;
            self.follow_health(id);
        }
    }
}

impl Devices {
    /// Recomputes the factor of each supply that feeds a device with a new frame. If a factor
    /// changes, all devices of that supply get a new frame.
    pub fn fit_supplies(&mut self, schedule: &mut RenderSchedule) {
        for budget in &self.budgets {
            if !budget.devices.iter().any(|&id| schedule.painted_devices.contains(id)) {
                continue;
            }
            let factor = budget.factor(|id| (&self.table[id].spec, &self.table[id].painted));
            if budget.devices.iter().all(|&id| self.table[id].supply_factor == factor) {
                continue;
            }
            // If `Sync` waits for one of the devices, it must also wait for those that this dims.
            let is_awaited = budget.devices.iter().any(|&id| schedule.awaited_devices.contains(id));
            for &id in &budget.devices {
                self.table[id].supply_factor = factor;
                schedule.painted_devices.insert(id);
                if is_awaited && self.table[id].painted.is_lit() {
                    schedule.awaited_devices.insert(id);
                }
            }
        }
    }

    /// Replaces the devices. They have no lights until [`Self::attach`].
    pub fn reload(&mut self, specs: Vec<DeviceSpec>) {
        self.table.rebuild(specs, |spec| spec.location(), Device::new);
        self.budgets = SupplyBudget::all(self.table.iter());
        // A slave whose master is not known counts as a cascade by itself.
        let master_of = |device: &Device| match device.spec.breather()?.clock {
            ClockSource::Master(name) => {
                self.table.iter().find(|master| master.spec.name() == name).map(|master| master.id)
            }
            ClockSource::Own | ClockSource::Unknown => Some(device.id),
        };
        let masters: Vec<_> =
            self.table.iter().filter_map(|device| Some((device.id, master_of(device)?))).collect();
        for &(chip, master) in &masters {
            let members = masters.iter().filter(|&&(_, other_master)| other_master == master);
            let slaves = members.map(|&(member, _)| member).filter(|&member| member != master);
            self.table[chip].cascade = [master].into_iter().chain(slaves).collect();
        }
    }

    /// Puts a light on each device that has one of its outputs.
    pub fn attach(&mut self, light: &Light) {
        for id in light.devices() {
            let Device { lights, painted, .. } = &mut self.table[id];
            painted.limits.lowest_max_scale =
                painted.limits.lowest_max_scale.min(light.spec.max_scale);
            if lights.last() != Some(&light.id) {
                lights.push(light.id);
            }
        }
    }
}
