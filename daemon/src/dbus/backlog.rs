//! Noticing callers that do not read their replies.
//!
//! dbus-daemon counts a reply against its sender until it is delivered, and stops reading from a
//! sender with too many. One caller that never reads could so cut the daemon off from everyone.
//! The broker's statistics tell who that is, and such a caller gets no more replies for now.

use std::collections::HashMap;
use std::time::Duration;

use tokio::task::JoinSet;
use zbus::OwnedVariant;

use super::{BROKER, BROKER_PATH, BusKind};
use crate::limits::UNREAD_BYTES;

const CHECK_EVERY_BYTES: usize = 4 * 1024 * 1024;
const RECHECK_AFTER: Duration = Duration::from_millis(500);

pub struct Backlogs {
    bus: BusKind,
    accounts: HashMap<String, Account>,
    checks: JoinSet<(bool, String)>,
}

#[derive(Default)]
struct Account {
    unchecked_bytes: usize,
    is_being_checked: bool,
    is_stuck: bool,
}

impl Backlogs {
    pub fn new(bus: BusKind) -> Self {
        Self { bus, accounts: HashMap::new(), checks: JoinSet::new() }
    }

    pub fn is_reading(&mut self, caller: &str) -> bool {
        self.collect_checks();
        let Some(account) = self.accounts.get_mut(caller) else { return true };
        if account.unchecked_bytes >= CHECK_EVERY_BYTES && !account.is_being_checked {
            account.is_being_checked = true;
            let (bus, caller) = (self.bus, caller.to_owned());
            self.checks.spawn(async move { (is_stuck(bus, &caller).await, caller) });
        }
        !account.is_stuck
    }

    fn collect_checks(&mut self) {
        while let Some(Ok((was_stuck, caller))) = self.checks.try_join_next() {
            let Some(account) = self.accounts.get_mut(&caller) else { continue };
            *account = Account { is_stuck: was_stuck, ..Account::default() };
            if was_stuck {
                tracing::warn!(
                    "the client {caller} does not read its replies, and gets none until it does"
                );
                let bus = self.bus;
                self.checks.spawn(async move {
                    while is_stuck(bus, &caller).await {
                        tokio::time::sleep(RECHECK_AFTER).await;
                    }
                    (false, caller)
                });
            }
        }
    }

    pub fn charge(&mut self, caller: &str, bytes: usize) {
        self.accounts.entry(caller.into()).or_default().unchecked_bytes += bytes;
    }

    pub fn forget(&mut self, caller: &str) {
        self.accounts.remove(caller);
    }
}

/// False also if the caller has left, or the broker keeps no such statistics.
async fn is_stuck(bus: BusKind, caller: &str) -> bool {
    unread_bytes(bus, caller).await.is_ok_and(|bytes| bytes > UNREAD_BYTES)
}

/// Asks on a connection of its own, where the answer does not queue behind the flood.
async fn unread_bytes(bus: BusKind, caller: &str) -> zbus::Result<u32> {
    let (connection, statistics) =
        (bus.builder().build().await?, "org.freedesktop.DBus.Debug.Stats");
    let reply = connection
        .call_method(Some(BROKER), BROKER_PATH, Some(statistics), "GetConnectionStats", &caller)
        .await?;
    let mut figures: HashMap<String, OwnedVariant> = reply.body().deserialize()?;
    figures.remove("OutgoingBytes").ok_or(zbus::Error::Unsupported)?.try_into()
}
