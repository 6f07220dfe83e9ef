//! Questions to the broker about callers. They have a connection of their own, where an answer does
//! not queue behind a flood of calls.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::timeout;
use zbus::{Connection, OwnedVariant};

use crate::broker::{self, BusKind, Descriptors};

const PATIENCE: Duration = Duration::from_secs(10);

pub type Facts = HashMap<String, OwnedVariant>;

/// Clones share the connection, which is made when it is first needed.
#[derive(Clone)]
pub struct Inquiries {
    bus: BusKind,
    connection: Arc<Mutex<Option<Connection>>>,
}

impl Inquiries {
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

    pub async fn credentials(&self, caller: &str) -> Option<Facts> {
        self.ask(broker::NAME, "GetConnectionCredentials", caller).await
    }

    /// `None` if the caller has left, or the broker keeps no such statistics.
    pub async fn unread_bytes(&self, caller: &str) -> Option<usize> {
        let mut facts =
            self.ask("org.freedesktop.DBus.Debug.Stats", "GetConnectionStats", caller).await?;
        u32::try_from(facts.remove("OutgoingBytes")?).ok().map(|bytes| bytes as usize)
    }

    async fn ask(&self, interface: &str, method: &str, caller: &str) -> Option<Facts> {
        let asking = async {
            let connection = self.connection().await?;
            let name = Some(broker::NAME);
            let reply =
                connection.call_method(name, broker::PATH, Some(interface), method, &caller);
            reply.await?.body().deserialize()
        };
        timeout(PATIENCE, asking).await.ok()?.ok()
    }
}
