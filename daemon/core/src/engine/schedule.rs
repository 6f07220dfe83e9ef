//! Lists the lights and devices that the next render must visit, so that it can skip the rest.
//!
//! To *paint* a light is to write its levels into the frames of its devices. A *change* is a new
//! state or setting, as opposed to an effect that merely moves on. A change is *requested* if a
//! client asked for it, and may be waiting in `Sync` for it to reach the hardware.

use std::ops::Deref;

use lumend_hardware::device::DeviceId;
use slotmap::{Key, SecondaryMap};

use crate::engine::{Light, LightId};

#[derive(Default)]
pub struct RenderSchedule {
    /// The lights that the next render must paint.
    pub lights: IdSet<LightId>,
    /// The devices with any change.
    pub changed_devices: IdSet<DeviceId>,
    /// The devices with a requested change.
    pub awaited_devices: IdSet<DeviceId>,
    /// Whether the next render follows a start, a reload or a sleep, and so touches every device.
    pub is_full_render: bool,
    /// The devices whose frames the next render must hand to the scheduler. Besides the
    /// changed ones, these include the devices on which an effect has moved on.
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

    pub fn light_changed(&mut self, light: &Light) {
        self.lights.insert(light.id);
        light.devices().for_each(|device| self.device_changed(device));
    }

    pub fn light_requested(&mut self, light: &Light) {
        self.light_changed(light);
        light.devices().for_each(|device| self.awaited_devices.insert(device));
    }

    pub fn device_changed(&mut self, device: DeviceId) {
        self.changed_devices.insert(device);
        self.painted_devices.insert(device);
    }

    pub fn device_requested(&mut self, device: DeviceId) {
        self.device_changed(device);
        self.awaited_devices.insert(device);
    }

    /// Has the next render give each of the `devices` a frame, whether or not it has changed.
    pub fn render_all(&mut self, devices: &[DeviceId]) {
        self.is_full_render = true;
        devices.iter().for_each(|&device| self.device_changed(device));
    }

    pub fn clear(&mut self) {
        self.is_full_render = false;
        self.lights.clear();
        self.changed_devices.clear();
        self.awaited_devices.clear();
        self.painted_devices.clear();
        self.resets.clear();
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
            self.is_member[id] = keep(id);
            self.is_member[id]
        });
    }

    pub fn clear(&mut self) {
        self.retain(|_| false);
    }
}

impl<Id: Key> Deref for IdSet<Id> {
    type Target = [Id];

    fn deref(&self) -> &[Id] {
        &self.members
    }
}
