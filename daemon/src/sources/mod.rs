//! Keeps the engine's inputs up to date. An *input* is a named value that scenes depend on, and its
//! *source* is where the value comes from, such as a file, a systemd unit or the clock.
//!
//! Each source is followed by a task of its own, with one file in `kinds` for each kind. No task
//! blocks the main loop, since files are read on other threads.

mod context;
mod debounce;
mod files;
mod kinds;
pub mod links;
pub mod readable;
mod retry_timer;
mod services;
mod throttle;
pub mod time_zone;
pub mod uevents;

use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use lumend_core::engine::{Engine, InputId};
use lumend_core::input::{BusChoice, InputSpec, Source, SystemState};
use lumend_hardware::clock::Clock;
use lumend_hardware::threads::Notifier;
use tokio::task::JoinSet;

use self::context::{Context, Reporter};
use self::links::LinkCache;
use self::retry_timer::RetryTimer;
use self::throttle::Throttle;
use crate::dbus::socket::BusKind;

/// A set of at most one task. Unlike a `JoinHandle`, it ends the task when it is dropped.
type Task = JoinSet<()>;

/// The tasks that follow the sources, and the one that follows the network's links.
pub struct Watchers {
    context: Rc<Context>,
    /// The task of each input that has a source, with the input as it was when the task began.
    tasks: HashMap<InputId, (InputSpec, Task)>,
    links: Rc<LinkCache>,
    link_task: Task,
    /// The system's state as the process that drove the lights before this one knew it. It is used
    /// until systemd answers, which can take long during a boot.
    pub assumed_system_state: Option<String>,
}

impl Watchers {
    /// `notify` wakes the main loop, which must then call [`Self::deliver`].
    pub fn new(
        bus: BusKind,
        is_simulation: bool,
        links: Rc<LinkCache>,
        clock: Clock,
        notify: Notifier,
    ) -> Self {
        Self {
            context: Context::new(bus, is_simulation, clock, notify).into(),
            tasks: HashMap::new(),
            links,
            link_task: Task::new(),
            assumed_system_state: None,
        }
    }

    /// Starts a task for each input that is new or edited, and ends those that are out of date.
    pub fn update(&mut self, engine: &Engine) {
        self.tasks.retain(|&id, (spec, _)| {
            engine.input(id).is_some_and(|input| input.spec.works_like(spec))
        });
        self.context.readings.borrow_mut().retain(|id, _| self.tasks.contains_key(id));
        let assumed_system_state = self.assumed_system_state.take();
        for input in engine.inputs() {
            let Some(source) = input.spec.source.clone() else { continue };
            if input.spec.leader().is_some() {
                continue;
            }
            self.tasks.entry(input.id).or_insert_with(|| {
                let reporter = Reporter::new(input.id, input.spec.poll_ms, self.context.clone());
                if let (Source::System(_), Some(state)) = (&source, &assumed_system_state) {
                    reporter.report(Ok(state.clone()));
                }
                let mut task = Task::new();
                task.spawn_local(kinds::follow(source, input.spec.is_public, reporter));
                (input.spec.clone(), task)
            });
        }
    }

    /// Gives the engine all that has been read since the last call.
    pub fn deliver(&mut self, engine: &mut Engine) {
        let mut queues = self.context.readings.take();
        // Each round gives one reading of each input, so that the scenes see even a short press.
        while !queues.is_empty() {
            let oldest =
                queues.iter_mut().filter_map(|(&id, queue)| Some((id, queue.pop_front()?)));
            engine.report_inputs(oldest, self.context.clock.millis());
            queues.retain(|_, queue| !queue.is_empty());
        }
        // Some tasks depend on the value of another input, which these readings may have changed.
        self.context.update_followed_values(engine);
        if self.links.has_changed.take() {
            engine.links_changed();
            if !engine.follows_links() {
                // No effect needs the links any more. Dropping the old task ends it.
                self.link_task = Task::new();
                self.links.list.take();
                self.links.is_wanted.set(false);
            }
        }
    }

    /// Wakes the tasks whose poll is due, or that depend on an input which has changed. Returns the
    /// time of the next poll, if there is any.
    pub fn poll(&mut self, engine: &Engine, now: Duration) -> Option<Duration> {
        self.context.update_followed_values(engine);
        self.follow_links_if_wanted();
        self.context.wake_due_polls(now)
    }

    /// Asks systemd for the system's state directly, since an input's reading of it may lag.
    pub async fn read_system_state(&self, bus: BusChoice) -> zbus::Result<SystemState> {
        kinds::system::read_now(self.context.bus(bus)).await
    }

    /// Starts following the network's links, if an effect has asked for them.
    pub fn follow_links_if_wanted(&mut self) {
        if self.links.is_wanted.get() && self.link_task.is_empty() {
            self.link_task.spawn_local(links::follow(self.links.clone(), self.context.clone()));
        }
    }
}
