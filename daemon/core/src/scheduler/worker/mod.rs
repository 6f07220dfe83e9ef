//! A worker does the blocking writes for one I2C bus or one kernel LED, on a thread of its own.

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
            self.mailbox.send(|_| ());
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
        let offline = self.supervisors.values_mut().filter(|supervisor| supervisor.is_offline());
        if let Some((_, supervisor)) = offline
            .filter_map(|supervisor| Some((supervisor.due()?, supervisor)))
            .min_by_key(|(due, _)| *due)
        {
            supervisor.serve(&self.clock);
            supervisor.start_breaths(&self.clock);
            self.publish();
        }
        true
    }

    fn serve_healthy(&mut self, serve: impl Fn(&mut DeviceSupervisor, &Clock) -> Option<Fault>) {
        let healthy = self.supervisors.values_mut().filter(|supervisor| !supervisor.is_offline());
        let faults = healthy.filter_map(|supervisor| serve(supervisor, &self.clock));
        if faults.filter(|fault| *fault == Fault::NoAdapter).count() > 0 {
            // Every port is closed, since the kernel cannot finish removing an adapter while anyone
            // has it open.
            self.supervisors
                .values_mut()
                .filter(|supervisor| supervisor.is_connected())
                .for_each(DeviceSupervisor::start_over);
        }
    }

    /// Carries out the commands in the mailbox, and takes its frames. Returns false once the worker
    /// is to stop.
    fn take_mail(&mut self) -> bool {
        let mut contents = self.mailbox.open();
        contents.is_unread = false;
        let commands = take(&mut contents.commands);
        let left_behind = take(&mut contents.left_behind);
        // The lock is released first, since a command may block on a GPIO line or on closing a
        // device.
        if !commands.is_empty() || !left_behind.is_empty() {
            drop(contents);
            left_behind.into_iter().for_each(|supervisor| supervisor.put_out(&self.clock));
            self.run_commands(commands);
            return self.take_mail();
        }
        for (id, slot) in &mut contents.slots {
            if let Some((post, supervisor)) = slot.post.take().zip(self.supervisors.get_mut(id)) {
                supervisor.want(post);
            }
        }
        let needs_rewrite = take(&mut contents.needs_rewrite);
        let needs_refresh = take(&mut contents.needs_refresh);
        let should_stop = contents.should_stop;
        // This is settled under the lock, since a reload may want the thread to stay after all.
        contents.has_stopped = should_stop;
        drop(contents);
        if needs_rewrite {
            self.supervisors.values_mut().for_each(DeviceSupervisor::start_over_now);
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
                (Command::Remove(Parting::AsItIs), Some(_)) => {
                    self.mailbox.open().slots.remove(&id);
                    self.supervisors.remove(&id);
                }
                (Command::Remove(parting), Some(supervisor)) => {
                    let last = self.mailbox.open().slots.remove(&id).and_then(|slot| slot.post);
                    if let Some(post) = last {
                        supervisor.want(post);
                    }
                    leaving.extend(self.supervisors.remove(&id).map(|gone| (gone, parting)));
                }
                (_, None) => {}
            }
        }
        leaving.sort_by_key(|(supervisor, _)| {
            (supervisor.is_offline(), supervisor.needs_more_supply())
        });
        leaving
            .into_iter()
            .for_each(|(supervisor, parting)| supervisor.close(parting, &self.clock));
    }

    fn publish(&self) {
        let mut contents = self.mailbox.open();
        let mut has_news = take(&mut contents.is_watched);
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
