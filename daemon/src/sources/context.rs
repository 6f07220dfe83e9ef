//! What the tasks that follow sources share, and the handle through which each reports.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::{Rc, Weak};
use std::time::Duration;

use lumend_core::engine::{Engine, InputId};
use lumend_core::input::Reading;
use lumend_hardware::clock::Clock;
use lumend_hardware::threads::Notifier;
use tokio::sync::{Notify, oneshot};

use super::files::{FolderWatcher, Reader};
use super::services::Connections;
use super::uevents::SharedUevents;
use crate::dbus::socket::BusKind;

/// How many readings of one input may wait for the main loop. In a flood the oldest are dropped.
const QUEUED_READINGS: usize = 8;

pub struct Context {
    pub clock: Clock,
    pub wake_main_loop: Notifier,
    pub is_simulation: bool,
    /// Whether other users can read the inputs. A stage counts as on the system bus, so that it shows
    /// what the daemon will.
    pub serves_all_users: bool,
    /// The readings that the engine has not been given yet, oldest first.
    pub readings: RefCell<BTreeMap<InputId, VecDeque<Reading>>>,
    /// The tasks that wait for their next poll, by its time. The main loop's own timer wakes them.
    /// tokio's timers wake the thread once more on the way, which is a fifth of a poll's wake-ups.
    polls: RefCell<BTreeMap<Duration, Vec<oneshot::Sender<()>>>>,
    followed_values: RefCell<Vec<Weak<FollowedValue>>>,
    pub reader: Reader,
    pub folders: FolderWatcher,
    pub uevents: SharedUevents,
    pub connections: Connections,
}

/// The value of an input, for a task whose source depends on that.
pub struct FollowedValue {
    input: String,
    text: RefCell<Option<String>>,
    pub changed: Notify,
}

impl FollowedValue {
    /// This is `None` until the value is known.
    pub fn text(&self) -> Option<String> {
        self.text.borrow().clone()
    }
}

impl Context {
    pub fn new(bus: BusKind, is_simulation: bool, clock: Clock, wake_main_loop: Notifier) -> Self {
        Self {
            clock,
            wake_main_loop,
            is_simulation,
            serves_all_users: bus == BusKind::System,
            followed_values: RefCell::default(),
            readings: RefCell::default(),
            polls: RefCell::default(),
            reader: Reader::default(),
            folders: FolderWatcher::default(),
            uevents: SharedUevents::default(),
            connections: Connections::new(bus),
        }
    }

    pub fn followed_value(&self, input: &str) -> Rc<FollowedValue> {
        let value = Rc::new(FollowedValue {
            input: input.into(),
            text: RefCell::default(),
            changed: Notify::new(),
        });
        self.followed_values.borrow_mut().push(Rc::downgrade(&value));
        (self.wake_main_loop)();
        value
    }

    pub fn update_followed_values(&self, engine: &Engine) {
        let mut all = self.followed_values.borrow_mut();
        all.retain(|followed| followed.strong_count() > 0);
        for followed in all.iter().filter_map(Weak::upgrade) {
            let input = engine.input_named(&followed.input).filter(|input| !input.is_awaited());
            let value = input.map(|input| input.value());
            if value.is_some() && followed.text.borrow().as_deref() != value {
                followed.text.replace(value.map(Into::into));
                followed.changed.notify_one();
            }
        }
    }

    /// Waits until the next multiple of `period_ms`, so that polls of different sources fall
    /// together. With no period, it waits for ever.
    pub async fn next_poll(&self, period_ms: Option<u32>) {
        let Some(period) = period_ms.map(u64::from) else { return std::future::pending().await };
        let due = (self.clock.millis() + 1).next_multiple_of(period);
        let (sender, wakeup) = oneshot::channel();
        {
            let mut polls = self.polls.borrow_mut();
            let waiting = polls.entry(Duration::from_millis(due)).or_default();
            waiting.retain(|sender| !sender.is_closed());
            waiting.push(sender);
        }
        (self.wake_main_loop)();
        // Dropping the sender is the signal.
        let _ = wakeup.await;
    }

    /// Wakes the tasks whose poll is due by dropping their senders. Returns the next poll's time.
    pub fn wake_due_polls(&self, now: Duration) -> Option<Duration> {
        let mut polls = self.polls.borrow_mut();
        loop {
            let first = polls.first_entry()?;
            if *first.key() > now {
                return Some(*first.key());
            }
            first.remove();
        }
    }
}

/// Takes the readings of one input to the main loop.
pub struct Reporter {
    input: InputId,
    /// The input's `poll` key.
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
            self.report_again(reading);
        }
    }

    /// Reports a reading that its source has just given anew, which starts the input's timeout
    /// again.
    pub fn report_again(&self, reading: Reading) {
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

    /// Awaits an answer from the source. If that is slow, the input loses its value meanwhile, with
    /// this `complaint`.
    pub async fn await_answer<T>(&self, answer: impl Future<Output = T>, complaint: &str) -> T {
        const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);
        let mut answer = std::pin::pin!(answer);
        match tokio::time::timeout(ANSWER_TIMEOUT, &mut answer).await {
            Ok(answer) => answer,
            Err(_) => {
                self.report(Err(complaint.into()));
                answer.await
            }
        }
    }
}
