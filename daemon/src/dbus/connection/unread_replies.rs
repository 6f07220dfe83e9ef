//! Notices callers that do not read their replies.
//!
//! dbus-daemon counts a reply against its sender until it is delivered, and stops reading from a
//! sender that has too many. lumend can recover from that, but every caller would wait meanwhile.
//! So once a user has too many bytes unread, its callers that are to blame get no replies until
//! they read again.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lumend_hardware::threads::lock;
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

#[derive(Clone)]
pub struct UnreadReplies {
    queries: BrokerQueries,
    accounts: Arc<Mutex<Accounts>>,
    awaits_survey: Arc<AtomicBool>,
    /// Whether any caller has ever been muted. Until then, no call needs to look its caller up.
    has_muted: Arc<AtomicBool>,
    survey_ended: Arc<Notify>,
}

#[derive(Default)]
struct Accounts {
    callers: BTreeMap<Arc<str>, CallerAccount>,
    users: BTreeMap<u32, User>,
}

struct CallerAccount {
    uid: u32,
    /// An upper bound on the caller's unread bytes: the count at the last survey, plus everything
    /// sent since.
    max_unread: usize,
    is_muted: bool,
}

#[derive(Default)]
struct User {
    sent_since_survey: usize,
    sent_since_answer: usize,
    is_over: bool,
    /// Wakes the task that surveys this user's callers. It is `None` while there is no such task.
    surveyor: Option<Arc<Notify>>,
}

impl UnreadReplies {
    pub fn new(queries: BrokerQueries) -> Self {
        Self {
            queries,
            accounts: Arc::default(),
            awaits_survey: Arc::default(),
            has_muted: Arc::default(),
            survey_ended: Arc::default(),
        }
    }

    pub fn awaits_survey(&self) -> bool {
        self.awaits_survey.load(Relaxed)
    }

    pub async fn next_survey(&self) {
        self.survey_ended.notified().await;
    }

    pub fn open(&self, caller: &str, uid: u32) {
        let callers = &mut lock(&self.accounts).callers;
        if !callers.contains_key(caller) {
            callers.insert(caller.into(), CallerAccount { uid, max_unread: 0, is_muted: false });
        }
    }

    pub fn close(&self, caller: &str) {
        lock(&self.accounts).callers.remove(caller);
    }

    pub fn is_reading(&self, caller: &str) -> bool {
        !self.has_muted.load(Relaxed)
            || lock(&self.accounts).callers.get(caller).is_none_or(|account| !account.is_muted)
    }

    pub fn charge(&self, caller: &str, bytes: usize) {
        let Accounts { callers, users } = &mut *lock(&self.accounts);
        let Some(account) = callers.get_mut(caller) else { return };
        account.max_unread = account.max_unread.saturating_add(bytes);
        let user = users.entry(account.uid).or_default();
        user.sent_since_survey += bytes;
        user.sent_since_answer += bytes;
        self.awaits_survey.fetch_or(user.sent_since_answer >= UNSURVEYED_BYTES, Relaxed);
        let survey_after = if user.is_over { ALLOWANCE_BYTES } else { SURVEY_EVERY_BYTES };
        if user.sent_since_survey >= survey_after {
            user.sent_since_survey = 0;
            match &user.surveyor {
                Some(wakeup) => wakeup.notify_one(),
                None => {
                    let wakeup = user.surveyor.insert(Arc::default()).clone();
                    tokio::spawn(self.clone().watch(account.uid, wakeup));
                }
            }
        }
    }

    async fn watch(self, uid: u32, wakeup: Arc<Notify>) {
        while self.survey(uid).await {
            // The next survey follows the wake-up or the timeout, whichever comes first.
            let _ = tokio::time::timeout(SURVEY_AGAIN_AFTER, wakeup.notified()).await;
        }
    }

    /// Asks the broker how much each of a user's callers has unread, and mutes those that are to
    /// blame. Returns whether the user is over its limit.
    async fn survey(&self, uid: u32) -> bool {
        let is_suspect = |account: &CallerAccount| account.uid == uid && account.max_unread > 0;
        let suspects: Vec<_> = (lock(&self.accounts).callers.iter())
            .filter(|(_, account)| is_suspect(account))
            .map(|(caller, account)| (caller.clone(), account.max_unread))
            .collect();
        let asking = suspects.iter().map(|(caller, _)| self.queries.unread_bytes(caller));
        let unread = futures_util::future::join_all(asking).await;
        let is_over = unread.iter().flatten().sum::<usize>() > UNREAD_BYTES_PER_USER;

        let Accounts { callers, users } = &mut *lock(&self.accounts);
        for ((caller, charged), unread) in suspects.iter().zip(unread) {
            let Some(account) = callers.get_mut(caller) else { continue };
            let unread = unread.unwrap_or(0);
            account.max_unread = account.max_unread.saturating_sub(*charged) + unread;
            let is_to_blame = is_over && unread > ALLOWANCE_BYTES;
            if is_to_blame && !account.is_muted {
                tracing::warn!(
                    "the client {caller} of user {uid} does not read its replies, and gets none until it does"
                );
            }
            account.is_muted = is_to_blame;
            self.has_muted.fetch_or(is_to_blame, Relaxed);
        }
        let user = users.entry(uid).or_default();
        user.is_over = is_over;
        if !is_over {
            user.surveyor = None;
        }
        user.sent_since_answer = 0;
        self.awaits_survey.store(false, Relaxed);
        self.survey_ended.notify_one();
        is_over
    }
}
