//! Answers the main loop's questions about the devices, from the status that each worker leaves in
//! its mailbox. A device has *latched* a frame once it has been written and is visible.
//!
//! `Mailbox::watch` returns a status. If that fails the given test, it also has the worker wake the
//! main loop at its next report.

use lumend_hardware::device::DeviceId;

use super::{DeviceStatus, Health, RenderNumber, Scheduler};
use crate::engine::{ChangedObject, Engine, Fields};

/// Whether a set of devices has latched a frame.
#[derive(Debug, PartialEq)]
pub enum Delivery {
    Latched,
    /// This device has yet to latch the frame.
    Waiting(DeviceId),
    Offline(DeviceId),
}

impl Scheduler {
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
            // Frames that no client asked for, such as an effect's, need not be waited for.
            let awaited = device.awaited_render.min(render);
            let has_latched = |status: &DeviceStatus| status.latched >= awaited;
            let status = self.mailbox_of(device).watch(id, has_latched);
            if has_latched(&status) {
                continue;
            }
            // A device that is offline for refusing an older frame may still accept this one.
            let may_recover = status.refused.is_some_and(|refused| refused < awaited);
            if status.health == Health::Offline && !may_recover {
                return Delivery::Offline(id);
            }
            delivery = Delivery::Waiting(id);
        }
        delivery
    }

    /// Whether every device that is not offline has taken its last frame. If one has not, the main
    /// loop is woken when it may have.
    pub fn has_caught_up(&self) -> bool {
        self.devices.iter().all(|(id, device)| {
            let is_done = |status: &DeviceStatus| {
                status.latched >= device.posted_render || status.health == Health::Offline
            };
            is_done(&self.mailbox_of(device).watch(id, is_done))
        })
    }

    /// What the device's worker last reported. A device that is gone counts as untried.
    pub fn status(&self, id: DeviceId) -> DeviceStatus {
        self.devices.get(id).map(|device| self.mailbox_of(device).status(id)).unwrap_or_default()
    }

    /// Returns a counter that rises with each reload, frame and write that may change what the
    /// device shows. Only its changes mean anything. With `is_awaited`, the worker's next report
    /// wakes the main loop.
    pub fn activity(&self, id: DeviceId, is_awaited: bool) -> u64 {
        let Some(device) = self.devices.get(id) else { return 0 };
        let status = self.mailbox_of(device).watch(id, |_| !is_awaited);
        self.configured_at + device.posted_render + status.attempts
    }

    /// Passes each status on to the engine. Returns whether the health of any device has changed.
    pub fn collect_reports(&mut self, engine: &mut Engine) -> bool {
        let mut has_health_changed = false;
        for (id, device) in &mut self.devices {
            let status = self.workers[device.worker].mailbox.status(id);
            let before = std::mem::replace(&mut device.reported, status.clone());
            if status.health_differs(&before) {
                engine.changes.note(ChangedObject::Device(id), Fields::HEALTH);
                has_health_changed = true;
            }
            engine.set_offline(id, status.health == Health::Offline);
            if status.breath_start != before.breath_start
                && let Some(start) = status.breath_start
            {
                engine.breaths_started(id, start);
            }
            // Chips on other buses may share the enable line that has risen, and need a rewrite.
            if status.line_rises != before.line_rises {
                self.workers.values().for_each(|worker| worker.mailbox.wake());
            }
        }
        has_health_changed
    }
}
