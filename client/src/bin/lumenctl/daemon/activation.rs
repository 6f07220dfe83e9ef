//! Starts the daemon through D-Bus activation, and meanwhile polls systemd to see if that failed.
//! D-Bus alone would wait 25 s for a service that has long since exited, and report only a timeout.

use std::time::Duration;

use lumend_client::names::BUS_NAME;
use lumend_client::{Error, Lumend};
use tokio::time::sleep;
use zbus::fdo::{DBusProxy, PropertiesProxy};
use zbus::{Connection, OwnedObjectPath};

const SYSTEMD: &str = "org.freedesktop.systemd1";
/// How long systemd gets to begin the start. Before that, the unit may still show an earlier
/// failure.
const FIRST_POLL_DELAY: Duration = Duration::from_millis(400);
const POLL_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Debug, thiserror::Error)]
#[error("lumend.service has failed: {0}")]
pub struct UnitFailed(String);

/// Returns once the daemon owns its D-Bus name. If it is not running, it is started if `may_start`
/// is set, and otherwise this fails at once.
pub async fn ensure_running(lumend: &Lumend, may_start: bool) -> anyhow::Result<()> {
    let connection = lumend.connection();
    let broker = DBusProxy::new(connection).await?;
    if broker.name_has_owner(BUS_NAME.try_into()?).await.map_err(Error::from)? {
        return Ok(());
    }
    anyhow::ensure!(may_start, Error::NotRunning);
    let no_flags = 0;
    let started = tokio::select! {
        started = broker.start_service_by_name(BUS_NAME.try_into()?, no_flags) => started,
        failed = await_failure(connection) => return Err(failed.into()),
    };
    let Err(error) = started else { return Ok(()) };
    // systemd's reason says more than the error from D-Bus does.
    Err(query_unit_failure(connection).await.map_or(Error::from(error).into(), Into::into))
}

async fn await_failure(connection: &Connection) -> UnitFailed {
    sleep(FIRST_POLL_DELAY).await;
    loop {
        match query_unit_failure(connection).await {
            Some(failed) => return failed,
            None => sleep(POLL_INTERVAL).await,
        }
    }
}

/// Asks systemd why lumend.service failed. Returns `None` if it has not failed, or if there is no
/// systemd to ask.
async fn query_unit_failure(connection: &Connection) -> Option<UnitFailed> {
    let path = "/org/freedesktop/systemd1";
    let manager = Some("org.freedesktop.systemd1.Manager");
    // Check that systemd is on the bus, since calling it would otherwise make D-Bus start it.
    DBusProxy::new(connection).await.ok()?.get_name_owner(SYSTEMD.try_into().ok()?).await.ok()?;
    let reply = connection.call_method(Some(SYSTEMD), path, manager, "GetUnit", &"lumend.service");
    let unit: OwnedObjectPath = reply.await.ok()?.body().deserialize().ok()?;
    let unit = PropertiesProxy::new(connection, SYSTEMD, unit).await.ok()?;
    let get = async |interface: &str, property| {
        let interface = format!("{SYSTEMD}.{interface}");
        String::try_from(unit.get(interface.as_str().try_into().ok()?, property).await.ok()?).ok()
    };
    get("Unit", "ActiveState").await.filter(|state| state == "failed")?;
    let status_text = get("Service", "StatusText").await?;
    // A start that has begun between these calls has cleared the text, and reset the result.
    let result = get("Service", "Result").await.filter(|result| result != "success")?;
    // StatusText holds the reason only if the daemon exited by itself. After a crash it still says
    // "Serving".
    let has_reason = !status_text.is_empty() && !status_text.starts_with("Serving");
    Some(UnitFailed(match &*result {
        "exit-code" | "start-limit-hit" if has_reason => status_text,
        _ => format!("{result}; `journalctl -u lumend` has its log"),
    }))
}
