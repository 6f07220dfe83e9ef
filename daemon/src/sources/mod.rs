//! Follows the sources of the inputs, and the network's links, and brings what they say to the
//! engine.
//!
//! Each source is followed by a task of its own, with one file in `sources` for each kind. Nothing
//! here waits on the main loop: files are read on other threads, and only the newest few readings
//! of each input are kept.

mod context;
mod debounce;
mod files;
mod kinds;
mod limits;
pub mod links;
pub mod readable;
mod retry_timer;
mod services;
mod task;
mod throttle;
pub mod time_zone;
pub mod uevents;
mod wall_clock;

use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use lumend_core::engine::{Engine, InputId};
use lumend_core::input::{BusChoice, InputSpec, Source, SystemState};
use lumend_hardware::clock::Clock;
use lumend_hardware::threads::Notifier;

use self::context::{Context, Reporter};
use self::links::LinkCache;
use self::task::Task;
use crate::dbus::socket::BusKind;

/// The tasks that follow the sources.
pub struct Watchers {
    context: Rc<Context>,
    /// The task of each input that has a source, with the input as it was when the task began.
    tasks: HashMap<InputId, (InputSpec, Task)>,
    links: Rc<LinkCache>,
    link_task: Option<Task>,
    /// What a stage before this daemon took the system's state to be. It stands in until systemd
    /// answers, which can take long during a boot.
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
            link_task: None,
            assumed_system_state: None,
        }
    }

    /// Starts following the sources that are new or edited, and stops following those that have
    /// gone.
    pub fn update(&mut self, engine: &Engine) {
        self.tasks.retain(|&id, (spec, _)| {
            engine.input(id).is_some_and(|input| input.spec.works_like(spec))
        });
        self.context.readings.borrow_mut().retain(|id, _| self.tasks.contains_key(id));
        let assumed_system_state = self.assumed_system_state.take();
        for input in engine.inputs() {
            let Some(source) = input.spec.source.clone() else { continue };
            self.tasks.entry(input.id).or_insert_with(|| {
                let reporter = Reporter::new(input.id, input.spec.poll_ms, self.context.clone());
                if let (Source::System(_), Some(state)) = (&source, &assumed_system_state) {
                    reporter.report(Ok(state.clone()));
                }
                let following = kinds::follow(source, input.spec.is_public, reporter);
                (input.spec.clone(), Task::spawn(following))
            });
        }
    }

    /// Gives the engine all that has been read since the last call.
    pub fn deliver(&mut self, engine: &mut Engine) {
        let mut queues = self.context.readings.take();
        // The scenes follow each reading of an input, so that a short press of a button counts.
        while !queues.is_empty() {
            let oldest = queues
                .iter_mut()
                .filter_map(|(&id, queue)| queue.pop_front().map(|reading| (id, reading)));
            engine.report_inputs(oldest, self.context.clock.millis());
            queues.retain(|_, queue| !queue.is_empty());
        }
        self.context.update_followed_values(engine);
        if self.links.take_news() {
            engine.links_changed();
            if !engine.follows_links() {
                self.link_task = None;
                self.links.clear();
            }
        }
    }

    /// Wakes the tasks whose poll is due, or that depend on a value which has changed. Returns the time of
    /// the next poll, if there is any.
    pub fn poll(&mut self, engine: &Engine, now: Duration) -> Option<Duration> {
        self.context.update_followed_values(engine);
        self.follow_links_if_wanted();
        self.context.wake_due_polls(now)
    }

    /// Asks systemd for the system's state, since its signals may still be on their way.
    pub async fn read_system_state(&self, bus: BusChoice) -> zbus::Result<SystemState> {
        kinds::system::read_now(self.context.connections.bus(bus)).await
    }

    /// Starts following the network's links, if an effect has asked for them.
    pub fn follow_links_if_wanted(&mut self) {
        if self.links.is_wanted() && self.link_task.is_none() {
            self.link_task =
                Some(Task::spawn(links::follow(self.links.clone(), self.context.clone())));
        }
    }
}
