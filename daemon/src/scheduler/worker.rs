//! The thread that does one bus's blocking writes, and the mailbox that feeds it.
//!
//! The mailbox holds one frame for each chip. A bus that falls behind finds only the newest.

use std::collections::BTreeMap;
use std::io;
use std::mem::take;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Alarm, FrameNumber, Health, Link, Status};
use crate::chip::{Frame, OnExit};
use crate::clock::Clock;
use crate::i2c::{Bus, Fault};
use crate::lock::lock;

pub struct Post {
    pub frame: Frame,
    pub number: FrameNumber,
    pub needs_reset: bool,
}

#[derive(Default)]
struct Slot {
    post: Option<Post>,
    status: Status,
}

#[derive(Default)]
struct Mail {
    slots: BTreeMap<u64, Slot>,
    arrivals: Vec<(u64, Link)>,
    departures: Vec<(u64, OnExit)>,
    needs_rewrite: bool,
    is_unread: bool,
    is_watched: bool,
    should_stop: bool,
    has_stopped: bool,
}

/// The lock is never held during a write, so a stuck bus cannot block the daemon.
#[derive(Default)]
struct Mailbox {
    mail: Mutex<Mail>,
    bell: Condvar,
}

pub struct Worker {
    pub bus: Bus,
    pub last_post: Duration,
    mailbox: Arc<Mailbox>,
}

impl Worker {
    pub fn spawn(bus: Bus, clock: Clock, alarm: Alarm) -> io::Result<Self> {
        let mailbox = Arc::<Mailbox>::default();
        let thread = BusThread { mailbox: mailbox.clone(), links: BTreeMap::new(), clock, alarm };
        std::thread::Builder::new().name("lumend-bus".into()).spawn(move || thread.run())?;
        Ok(Self { bus, last_post: Duration::ZERO, mailbox })
    }

    pub fn add(&self, id: u64, link: Link) {
        self.send(|mail| {
            mail.slots.insert(id, Slot::default());
            mail.arrivals.push((id, link));
        });
    }

    pub fn remove(&self, id: u64, on_exit: OnExit) {
        self.send(|mail| mail.departures.push((id, on_exit)));
    }

    /// Posts all of a tick's frames at once, so that they go out in one pass.
    pub fn post(&mut self, posts: impl Iterator<Item = (u64, Post)>, now: Duration) {
        let mut posts = posts.peekable();
        if posts.peek().is_none() {
            return;
        }
        self.last_post = now;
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

    pub fn rewrite_all(&self) {
        self.send(|mail| mail.needs_rewrite = true);
    }

    /// The chip's status. Unless it `is_enough`, the alarm goes after the next pass.
    pub fn watch(&self, id: u64, is_enough: impl Fn(&Status) -> bool) -> Status {
        let mut mail = lock(&self.mailbox.mail);
        let status = mail.slots.get(&id).map(|slot| slot.status.clone()).unwrap_or_default();
        mail.is_watched |= !is_enough(&status);
        status
    }

    pub fn ask_to_stop(&self) {
        self.send(|mail| mail.should_stop = true);
    }

    pub fn has_stopped_by(&self, deadline: Instant) -> bool {
        let patience = deadline.saturating_duration_since(Instant::now());
        let waited =
            self.mailbox
                .bell
                .wait_timeout_while(lock(&self.mailbox.mail), patience, |mail| !mail.has_stopped);
        waited.is_ok_and(|(mail, _)| mail.has_stopped)
    }

    fn send(&self, write: impl FnOnce(&mut Mail)) {
        let mut mail = lock(&self.mailbox.mail);
        write(&mut mail);
        mail.is_unread = true;
        drop(mail);
        self.mailbox.bell.notify_all();
    }
}

struct BusThread {
    mailbox: Arc<Mailbox>,
    links: BTreeMap<u64, Link>,
    clock: Clock,
    alarm: Alarm,
}

impl BusThread {
    fn run(mut self) {
        while self.take_mail() {
            let is_offline = |link: &&mut Link| link.status().health == Health::Offline;
            let faults = self
                .links
                .values_mut()
                .filter(|link| !is_offline(link))
                .filter_map(|link| link.serve(&self.clock));
            if faults.filter(|fault| *fault == Fault::NoAdapter).count() > 0 {
                // The kernel cannot finish removing an adapter while anyone has it open.
                self.links
                    .values_mut()
                    .filter(|link| link.is_connected())
                    .for_each(Link::start_over);
            }
            self.publish();

            // One dead chip a pass at most, since each may cost the bus a timeout.
            if let Some(link) =
                self.links.values_mut().filter(is_offline).min_by_key(|link| link.due())
            {
                link.serve(&self.clock);
                self.publish();
            }
        }
        lock(&self.mailbox.mail).has_stopped = true;
        self.mailbox.bell.notify_all();
    }

    /// Sleeps until there is mail or a link is due. Says whether to carry on.
    fn take_mail(&mut self) -> bool {
        let mailbox = self.mailbox.clone();
        let mut mail = self.wait(&mailbox);
        mail.is_unread = false;
        self.links.extend(mail.arrivals.drain(..));
        for (id, slot) in &mut mail.slots {
            if let Some((post, link)) = slot.post.take().zip(self.links.get_mut(id)) {
                link.want(post.frame, post.number, post.needs_reset);
            }
        }
        let departures = take(&mut mail.departures);
        mail.slots.retain(|id, _| departures.iter().all(|departure| departure.0 != *id));
        let (needs_rewrite, should_stop) = (take(&mut mail.needs_rewrite), mail.should_stop);
        drop(mail);

        if needs_rewrite {
            self.links.values_mut().for_each(Link::start_over);
        }
        let mut leaving: Vec<_> = departures
            .iter()
            .filter_map(|&(id, on_exit)| Some((self.links.remove(&id)?, on_exit)))
            .collect();
        leaving.sort_by_key(|(link, _)| link.status().health != Health::Online);
        leaving.into_iter().for_each(|(link, on_exit)| link.close(on_exit, &self.clock));
        !should_stop
    }

    fn wait<'a>(&self, mailbox: &'a Mailbox) -> MutexGuard<'a, Mail> {
        let (mail, is_quiet) = (lock(&mailbox.mail), |mail: &mut Mail| !mail.is_unread);
        match self.links.values().filter_map(Link::due).min() {
            Some(due) => {
                let waited = mailbox.bell.wait_timeout_while(
                    mail,
                    due.saturating_sub(self.clock.now()),
                    is_quiet,
                );
                waited.unwrap_or_else(PoisonError::into_inner).0
            }
            None => mailbox.bell.wait_while(mail, is_quiet).unwrap_or_else(PoisonError::into_inner),
        }
    }

    fn publish(&self) {
        let mut mail = lock(&self.mailbox.mail);
        let mut has_news = take(&mut mail.is_watched);
        for (id, link) in &self.links {
            if let Some(slot) = mail.slots.get_mut(id) {
                has_news |= link.status().is_news_since(&slot.status);
                slot.status = link.status().clone();
            }
        }
        drop(mail);
        if has_news {
            (self.alarm)();
        }
    }
}
