//! The library's error type, and how D-Bus errors are sorted into it.

use lumend_dbus::ErrorKind;
use zbus::DBusError;

/// The result of a call to the daemon.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. The errors of the [proxies](crate::proxy) convert to this with `?`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The message bus works, but the daemon is not connected to it.
    #[error("lumend is not running")]
    NotRunning,
    /// The daemon refused the call.
    #[error("{message}")]
    Refused {
        /// The kind of refusal.
        kind: ErrorKind,
        /// The daemon's explanation, which names the value at fault and what would be right.
        message: String,
    },
    /// The daemon is of an earlier release than this library, as it is until an upgrade restarts it.
    #[error(
        "the running lumend is older than this client, and lacks the property {missing}; upgrade it, and restart it"
    )]
    DaemonTooOld {
        /// The property that it lacks.
        missing: &'static str,
    },
    /// The message bus cannot be reached, or another D-Bus error occurred.
    #[error("{0}")]
    Bus(zbus::Error),
}

impl Error {
    /// The kind of refusal, if the daemon refused the call.
    pub fn kind(&self) -> Option<ErrorKind> {
        if let Self::Refused { kind, .. } = self { Some(*kind) } else { None }
    }

    /// Whether the call got no reply, as when the daemon stops or moves to a new connection. It may
    /// or may not have taken effect.
    pub fn is_unanswered(&self) -> bool {
        const NO_REPLY: &str = "org.freedesktop.DBus.Error.NoReply";
        let Self::Bus(error) = self else { return false };
        name_and_message(error).is_some_and(|(name, _)| name == NO_REPLY)
    }

    /// Whether the daemon was not running, or left the message bus before it answered.
    pub fn is_daemon_absent(&self) -> bool {
        matches!(self, Self::NotRunning) || self.is_unanswered()
    }
}

/// The parts of an error that came as a reply, which zbus has two variants for.
fn name_and_message(error: &zbus::Error) -> Option<(String, Option<&str>)> {
    match error {
        zbus::Error::MethodError(name, message, _) => Some((name.to_string(), message.as_deref())),
        zbus::Error::FDO(error) => Some((error.name().to_string(), error.description())),
        _ => None,
    }
}

impl From<zbus::Error> for Error {
    fn from(error: zbus::Error) -> Self {
        let Some((name, message)) = name_and_message(&error) else { return Self::Bus(error) };
        let reason = name.strip_prefix("org.freedesktop.DBus.Error.").unwrap_or_default();
        if matches!(reason, "ServiceUnknown" | "NameHasNoOwner") || reason.starts_with("Spawn.") {
            return Self::NotRunning;
        }
        match ErrorKind::from_name(&name) {
            Some(kind) => Self::Refused { kind, message: message.unwrap_or(&name).into() },
            None => Self::Bus(error),
        }
    }
}

impl From<zbus::fdo::Error> for Error {
    fn from(error: zbus::fdo::Error) -> Self {
        zbus::Error::from(error).into()
    }
}
