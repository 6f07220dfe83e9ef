//! The source `unit`, which is the ActiveState of a systemd unit, such as `active` or `failed`.

use std::convert::Infallible;

use lumend_core::input::UnitName;
use zbus::{MatchRule, OwnedObjectPath};

use crate::sources::Reporter;
use crate::sources::services::systemd::{self, MANAGER, REEXEC_GRACE, ROOT, SYSTEMD};
use crate::sources::services::{Owner, Property, Signals, follow_owners, is_named};

const UNIT: &str = "org.freedesktop.systemd1.Unit";
const NO_SUCH_UNIT: &str = "org.freedesktop.systemd1.NoSuchUnit";

pub async fn follow(UnitName { bus, name }: UnitName, reporter: &Reporter) {
    let follow = async |systemd: Owner<'_>| follow_unit(&systemd, &name).await;
    follow_owners(reporter, bus, SYSTEMD, REEXEC_GRACE, follow).await;
}

async fn follow_unit(systemd: &Owner<'_>, name: &str) -> zbus::Result<Infallible> {
    systemd::subscribe(systemd).await?;
    // The name may be an alias, and signals come from the object of the unit's real name.
    let loaded = systemd::unless_refused(systemd.call(ROOT, MANAGER, "LoadUnit", &name).await)?;
    let path = loaded.and_then(|reply| reply.body().deserialize::<OwnedObjectPath>().ok());
    let path = path.map_or_else(|| object_path(name), |path| path.to_string());

    // A mount or a device may well be absent. Any other missing unit is probably misspelled.
    if !name.ends_with(".mount") && !name.ends_with(".device") {
        let state = systemd.get(&path, unit_property("LoadState")).await;
        if state == Ok(Ok("not-found".into())) {
            tracing::warn!("systemd has no unit {name} just now, so its input reads \"inactive\"");
        }
    }
    // This matches `UnitNew` and `UnitRemoved`, whose second argument is the unit's path.
    let rule = MatchRule::builder().path(ROOT).interface(MANAGER).arg_path(1, path.as_str());
    let signals = systemd.signals(rule).await?;
    tokio::select! {
        failure = systemd.follow_property(&path, unit_property("ActiveState")) => failure,
        failure = mark_stale_on_load(systemd, name, signals) => failure,
    }
}

fn unit_property(name: &str) -> Property<'_> {
    Property { interface: UNIT, name, field: None }
}

/// Notifies `systemd.stale` when the unit is loaded. systemd announces a mount or a device with
/// `UnitNew` alone, already in its new state. But reading a unit that is not loaded loads it for a
/// moment, which also sends `UnitNew`. To avoid an endless loop, we first ask `GetUnit`, which
/// loads nothing, whether the unit is still there.
async fn mark_stale_on_load(
    systemd: &Owner<'_>,
    name: &str,
    mut signals: Signals,
) -> zbus::Result<Infallible> {
    // Whether the last signal was a `UnitNew` that `GetUnit` has not yet checked.
    let mut is_new = false;
    loop {
        tokio::select! {
            biased;
            signal = signals.next() => {
                is_new = signal?.header().member().is_some_and(|member| member == "UnitNew");
            }
            answer = systemd.call(ROOT, MANAGER, "GetUnit", &name), if is_new => {
                is_new = false;
                let is_gone = answer.is_err_and(|error| is_named(&error, NO_SUCH_UNIT));
                if !is_gone {
                    systemd.stale.notify_one();
                }
            }
        }
    }
}

/// The path of a unit's object. systemd answers there even for a unit that it has unloaded.
fn object_path(name: &str) -> String {
    let mut path = format!("{ROOT}/unit/");
    for (at, byte) in name.bytes().enumerate() {
        let is_plain = byte.is_ascii_alphabetic() || (at > 0 && byte.is_ascii_digit());
        if is_plain { path.push(byte.into()) } else { path += &format!("_{byte:02x}") }
    }
    path
}

#[test]
fn a_units_name_is_escaped_as_systemd_does() {
    assert_eq!(
        object_path("3d-ui@1.service"),
        "/org/freedesktop/systemd1/unit/_33d_2dui_401_2eservice"
    );
}
