//! What the buses report back: how far each frame has got, and each chip's health.

use super::{FrameNumber, Health, Scheduler, Status};
use crate::engine::{Engine, Field, Subject};

/// How far a frame has got.
#[derive(Debug, PartialEq)]
pub enum Delivery {
    Latched,
    /// This chip has yet to take it.
    Waiting(usize),
    Offline(usize),
}

impl Scheduler {
    /// The frame that holds all that has been accepted so far. It may be yet to come.
    pub fn frame_for_now(&self, engine: &Engine) -> FrameNumber {
        self.last_frame + FrameNumber::from(!engine.changed_chips().is_empty())
    }

    /// Whether `chips` have latched `frame`. If not, the alarm goes when they may have.
    pub fn delivery(&self, frame: FrameNumber, chips: impl IntoIterator<Item = usize>) -> Delivery {
        let mut delivery = Delivery::Latched;
        for chip in chips {
            if frame > self.last_frame {
                return Delivery::Waiting(chip);
            }
            let route = &self.routes[chip];
            let has_latched = |status: &Status| status.latched >= route.owed.min(frame);
            match self.workers[route.worker].mailbox.watch(route.id, has_latched) {
                status if has_latched(&status) => {}
                status if status.health == Health::Offline => return Delivery::Offline(chip),
                _ => delivery = Delivery::Waiting(chip),
            }
        }
        delivery
    }

    /// Whether every chip that answers has taken its last frame. If not, the alarm goes when it may.
    pub fn has_caught_up(&self) -> bool {
        self.routes.iter().all(|route| {
            let is_done = |status: &Status| {
                status.latched >= route.posted_as || status.health == Health::Offline
            };
            is_done(&self.workers[route.worker].mailbox.watch(route.id, is_done))
        })
    }

    pub fn status(&self, chip: usize) -> Status {
        let route = &self.routes[chip];
        self.workers[route.worker].mailbox.watch(route.id, |_| true)
    }

    /// A number that changes with whatever can change what the chip shows. If it `is_awaited`, the
    /// alarm goes when it may have.
    pub fn activity(&self, chip: usize, is_awaited: bool) -> u64 {
        let route = &self.routes[chip];
        let status = self.workers[route.worker].mailbox.watch(route.id, |_| !is_awaited);
        route.posted_as + status.attempts
    }

    /// Tells the engine what has become of the chips. Says whether the health of any has changed.
    pub fn collect_reports(&mut self, engine: &mut Engine) -> bool {
        let mut any = false;
        for chip in 0..self.routes.len() {
            let status = self.status(chip);
            let before = std::mem::replace(&mut self.routes[chip].reported, status.clone());
            if !status.has_health_of(&before) {
                engine.journal.note(Subject::Chip(chip), Field::Health.into());
                any = true;
            }
            engine.set_offline(chip, status.health == Health::Offline);
            if let Some(start) = status.breath_start.filter(|&new| Some(new) != before.breath_start)
            {
                engine.breaths_started(chip, start);
            }
            // Chips on other buses may share the line, and must be written again too.
            if status.sdb_rises != before.sdb_rises {
                self.workers.iter().for_each(|worker| worker.mailbox.send(|_| ()));
            }
        }
        any
    }
}
