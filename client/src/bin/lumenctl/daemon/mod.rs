//! Helpers for talking to the daemon, beyond those of the client library.

pub mod activation;
pub mod init_system;
pub mod live;
pub mod outputs;
pub mod select;
pub mod signals;
pub mod supply;

use anyhow::Result;
use lumend_client::{Error, ErrorKind, LightInfo, Lumend, Snapshot};

/// Makes `call`, and makes it once more if it gets no reply, which happens when the daemon moves to
/// a new D-Bus connection. The call must be safe to repeat.
pub async fn retry_once<T, E: Into<Error>>(call: impl AsyncFn() -> Result<T, E>) -> Result<T> {
    match call().await.map_err(E::into) {
        Err(error) if error.is_unanswered() => Ok(call().await.map_err(E::into)?),
        outcome => Ok(outcome?),
    }
}

/// Waits until every change so far has latched in the chips of `lights`, that is, is visible.
pub async fn wait_until_latched(lumend: &Lumend, lights: &[&LightInfo]) -> Result<()> {
    let names: Vec<_> = lights.iter().map(|light| light.name.as_str()).collect();
    retry_once(async || lumend.sync_lights(&names).await).await
}

/// Reads the daemon's objects. Unlike a plain call, it does not make D-Bus start a stopped daemon.
pub async fn snapshot_if_running(lumend: &Lumend) -> Result<Snapshot> {
    anyhow::ensure!(lumend.restarts().await?.is_running().await?, Error::NotRunning);
    Ok(lumend.snapshot().await?)
}

/// Releases the claim with this `id`. A claim that has already ended is not an error.
pub async fn release_claim(lumend: &Lumend, id: &str) -> Result<()> {
    match lumend.claim_with_id(id).await?.release().await.map_err(Error::from) {
        Err(error) if error.kind() == Some(ErrorKind::UnknownObject) => Ok(()),
        outcome => Ok(outcome?),
    }
}
