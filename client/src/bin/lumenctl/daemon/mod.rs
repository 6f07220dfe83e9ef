//! Helpers for talking to the daemon, beyond those of the client library.

pub mod activation;
pub mod fetch;
pub mod init_system;
pub mod live;
pub mod outputs;
pub mod select;
pub mod signals;
pub mod supply;

use std::collections::HashMap;

use anyhow::Result;
use lumend_client::{Error, ErrorKind, LightInfo, Lumend, State};

/// Makes `call`, and makes it once more if it gets no reply, which happens when the daemon moves to
/// a new D-Bus connection. The call must be safe to repeat.
pub async fn retry_once<T, E: Into<Error>>(call: impl AsyncFn() -> Result<T, E>) -> Result<T> {
    match call().await.map_err(E::into) {
        Err(error) if error.is_unanswered() => Ok(call().await.map_err(E::into)?),
        outcome => Ok(outcome?),
    }
}

/// Waits until every change so far has latched in the chips of `lights`, that is, is visible.
pub async fn wait_until_latched<'a>(
    lumend: &Lumend,
    lights: impl IntoIterator<Item = &'a LightInfo>,
) -> Result<()> {
    // One light for each chip is enough, and keeps the call small.
    let mut light_on_chip = HashMap::new();
    for light in lights {
        light_on_chip.extend(light.chips().map(|chip| (chip, light.name.as_str())));
    }
    let names: Vec<_> = light_on_chip.into_values().collect();
    retry_once(async || lumend.sync_lights(&names).await).await
}

/// Changes the base of lights in one frame, or in several if they are too many for one call.
pub async fn apply(lumend: &Lumend, states: &[(&String, State)]) -> Result<()> {
    match lumend.apply(states.iter().cloned()).await {
        Err(error) if error.kind() == Some(ErrorKind::LimitsExceeded) && states.len() > 1 => {
            let (first, second) = states.split_at(states.len() / 2);
            Box::pin(apply(lumend, first)).await?;
            Box::pin(apply(lumend, second)).await
        }
        outcome => Ok(outcome?),
    }
}

/// Fails if the daemon is not running. Without this check, a call would make D-Bus start it.
pub async fn require_running(lumend: &Lumend) -> Result<()> {
    anyhow::ensure!(lumend.restarts().await?.is_running().await?, Error::NotRunning);
    Ok(())
}

/// Releases the claim with this `id`. A claim that has already ended is not an error.
pub async fn release_claim(lumend: &Lumend, id: &str) -> Result<()> {
    match lumend.claim_with_id(id).await?.release().await.map_err(Error::from) {
        Err(error) if error.kind() == Some(ErrorKind::UnknownObject) => Ok(()),
        outcome => Ok(outcome?),
    }
}
