//! The frame scheduler: decides when to render, and hands the frames to one loop for each bus.

mod bus_loop;
mod chip_writer;
mod hardware;
mod led_writer;
mod ledger;
mod link;
mod mailbox;
mod pace;
mod quiet;
mod reports;
mod sdb;
mod status;
mod writer;

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use self::bus_loop::{Alarm, BusLoop};
pub use self::hardware::Hardware;
use self::ledger::Ledger;
use self::link::Link;
use self::mailbox::{Mailbox, Order, Post};
use self::pace::Pace;
pub use self::reports::Delivery;
pub use self::status::{FrameNumber, Health, Status};
use crate::chip::{ChipSpec, Frame};
use crate::clock::{Clock, millis};
use crate::engine::{Debt, Engine, Rendered, Scope};
use crate::i2c::Bus;

/// Sets a bus's loop going: [`BusLoop::spawn`], unless the caller wants to turn it by hand.
pub type Launch = Box<dyn FnMut(BusLoop) -> io::Result<()>>;

pub struct Scheduler {
    pub hardware: Hardware,
    clock: Clock,
    alarm: Alarm,
    launch: Launch,
    pace: Pace,
    ledger: Ledger,
    workers: Vec<Worker>,
    /// In the order of the engine's chips.
    routes: Vec<Route>,
    routes_made: u64,
    rendered: Vec<Rendered>,
    last_frame: FrameNumber,
}

/// The near end of one bus's loop.
struct Worker {
    bus: Bus,
    mailbox: Arc<Mailbox>,
    last_post: Duration,
}

/// The way to one chip.
struct Route {
    spec: ChipSpec,
    id: u64,
    worker: usize,
    posted: Option<Frame>,
    posted_as: FrameNumber,
    /// The last frame had something lit. Unlike `posted`, this outlasts an edit.
    is_lit: bool,
    /// The last frame that held something which a client or the configuration asked to see.
    owed: FrameNumber,
    reported: Status,
}

impl Scheduler {
    pub fn new(hardware: Hardware, clock: Clock, alarm: Alarm, launch: Launch) -> Self {
        let (workers, routes, rendered) = Default::default();
        Self {
            hardware,
            clock,
            alarm,
            launch,
            pace: Pace::default(),
            ledger: Ledger::default(),
            workers,
            routes,
            routes_made: 0,
            rendered,
            last_frame: 0,
        }
    }

    /// Takes on these chips. Those that it has already carry on undisturbed.
    pub fn configure(&mut self, chips: &[ChipSpec], frame_rate: u32) -> io::Result<()> {
        let workers = chips.iter().map(|chip| self.worker_for(&chip.bus));
        let workers = workers.collect::<io::Result<Vec<_>>>()?;
        self.pace.set_rate(frame_rate);
        let mut old = std::mem::take(&mut self.routes);
        let mut orders = Vec::new();
        for (spec, worker) in chips.iter().zip(workers) {
            let found = old.iter().position(|route| route.spec.is_in_place_of(spec));
            let route = match found.map(|found| old.swap_remove(found)) {
                Some(route) if route.spec == *spec => route,
                // Its link carries on, since only that knows which limits the chip now has.
                Some(route) => {
                    let order =
                        Order::Reconfigure(spec.clone().into(), self.hardware.connect(spec));
                    orders.push((worker, route.id, order));
                    Route { spec: spec.clone(), posted: None, ..route }
                }
                None => {
                    self.routes_made += 1;
                    let (id, reported) = (self.routes_made, Status::default());
                    let writer = self.hardware.writer(spec, self.ledger.account(id));
                    orders.push((worker, id, Order::Add(Link::new(writer).into())));
                    Route {
                        spec: spec.clone(),
                        id,
                        worker,
                        posted: None,
                        posted_as: 0,
                        is_lit: false,
                        owed: 0,
                        reported,
                    }
                }
            };
            self.routes.push(route);
        }
        self.hardware.wire_cascades(chips);
        self.ledger.describe(self.routes.iter().map(|route| (route.id, &route.spec)));
        let removals =
            old.iter().map(|route| (route.worker, route.id, Order::Remove(route.spec.on_exit)));
        for (worker, id, order) in removals.chain(orders) {
            self.workers[worker].mailbox.order(id, order);
        }
        Ok(())
    }

    fn worker_for(&mut self, bus: &Bus) -> io::Result<usize> {
        if let Some(found) = self.workers.iter().position(|worker| worker.bus == *bus) {
            return Ok(found);
        }
        let mailbox = Arc::<Mailbox>::default();
        (self.launch)(BusLoop::new(mailbox.clone(), self.clock.clone(), self.alarm.clone()))?;
        self.workers.push(Worker { bus: bus.clone(), mailbox, last_post: Duration::ZERO });
        Ok(self.workers.len() - 1)
    }

    /// When [`Self::tick`] next has work. `None` means that no timer is needed.
    pub fn next_tick(&self, engine: &Engine) -> Option<Duration> {
        let has_changes = !engine.changed_chips().is_empty() || engine.journal.has_news();
        self.pace.next_tick(if has_changes {
            Some(Duration::ZERO)
        } else {
            engine.next_due().map(Duration::from_millis)
        })
    }

    /// Renders and posts a frame if one is due, and says whether it did.
    pub fn tick(&mut self, engine: &mut Engine) -> bool {
        let now = self.clock.now();
        let Some(due) = self.next_tick(engine) else { return false };
        let is_idle = |&chip: &usize| {
            self.pace.is_rested(self.workers[self.routes[chip].worker].last_post, now)
        };
        if due <= now {
            self.pace.ticked(now);
            self.post_frame(engine, Scope::Everything, now);
        } else if !engine.changed_chips().is_empty() && engine.changed_chips().iter().all(is_idle) {
            // Other buses set the pace, but these have been quiet and need not wait.
            self.post_frame(engine, Scope::Changes, now);
        } else {
            return false;
        }
        true
    }

    /// Renders and posts a frame without waiting for the tick.
    pub fn flush(&mut self, engine: &mut Engine) {
        self.post_frame(engine, Scope::Everything, self.clock.now());
    }

    fn post_frame(&mut self, engine: &mut Engine, scope: Scope, now: Duration) {
        self.last_frame += 1;
        let number = self.last_frame;
        self.rendered.clear();
        engine.render(millis(now), scope, |rendered| {
            let route = &mut self.routes[rendered.chip];
            let before = route.posted.replace(rendered.frame);
            let was_lit = std::mem::replace(&mut route.is_lit, rendered.frame.is_lit());
            let is_owed = match rendered.debt {
                Debt::None => false,
                Debt::IfSeen => before != route.posted && (was_lit || route.is_lit),
                // A chip that is absent from the start is as dark as it was asked to be.
                Debt::Owed => before.is_some() || route.is_lit,
            };
            if is_owed {
                route.owed = number;
            }
            if rendered.debt == Debt::Owed || before != route.posted {
                route.posted_as = number;
                self.rendered.push(rendered);
            }
        });
        for (index, worker) in self.workers.iter_mut().enumerate() {
            let on_this_bus =
                self.rendered.iter().filter(|rendered| self.routes[rendered.chip].worker == index);
            let post = |r: &Rendered| {
                (
                    self.routes[r.chip].id,
                    Post { frame: r.frame, number, needs_reset: r.needs_reset },
                )
            };
            let mut posts = on_this_bus.map(post).peekable();
            if posts.peek().is_some() {
                worker.last_post = now;
                worker.mailbox.post(posts);
            }
        }
    }

    /// Shuts every chip down, or wakes them and rewrites them in full, as after a loss of power.
    pub fn set_suspended(&mut self, engine: &mut Engine, is_suspended: bool) {
        engine.set_suspended(is_suspended);
        for worker in self.workers.iter().filter(|_| !is_suspended) {
            worker.mailbox.send(|mail| mail.needs_rewrite = true);
        }
        self.flush(engine);
    }

    /// Has the kernel's LED of this name looked at, or all of them, since it may have come or gone.
    pub fn probe_kernel_leds(&self, name: Option<&str>) {
        let is_it = |worker: &&Worker| matches!(&worker.bus, Bus::KernelLed(folder) if name.is_none_or(|name| folder.ends_with(name)));
        for worker in self.workers.iter().filter(is_it) {
            worker.mailbox.send(|mail| mail.needs_rewrite = true);
        }
    }

    /// Honours each chip's `on-exit`. A bus that hangs is left behind after `patience`.
    pub fn stop(&mut self, patience: Duration) {
        for route in self.routes.drain(..) {
            self.workers[route.worker].mailbox.order(route.id, Order::Remove(route.spec.on_exit));
        }
        self.workers.iter().for_each(|worker| worker.mailbox.send(|mail| mail.should_stop = true));
        let deadline = Instant::now() + patience;
        for worker in self.workers.drain(..) {
            if !worker.mailbox.has_stopped_by(deadline) {
                tracing::warn!(
                    "bus {} does not respond; its LEDs may stay as they are",
                    worker.bus
                );
            }
        }
    }
}
