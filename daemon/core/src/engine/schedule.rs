//! The render schedule: which lights and devices the next render must visit.

use lumend_hardware::device::DeviceId;
use slotmap::{Key, SecondaryMap};

use crate::engine::{Light, LightId};

#[derive(Default)]
pub struct RenderSchedule {
    /// The lights that the next render must paint.
    pub lights: IdSet<LightId>,
    /// The devices that a change has touched. An effect that merely moves on is no change.
    pub changed_devices: IdSet<DeviceId>,
    /// The devices with a change that a client may be waiting for in `Sync`.
    pub awaited_devices: IdSet<DeviceId>,
    /// Whether the next render follows a start, a reload or a sleep, and so touches every device.
    pub is_full_render: bool,
    /// The devices whose frames the next render must hand to the scheduler.
    pub painted_devices: IdSet<DeviceId>,
    /// The devices that are to be reset before their next frame.
    pub resets: IdSet<DeviceId>,
}

impl RenderSchedule {
    pub fn new(lights: &[LightId], devices: &[DeviceId]) -> Self {
        Self {
            lights: IdSet::new(lights),
            changed_devices: IdSet::new(devices),
            awaited_devices: IdSet::new(devices),
            is_full_render: true,
            painted_devices: IdSet::new(devices),
            resets: IdSet::new(devices),
        }
    }

    pub fn needs_paint(&mut self, light: LightId) {
        self.lights.insert(light);
    }

    pub fn light_changed(&mut self, light: &Light) {
        self.needs_paint(light.id);
        light.devices().for_each(|device| self.device_changed(device));
    }

    /// As [`Self::light_changed`], for a change that a client asked for and may be waiting for.
    pub fn light_requested(&mut self, light: &Light) {
        self.light_changed(light);
        light.devices().for_each(|device| self.awaited_devices.insert(device));
    }

    pub fn device_changed(&mut self, device: DeviceId) {
        self.changed_devices.insert(device);
        self.painted_devices.insert(device);
    }

    /// As [`Self::device_changed`], for a change that a client may be waiting for.
    pub fn device_requested(&mut self, device: DeviceId) {
        self.device_changed(device);
        self.awaited_devices.insert(device);
    }

    /// Has the next render give each of the `devices` a frame, whether or not it has changed.
    pub fn render_all(&mut self, devices: &[DeviceId]) {
        self.is_full_render = true;
        devices.iter().for_each(|&device| self.device_changed(device));
    }

    pub fn device_needs_reset(&mut self, device: DeviceId) {
        self.device_requested(device);
        self.resets.insert(device);
    }

    /// Forgets all that a render has dealt with.
    pub fn finish_render(&mut self) {
        self.is_full_render = false;
        self.lights.clear();
        for devices in [
            &mut self.changed_devices,
            &mut self.awaited_devices,
            &mut self.painted_devices,
            &mut self.resets,
        ] {
            devices.clear();
        }
    }
}

/// A set of ids in the order of their insertion. It allocates only when it is made, so that a
/// frame allocates nothing.
#[derive(Default)]
pub struct IdSet<Id: Key> {
    members: Vec<Id>,
    is_member: SecondaryMap<Id, bool>,
}

impl<Id: Key> IdSet<Id> {
    /// An empty set with room for each of the `possible` ids.
    pub fn new(possible: &[Id]) -> Self {
        Self {
            members: Vec::with_capacity(possible.len()),
            is_member: possible.iter().map(|&id| (id, false)).collect(),
        }
    }

    pub fn members(&self) -> &[Id] {
        &self.members
    }

    pub fn contains(&self, id: Id) -> bool {
        self.is_member[id]
    }

    pub fn insert(&mut self, id: Id) {
        if !std::mem::replace(&mut self.is_member[id], true) {
            self.members.push(id);
        }
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Id) -> bool) {
        self.members.retain(|&id| {
            let is_kept = keep(id);
            self.is_member[id] = is_kept;
            is_kept
        });
    }

    pub fn clear(&mut self) {
        self.retain(|_| false);
    }
}
