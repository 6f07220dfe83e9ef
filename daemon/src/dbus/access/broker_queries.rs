//! Asks the message broker about callers. The queries have a connection of their own, so that an
//! answer never waits behind a flood of calls.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::timeout;
use zbus::{Connection, OwnedVariant, fdo};

use crate::dbus::socket::{self, BusKind, Descriptors};

const REPLY_TIMEOUT: Duration = Duration::from_secs(10);

pub type Details = HashMap<String, OwnedVariant>;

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

    /// Asks who a caller is. The result is `None` if the caller has left, or if the broker fails
    /// to answer, which is logged.
    pub async fn credentials(&self, caller: &str) -> Option<Details> {
        match self.ask(socket::BROKER_NAME, "GetConnectionCredentials", caller).await {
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
        let log = |error: &fdo::Error| {
            tracing::debug!("the broker has no statistics of {caller}: {error}")
        };
        let mut details = stats.await.inspect_err(log).ok()?;
        u32::try_from(details.remove("OutgoingBytes")?).ok().map(|bytes| bytes as usize)
    }

    async fn ask(&self, interface: &str, method: &str, caller: &str) -> fdo::Result<Details> {
        let asking = async {
            let connection = self.connection().await?;
            let name = Some(socket::BROKER_NAME);
            let reply =
                connection.call_method(name, socket::BROKER_PATH, Some(interface), method, &caller);
            reply.await?.body().deserialize()
        };
        let too_slow =
            |_| fdo::Error::Timeout(format!("no reply in {} s", REPLY_TIMEOUT.as_secs()));
        Ok(timeout(REPLY_TIMEOUT, asking).await.map_err(too_slow)??)
    }
}
