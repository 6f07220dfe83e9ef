//! The options of a claim, and [`ClaimGuard`], which releases it when dropped. A *claim* shows a
//! client's states on some lights for a while, after which they go back to what they showed before.

use std::collections::BTreeMap;
use std::time::Duration;

use lumend_dbus::names::{BUS_NAME, ROOT, interface};
use tokio::runtime::Handle;
use zbus::{Connection, Message, ObjectPath, Variant};

use crate::proxy::ClaimProxy;
use crate::state::{by_name, whole_millis};
use crate::{Result, State};

/// A claim's priority and how it ends, for [`Lumend::claim_with`](crate::Lumend::claim_with).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct ClaimOptions {
    priority: i32,
    timeout_ms: u32,
    once: bool,
    fade_out_ms: u32,
}

impl ClaimOptions {
    /// Returns the options of a claim that has priority 0, and lasts until it is released.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the priority. Of the scenes and claims on a light, the one with the highest is on top.
    pub fn priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// Ends the claim after `time`. A detached claim lasts that long even if this program exits.
    pub fn timeout(self, time: Duration) -> Self {
        // To the daemon, 0 means no timeout.
        Self { timeout_ms: whole_millis(time).max(1), ..self }
    }

    /// Ends the claim when its finite effects have finished. A claim that is detached lasts that
    /// long even if this program exits.
    pub fn once(self) -> Self {
        Self { once: true, ..self }
    }

    /// Makes the lights take `time` to get back to what lies beneath when the claim ends.
    pub fn fade_out(self, time: Duration) -> Self {
        Self { fade_out_ms: whole_millis(time), ..self }
    }

    /// Makes the claim, and returns the daemon's reply.
    pub(crate) async fn send(
        self,
        states: &BTreeMap<String, State>,
        connection: &Connection,
    ) -> Result<Message> {
        let Self { priority, timeout_ms, once, fade_out_ms } = self;
        let manager = Some(interface::MANAGER);
        // A daemon that has not been restarted since an upgrade may have only `Claim`.
        let reply = if !once && fade_out_ms == 0 {
            let arguments = (states, priority, timeout_ms);
            connection.call_method(Some(BUS_NAME), ROOT, manager, "Claim", &arguments).await
        } else {
            let options = BTreeMap::<_, Variant<'_>>::from([
                ("Priority", priority.into()),
                ("TimeoutMs", timeout_ms.into()),
                ("Once", once.into()),
                ("FadeOut", fade_out_ms.into()),
            ]);
            connection
                .call_method(Some(BUS_NAME), ROOT, manager, "ClaimWith", &(states, options))
                .await
        };
        Ok(reply?)
    }
}

/// A guard that releases a claim when it is dropped.
#[derive(Debug)]
#[must_use = "the claim is released when its guard is dropped"]
pub struct ClaimGuard {
    pub(crate) proxy: ClaimProxy<'static>,
    /// The runtime on which `drop` releases the claim, or `None` once it is released or detached.
    pub(crate) runtime: Option<Handle>,
}

impl ClaimGuard {
    /// The claim's object path. A light's `Layer` property has it while the claim is on top.
    pub fn path(&self) -> &ObjectPath<'_> {
        self.proxy.inner().path()
    }

    /// The claim's [id](crate::ClaimInfo::id), which is the last element of its path.
    pub fn id(&self) -> &str {
        self.path().rsplit('/').next().unwrap_or_default()
    }

    /// Changes some of the claim's values, or adds lights to the claim.
    pub async fn update<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
    ) -> Result<()> {
        Ok(self.proxy.update(&by_name(states)).await?)
    }

    /// Releases the claim, and waits until the daemon has done so.
    pub async fn release(mut self) -> Result<()> {
        self.runtime = None;
        Ok(self.proxy.release().await?)
    }

    /// Lets the claim run on until it ends by itself, or else until the connection closes.
    pub fn detach(mut self) {
        self.runtime = None;
    }
}

impl Drop for ClaimGuard {
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            let proxy = self.proxy.clone();
            // This fails only if the claim or the connection has ended already.
            runtime.spawn(async move { proxy.release().await });
        }
    }
}
