//! The D-Bus names of systemd, and the calls that the sources `unit` and `system` both make to it.

use std::time::Duration;

use zbus::Message;

use super::{Owner, is_named};

pub const SYSTEMD: &str = "org.freedesktop.systemd1";
pub const ROOT: &str = "/org/freedesktop/systemd1";
pub const MANAGER: &str = "org.freedesktop.systemd1.Manager";
/// How long an input keeps its value while systemd is off the bus, as it is during an upgrade.
pub const REEXEC_GRACE: Duration = Duration::from_secs(2);

/// Asks systemd to send its signals. It refuses if another input on this connection has asked
/// already. The signals come anyway, so a refusal is ignored.
pub async fn subscribe(systemd: &Owner<'_>) -> zbus::Result<()> {
    unless_refused(systemd.call(ROOT, MANAGER, "Subscribe", &()).await).map(drop)
}

/// Returns `None` if systemd has refused the call, and would do so again. Any error that is left is
/// worth another attempt.
pub fn unless_refused(answer: zbus::Result<Message>) -> zbus::Result<Option<Message>> {
    let Err(error) = answer else { return answer.map(Some) };
    let is_reply = matches!(error, zbus::Error::MethodError(..) | zbus::Error::FDO(_));
    let is_temporary = ["LimitsExceeded", "NoMemory", "NoReply", "Timeout"]
        .iter()
        .any(|name| is_named(&error, &format!("org.freedesktop.DBus.Error.{name}")));
    if is_reply && !is_temporary { Ok(None) } else { Err(error) }
}
