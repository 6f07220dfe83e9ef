//! The mailbox through which the scheduler and one worker talk.
//!
//! It holds only the newest frame for each device, so a worker that falls behind skips frames. Its
//! lock is never held during a write, so a bus that hangs cannot block the main loop.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::link::Link;
use super::status::{FrameNumber, Status};
use super::writer::Connection;
use crate::chip::Frame;
use crate::device::DeviceSpec;
use crate::engine::ChipId;
use crate::lock::lock;

pub struct Post {
    pub frame: Frame,
    pub number: FrameNumber,
    pub needs_reset: bool,
}

#[derive(Default)]
pub struct Slot {
    pub post: Option<Post>,
    pub status: Status,
}

/// A change to the set of devices that a worker drives.
pub enum Order {
    Add(Box<Link>),
    Reconfigure(Box<DeviceSpec>, Connection),
    Remove,
}

#[derive(Default)]
pub struct Mail {
    pub slots: BTreeMap<ChipId, Slot>,
    pub orders: Vec<(ChipId, Order)>,
    pub needs_rewrite: bool,
    pub is_unread: bool,
    pub is_watched: bool,
    pub should_stop: bool,
    pub has_stopped: bool,
}

#[derive(Default)]
pub struct Mailbox {
    mail: Mutex<Mail>,
    bell: Condvar,
}

impl Mailbox {
    pub fn open(&self) -> MutexGuard<'_, Mail> {
        lock(&self.mail)
    }

    pub fn send(&self, write: impl FnOnce(&mut Mail)) {
        let mut mail = self.open();
        write(&mut mail);
        mail.is_unread = true;
        drop(mail);
        self.bell.notify_all();
    }

    pub fn order(&self, id: ChipId, order: Order) {
        self.send(|mail| {
            let slot = mail.slots.entry(id).or_default();
            // A frame that is still waiting was rendered for the old description, so it is dropped.
            if matches!(order, Order::Reconfigure(..)) {
                slot.post = None;
            }
            mail.orders.push((id, order));
        });
    }

    /// Posts all of a tick's frames under one lock, so that the worker writes them in one round.
    pub fn post(&self, posts: impl Iterator<Item = (ChipId, Post)>) {
        self.send(|mail| {
            for (id, mut post) in posts {
                if let Some(slot) = mail.slots.get_mut(&id) {
                    post.needs_reset |=
                        slot.post.as_ref().is_some_and(|skipped| skipped.needs_reset);
                    slot.post = Some(post);
                }
            }
        });
    }

    /// Returns a device's status. If that fails `is_enough`, the worker wakes the main loop after
    /// its next round.
    pub fn watch(&self, id: ChipId, is_enough: impl Fn(&Status) -> bool) -> Status {
        let mut mail = self.open();
        let status = mail.slots.get(&id).map(|slot| slot.status.clone()).unwrap_or_default();
        mail.is_watched |= !is_enough(&status);
        status
    }

    /// Blocks until something new is in the mailbox, or for `timeout` at most.
    pub fn wait_for_mail(&self, patience: Option<Duration>) {
        let is_quiet = |mail: &mut Mail| !mail.is_unread;
        match patience {
            Some(patience) => drop(self.bell.wait_timeout_while(self.open(), patience, is_quiet)),
            None => drop(self.bell.wait_while(self.open(), is_quiet)),
        }
    }

    /// Tells the thread to end once it has carried out its commands.
    pub fn ask_to_stop(&self) {
        self.send(|mail| mail.should_stop = true);
    }

    /// Takes back [`Self::ask_to_stop`], and returns whether the thread is still there.
    pub fn keep_running(&self) -> bool {
        let mut mail = self.open();
        mail.should_stop = mail.has_stopped;
        !mail.has_stopped
    }

    /// Waits for the thread to end, and returns whether it has by the `deadline`.
    pub fn has_stopped_by(&self, deadline: Instant) -> bool {
        let patience = deadline.saturating_duration_since(Instant::now());
        let waited = self.bell.wait_timeout_while(self.open(), patience, |mail| !mail.has_stopped);
        waited.unwrap_or_else(PoisonError::into_inner).0.has_stopped
    }
}
