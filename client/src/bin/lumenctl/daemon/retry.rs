//! Repeats a call that got no reply, which happens when the daemon moves to a new D-Bus connection.

use lumend_client::{Error, LightInfo, Lumend, Result};

/// Makes `call`, and makes it once more if it gets no reply. The call must be safe to repeat.
pub async fn retry_once<T, E: Into<Error>>(
    call: impl AsyncFn() -> std::result::Result<T, E>,
) -> Result<T> {
    match call().await.map_err(E::into) {
        Err(error) if error.is_unanswered() => call().await.map_err(E::into),
        outcome => outcome,
    }
}

/// Waits until the chips of `lights` show every change that the daemon has accepted so far.
pub async fn wait_until_latched(lumend: &Lumend, lights: &[&LightInfo]) -> Result<()> {
    let names: Vec<_> = lights.iter().map(|light| light.name.as_str()).collect();
    retry_once(async || lumend.sync_lights(&names).await).await
}
