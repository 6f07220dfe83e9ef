//! Following the daemon as it leaves the bus and comes back.

use anyhow::{Context as _, Result};
use futures_util::StreamExt;
use lumend_client::Lumend;
use lumend_client::names::BUS;
use zbus::fdo::{DBusProxy, NameOwnerChangedStream};

pub struct Restarts(NameOwnerChangedStream);

impl Restarts {
    pub async fn follow(lumend: &Lumend) -> Result<Self> {
        let bus = DBusProxy::new(lumend.connection()).await?;
        Ok(Self(bus.receive_name_owner_changed_with_args(&[(0, BUS)]).await?))
    }

    /// Waits for a change, and says whether the daemon is there after it.
    pub async fn next(&mut self) -> Result<bool> {
        let change = self.0.next().await.context("the bus has gone")?;
        Ok(change.args()?.new_owner().is_some())
    }
}

/// A claim outlasts the daemon's move to a new connection, but not a restart.
pub async fn has_claim(lumend: &Lumend, id: &str) -> bool {
    async { Ok::<_, lumend_client::Error>(lumend.claim_with_id(id).await?.priority().await?) }
        .await
        .is_ok()
}
