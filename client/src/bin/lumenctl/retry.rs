//! Calls that get no reply, as when the daemon moves to a new connection.

use lumend_client::{Error, Result};
use zbus::DBusError;

const NO_REPLY: &str = "org.freedesktop.DBus.Error.NoReply";

pub fn went_unanswered(error: &Error) -> bool {
    match error {
        Error::Bus(zbus::Error::MethodError(name, ..)) => *name == NO_REPLY,
        Error::Bus(zbus::Error::FDO(error)) => error.name() == NO_REPLY,
        _ => false,
    }
}

/// Makes the call once more if it goes unanswered. It must be one that is safe to repeat.
pub async fn twice<T, E: Into<Error>>(
    call: impl AsyncFn() -> std::result::Result<T, E>,
) -> Result<T> {
    match call().await.map_err(E::into) {
        Err(error) if went_unanswered(&error) => call().await.map_err(E::into),
        outcome => outcome,
    }
}
