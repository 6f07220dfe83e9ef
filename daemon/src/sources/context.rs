//! [`Context`] is the state that the tasks of all inputs share with the main loop. Each task also
//! has a [`Reporter`], through which it sends its *readings*: its source's text, or an error.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::{Rc, Weak};
use std::time::Duration;

use lumend_core::engine::{Engine, InputId};
use lumend_core::input::{BusChoice, Reading};
use lumend_hardware::clock::Clock;
use lumend_hardware::threads::Notifier;
use tokio::sync::Notify;

use super::files::{Reader, SharedInotify};
use super::services::Connections;
use super::uevents::SharedUevents;
use crate::dbus::socket::BusKind;

/// How many readings of one input may wait for the main loop. In a flood the oldest are dropped.
const QUEUED_READINGS: usize = 8;
/// How long a source may take to answer before its input loses its value.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Context {
    pub clock: Clock,
    pub wake_main_loop: Notifier,
    pub is_simulation: bool,
    /// The message bus on which the daemon serves, or will serve once the boot is far enough.
    pub own_bus: BusKind,
    /// The readings that the engine has not been given yet, oldest first.
    pub readings: RefCell<BTreeMap<InputId, VecDeque<Reading>>>,
    /// The time of each coming *poll* (a periodic read of sources), and what its tasks wait on. The
    /// main loop's timer wakes them, since a tokio timer would cost one more wake-up for each poll.
    polls: RefCell<BTreeMap<Duration, Rc<Notify>>>,
    followed_values: RefCell<Vec<Weak<FollowedValue>>>,
    pub reader: Reader,
    pub inotify: SharedInotify,
    pub uevents: SharedUevents,
    pub connections: Connections,
}

/// A copy of one input's value, for the task of another input, as in `time = "{quiet_hours}"`.
#[derive(Default)]
pub struct FollowedValue {
    input: String,
    /// This is `None` until the input has had its first reading.
    pub text: RefCell<Option<String>>,
    pub changed: Notify,
}

impl Context {
    pub fn new(bus: BusKind, is_simulation: bool, clock: Clock, wake_main_loop: Notifier) -> Self {
        Self {
            clock,
            wake_main_loop,
            is_simulation,
            own_bus: bus,
            readings: RefCell::default(),
            polls: RefCell::default(),
            followed_values: RefCell::default(),
            reader: Reader::default(),
            inotify: SharedInotify::default(),
            uevents: SharedUevents::default(),
            connections: Connections::default(),
        }
    }

    pub fn bus(&self, choice: BusChoice) -> BusKind {
        match choice {
            BusChoice::Own => self.own_bus,
            BusChoice::System => BusKind::System,
            BusChoice::Session => BusKind::Session,
        }
    }

    /// Returns a copy of the value of `input`, which the main loop updates until it is dropped.
    pub fn follow_value(&self, input: &str) -> Rc<FollowedValue> {
        let value = Rc::new(FollowedValue { input: input.into(), ..FollowedValue::default() });
        self.followed_values.borrow_mut().push(Rc::downgrade(&value));
        (self.wake_main_loop)();
        value
    }

    pub fn update_followed_values(&self, engine: &Engine) {
        let mut all = self.followed_values.borrow_mut();
        all.retain(|followed| followed.strong_count() > 0);
        for followed in all.iter().filter_map(Weak::upgrade) {
            let Some(input) = engine.input_named(&followed.input) else { continue };
            if !input.is_awaited() && followed.text.borrow().as_deref() != Some(input.value()) {
                followed.text.replace(Some(input.value().into()));
                followed.changed.notify_one();
            }
        }
    }

    /// Waits until the first multiple of `period_ms` that is later than now, so that the polls of
    /// different sources share one wake-up. With no period, it waits for ever.
    pub async fn next_poll(&self, period_ms: Option<u32>) {
        let Some(period) = period_ms else { return std::future::pending().await };
        let due = Duration::from_millis((self.clock.millis() + 1).next_multiple_of(period.into()));
        let wakeup = self.polls.borrow_mut().entry(due).or_default().clone();
        (self.wake_main_loop)();
        wakeup.notified().await;
    }

    /// Wakes the tasks whose poll is due, and returns the time of the next poll.
    pub fn wake_due_polls(&self, now: Duration) -> Option<Duration> {
        let mut polls = self.polls.borrow_mut();
        loop {
            let first = polls.first_entry()?;
            if *first.key() > now {
                return Some(*first.key());
            }
            first.remove().notify_waiters();
        }
    }
}

/// Takes the readings of one input to the main loop.
pub struct Reporter {
    input: InputId,
    /// The input's `poll` key in the configuration.
    pub poll_ms: Option<u32>,
    pub context: Rc<Context>,
    last: RefCell<Option<Reading>>,
}

impl Reporter {
    pub fn new(input: InputId, poll_ms: Option<u32>, context: Rc<Context>) -> Self {
        Self { input, poll_ms, context, last: RefCell::default() }
    }

    /// Reports a reading, unless it is the same as the last one.
    pub fn report(&self, reading: Reading) {
        if self.last.borrow().as_ref() != Some(&reading) {
            self.report_fresh(reading);
        }
    }

    /// Reports a reading even if it is the same as the last one, which restarts the input's
    /// `timeout`. This is for a source that has just been written to.
    pub fn report_fresh(&self, reading: Reading) {
        self.last.replace(Some(reading.clone()));
        let mut queues = self.context.readings.borrow_mut();
        let queue = queues.entry(self.input).or_default();
        if queue.back() != Some(&reading) {
            queue.push_back(reading);
        }
        if queue.len() > QUEUED_READINGS {
            queue.pop_front();
        }
        (self.context.wake_main_loop)();
    }

    pub fn has_value(&self) -> bool {
        matches!(&*self.last.borrow(), Some(Ok(text)) if !text.is_empty())
    }

    /// Awaits `answer`. If that is slow, reports the error `complaint` and keeps waiting.
    pub async fn await_answer<T>(&self, answer: impl Future<Output = T>, complaint: &str) -> T {
        let mut answer = std::pin::pin!(answer);
        if let Ok(answer) = tokio::time::timeout(ANSWER_TIMEOUT, &mut answer).await {
            return answer;
        }
        self.report(Err(complaint.into()));
        answer.await
    }
}
