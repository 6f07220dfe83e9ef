//! Calls that get no reply, as when the daemon moves to a new connection.

use lumend_client::{Error, LightInfo, Lumend, Result};

/// Makes the call once more if it goes unanswered. It must be one that is safe to repeat.
pub async fn twice<T, E: Into<Error>>(
    call: impl AsyncFn() -> std::result::Result<T, E>,
) -> Result<T> {
    match call().await.map_err(E::into) {
        Err(error) if error.is_unanswered() => call().await.map_err(E::into),
        outcome => outcome,
    }
}

/// Returns once the lights' chips have latched.
pub async fn latch(lumend: &Lumend, lights: &[&LightInfo]) -> Result<()> {
    let names: Vec<_> = lights.iter().map(|light| light.name.as_str()).collect();
    twice(async || lumend.sync_lights(&names).await).await
}
