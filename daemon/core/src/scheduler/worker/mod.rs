//! A worker does the blocking writes for one I2C bus or one kernel LED, on a thread of its own.
//! It has a [`DeviceSupervisor`] for each device, which decides what to write and when.

pub mod inline;
pub mod mailbox;
pub mod pool;
mod renewal;
pub mod retry;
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

    pub fn has_work(&self) -> bool {
        let is_unread = self.mailbox.open().is_unread;
        is_unread || self.due().is_some_and(|due| due <= self.clock.now())
    }

    /// Reads the mailbox, and makes every write that is due. Returns false once the worker is to
    /// stop.
    pub fn run_once(&mut self) -> bool {
        if !self.take_mail() {
            // The main thread may be waiting for this worker to stop.
            self.mailbox.wake();
            return false;
        }
        // Chips that need no more current are written first, which makes room on their supply for
        // the others.
        self.serve_healthy(|supervisor, clock| {
            if supervisor.needs_more_supply() { None } else { supervisor.serve(clock) }
        });
        self.serve_healthy(|supervisor, clock| {
            if supervisor.needs_more_supply() { supervisor.serve(clock) } else { None }
        });
        self.serve_healthy(DeviceSupervisor::start_breaths);
        self.publish();

        // Only one offline device is tried in each round, since each may hold up the bus for a
        // timeout.
        if let Some(supervisor) = first_due_offline(&mut self.supervisors) {
            supervisor.serve(&self.clock);
            supervisor.start_breaths(&self.clock);
            self.publish();
        }
        true
    }

    /// Calls `serve` for each device that is not offline.
    fn serve_healthy(&mut self, serve: impl Fn(&mut DeviceSupervisor, &Clock) -> Option<Fault>) {
        let mut is_adapter_gone = false;
        for supervisor in self.supervisors.values_mut().filter(|device| !device.is_offline()) {
            let fault = serve(supervisor, &self.clock);
            is_adapter_gone |= fault == Some(Fault::NoAdapter);
        }
        if is_adapter_gone {
            // Every port is closed, since the kernel cannot finish removing an adapter while anyone
            // has it open.
            for supervisor in self.supervisors.values_mut().filter(|device| device.is_connected()) {
                supervisor.reopen();
            }
        }
    }

    /// Carries out the commands in the mailbox, and takes its frames. Returns false once the worker
    /// is to stop.
    fn take_mail(&mut self) -> bool {
        // A command may block on a GPIO line or on closing a device, so it runs without the lock.
        // More may arrive meanwhile, and the frames are taken only once none is left.
        let mut contents = loop {
            let mut contents = self.mailbox.open();
            contents.is_unread = false;
            let commands = take(&mut contents.commands);
            let to_switch_off = take(&mut contents.to_switch_off);
            if commands.is_empty() && to_switch_off.is_empty() {
                break contents;
            }
            drop(contents);
            for supervisor in to_switch_off {
                supervisor.switch_off(&self.clock);
            }
            self.run_commands(commands);
        };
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
        // This is settled under the lock, since a reload may want the thread to stay after all.
        contents.has_stopped = should_stop;
        drop(contents);
        if needs_rewrite {
            self.supervisors.values_mut().for_each(DeviceSupervisor::reopen_without_back_off);
        } else if needs_refresh {
            self.supervisors.values_mut().for_each(DeviceSupervisor::refresh_now);
        }
        !should_stop
    }

    fn run_commands(&mut self, commands: Vec<(DeviceId, Command)>) {
        let mut leaving = Vec::new();
        for (id, command) in commands {
            match (command, self.supervisors.get_mut(&id)) {
                (Command::Add(supervisor), _) => {
                    self.supervisors.insert(id, *supervisor);
                }
                (Command::Reconfigure(spec, writer), Some(supervisor)) => {
                    supervisor.reconfigure(spec, writer);
                }
                // Another process takes the device over, so nothing more is written to it.
                (Command::Remove(Parting::AsItIs), Some(_)) => {
                    self.mailbox.open().slots.remove(&id);
                    self.supervisors.remove(&id);
                }
                (Command::Remove(parting), Some(supervisor)) => {
                    let slot = self.mailbox.open().slots.remove(&id);
                    if let Some(last_frame) = slot.and_then(|slot| slot.frame) {
                        supervisor.set_wanted_frame(last_frame);
                    }
                    leaving.extend(self.supervisors.remove(&id).map(|gone| (gone, parting)));
                }
                (_, None) => {}
            }
        }
        // Offline devices go last, since each may hold up the bus. Within each group, chips that
        // need no more current go first, as in `run_once`.
        leaving.sort_by_key(|(supervisor, _)| {
            (supervisor.is_offline(), supervisor.needs_more_supply())
        });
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

/// The offline device whose next attempt comes first.
fn first_due_offline(
    supervisors: &mut BTreeMap<DeviceId, DeviceSupervisor>,
) -> Option<&mut DeviceSupervisor> {
    let offline = supervisors.values_mut().filter(|device| device.is_offline());
    offline.filter(|device| device.due().is_some()).min_by_key(|device| device.due())
}
