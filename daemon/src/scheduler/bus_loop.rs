//! A worker does the blocking writes for one I2C bus or one kernel LED, on a thread of its own.

use std::collections::BTreeMap;
use std::io;
use std::mem::take;
use std::sync::Arc;
use std::time::Duration;

use super::link::Link;
use super::mailbox::{Mailbox, Order};
use crate::clock::Clock;
use crate::engine::ChipId;
use crate::fault::Fault;

/// Wakes the main loop from another thread.
pub type Alarm = Arc<dyn Fn() + Send + Sync>;

pub struct BusLoop {
    mailbox: Arc<Mailbox>,
    links: BTreeMap<ChipId, Link>,
    clock: Clock,
    alarm: Alarm,
}

impl BusLoop {
    pub(super) fn new(mailbox: Arc<Mailbox>, clock: Clock, alarm: Alarm) -> Self {
        Self { mailbox, links: BTreeMap::new(), clock, alarm }
    }

    /// Runs the worker on a new thread, until it is told to stop.
    pub fn spawn(mut self) -> io::Result<()> {
        let run = move || {
            while self.pass() {
                let patience = self.due().map(|due| due.saturating_sub(self.clock.now()));
                self.mailbox.wait_for_mail(patience);
            }
        };
        std::thread::Builder::new().name("lumend-bus".into()).spawn(run).map(drop)
    }

    /// The time at which the worker next has something to do, even if nothing arrives in its
    /// mailbox.
    pub fn due(&self) -> Option<Duration> {
        self.links.values().filter_map(Link::due).min()
    }

    pub fn has_work(&self) -> bool {
        let is_unread = self.mailbox.open().is_unread;
        is_unread || self.due().is_some_and(|due| due <= self.clock.now())
    }

    /// Reads the mailbox, and makes every write that is due. Returns false once the worker is to
    /// stop.
    pub fn pass(&mut self) -> bool {
        if !self.take_mail() {
            self.mailbox.send(|_| ());
            return false;
        }
        // Chips that need no more current are written first, which makes room on their supply for
        // the others.
        self.serve_healthy(
            |link, clock| if link.needs_more_supply() { None } else { link.serve(clock) },
        );
        self.serve_healthy(
            |link, clock| if link.needs_more_supply() { link.serve(clock) } else { None },
        );
        self.serve_healthy(Link::start_breaths);
        self.publish();

        // Only one offline device is tried in each round, since each may hold up the bus for a
        // timeout.
        let offline = self.links.values_mut().filter(|link| link.is_offline());
        if let Some((_, link)) =
            offline.filter_map(|link| Some((link.due()?, link))).min_by_key(|(due, _)| *due)
        {
            link.serve(&self.clock);
            link.start_breaths(&self.clock);
            self.publish();
        }
        true
    }

    fn serve_healthy(&mut self, serve: impl Fn(&mut Link, &Clock) -> Option<Fault>) {
        let healthy = self.links.values_mut().filter(|link| !link.is_offline());
        let faults = healthy.filter_map(|link| serve(link, &self.clock));
        if faults.filter(|fault| *fault == Fault::NoAdapter).count() > 0 {
            // Every port is closed, since the kernel cannot finish removing an adapter while anyone
            // has it open.
            self.links.values_mut().filter(|link| link.is_connected()).for_each(Link::start_over);
        }
    }

    /// Carries out the commands in the mailbox, and takes its frames. Returns false once the worker
    /// is to stop.
    fn take_mail(&mut self) -> bool {
        let mut mail = self.mailbox.open();
        mail.is_unread = false;
        let orders = take(&mut mail.orders);
        // The lock is released first, since a command may block on a GPIO line or on closing a
        // device.
        if !orders.is_empty() {
            drop(mail);
            self.obey(orders);
            return self.take_mail();
        }
        for (id, slot) in &mut mail.slots {
            if let Some((post, link)) = slot.post.take().zip(self.links.get_mut(id)) {
                link.want(post.frame, post.number, post.needs_reset);
            }
        }
        let (needs_rewrite, should_stop) = (take(&mut mail.needs_rewrite), mail.should_stop);
        // This is settled under the lock, since a reload may want the thread to stay after all.
        mail.has_stopped = should_stop;
        drop(mail);
        if needs_rewrite {
            self.links.values_mut().for_each(Link::start_over_now);
        }
        !should_stop
    }

    fn obey(&mut self, orders: Vec<(ChipId, Order)>) {
        let mut leaving = Vec::new();
        for (id, order) in orders {
            match (order, self.links.get_mut(&id)) {
                (Order::Add(link), _) => drop(self.links.insert(id, *link)),
                (Order::Reconfigure(spec, connection), Some(link)) => {
                    link.reconfigure(*spec, connection);
                }
                (Order::Remove, Some(link)) => {
                    let last = self.mailbox.open().slots.remove(&id).and_then(|slot| slot.post);
                    if let Some(post) = last {
                        link.want(post.frame, post.number, post.needs_reset);
                    }
                    leaving.extend(self.links.remove(&id));
                }
                (_, None) => {}
            }
        }
        leaving.sort_by_key(|link| (link.is_offline(), link.needs_more_supply()));
        leaving.into_iter().for_each(|link| link.close(&self.clock));
    }

    fn publish(&self) {
        let mut mail = self.mailbox.open();
        let mut has_news = take(&mut mail.is_watched);
        for (id, link) in &self.links {
            if let Some(slot) = mail.slots.get_mut(id) {
                let status = link.status();
                has_news |= status.is_news_since(&slot.status);
                slot.status = status;
            }
        }
        drop(mail);
        if has_news {
            (self.alarm)();
        }
    }
}
