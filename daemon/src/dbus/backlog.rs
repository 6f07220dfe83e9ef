//! Notices callers that do not read their replies.
//!
//! dbus-daemon counts a reply against its sender until it is delivered, and stops reading from a
//! sender that has too many. lumend can recover from that, but every caller would wait meanwhile.
//! So once a user has too many bytes unread, its callers that are to blame get no replies until
//! they read again.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::Notify;

use super::inquiries::Inquiries;
use crate::limits::UNREAD_BYTES_PER_USER;
use crate::lock::lock;

const SURVEY_EVERY_BYTES: usize = 4 * 1024 * 1024;
/// The bytes that one caller may have unread while its user is over the limit.
const ALLOWANCE_BYTES: usize = 256 * 1024;
const SURVEY_AGAIN_AFTER: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub struct Backlogs {
    inquiries: Inquiries,
    books: Arc<Mutex<Books>>,
}

#[derive(Default)]
struct Books {
    callers: HashMap<Arc<str>, Account>,
    users: HashMap<u32, User>,
}

struct Account {
    uid: u32,
    /// An upper bound on the caller's unread bytes: the count at the last survey, plus everything
    /// sent since.
    most_unread: usize,
    is_muted: bool,
}

#[derive(Default)]
struct User {
    sent_since_survey: usize,
    is_over: bool,
    /// Wakes the task that surveys this user's callers. It is `None` while there is no such task.
    surveyor: Option<Arc<Notify>>,
}

impl Backlogs {
    pub fn new(inquiries: Inquiries) -> Self {
        Self { inquiries, books: Arc::default() }
    }

    pub fn open(&self, caller: &str, uid: u32) {
        let callers = &mut lock(&self.books).callers;
        if !callers.contains_key(caller) {
            callers.insert(caller.into(), Account { uid, most_unread: 0, is_muted: false });
        }
    }

    pub fn close(&self, caller: &str) {
        lock(&self.books).callers.remove(caller);
    }

    pub fn is_reading(&self, caller: &str) -> bool {
        lock(&self.books).callers.get(caller).is_none_or(|account| !account.is_muted)
    }

    pub fn charge(&self, caller: &str, bytes: usize) {
        let Books { callers, users } = &mut *lock(&self.books);
        let Some(account) = callers.get_mut(caller) else { return };
        account.most_unread = account.most_unread.saturating_add(bytes);
        let user = users.entry(account.uid).or_default();
        user.sent_since_survey += bytes;
        if user.sent_since_survey >= if user.is_over { ALLOWANCE_BYTES } else { SURVEY_EVERY_BYTES }
        {
            user.sent_since_survey = 0;
            match &user.surveyor {
                Some(bell) => bell.notify_one(),
                None => {
                    let bell = user.surveyor.insert(Arc::default()).clone();
                    tokio::spawn(self.clone().watch(account.uid, bell));
                }
            }
        }
    }

    async fn watch(self, uid: u32, bell: Arc<Notify>) {
        while self.survey(uid).await {
            // The next survey follows the wake-up or the timeout, whichever comes first.
            let _ = tokio::time::timeout(SURVEY_AGAIN_AFTER, bell.notified()).await;
        }
    }

    /// Asks the broker how much each of a user's callers has unread, and mutes those that are to
    /// blame. Returns whether the user is over its limit.
    async fn survey(&self, uid: u32) -> bool {
        let is_suspect = |account: &Account| account.uid == uid && account.most_unread > 0;
        let suspects: Vec<_> = (lock(&self.books).callers.iter())
            .filter(|(_, account)| is_suspect(account))
            .map(|(caller, account)| (caller.clone(), account.most_unread))
            .collect();
        let asking = suspects.iter().map(|(caller, _)| self.inquiries.unread_bytes(caller));
        let unread = futures_util::future::join_all(asking).await;
        let is_over = unread.iter().flatten().sum::<usize>() > UNREAD_BYTES_PER_USER;

        let Books { callers, users } = &mut *lock(&self.books);
        for ((caller, charged), unread) in suspects.iter().zip(unread) {
            let Some(account) = callers.get_mut(caller) else { continue };
            let unread = unread.unwrap_or(0);
            account.most_unread = account.most_unread.saturating_sub(*charged) + unread;
            let is_to_blame = is_over && unread > ALLOWANCE_BYTES;
            if is_to_blame && !account.is_muted {
                tracing::warn!(
                    "the client {caller} of user {uid} does not read its replies, and gets none until it does"
                );
            }
            account.is_muted = is_to_blame;
        }
        let user = users.entry(uid).or_default();
        user.is_over = is_over;
        user.surveyor.take_if(|_| !is_over);
        is_over
    }
}
