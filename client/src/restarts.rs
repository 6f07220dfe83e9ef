//! [`Restarts`], which tells when the daemon starts or stops, by watching who owns its D-Bus name.

use futures_util::StreamExt;
use lumend_dbus::names::BUS_NAME;
use zbus::fdo::{DBusProxy, NameOwnerChangedStream};

use crate::{Error, Lumend, Result};

/// A watch on the daemon's starts and stops, from [`Lumend::restarts`].
///
/// Keep reading it, or drop it: unread signals pile up and eventually stall the connection.
#[derive(Debug)]
pub struct Restarts {
    bus: DBusProxy<'static>,
    changes: NameOwnerChangedStream,
}

impl Lumend {
    /// Starts watching for the daemon to leave the message bus and to come back.
    pub async fn restarts(&self) -> Result<Restarts> {
        let bus = DBusProxy::new(self.connection()).await?;
        let changes = bus.receive_name_owner_changed_with_args(&[(0, BUS_NAME)]).await?;
        Ok(Restarts { bus, changes })
    }
}

impl Restarts {
    /// Waits until the daemon's D-Bus name changes owner, and returns whether the daemon is running
    /// then. It is cancel safe.
    pub async fn next(&mut self) -> Result<bool> {
        let gone = || Error::Bus(zbus::Error::Failure("the bus has gone".into()));
        let change = self.changes.next().await.ok_or_else(gone)?;
        Ok(change.args()?.new_owner().is_some())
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
