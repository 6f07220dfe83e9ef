//! The source `unit`, which is the ActiveState of a systemd unit.

use std::time::Duration;

use zbus::OwnedObjectPath;

use crate::input::UnitName;
use crate::watch::context::Reporter;
use crate::watch::service::{Owner, follow_owners};

const SYSTEMD: &str = "org.freedesktop.systemd1";
const ROOT: &str = "/org/freedesktop/systemd1";
const MANAGER: &str = "org.freedesktop.systemd1.Manager";
const UNIT: &str = "org.freedesktop.systemd1.Unit";
/// systemd leaves the bus for a moment when it is upgraded, and its units run on meanwhile.
const REEXEC_GRACE: Duration = Duration::from_secs(2);

pub async fn follow(UnitName { bus, name }: UnitName, reporter: &Reporter) {
    let follow = async |systemd: Owner<'_>| {
        // systemd sends no signals before this call. It fails harmlessly if another input has made
        // it on this connection.
        drop(systemd.call(ROOT, MANAGER, "Subscribe", &()).await);
        // The name may be an alias, and signals come from the object of the unit's real name.
        let loaded = systemd
            .call(ROOT, MANAGER, "LoadUnit", &name)
            .await
            .and_then(|reply| reply.body().deserialize::<OwnedObjectPath>());
        let path = loaded.map_or_else(|_| object_path(&name), |path| path.to_string());
        let warning = async {
            if systemd.get(&path, UNIT, "LoadState").await.is_ok_and(|state| state == "not-found") {
                tracing::warn!(
                    "systemd has no unit {name} just now, so its input reads \"inactive\""
                );
            }
            std::future::pending().await
        };
        tokio::select! {
            failure = systemd.follow_property(&path, UNIT, "ActiveState") => failure,
            never = warning => never,
        }
    };
    follow_owners(reporter, (bus, SYSTEMD), REEXEC_GRACE, follow).await;
}

/// The path of a unit's object. systemd answers there even for a unit that it has unloaded.
fn object_path(name: &str) -> String {
    let escape = |(at, byte): (usize, u8)| match byte.is_ascii_alphabetic()
        || (at > 0 && byte.is_ascii_digit())
    {
        true => char::from(byte).to_string(),
        false => format!("_{byte:02x}"),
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
