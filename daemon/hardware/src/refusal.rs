//! The error type for a request that the daemon turns down.

use lumend_dbus::ErrorKind;

/// The D-Bus error to reply with. Its message names the wrong value, and says what would be right.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    pub kind: ErrorKind,
    pub message: String,
}

impl Refusal {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidArgs, message)
    }

    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotSupported, message)
    }

    pub fn over_limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::LimitsExceeded, message)
    }

    pub fn denied(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::AccessDenied, message)
    }

    /// Puts the `subject` of the refusal, such as a light's name, in front of its message.
    pub fn about(self, subject: &str) -> Self {
        Self::new(self.kind, format!("{subject}: {}", self.message))
    }
}
