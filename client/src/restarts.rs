use futures_util::StreamExt;
use lumend_dbus::names::BUS;
use zbus::Connection;
use zbus::fdo::{DBusProxy, NameOwnerChangedStream};

use crate::{Error, Result};

/// The daemon's comings and goings, from [`Lumend::restarts`](crate::Lumend::restarts). Keep reading
/// it, or drop it: unread signals hold up the connection in the end.
#[derive(Debug)]
pub struct Restarts {
    bus: DBusProxy<'static>,
    changes: NameOwnerChangedStream,
}

impl Restarts {
    pub(crate) async fn follow(connection: &Connection) -> Result<Self> {
        let bus = DBusProxy::new(connection).await?;
        Ok(Self { changes: bus.receive_name_owner_changed_with_args(&[(0, BUS)]).await?, bus })
    }

    /// Waits for a change, and says whether the daemon is there after it. It can be cancelled.
    pub async fn next(&mut self) -> Result<bool> {
        let gone = || Error::Bus(zbus::Error::Failure("the bus has gone".into()));
        Ok(self.changes.next().await.ok_or_else(gone)?.args()?.new_owner().is_some())
    }

    /// Whether the daemon is on the bus. Asking does not start it.
    pub async fn is_running(&self) -> Result<bool> {
        Ok(self.bus.name_has_owner(BUS.try_into()?).await?)
    }

    /// Returns once the daemon is on the bus.
    pub async fn until_running(&mut self) -> Result<()> {
        while !self.is_running().await? {
            self.next().await?;
        }
        Ok(())
    }
}
