//! What the sources that follow systemd share.

use std::time::Duration;

use zbus::Message;

use super::{Owner, is_named};

pub const SYSTEMD: &str = "org.freedesktop.systemd1";
pub const ROOT: &str = "/org/freedesktop/systemd1";
pub const MANAGER: &str = "org.freedesktop.systemd1.Manager";
/// systemd leaves the bus for a moment when it is upgraded, and its units run on meanwhile.
pub const REEXEC_GRACE: Duration = Duration::from_secs(2);

/// systemd sends no signals before this call. It refuses it if another input has made it on this
/// connection.
pub async fn subscribe(systemd: &Owner<'_>) -> zbus::Result<()> {
    unless_refused(systemd.call(ROOT, MANAGER, "Subscribe", &()).await).map(drop)
}

/// Turns an error that systemd would give again into `None`. Any other is worth a new attempt.
pub fn unless_refused(answer: zbus::Result<Message>) -> zbus::Result<Option<Message>> {
    const PASSING: [&str; 4] = ["LimitsExceeded", "NoMemory", "NoReply", "Timeout"];
    let is_passing = |error: &zbus::Error| {
        PASSING.iter().any(|name| is_named(error, &format!("org.freedesktop.DBus.Error.{name}")))
    };
    match answer {
        Err(error @ (zbus::Error::MethodError(..) | zbus::Error::FDO(_)))
            if !is_passing(&error) =>
        {
            Ok(None)
        }
        answer => answer.map(Some),
    }
}
