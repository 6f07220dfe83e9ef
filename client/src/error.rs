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
        match self {
            Self::Bus(zbus::Error::MethodError(name, ..)) => *name == NO_REPLY,
            Self::Bus(zbus::Error::FDO(error)) => error.name() == NO_REPLY,
            _ => false,
        }
    }

    /// Whether the daemon was not running, or left the message bus before it answered.
    pub fn is_daemon_absent(&self) -> bool {
        matches!(self, Self::NotRunning) || self.is_unanswered()
    }

    fn from_reply(name: &str, message: Option<&str>) -> Option<Self> {
        let is_absent = |reason: &str| {
            matches!(reason, "ServiceUnknown" | "NameHasNoOwner") || reason.starts_with("Spawn.")
        };
        if name.strip_prefix("org.freedesktop.DBus.Error.").is_some_and(is_absent) {
            return Some(Self::NotRunning);
        }
        Some(Self::Refused {
            kind: ErrorKind::from_name(name)?,
            message: message.unwrap_or(name).into(),
        })
    }
}

impl From<zbus::Error> for Error {
    fn from(error: zbus::Error) -> Self {
        let known = match &error {
            zbus::Error::MethodError(name, message, _) => {
                Self::from_reply(name, message.as_deref())
            }
            zbus::Error::FDO(error) => Self::from_reply(&error.name(), error.description()),
            _ => None,
        };
        known.unwrap_or(Self::Bus(error))
    }
}

impl From<zbus::fdo::Error> for Error {
    fn from(error: zbus::fdo::Error) -> Self {
        zbus::Error::from(error).into()
    }
}
