//! [`ClaimGuard`], which ties a claim's lifetime to a Rust value.

use tokio::runtime::Handle;
use zbus::ObjectPath;

use crate::proxy::ClaimProxy;
use crate::state::by_name;
use crate::{Result, State};

/// A guard that releases a claim when it is dropped.
#[derive(Debug)]
#[must_use = "the claim is released when its guard is dropped"]
pub struct ClaimGuard {
    proxy: ClaimProxy<'static>,
    /// The runtime on which `drop` releases the claim. It is `None` once the claim is released or
    /// detached.
    runtime: Option<Handle>,
}

impl ClaimGuard {
    pub(crate) fn new(proxy: ClaimProxy<'static>) -> Self {
        Self { proxy, runtime: Handle::try_current().ok() }
    }

    /// The claim's object path, which is also the `Layer` property of a light on which the claim is
    /// topmost.
    pub fn path(&self) -> &ObjectPath<'_> {
        self.proxy.inner().path()
    }

    /// The claim's id, as in [`ClaimInfo::id`](crate::ClaimInfo::id). It is the last element of its
    /// path.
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

    /// Lets the claim run on until its timeout or, with none, until the connection closes.
    pub fn detach(mut self) {
        self.runtime = None;
    }
}

impl Drop for ClaimGuard {
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            let proxy = self.proxy.clone();
            // The release fails only if the claim or the connection has ended already, so its
            // result is ignored.
            runtime.spawn(async move { proxy.release().await });
        }
    }
}
