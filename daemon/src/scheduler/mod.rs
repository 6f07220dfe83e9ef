//! The frame scheduler: decides when to render, and hands the frames to one worker for each bus.

mod hardware;
mod link;
mod pace;
mod sdb;
mod worker;

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use self::hardware::Hardware;
pub use self::link::{Health, Link, Status};
use self::pace::Pace;
use self::worker::{Post, Worker};
use crate::chip::{ChipSpec, Frame, OnExit};
use crate::clock::{Clock, millis};
use crate::engine::{Engine, Field, Rendered, Scope, Subject};

/// Counts renders. A chip that has latched frame n shows all that was accepted before it.
pub type FrameNumber = u64;

/// Called from a worker's thread when there is news for [`Scheduler::collect_reports`].
pub type Alarm = Arc<dyn Fn() + Send + Sync>;

pub struct Scheduler {
    pub hardware: Hardware,
    clock: Clock,
    alarm: Alarm,
    pace: Pace,
    workers: Vec<Worker>,
    /// In the order of the engine's chips.
    routes: Vec<Route>,
    routes_made: u64,
    rendered: Vec<Rendered>,
    last_frame: FrameNumber,
}

/// The way to one chip.
struct Route {
    spec: ChipSpec,
    id: u64,
    worker: usize,
    posted: Option<Frame>,
    /// The last frame that held something which a client or the configuration asked to see.
    owed: FrameNumber,
    reported: Status,
}

/// How far a frame has got.
#[derive(Debug, PartialEq)]
pub enum Delivery {
    Latched,
    /// This chip has yet to take it.
    Waiting(usize),
    Offline(usize),
}

impl Scheduler {
    pub fn new(hardware: Hardware, clock: Clock, alarm: Alarm) -> Self {
        let (workers, routes, rendered) = Default::default();
        Self {
            hardware,
            clock,
            alarm,
            pace: Pace::default(),
            workers,
            routes,
            routes_made: 0,
            rendered,
            last_frame: 0,
        }
    }

    /// Takes on these chips. Those that it has already carry on undisturbed.
    pub fn configure(&mut self, chips: &[ChipSpec], frame_rate: u32) -> io::Result<()> {
        for chip in chips {
            if self.worker_for(chip).is_none() {
                self.workers.push(Worker::spawn(
                    chip.bus.clone(),
                    self.clock.clone(),
                    self.alarm.clone(),
                )?);
            }
        }
        self.pace.set_rate(frame_rate);
        let mut old = std::mem::take(&mut self.routes);
        let mut arrivals = Vec::new();
        for spec in chips {
            if let Some(kept) = old.iter().position(|route| route.spec == *spec) {
                self.routes.push(old.swap_remove(kept));
                continue;
            }
            self.routes_made += 1;
            let (id, worker) = (self.routes_made, self.worker_for(spec).unwrap_or_default());
            arrivals.push((worker, id, self.hardware.connect(spec)));
            self.routes.push(Route {
                spec: spec.clone(),
                id,
                worker,
                posted: None,
                owed: 0,
                reported: Status::default(),
            });
        }
        for Route { spec, id, worker, .. } in old {
            // A chip that was only reconfigured must not go dark in between.
            let has_heir =
                chips.iter().any(|chip| (&chip.bus, chip.address) == (&spec.bus, spec.address));
            self.workers[worker].remove(id, if has_heir { OnExit::Keep } else { spec.on_exit });
        }
        for (worker, id, link) in arrivals {
            self.workers[worker].add(id, link);
        }
        Ok(())
    }

    fn worker_for(&self, chip: &ChipSpec) -> Option<usize> {
        self.workers.iter().position(|worker| worker.bus == chip.bus)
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
            // A chip that is absent from the start is as dark as it was asked to be.
            if rendered.is_requested && (before.is_some() || rendered.frame.is_lit()) {
                route.owed = number;
            }
            if rendered.is_requested || before != route.posted {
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
            worker.post(on_this_bus.map(post), now);
        }
    }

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
            match self.workers[route.worker].watch(route.id, has_latched) {
                status if has_latched(&status) => {}
                status if status.health == Health::Offline => return Delivery::Offline(chip),
                _ => delivery = Delivery::Waiting(chip),
            }
        }
        delivery
    }

    pub fn status(&self, chip: usize) -> Status {
        let route = &self.routes[chip];
        self.workers[route.worker].watch(route.id, |_| true)
    }

    /// Notes in the engine's journal each chip whose health has changed, and says whether any has.
    pub fn collect_reports(&mut self, engine: &mut Engine) -> bool {
        let mut any = false;
        for chip in 0..self.routes.len() {
            let status = self.status(chip);
            if status.is_news_since(&self.routes[chip].reported) {
                engine.journal.note(Subject::Chip(chip), Field::Health.into());
                self.routes[chip].reported = status;
                any = true;
            }
        }
        any
    }

    /// Has every chip rewritten in full, as after a loss of power.
    pub fn rewrite_all(&self) {
        self.workers.iter().for_each(Worker::rewrite_all);
    }

    /// Honours each chip's `on-exit`. A bus that hangs is left behind after `patience`.
    pub fn stop(&mut self, patience: Duration) {
        for route in self.routes.drain(..) {
            self.workers[route.worker].remove(route.id, route.spec.on_exit);
        }
        self.workers.iter().for_each(Worker::ask_to_stop);
        let deadline = Instant::now() + patience;
        for worker in self.workers.drain(..) {
            if !worker.has_stopped_by(deadline) {
                tracing::warn!(
                    "bus {} does not respond; its LEDs may stay as they are",
                    worker.bus
                );
            }
        }
    }
}
