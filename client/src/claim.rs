use tokio::runtime::Handle;
use zbus::ObjectPath;

use crate::proxy::ClaimProxy;
use crate::state::by_name;
use crate::{Result, State};

/// A claim that is released when this is dropped.
#[derive(Debug)]
#[must_use = "the claim is released when its guard is dropped"]
pub struct ClaimGuard {
    proxy: ClaimProxy<'static>,
    /// Where the release runs; `None` once it has been seen to.
    runtime: Option<Handle>,
}

impl ClaimGuard {
    pub(crate) fn new(proxy: ClaimProxy<'static>) -> Self {
        Self { proxy, runtime: Handle::try_current().ok() }
    }

    /// The claim's object, which a light's `Layer` gives while the claim shows on it.
    pub fn path(&self) -> &ObjectPath<'_> {
        self.proxy.inner().path()
    }

    /// The last part of its path, as in [`ClaimInfo::id`](crate::ClaimInfo::id).
    pub fn id(&self) -> &str {
        self.path().rsplit('/').next().unwrap_or_default()
    }

    /// Changes some of the claim's keys, or adds lights to it.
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
            // If this fails, the claim or the connection has ended already.
            runtime.spawn(async move { proxy.release().await });
        }
    }
}
