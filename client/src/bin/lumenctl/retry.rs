//! Calls that get no reply, as when the daemon moves to a new connection.

use lumend_client::{Error, Result};

/// Makes the call once more if it goes unanswered. It must be one that is safe to repeat.
pub async fn twice<T, E: Into<Error>>(
    call: impl AsyncFn() -> std::result::Result<T, E>,
) -> Result<T> {
    match call().await.map_err(E::into) {
        Err(error) if error.is_unanswered() => call().await.map_err(E::into),
        outcome => outcome,
    }
}
