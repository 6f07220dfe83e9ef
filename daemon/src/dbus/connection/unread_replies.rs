//! Stops replying to callers that do not read their replies.
//!
//! dbus-daemon counts a reply against lumend until it is delivered, and stops reading from lumend
//! when there are too many. So after every few MiB sent to a user, a *survey* asks the broker how
//! much each of that user's callers has unread. If the sum is over the limit, the callers that are
//! far behind are *muted*: they get no replies until they read again.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use futures_util::future::join_all;
use tokio::sync::Notify;

use crate::dbus::access::broker_queries::BrokerQueries;
use crate::dbus::limits::UNREAD_BYTES_PER_USER;

const SURVEY_EVERY_BYTES: usize = 4 * 1024 * 1024;
/// No call runs once a user has been sent this much without a survey coming back. A busy broker
/// could otherwise fill up before it answers.
const UNSURVEYED_BYTES: usize = 4 * SURVEY_EVERY_BYTES;
/// The bytes that one caller may have unread while its user is over the limit.
const ALLOWANCE_BYTES: usize = 256 * 1024;
const SURVEY_AGAIN_AFTER: Duration = Duration::from_millis(500);

/// The server shares this with the tasks that run the surveys.
pub struct UnreadReplies {
    broker: BrokerQueries,
    accounts: RefCell<Accounts>,
    survey_ended: Notify,
}

#[derive(Default)]
struct Accounts {
    callers: BTreeMap<String, Caller>,
    users: BTreeMap<u32, User>,
    blocks_calls: bool,
    /// Whether any caller has ever been muted. Until then, no call needs to look its caller up.
    has_muted: bool,
}

struct Caller {
    uid: u32,
    /// An upper bound on the unread bytes: the count at the last survey, plus all sent since.
    max_unread: usize,
    is_muted: bool,
}

#[derive(Default)]
struct User {
    /// Decides when the next survey is due.
    sent_since_survey_began: usize,
    /// Decides when calls are blocked. See [`UNSURVEYED_BYTES`].
    sent_since_survey_ended: usize,
    is_over_limit: bool,
    /// Wakes the task that surveys this user's callers. It is `None` while there is no such task.
    surveyor: Option<Rc<Notify>>,
}

impl UnreadReplies {
    pub fn new(broker: BrokerQueries) -> Rc<Self> {
        Rc::new(Self { broker, accounts: RefCell::default(), survey_ended: Notify::new() })
    }

    /// Whether all calls must wait for [`Self::next_survey`].
    pub fn blocks_calls(&self) -> bool {
        self.accounts.borrow().blocks_calls
    }

    pub async fn next_survey(&self) {
        self.survey_ended.notified().await;
    }

    pub fn add_caller(&self, name: &str, uid: u32) {
        let callers = &mut self.accounts.borrow_mut().callers;
        if !callers.contains_key(name) {
            callers.insert(name.into(), Caller { uid, max_unread: 0, is_muted: false });
        }
    }

    pub fn remove_caller(&self, name: &str) {
        self.accounts.borrow_mut().callers.remove(name);
    }

    pub fn is_muted(&self, name: &str) -> bool {
        let accounts = self.accounts.borrow();
        accounts.has_muted && accounts.callers.get(name).is_some_and(|caller| caller.is_muted)
    }

    /// Counts a reply to the caller `name`, and starts a survey of its user if one is due.
    pub fn count_sent(self: &Rc<Self>, name: &str, bytes: usize) {
        let accounts = &mut *self.accounts.borrow_mut();
        let Some(caller) = accounts.callers.get_mut(name) else { return };
        caller.max_unread = caller.max_unread.saturating_add(bytes);
        let user = accounts.users.entry(caller.uid).or_default();
        user.sent_since_survey_began += bytes;
        user.sent_since_survey_ended += bytes;
        accounts.blocks_calls |= user.sent_since_survey_ended >= UNSURVEYED_BYTES;
        let survey_after = if user.is_over_limit { ALLOWANCE_BYTES } else { SURVEY_EVERY_BYTES };
        if user.sent_since_survey_began >= survey_after {
            user.sent_since_survey_began = 0;
            match &user.surveyor {
                Some(wakeup) => wakeup.notify_one(),
                None => {
                    let wakeup = user.surveyor.insert(Rc::default()).clone();
                    tokio::task::spawn_local(
                        self.clone().survey_while_over_limit(caller.uid, wakeup),
                    );
                }
            }
        }
    }

    async fn survey_while_over_limit(self: Rc<Self>, uid: u32, wakeup: Rc<Notify>) {
        while self.survey(uid).await {
            let _ = tokio::time::timeout(SURVEY_AGAIN_AFTER, wakeup.notified()).await;
        }
    }

    /// Surveys one user, and mutes or unmutes its callers. Returns whether it is over the limit.
    async fn survey(&self, uid: u32) -> bool {
        let mut suspects = Vec::new();
        for (name, caller) in &self.accounts.borrow().callers {
            if caller.uid == uid && caller.max_unread > 0 {
                suspects.push((name.clone(), caller.max_unread));
            }
        }
        let unread =
            join_all(suspects.iter().map(|(name, _)| self.broker.unread_bytes(name))).await;
        let is_over_limit = unread.iter().flatten().sum::<usize>() > UNREAD_BYTES_PER_USER;

        let accounts = &mut *self.accounts.borrow_mut();
        for ((name, old_bound), unread) in suspects.iter().zip(unread) {
            let Some(caller) = accounts.callers.get_mut(name) else { continue };
            let unread = unread.unwrap_or(0); // The caller has left, or the broker cannot tell.
            let sent_during_survey = caller.max_unread.saturating_sub(*old_bound);
            caller.max_unread = unread + sent_during_survey;
            let must_mute = is_over_limit && unread > ALLOWANCE_BYTES;
            if must_mute && !caller.is_muted {
                tracing::warn!(
                    "the client {name} of user {uid} does not read its replies, and gets none until it does"
                );
            }
            caller.is_muted = must_mute;
            accounts.has_muted |= must_mute;
        }
        let user = accounts.users.entry(uid).or_default();
        user.is_over_limit = is_over_limit;
        if !is_over_limit {
            user.surveyor = None;
        }
        user.sent_since_survey_ended = 0;
        // If another user is still past `UNSURVEYED_BYTES`, its next reply blocks calls again.
        accounts.blocks_calls = false;
        self.survey_ended.notify_one();
        is_over_limit
    }
}
