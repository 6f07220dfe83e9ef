//! Tests what lumenctl reports when D-Bus activation is tried and the daemon never appears.

use std::fs;
use std::sync::Arc;

use futures_util::StreamExt;
use lumend_client::zbus::message::Type;
use lumend_client::zbus::{MessageStream, ObjectPath, Variant};
use lumend_testbed::{MessageBus, Run, RunOutput, assert_contains};

/// Starts a message bus on which activation never completes. As under systemd, the broker does not
/// learn that the service has failed.
fn bus_that_waits() -> Arc<MessageBus> {
    let bus = MessageBus::session();
    let exec = format!("/usr/bin/touch {}", bus.scratch("started").display());
    let service = format!("[D-BUS Service]\nName=org.lumend1\nExec={exec}\n");
    fs::write(bus.scratch("org.lumend1.service"), service).unwrap();
    Arc::new(bus)
}

async fn lumenctl(bus: &Arc<MessageBus>, args: &'static [&str]) -> RunOutput {
    let bus = bus.clone();
    tokio::task::spawn_blocking(move || bus.lumend_command("lumenctl").args(args).run())
        .await
        .unwrap()
}

#[tokio::test]
async fn a_service_that_has_failed_is_reported_with_its_reason() {
    let bus = bus_that_waits();
    let systemd = bus.connection().await;
    let mut calls = MessageStream::from(&systemd);
    systemd.request_name("org.freedesktop.systemd1").await.unwrap();
    tokio::spawn(async move {
        let mut polls = 0;
        while let Some(Ok(call)) = calls.next().await {
            let header = call.header();
            let body = call.body();
            let text = match body.deserialize::<(&str, &str)>() {
                _ if call.message_type() != Type::MethodCall => continue,
                Ok((_, "ActiveState")) => {
                    polls += 1;
                    "failed"
                }
                // The first poll finds an earlier failure, whose reason the new start then clears.
                Ok((_, "Result")) if polls == 1 => "success",
                Ok(_) if polls == 1 => "",
                Ok((_, "Result")) => "exit-code",
                Ok(_) => "lumend.toml:3: unknown key",
                Err(_) => {
                    systemd.reply(&header, &ObjectPath::try_from("/unit").unwrap()).await.unwrap();
                    continue;
                }
            };
            systemd.reply(&header, &Variant::from(text)).await.unwrap();
        }
    });
    let message = ["lumend.service has failed: lumend.toml:3: unknown key"];
    assert_contains(&lumenctl(&bus, &["doctor"]).await.stdout, &message);
    assert_contains(&lumenctl(&bus, &["list"]).await.err(), &message);
}

#[tokio::test]
async fn with_no_systemd_to_ask_doctor_gives_up_soon() {
    let doctor = lumenctl(&bus_that_waits(), &["doctor"]).await;
    assert_contains(&doctor.stdout, &["has failed to start", "lumend --check"]);
}

#[tokio::test]
async fn the_scene_unit_stops_without_starting_the_daemon() {
    let unit = include_str!("../../../systemd/lumend-scene@.service");
    assert_contains(unit, &["ExecStop=-/usr/bin/lumenctl scene --no-start --no-wait %i off"]);
    let bus = bus_that_waits();
    let stopped = lumenctl(&bus, &["scene", "--no-start", "--no-wait", "fault", "off"]).await;
    assert!(stopped.err().contains("not running") && !bus.scratch("started").exists());
}

#[test]
fn with_no_bus_at_all_the_hint_is_not_to_start_the_daemon() {
    let bus = MessageBus::system();
    for command in ["list", "doctor"] {
        let mut lumenctl = bus.lumend_command("lumenctl");
        let nowhere = format!("unix:path={}", bus.scratch("absent").display());
        let output = lumenctl.arg(command).env("DBUS_SYSTEM_BUS_ADDRESS", nowhere).run();
        assert_contains(&(output.stdout + &output.stderr), &["start D-Bus", "--no-bus"]);
    }
}
