//! The mailbox through which the scheduler sends frames and commands to one worker thread, and the
//! worker reports the status of its devices.
//!
//! It holds only the newest frame for each device, so a worker that falls behind skips frames. Its
//! lock is never held during a write, so a bus that hangs cannot block the main loop.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lumend_hardware::device::{DeviceId, DeviceSpec, Writer};
use lumend_hardware::threads::lock;

use super::supervisor::{DeviceSupervisor, Parting, PostedFrame};
use crate::scheduler::status::DeviceStatus;

/// One device's place in a mailbox. The scheduler fills in the frame, and the worker the status.
#[derive(Default)]
pub struct DeviceSlot {
    pub frame: Option<PostedFrame>,
    pub status: DeviceStatus,
}

/// A change to the set of devices that a worker drives.
pub enum Command {
    Add(DeviceId, Box<DeviceSupervisor>),
    Reconfigure(DeviceId, DeviceSpec, Box<dyn Writer>),
    Remove(DeviceId, Parting),
    /// Shuts down a device that an earlier process left lit, and that is no longer configured.
    SwitchOff(Box<DeviceSupervisor>),
}

#[derive(Default)]
pub struct MailboxContents {
    pub slots: BTreeMap<DeviceId, DeviceSlot>,
    pub commands: Vec<Command>,
    /// Asks the worker to reopen every device and write it in full.
    pub needs_rewrite: bool,
    /// Asks the worker to check every device.
    pub needs_refresh: bool,
    /// Whether anything was sent since the worker last looked. It keeps the worker from sleeping.
    pub is_unread: bool,
    /// Whether the main loop is to be woken after the worker's next round.
    pub is_status_awaited: bool,
    pub should_stop: bool,
    pub has_stopped: bool,
}

#[derive(Default)]
pub struct Mailbox {
    contents: Mutex<MailboxContents>,
    wakeup: Condvar,
}

impl Mailbox {
    pub fn open(&self) -> MutexGuard<'_, MailboxContents> {
        lock(&self.contents)
    }

    /// Changes the contents, and wakes the worker.
    pub fn send(&self, write: impl FnOnce(&mut MailboxContents)) {
        let mut contents = self.open();
        write(&mut contents);
        contents.is_unread = true;
        drop(contents);
        self.wakeup.notify_all();
    }

    /// Wakes whichever thread waits on the mailbox, with nothing new in it.
    pub fn wake(&self) {
        self.send(|_| ());
    }

    pub fn command(&self, command: Command) {
        self.send(|contents| {
            if let Command::Add(id, _) | Command::Reconfigure(id, ..) = command {
                // This creates the slot, or drops a frame that was rendered for the old spec.
                contents.slots.entry(id).or_default().frame = None;
            }
            contents.commands.push(command);
        });
    }

    /// Posts all of a tick's frames under one lock, so that the worker writes them in one round.
    pub fn post(&self, posts: impl Iterator<Item = (DeviceId, PostedFrame)>) {
        self.send(|contents| {
            for (id, mut post) in posts {
                let Some(slot) = contents.slots.get_mut(&id) else { continue };
                // The new frame replaces one that was never taken, but keeps its requests.
                if let Some(skipped) = &slot.frame {
                    post.needs_reset |= skipped.needs_reset;
                    post.is_requested |= skipped.is_requested;
                }
                slot.frame = Some(post);
            }
        });
    }

    pub fn status(&self, id: DeviceId) -> DeviceStatus {
        self.watch(id, |_| true)
    }

    /// Returns a device's status. If `is_enough` rejects it, the caller is waiting for a later one,
    /// so the worker's next report will wake the main loop.
    pub fn watch(&self, id: DeviceId, is_enough: impl Fn(&DeviceStatus) -> bool) -> DeviceStatus {
        let mut contents = self.open();
        let status = contents.slots.get(&id).map(|slot| slot.status.clone()).unwrap_or_default();
        contents.is_status_awaited |= !is_enough(&status);
        status
    }

    /// Blocks until something new is in the mailbox, or for `timeout` at most.
    pub fn wait_for_mail(&self, timeout: Option<Duration>) {
        let is_quiet = |contents: &mut MailboxContents| !contents.is_unread;
        match timeout {
            Some(timeout) => drop(self.wakeup.wait_timeout_while(self.open(), timeout, is_quiet)),
            None => drop(self.wakeup.wait_while(self.open(), is_quiet)),
        }
    }

    /// Cancels any request to stop. Returns false if that comes too late.
    pub fn keep_running(&self) -> bool {
        let mut contents = self.open();
        if !contents.has_stopped {
            contents.should_stop = false;
        }
        !contents.has_stopped
    }

    /// Waits for the thread to end, and returns whether it has by the `deadline`.
    pub fn wait_until_stopped(&self, deadline: Instant) -> bool {
        let timeout = deadline.saturating_duration_since(Instant::now());
        let waited =
            self.wakeup.wait_timeout_while(self.open(), timeout, |contents| !contents.has_stopped);
        let (contents, _) = waited.unwrap_or_else(PoisonError::into_inner);
        contents.has_stopped
    }
}
