//! What the buses report back: how far each frame has got, and each chip's health.

use super::{FrameNumber, Health, Scheduler, Status};
use crate::engine::{ChipId, Engine, Fields, Subject};

/// How far a frame has got.
#[derive(Debug, PartialEq)]
pub enum Delivery {
    Latched,
    /// This chip has yet to take it.
    Waiting(ChipId),
    Offline(ChipId),
}

impl Scheduler {
    /// The number of the first frame of the configuration that is in force.
    pub fn configured_at(&self) -> FrameNumber {
        self.configured_at
    }

    /// The frame that holds all that has been accepted so far. It may be yet to come.
    pub fn frame_for_now(&self, engine: &Engine) -> FrameNumber {
        self.last_frame + FrameNumber::from(!engine.changed_chips().is_empty())
    }

    /// Tells whether `devices` have latched `frame`. If some have not, the main loop is woken when
    /// they may have.
    pub fn delivery(
        &self,
        frame: FrameNumber,
        devices: impl IntoIterator<Item = ChipId>,
    ) -> Delivery {
        // A reload may have moved a light to another device, where it shows only with the first
        // frame of the new configuration.
        let frame = frame.max(self.configured_at);
        let mut delivery = Delivery::Latched;
        for (id, device) in devices.into_iter().filter_map(|id| Some((id, self.devices.get(id)?))) {
            if frame > self.last_frame {
                return Delivery::Waiting(id);
            }
            let has_latched = |status: &Status| status.latched >= device.owed.min(frame);
            match self.mailbox_of(device).watch(id, has_latched) {
                status if has_latched(&status) => {}
                status if status.health == Health::Offline => return Delivery::Offline(id),
                _ => delivery = Delivery::Waiting(id),
            }
        }
        delivery
    }

    /// Whether every chip that answers has taken its last frame. If not, the alarm goes when it may.
    pub fn has_caught_up(&self) -> bool {
        self.devices.iter().all(|(id, device)| {
            let is_done = |status: &Status| {
                status.latched >= device.posted_as || status.health == Health::Offline
            };
            is_done(&self.mailbox_of(device).watch(id, is_done))
        })
    }

    /// What the device's thread last reported. A device that is gone counts as untried.
    pub fn status(&self, id: ChipId) -> Status {
        self.devices
            .get(id)
            .map(|device| self.mailbox_of(device).watch(id, |_| true))
            .unwrap_or_default()
    }

    /// A number that changes with whatever can change what the chip shows. If it `is_awaited`, the
    /// alarm goes when it may have.
    pub fn activity(&self, id: ChipId, is_awaited: bool) -> u64 {
        let Some(device) = self.devices.get(id) else { return 0 };
        let status = self.mailbox_of(device).watch(id, |_| !is_awaited);
        self.configured_at + device.posted_as + status.attempts
    }

    /// Tells the engine what has become of the chips. Says whether the health of any has changed.
    pub fn collect_reports(&mut self, engine: &mut Engine) -> bool {
        let mut any = false;
        for (id, device) in &mut self.devices {
            let status = self.workers.handles[device.worker].mailbox.watch(id, |_| true);
            let before = std::mem::replace(&mut device.reported, status.clone());
            if !status.has_health_of(&before) {
                engine.journal.note(Subject::Chip(id), Fields::HEALTH);
                any = true;
            }
            engine.set_offline(id, status.health == Health::Offline);
            if let Some(start) = status.breath_start.filter(|&new| Some(new) != before.breath_start)
            {
                engine.breaths_started(id, start);
            }
            // Chips on other buses may share the line, and must be written again too.
            if status.sdb_rises != before.sdb_rises {
                self.workers.handles.values().for_each(|worker| worker.mailbox.send(|_| ()));
            }
        }
        any
    }
}
