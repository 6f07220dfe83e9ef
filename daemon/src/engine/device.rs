//! A device at run time: its settings, and the frame that its lights have painted.

use super::table::Table;
use super::{ChangedObject, ChipId, Engine, Fields, LightId, removed};
use crate::chip::{Channel, ChipSpec, ClockSource, Frame, Setting, Settings, SupplyFactor};
use crate::device::{DeviceSpec, Location};
use crate::refusal::Refusal;

pub(super) type Devices = Table<ChipId, Location, Device>;

pub struct Device {
    pub id: ChipId,
    pub spec: DeviceSpec,
    /// What the lights have painted, before the supply has dimmed it.
    pub(super) frame: Frame,
    pub(super) supply_factor: SupplyFactor,
    /// The lights that have an output on this device.
    pub(super) lights: Vec<LightId>,
    /// All chips that breathe by the same clock as this one, with their master first. The list is
    /// empty for a device that cannot breathe by itself.
    pub(super) cascade: Vec<ChipId>,
    pub(super) is_offline: bool,
}

impl Device {
    /// `old` is the same piece of hardware in the previous configuration.
    fn new(id: ChipId, spec: DeviceSpec, old: Option<Self>) -> Self {
        let mut frame = spec.dark_frame();
        frame.limits.has_supply = spec.supply().is_some();
        let is_offline = old.as_ref().is_some_and(|old| old.is_offline);
        match (old, &spec) {
            (
                Some(Self { spec: DeviceSpec::Chip(old_spec), frame: old_frame, .. }),
                DeviceSpec::Chip(spec),
            ) => carry_over_reload(&old_spec, &old_frame, spec, &mut frame),
            (Some(old), _) if old.spec == spec => frame.settings = old.settings(),
            _ => {}
        }
        Self {
            id,
            spec,
            frame,
            supply_factor: SupplyFactor::FULL,
            lights: Vec::new(),
            cascade: Vec::new(),
            is_offline,
        }
    }

    pub fn lights(&self) -> &[LightId] {
        &self.lights
    }

    pub fn settings(&self) -> Settings {
        self.frame.settings
    }

    /// The frame as it was last rendered, dimmed to fit the supply.
    pub fn frame(&self) -> Frame {
        self.frame.dimmed(self.supply_factor)
    }

    /// One channel of [`Self::frame`].
    pub(super) fn channel(&self, index: u16) -> Channel {
        let channel = self.frame.channels()[usize::from(index)];
        if self.supply_factor == SupplyFactor::FULL {
            channel
        } else {
            channel.dimmed(self.supply_factor)
        }
    }

    /// The factor by which the device's supply dims its lights.
    pub fn supply_factor(&self) -> SupplyFactor {
        self.supply_factor
    }
}

/// Copies into `frame` what a chip keeps over a reload.
fn carry_over_reload(old: &ChipSpec, old_frame: &Frame, new: &ChipSpec, frame: &mut Frame) {
    // The settings that clients have made stay, unless the chip's own table was edited.
    let own_table = |spec: &ChipSpec| ChipSpec {
        supply: None,
        audio_ban: None,
        clock: ClockSource::Own,
        ..spec.clone()
    };
    if own_table(old) == own_table(new) {
        frame.settings = old_frame.settings;
    }
    frame.settings.audio.enabled &= new.audio_ban.is_none();
    // With the same run and the same breaths in its frame, the chip breathes on undisturbed.
    if (old.model, &old.clock) == (new.model, &new.clock) {
        frame.set_breathing(old_frame.breathing());
    }
}

impl Engine {
    /// Every device, in the order of the configuration.
    pub fn devices(&self) -> impl ExactSizeIterator<Item = &Device> + Clone {
        self.devices.iter()
    }

    /// The device with this id, unless a reload has removed it.
    pub fn device(&self, id: ChipId) -> Option<&Device> {
        self.devices.get(id)
    }

    /// Changes one setting of a device.
    pub fn set_device_setting(&mut self, id: ChipId, setting: Setting) -> Result<(), Refusal> {
        self.configure_device(id, &[setting])
    }

    /// Changes several settings of a device. If any of them is refused, none changes.
    pub fn configure_device(&mut self, id: ChipId, changes: &[Setting]) -> Result<(), Refusal> {
        let device = self.device(id).ok_or_else(|| removed("chip"))?;
        let (mut settings, mut steps) = (device.settings(), Vec::new());
        for &change in changes {
            settings = device.spec.allow(settings, change)?;
            steps.push((settings, Fields::of_setting(change)));
        }
        for (settings, field) in steps {
            self.put_settings(id, settings, field);
        }
        Ok(())
    }

    /// `field` is the one in which `settings` may differ from those that the device has.
    fn put_settings(&mut self, id: ChipId, settings: Settings, field: Fields) {
        let Device { frame, lights, .. } = &mut self.devices[id];
        let (wakes, was_running) =
            (settings.enabled && !frame.settings.enabled, frame.is_running());
        self.changes.note(ChangedObject::Chip(id), field.when(settings != frame.settings));
        frame.settings = settings;
        // Effects are not rendered on a device that is not running, so they must be started again.
        if frame.is_running() != was_running {
            lights.iter().for_each(|&light| self.schedule.needs_paint(light));
        }
        self.schedule.device_changed(id);
        self.schedule.awaited_devices.insert(id);
        if wakes {
            self.restart_cascade(id);
        }
    }

    /// Has the device reset before its next frame.
    pub fn reset_device(&mut self, id: ChipId) {
        if self.device(id).is_some() {
            self.schedule.device_needs_reset(id);
        }
    }

    pub(super) fn reload_devices(&mut self, specs: Vec<DeviceSpec>) {
        self.devices.rebuild(specs, DeviceSpec::location, Device::new);
        let clock_of = |device: &Device| match &device.spec.as_chip()?.clock {
            ClockSource::Master(name) => {
                self.devices().find(|master| master.spec.name() == name).map(|master| master.id)
            }
            ClockSource::Own | ClockSource::Unknown => {
                device.spec.breath_support().map(|_| device.id)
            }
        };
        let masters: Vec<_> =
            self.devices().filter_map(|device| Some((device.id, clock_of(device)?))).collect();
        for &(chip, master) in &masters {
            let slaves = masters
                .iter()
                .filter(|&&(other, its_master)| its_master == master && other != master);
            self.devices[chip].cascade =
                [master].into_iter().chain(slaves.map(|&(slave, _)| slave)).collect();
        }
    }
}
