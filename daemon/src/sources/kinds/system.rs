//! The source `system`, which is systemd's SystemState, with a reboot told from a power-off.
//!
//! That property sends no signal. It changes only when a job comes or goes, when the boot has
//! finished, and when the number of failed units changes, so it is read after each of those.

use std::convert::Infallible;
use std::time::Duration;

use lumend_core::input::{BusChoice, SystemState};
use tokio::sync::Notify;
use zbus::fdo::DBusProxy;
use zbus::match_rule::Builder;
use zbus::{Connection, MatchRule, OwnedObjectPath, OwnedVariant};

use crate::dbus::socket::{BusKind, Descriptors};
use crate::sources::context::Reporter;
use crate::sources::retry_timer::RetryTimer;
use crate::sources::services::systemd::{
    MANAGER, REEXEC_GRACE, ROOT, SYSTEMD, subscribe, unless_refused,
};
use crate::sources::services::{Owner, PROPERTIES, follow_owners};

const REBOOT_TARGETS: [&str; 3] = ["reboot.target", "kexec.target", "soft-reboot.target"];
/// A boot and a shutdown have hundreds of jobs, and systemd is busy enough with those.
const MIN_INTERVAL: Duration = Duration::from_millis(100);

/// A job's id, unit, type, state, path, and the path of its unit.
type Job = (u32, String, String, String, OwnedObjectPath, OwnedObjectPath);

pub async fn follow(bus: BusChoice, reporter: &Reporter) {
    let follow = async |systemd: Owner<'_>| {
        let stale = Notify::new();
        let hear =
            |member| hear_of(&systemd, MatchRule::builder().path(ROOT).member(member), &stale);
        tokio::select! {
            biased;
            failure = hear("JobNew") => failure,
            failure = hear("JobRemoved") => failure,
            failure = hear("StartupFinished") => failure,
            failure = hear("PropertiesChanged") => failure,
            failure = read_when_stale(&systemd, &stale) => failure,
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

async fn hear_of(
    systemd: &Owner<'_>,
    rule: Builder<'_>,
    stale: &Notify,
) -> zbus::Result<Infallible> {
    let mut signals = systemd.signals(rule).await?;
    loop {
        // The first read after this covers whatever happened before the rule was in place.
        stale.notify_one();
        signals.next().await?;
    }
}

async fn read_when_stale(systemd: &Owner<'_>, stale: &Notify) -> zbus::Result<Infallible> {
    subscribe(systemd).await?;
    let mut retry = RetryTimer::default();
    loop {
        let state = systemd.ask(read).await;
        retry.note_attempt(state.is_err());
        let failure = |error| format!("systemd's state cannot be read: {error}");
        systemd.reporter.report(state.map(|state| state.name().into()).map_err(failure));
        let earliest = tokio::time::Instant::now() + MIN_INTERVAL;
        tokio::select! {
            () = stale.notified() => tokio::time::sleep_until(earliest).await,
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
    let jobs =
        unless_refused(answer)?.and_then(|reply| reply.body().deserialize::<Vec<Job>>().ok());
    let starts_reboot =
        |(_, unit, kind, ..): &Job| kind == "start" && REBOOT_TARGETS.contains(&unit.as_str());
    Ok(jobs.iter().flatten().any(starts_reboot))
}
