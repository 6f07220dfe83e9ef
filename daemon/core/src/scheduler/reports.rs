//! Reads the workers' reports, which say how far each frame has got and whether each device is
//! healthy.

use lumend_hardware::device::DeviceId;

use super::{DeviceStatus, Health, RenderNumber, Scheduler};
use crate::engine::{ChangedObject, Engine, Fields};

/// Whether the devices have taken a frame.
#[derive(Debug, PartialEq)]
pub enum Delivery {
    Latched,
    /// This device has yet to take the frame.
    Waiting(DeviceId),
    Offline(DeviceId),
}

impl Scheduler {
    /// The number of the first render of the configuration that is in force.
    pub fn configured_at(&self) -> RenderNumber {
        self.configured_at
    }

    /// The number of the first render that holds every change accepted so far. That render may
    /// still be to come.
    pub fn render_for_now(&self, engine: &Engine) -> RenderNumber {
        self.last_render + RenderNumber::from(!engine.changed_devices().is_empty())
    }

    /// Tells whether `devices` have latched their frames of this `render`. If some have not, the
    /// main loop is woken when they may have.
    pub fn delivery(
        &self,
        render: RenderNumber,
        devices: impl IntoIterator<Item = DeviceId>,
    ) -> Delivery {
        // A reload may have moved a light to another device, where it shows only with the first
        // frame of the new configuration.
        let render = render.max(self.configured_at);
        let mut delivery = Delivery::Latched;
        for id in devices {
            let Some(device) = self.devices.get(id) else { continue };
            if render > self.last_render {
                return Delivery::Waiting(id);
            }
            let awaited = device.awaited_render.min(render);
            let has_latched = |status: &DeviceStatus| status.latched >= awaited;
            match self.mailbox_of(device).watch(id, has_latched) {
                status if has_latched(&status) => {}
                status if status.refused.is_some_and(|refused| refused < awaited) => {
                    delivery = Delivery::Waiting(id)
                }
                status if status.health == Health::Offline => return Delivery::Offline(id),
                _ => delivery = Delivery::Waiting(id),
            }
        }
        delivery
    }

    /// Whether every device that is not offline has taken its last frame. If one has not, the main
    /// loop is woken when it may have.
    pub fn has_caught_up(&self) -> bool {
        self.devices.iter().all(|(id, device)| {
            let is_done = |status: &DeviceStatus| {
                status.latched >= device.posted_as || status.health == Health::Offline
            };
            is_done(&self.mailbox_of(device).watch(id, is_done))
        })
    }

    /// What the device's worker last reported. A device that is gone counts as untried.
    pub fn status(&self, id: DeviceId) -> DeviceStatus {
        let Some(device) = self.devices.get(id) else { return DeviceStatus::default() };
        self.mailbox_of(device).watch(id, |_| true)
    }

    /// Returns a number that changes whenever something may have changed what the device shows. If
    /// it `is_awaited`, the main loop is woken when that number may have changed.
    pub fn activity(&self, id: DeviceId, is_awaited: bool) -> u64 {
        let Some(device) = self.devices.get(id) else { return 0 };
        let status = self.mailbox_of(device).watch(id, |_| !is_awaited);
        self.configured_at + device.posted_as + status.attempts
    }

    /// Passes the workers' reports on to the engine. Returns whether the health of any device has
    /// changed.
    pub fn collect_reports(&mut self, engine: &mut Engine) -> bool {
        let mut has_health_changed = false;
        for (id, device) in &mut self.devices {
            let status = self.workers.handles[device.worker].mailbox.watch(id, |_| true);
            let before = std::mem::replace(&mut device.reported, status.clone());
            if !status.has_health_of(&before) {
                engine.changes.note(ChangedObject::Device(id), Fields::HEALTH);
                has_health_changed = true;
            }
            engine.set_offline(id, status.health == Health::Offline);
            if status.breath_start != before.breath_start
                && let Some(start) = status.breath_start
            {
                engine.breaths_started(id, start);
            }
            // Every worker is woken, since chips on other buses may share the SDB line and need a
            // rewrite too.
            if status.line_rises != before.line_rises {
                self.workers.handles.values().for_each(|worker| worker.mailbox.wake());
            }
        }
        has_health_changed
    }
}
