//! The devices at run time: their settings, and the frames that their lights have painted.

mod supply;

use std::ops::Index;
use std::time::Duration;

use lumend_hardware::device::{DeviceId, DeviceSpec, Location};
use lumend_hardware::frame::breath::ClockSource;
use lumend_hardware::frame::{Frame, Setting, Settings, SupplyFactor};
use lumend_hardware::refusal::Refusal;

use self::supply::SupplyBudget;
use super::schedule::RenderSchedule;
use super::table::Table;
use super::{ChangeLog, ChangedObject, Fields, Light, LightId, removed};

pub struct Devices {
    table: Table<DeviceId, Location, Device>,
    budgets: Vec<SupplyBudget>,
    /// The number of times that any cascade has been told to start its breaths.
    breath_runs: u64,
    /// Whether the process is about to leave the devices for good, so that no refresh will come.
    pub is_leaving: bool,
}

pub struct Device {
    pub id: DeviceId,
    pub spec: DeviceSpec,
    painted: Frame,
    supply_factor: SupplyFactor,
    lights: Vec<LightId>,
    cascade: Vec<DeviceId>,
    is_offline: bool,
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

    /// The factor by which the device's supply dims its lights.
    pub fn supply_factor(&self) -> SupplyFactor {
        self.supply_factor
    }

    /// What the lights have painted, before the supply has dimmed it.
    pub(super) fn painted(&self) -> &Frame {
        &self.painted
    }

    /// The level from 0 to 1 that one output has in [`Self::frame`].
    pub(super) fn level(&self, index: u16) -> f64 {
        match self.painted.channels.get(usize::from(index)) {
            Some(channel) if self.supply_factor == SupplyFactor::FULL => channel.level(),
            Some(channel) => channel.dimmed(self.supply_factor).level(),
            None => self.painted.kernel_controls.levels[usize::from(index)],
        }
    }

    /// All chips that breathe by the same clock as this one, with their master first. The list is
    /// empty for a device that cannot breathe by itself.
    pub(super) fn cascade(&self) -> &[DeviceId] {
        &self.cascade
    }

    pub(super) fn runs_trigger(&self) -> bool {
        self.painted.trigger().is_some() && !self.is_offline
    }

    pub(super) fn is_offline(&self) -> bool {
        self.is_offline
    }
}

impl Devices {
    pub fn new() -> Self {
        Self { table: Table::new(), budgets: Vec::new(), breath_runs: 0, is_leaving: false }
    }

    pub fn all(&self) -> &Table<DeviceId, Location, Device> {
        &self.table
    }

    pub fn budget_of(&self, id: DeviceId) -> Option<&SupplyBudget> {
        self.budgets.iter().find(|budget| budget.devices.contains(&id))
    }

    pub fn frame_to_paint(&mut self, id: DeviceId) -> &mut Frame {
        &mut self.table[id].painted
    }

    pub fn shortest_refresh(&self, ids: &[DeviceId]) -> Option<Duration> {
        let intervals = ids.iter().filter_map(|&id| self.table[id].spec.refresh_interval());
        intervals.min().filter(|_| !self.is_leaving)
    }

    /// A number for a new start of a cascade's breaths.
    pub fn new_breath_run(&mut self) -> u64 {
        self.breath_runs += 1;
        self.breath_runs
    }

    /// Changes several settings of a device. If any of them is refused, none changes. Returns
    /// whether the device has been woken from shutdown.
    pub fn configure(
        &mut self,
        id: DeviceId,
        wanted: &[Setting],
        changes: &mut ChangeLog,
    ) -> Result<bool, Refusal> {
        let Device { spec, painted, lights, .. } =
            self.table.get_mut(id).ok_or_else(|| removed("chip"))?;
        let mut settings = painted.settings;
        let mut fields = Fields::empty();
        for &setting in wanted {
            let changed = spec.allow(settings, setting)?;
            fields |= Fields::of_setting(setting).when(changed != settings);
            settings = changed;
        }
        let wakes = settings.enabled && !painted.settings.enabled;
        let was_running = painted.is_running();
        painted.settings = settings;
        changes.note(ChangedObject::Device(id), fields);
        // Effects are not rendered on a device that is not running, so they must be started again.
        if painted.is_running() != was_running {
            lights.iter().for_each(|&light| changes.schedule.needs_paint(light));
        }
        if !wanted.is_empty() {
            changes.schedule.device_requested(id);
        }
        Ok(wakes)
    }

    /// Returns whether that is news.
    pub fn set_offline(&mut self, id: DeviceId, is_offline: bool) -> bool {
        let Some(device) = self.table.get_mut(id) else { return false };
        std::mem::replace(&mut device.is_offline, is_offline) != is_offline
    }

    /// Recomputes the factor of each supply that feeds a painted device. If a factor changes, all
    /// devices of that supply get a new frame.
    pub fn fit_supplies(&mut self, schedule: &mut RenderSchedule) {
        for budget in &self.budgets {
            if !budget.devices.iter().any(|&id| schedule.painted_devices.contains(id)) {
                continue;
            }
            let factor = budget.factor(|id| (&self.table[id].spec, &self.table[id].painted));
            if budget.devices.iter().all(|&id| self.table[id].supply_factor == factor) {
                continue;
            }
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
        let master_of = |device: &Device| match device.spec.breather()?.clock {
            ClockSource::Master(name) => {
                self.table.iter().find(|master| master.spec.name() == name).map(|master| master.id)
            }
            ClockSource::Own | ClockSource::Unknown => Some(device.id),
        };
        let masters: Vec<_> =
            self.table.iter().filter_map(|device| Some((device.id, master_of(device)?))).collect();
        for &(chip, master) in &masters {
            let slaves = masters
                .iter()
                .filter(|&&(other, its_master)| its_master == master && other != master);
            self.table[chip].cascade =
                [master].into_iter().chain(slaves.map(|&(slave, _)| slave)).collect();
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

impl Index<DeviceId> for Devices {
    type Output = Device;

    fn index(&self, id: DeviceId) -> &Device {
        &self.table[id]
    }
}
