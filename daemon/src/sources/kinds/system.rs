//! The source `system`, which is systemd's property SystemState, plus the state `rebooting`.
//!
//! That property sends no signal. It changes only when a job comes or goes, when the boot has
//! finished, and when the number of failed units changes, so it is read after each of those.

use std::convert::Infallible;
use std::time::Duration;

use lumend_core::input::{BusChoice, SystemState};
use zbus::fdo::DBusProxy;
use zbus::{Connection, MatchRule, OwnedObjectPath, OwnedVariant};

use crate::dbus::socket::{BusKind, Descriptors};
use crate::sources::services::systemd::{self, MANAGER, REEXEC_GRACE, ROOT, SYSTEMD};
use crate::sources::services::{Owner, PROPERTIES, follow_owners};
use crate::sources::{Reporter, RetryTimer};

const REBOOT_TARGETS: [&str; 3] = ["reboot.target", "kexec.target", "soft-reboot.target"];
/// The least time between two reads. A boot has hundreds of jobs, and systemd is busy enough then.
const MIN_INTERVAL: Duration = Duration::from_millis(100);

/// A job's id, unit, type, state, path, and the path of its unit.
type Job = (u32, String, String, String, OwnedObjectPath, OwnedObjectPath);

pub async fn follow(bus: BusChoice, reporter: &Reporter) {
    let follow = async |systemd: Owner<'_>| {
        tokio::select! {
            biased;
            failure = mark_stale_on(&systemd, "JobNew") => failure,
            failure = mark_stale_on(&systemd, "JobRemoved") => failure,
            failure = mark_stale_on(&systemd, "StartupFinished") => failure,
            failure = mark_stale_on(&systemd, "PropertiesChanged") => failure,
            failure = read_when_stale(&systemd) => failure,
        }
    };
    follow_owners(reporter, bus, SYSTEMD, REEXEC_GRACE, follow).await;
}

/// Asks systemd once, on a connection of its own.
pub async fn read_now(bus: BusKind) -> zbus::Result<SystemState> {
    let connection = bus.connect(Descriptors::None).await?;
    // A call to the well-known name would have the broker try to start it.
    let owner = DBusProxy::new(&connection).await?.get_name_owner(SYSTEMD.try_into()?).await?;
    read(&connection, &owner).await
}

/// Makes `read_when_stale` read the state again after each `signal` from systemd.
async fn mark_stale_on(systemd: &Owner<'_>, signal: &str) -> zbus::Result<Infallible> {
    let mut signals = systemd.signals(MatchRule::builder().path(ROOT).member(signal)).await?;
    loop {
        // Notifying before the first signal covers any that were sent before the rule was in place.
        systemd.stale.notify_one();
        signals.next().await?;
    }
}

async fn read_when_stale(systemd: &Owner<'_>) -> zbus::Result<Infallible> {
    systemd::subscribe(systemd).await?;
    let mut retry = RetryTimer::default();
    loop {
        let state = systemd.with_timeout(read).await;
        retry.schedule_if(state.is_err());
        let failure = |error| format!("systemd's state cannot be read: {error}");
        systemd.reporter.report(state.map(|state| state.name().into()).map_err(failure));
        let earliest = tokio::time::Instant::now() + MIN_INTERVAL;
        tokio::select! {
            () = systemd.stale.notified() => tokio::time::sleep_until(earliest).await,
            () = retry.due() => {}
        }
    }
}

async fn read(connection: &Connection, systemd: &str) -> zbus::Result<SystemState> {
    let property = (MANAGER, "SystemState");
    let reply =
        connection.call_method(Some(systemd), ROOT, Some(PROPERTIES), "Get", &property).await?;
    let state = String::try_from(reply.body().deserialize::<OwnedVariant>()?)?;
    Ok(match state.as_str() {
        "initializing" | "starting" => SystemState::Starting,
        "degraded" => SystemState::Degraded,
        "maintenance" => SystemState::Maintenance,
        "stopping" if is_rebooting(connection, systemd).await? => SystemState::Rebooting,
        "stopping" => SystemState::Stopping,
        _ => SystemState::Running,
    })
}

async fn is_rebooting(connection: &Connection, systemd: &str) -> zbus::Result<bool> {
    let answer = connection.call_method(Some(systemd), ROOT, Some(MANAGER), "ListJobs", &()).await;
    let Some(reply) = systemd::unless_refused(answer)? else { return Ok(false) };
    let jobs: Vec<Job> = reply.body().deserialize().unwrap_or_default();
    Ok(jobs
        .iter()
        .any(|(_, unit, kind, ..)| kind == "start" && REBOOT_TARGETS.contains(&unit.as_str())))
}
