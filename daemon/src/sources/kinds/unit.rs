//! The source `unit`, which is the ActiveState of a systemd unit.

use std::convert::Infallible;

use lumend_core::input::UnitName;
use tokio::sync::Notify;
use zbus::{MatchRule, OwnedObjectPath};

use crate::sources::context::Reporter;
use crate::sources::services::systemd::{
    MANAGER, REEXEC_GRACE, ROOT, SYSTEMD, subscribe, unless_refused,
};
use crate::sources::services::{Owner, Property, Signals, follow_owners, is_named};

const UNIT: &str = "org.freedesktop.systemd1.Unit";
const NO_SUCH_UNIT: &str = "org.freedesktop.systemd1.NoSuchUnit";

pub async fn follow(UnitName { bus, name }: UnitName, reporter: &Reporter) {
    let follow = async |systemd: Owner<'_>| follow_unit(&systemd, &name).await;
    follow_owners(reporter, bus, SYSTEMD, REEXEC_GRACE, follow).await;
}

async fn follow_unit(systemd: &Owner<'_>, name: &str) -> zbus::Result<Infallible> {
    subscribe(systemd).await?;
    // The name may be an alias, and signals come from the object of the unit's real name.
    let loaded = unless_refused(systemd.call(ROOT, MANAGER, "LoadUnit", &name).await)?;
    let path = loaded.and_then(|reply| reply.body().deserialize::<OwnedObjectPath>().ok());
    let path = path.map_or_else(|| object_path(name), |path| path.to_string());

    // A mount or a device may well be absent, but any other unit that is must be a mistake.
    if !name.ends_with(".mount") && !name.ends_with(".device") {
        let state = systemd.get(&path, of_unit("LoadState")).await;
        if state == Ok(Ok("not-found".into())) {
            tracing::warn!("systemd has no unit {name} just now, so its input reads \"inactive\"");
        }
    }
    let rule = MatchRule::builder().path(ROOT).interface(MANAGER).arg_path(1, path.as_str());
    let comings_and_goings = systemd.signals(rule).await?;
    let stale = Notify::new();
    tokio::select! {
        failure = systemd.follow_property(&path, of_unit("ActiveState"), &stale) => failure,
        failure = follow_arrivals(systemd, name, comings_and_goings, &stale) => failure,
    }
}

fn of_unit(name: &str) -> Property<'_> {
    Property { interface: UNIT, name, field: None }
}

/// Notifies `stale` when the unit arrives. systemd announces a mount or a device with `UnitNew`
/// alone, already in its new state.
///
/// Reading a unit that is not loaded loads it for a moment, which sends `UnitNew` too. So that a read
/// does not lead to another for ever, the unit must still be loaded, which `GetUnit` tells without
/// loading it.
async fn follow_arrivals(
    systemd: &Owner<'_>,
    name: &str,
    mut comings_and_goings: Signals,
    stale: &Notify,
) -> zbus::Result<Infallible> {
    let mut has_come = false;
    loop {
        tokio::select! {
            biased;
            signal = comings_and_goings.next() => {
                has_come = signal?.header().member().is_some_and(|member| member == "UnitNew");
            }
            answer = systemd.call(ROOT, MANAGER, "GetUnit", &name), if has_come => {
                has_come = false;
                let is_gone = answer.is_err_and(|error| is_named(&error, NO_SUCH_UNIT));
                if !is_gone {
                    stale.notify_one();
                }
            }
        }
    }
}

/// The path of a unit's object. systemd answers there even for a unit that it has unloaded.
fn object_path(name: &str) -> String {
    let escape = |(at, byte): (usize, u8)| {
        let is_plain = byte.is_ascii_alphabetic() || (at > 0 && byte.is_ascii_digit());
        if is_plain { char::from(byte).to_string() } else { format!("_{byte:02x}") }
    };
    format!("{ROOT}/unit/{}", name.bytes().enumerate().map(escape).collect::<String>())
}

#[test]
fn a_units_name_is_escaped_as_systemd_does() {
    assert_eq!(
        object_path("3d-ui@1.service"),
        "/org/freedesktop/systemd1/unit/_33d_2dui_401_2eservice"
    );
}
