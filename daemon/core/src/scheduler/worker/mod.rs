//! A worker does the blocking writes for one bus or one single LED, on a thread of its own. In each
//! *round* it reads its [`Mailbox`], lets the [`DeviceSupervisor`] of each device write whatever is
//! due, and reports the results.

pub mod inline;
pub mod mailbox;
mod renewal;
pub mod supervisor;

use std::collections::BTreeMap;
use std::io;
use std::mem::take;
use std::sync::Arc;
use std::time::Duration;

use lumend_hardware::clock::Clock;
use lumend_hardware::device::{DeviceId, Fault};
use lumend_hardware::threads::Notifier;

use self::mailbox::{Command, Mailbox};
use self::supervisor::{DeviceSupervisor, Parting};

pub struct Worker {
    mailbox: Arc<Mailbox>,
    supervisors: BTreeMap<DeviceId, DeviceSupervisor>,
    clock: Clock,
    notify: Notifier,
}

impl Worker {
    pub(super) fn new(mailbox: Arc<Mailbox>, clock: Clock, notify: Notifier) -> Self {
        Self { mailbox, supervisors: BTreeMap::new(), clock, notify }
    }

    /// Runs the worker on a new thread, until it is told to stop.
    pub fn spawn(mut self) -> io::Result<()> {
        let run = move || {
            while self.run_once() {
                let timeout = self.due().map(|due| due.saturating_sub(self.clock.now()));
                self.mailbox.wait_for_mail(timeout);
            }
        };
        std::thread::Builder::new().name("lumend-bus".into()).spawn(run).map(drop)
    }

    /// The time at which the worker next has something to do, even if nothing arrives in its
    /// mailbox.
    pub fn due(&self) -> Option<Duration> {
        self.supervisors.values().filter_map(DeviceSupervisor::due).min()
    }

    /// Runs one round. Returns false once the worker is to stop.
    pub fn run_once(&mut self) -> bool {
        if !self.take_mail() {
            // The main thread may be waiting for this worker to stop.
            self.mailbox.wake();
            return false;
        }
        // `serve` writes a device's frame if that is due. The first pass is for the devices that
        // need no more current, which makes room on their supply for those of the second.
        for needs_more in [false, true] {
            self.for_each_healthy(|device, clock| {
                if device.needs_more_supply() == needs_more { device.serve(clock) } else { None }
            });
        }
        // Breaths (fades that a chip runs by itself) start after all the writes, so that chips
        // which share a clock start together.
        self.for_each_healthy(DeviceSupervisor::start_breaths);
        self.publish();

        // Only one offline device is tried in a round, since each may block the bus for a timeout.
        let offline = self.supervisors.values_mut().filter(|device| device.is_offline());
        let with_work = offline.filter(|device| device.due().is_some());
        if let Some(supervisor) = with_work.min_by_key(|device| device.due()) {
            supervisor.serve(&self.clock);
            supervisor.start_breaths(&self.clock);
            self.publish();
        }
        true
    }

    /// Calls `step` for each device that is not offline.
    fn for_each_healthy(&mut self, step: impl Fn(&mut DeviceSupervisor, &Clock) -> Option<Fault>) {
        let mut is_adapter_gone = false;
        for supervisor in self.supervisors.values_mut().filter(|device| !device.is_offline()) {
            is_adapter_gone |= step(supervisor, &self.clock) == Some(Fault::NoAdapter);
        }
        if is_adapter_gone {
            // The kernel cannot finish removing an adapter while any device has it open.
            self.supervisors.values_mut().for_each(DeviceSupervisor::disconnect);
        }
    }

    /// Carries out the commands and takes the frames. Returns false once the worker is to stop.
    fn take_mail(&mut self) -> bool {
        // A command may block on a GPIO line or on closing a device, so it runs without the lock.
        // More may arrive meanwhile, and the frames are taken only once none is left.
        let mut contents = self.mailbox.open();
        while !contents.commands.is_empty() {
            let commands = take(&mut contents.commands);
            drop(contents);
            self.run_commands(commands);
            contents = self.mailbox.open();
        }
        contents.is_unread = false;
        for (id, slot) in &mut contents.slots {
            if let Some(frame) = slot.frame.take()
                && let Some(supervisor) = self.supervisors.get_mut(id)
            {
                supervisor.set_wanted_frame(frame);
            }
        }
        let needs_rewrite = take(&mut contents.needs_rewrite);
        let needs_refresh = take(&mut contents.needs_refresh);
        let should_stop = contents.should_stop;
        // This is decided under the lock, since a reload may cancel the stop until now.
        contents.has_stopped = should_stop;
        drop(contents);
        if needs_rewrite {
            self.supervisors.values_mut().for_each(DeviceSupervisor::reopen_without_back_off);
        } else if needs_refresh {
            self.supervisors.values_mut().for_each(DeviceSupervisor::refresh_now);
        }
        !should_stop
    }

    fn run_commands(&mut self, commands: Vec<Command>) {
        let mut leaving = Vec::new();
        for command in commands {
            match command {
                Command::SwitchOff(supervisor) => supervisor.switch_off(&self.clock),
                Command::Add(id, supervisor) => {
                    self.supervisors.insert(id, *supervisor);
                }
                Command::Reconfigure(id, spec, writer) => {
                    if let Some(supervisor) = self.supervisors.get_mut(&id) {
                        supervisor.reconfigure(spec, writer);
                    }
                }
                Command::Remove(id, parting) => {
                    // With `AsItIs` another process takes over, so nothing more is written.
                    let slot = self.mailbox.open().slots.remove(&id);
                    if let Some(mut supervisor) = self.supervisors.remove(&id)
                        && parting != Parting::AsItIs
                    {
                        if let Some(last_frame) = slot.and_then(|slot| slot.frame) {
                            supervisor.set_wanted_frame(last_frame);
                        }
                        leaving.push((supervisor, parting));
                    }
                }
            }
        }
        // The order is that of `run_once`: dimming devices, brightening ones, and offline ones.
        leaving.sort_by_key(|(device, _)| (device.is_offline(), device.needs_more_supply()));
        for (supervisor, parting) in leaving {
            supervisor.close(parting, &self.clock);
        }
    }

    /// Puts each device's status in the mailbox, and wakes the main loop if it needs to look.
    fn publish(&self) {
        let mut contents = self.mailbox.open();
        let mut has_news = take(&mut contents.is_status_awaited);
        for (id, supervisor) in &self.supervisors {
            if let Some(slot) = contents.slots.get_mut(id) {
                let status = supervisor.status();
                has_news |= status.is_news_since(&slot.status);
                slot.status = status;
            }
        }
        drop(contents);
        if has_news {
            (self.notify)();
        }
    }
}
