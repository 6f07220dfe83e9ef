//! Asks the message broker about callers, by their unique names such as `:1.42`. The queries have
//! a connection of their own, so that an answer never waits behind a flood of calls.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use lumend_dbus::names::GROUP;
use nix::unistd::{Group, Uid, User};
use tokio::sync::Mutex;
use tokio::time::timeout;
use zbus::{Connection, OwnedVariant, fdo};

use crate::dbus::socket::{BROKER_NAME, BROKER_PATH, BusKind, Descriptors};

const REPLY_TIMEOUT: Duration = Duration::from_secs(10);

type Details = HashMap<String, OwnedVariant>;

#[derive(Clone, Copy)]
pub struct Identity {
    pub uid: u32,
    /// Whether the caller may do anything, without a question to polkit.
    pub is_trusted: bool,
}

/// Clones share one connection, which is opened when it is first needed.
#[derive(Clone)]
pub struct BrokerQueries {
    bus: BusKind,
    connection: Arc<Mutex<Option<Connection>>>,
}

impl BrokerQueries {
    pub fn new(bus: BusKind) -> Self {
        Self { bus, connection: Arc::default() }
    }

    pub async fn connection(&self) -> zbus::Result<Connection> {
        let mut kept = self.connection.lock().await;
        match &*kept {
            Some(connection) if !connection.is_closed() => Ok(connection.clone()),
            _ => Ok(kept.insert(self.bus.connect(Descriptors::None).await?).clone()),
        }
    }

    pub async fn identity(&self, caller: &str) -> Option<Identity> {
        let mut credentials = self.credentials(caller).await?;
        let uid = u32::try_from(credentials.remove("UnixUserID")?).ok()?;
        let groups = credentials.remove("UnixGroupIDs").and_then(|groups| groups.try_into().ok());
        Some(Identity { uid, is_trusted: uid == 0 || is_in_lumend_group(uid, groups) })
    }

    /// The name of the caller's process. A process can choose any name, so this is only for show.
    pub async fn program_name(&self, caller: &str) -> Option<String> {
        let pid = u32::try_from(self.credentials(caller).await?.remove("ProcessID")?).ok()?;
        let name = std::fs::read(format!("/proc/{pid}/comm")).ok()?;
        Some(String::from_utf8_lossy(&name).trim_end().into())
    }

    /// Returns `None` if the caller has left, or if the broker fails to answer.
    async fn credentials(&self, caller: &str) -> Option<Details> {
        match self.ask(BROKER_NAME, "GetConnectionCredentials", caller).await {
            Ok(credentials) => Some(credentials),
            Err(fdo::Error::NameHasNoOwner(_)) => None,
            Err(error) => {
                tracing::warn!("the broker does not say who the client {caller} is: {error}");
                None
            }
        }
    }

    /// Asks how many bytes wait in the broker for a caller to read. The result is `None` if the
    /// caller has left, or if the broker keeps no such statistics.
    pub async fn unread_bytes(&self, caller: &str) -> Option<usize> {
        let stats = self.ask("org.freedesktop.DBus.Debug.Stats", "GetConnectionStats", caller);
        let log = |error: &_| tracing::debug!("the broker has no statistics of {caller}: {error}");
        let mut details = stats.await.inspect_err(log).ok()?;
        u32::try_from(details.remove("OutgoingBytes")?).ok().map(|bytes| bytes as usize)
    }

    async fn ask(&self, interface: &str, method: &str, caller: &str) -> fdo::Result<Details> {
        let asking = async {
            let connection = self.connection().await?;
            let name = Some(BROKER_NAME);
            let reply = connection.call_method(name, BROKER_PATH, Some(interface), method, &caller);
            reply.await?.body().deserialize()
        };
        let too_slow =
            |_| fdo::Error::Timeout(format!("no reply in {} s", REPLY_TIMEOUT.as_secs()));
        Ok(timeout(REPLY_TIMEOUT, asking).await.map_err(too_slow)??)
    }
}

fn is_in_lumend_group(uid: u32, groups: Option<Vec<u32>>) -> bool {
    let Ok(Some(group)) = Group::from_name(GROUP) else { return false };
    if let Some(groups) = groups {
        return groups.contains(&group.gid.as_raw());
    }
    // An old broker or kernel does not report a connection's groups, so ask the user database.
    let Ok(Some(user)) = User::from_uid(Uid::from_raw(uid)) else { return false };
    user.gid == group.gid || group.mem.contains(&user.name)
}
