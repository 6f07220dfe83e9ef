//! [`Restarts`], which watches the owner of the daemon's D-Bus name.

use futures_util::StreamExt;
use lumend_dbus::names::BUS_NAME;
use zbus::Connection;
use zbus::fdo::{DBusProxy, NameOwnerChangedStream};

use crate::{Error, Result};

/// A watch on the daemon's starts and stops, from [`Lumend::restarts`](crate::Lumend::restarts).
///
/// Keep reading it, or drop it: unread signals pile up and eventually stall the connection.
#[derive(Debug)]
pub struct Restarts {
    bus: DBusProxy<'static>,
    changes: NameOwnerChangedStream,
}

impl Restarts {
    pub(crate) async fn follow(connection: &Connection) -> Result<Self> {
        let bus = DBusProxy::new(connection).await?;
        Ok(Self { changes: bus.receive_name_owner_changed_with_args(&[(0, BUS_NAME)]).await?, bus })
    }

    /// Waits until the daemon's D-Bus name changes owner, and returns whether the daemon is running
    /// then. It is cancel safe.
    pub async fn next(&mut self) -> Result<bool> {
        let gone = || Error::Bus(zbus::Error::Failure("the bus has gone".into()));
        Ok(self.changes.next().await.ok_or_else(gone)?.args()?.new_owner().is_some())
    }

    /// Whether the daemon is on the message bus. Asking does not start it.
    pub async fn is_running(&self) -> Result<bool> {
        Ok(self.bus.name_has_owner(BUS_NAME.try_into()?).await?)
    }

    /// Returns once the daemon is on the message bus.
    pub async fn until_running(&mut self) -> Result<()> {
        while !self.is_running().await? {
            self.next().await?;
        }
        Ok(())
    }
}
