//! Tests calls from busctl and gdbus, invalid calls, and floods of calls.

use std::time::{Duration, Instant};

use lumend_client::names::{ROOT, interface};
use lumend_client::zbus::MessageStream;
use lumend_client::{ErrorKind, Lumend, State};
use lumend_testbed::{Daemon, assert_contains, eventually, raw};
use tokio::time::timeout;

use crate::{BOARD, level, shown};

const FRONT_1: &str = "org.lumend1 /org/lumend1/leds/front_1 org.lumend1.Led";
const MANAGER: &str = "org.lumend1 /org/lumend1 org.lumend1.Manager";

#[test]
fn busctl_lights_a_channel() {
    let daemon = Daemon::start(BOARD);
    let script = format!(
        "busctl set-property {FRONT_1} Brightness u 181\nbusctl call {MANAGER} Sync\nbusctl get-property {FRONT_1} Brightness Shown"
    );
    assert_eq!(daemon.shell(&script).ok(), "u 181\nay 1 181");
}

#[test]
fn gdbus_applies_a_state_and_gets_standard_errors() {
    let daemon = Daemon::start(BOARD);
    let gdbus = |path: &str, call: &str| {
        daemon
            .shell(&format!("gdbus call --session -d org.lumend1 -o /org/lumend1{path} -m {call}"))
    };
    gdbus("", r#"org.lumend1.Manager.Apply "{'logo': {'Color': <'#ffbc00'>, 'Brightness': <uint32 255>}}""#).ok();
    gdbus("", "org.lumend1.Manager.Sync").ok();
    assert_eq!(
        gdbus("/leds/logo", "org.freedesktop.DBus.Properties.Get org.lumend1.Led Shown").ok(),
        "(<b'\\377\\200'>,)"
    );

    let set = |what: &str| format!("org.freedesktop.DBus.Properties.Set org.lumend1.{what}");
    let apply = |states: &str| format!("org.lumend1.Manager.Apply \"{states}\"");
    let wrong: [(&str, String, &[&str]); 11] = [
        (
            "/leds/logo",
            set("Led Brightness '<uint32 256>'"),
            &["Error.InvalidArgs", "256", "0 to 255"],
        ),
        (
            "/leds/logo",
            set("Led Brightness '<2.5>'"),
            &["Error.InvalidArgs", "type \"u\", not \"d\""],
        ),
        ("/leds/logo", set("Led Shown '<[byte 1]>'"), &["Error.PropertyReadOnly"]),
        (
            "/leds/logo",
            set("Led Brightnes '<uint32 1>'"),
            &["Error.UnknownProperty", "did you mean \"Brightness\""],
        ),
        ("/leds/logo", set("Strip Pixels '<[byte 1]>'"), &["Error.UnknownInterface"]),
        (
            "/leds/lgo",
            set("Led Brightness '<uint32 1>'"),
            &["Error.UnknownObject", "did you mean \"logo\""],
        ),
        ("/leds/logo", "org.lumend1.Led.Shot".into(), &["Error.InvalidArgs", "oneshot"]),
        ("/chips/front", set("Chip Current '<uint32 5>'"), &["Error.NotSupported"]),
        (
            "",
            apply("{'logo': {'Brightness': <uint32 1>}, 'rng': {}}"),
            &["org.lumend1.Error.NoSuchLed", "did you mean \"ring\""],
        ),
        (
            "",
            apply("{'logo': {'Brightness': <uint32 1>, 'Colour': <'red'>}}"),
            &["Error.InvalidArgs", "did you mean \"Color\""],
        ),
        ("", "org.lumend1.Manager.Sync 1".into(), &["Error.InvalidArgs", "takes arguments"]),
    ];
    for (path, call, parts) in wrong {
        assert_contains(&gdbus(path, &call).err(), parts);
    }
    assert_eq!(daemon.lumenctl(&["get", "logo", "brightness"]).ok(), "255");
}

#[tokio::test]
async fn twenty_thousand_pipelined_sets_leave_the_last_in_no_more_frames_than_the_rate_allows() {
    let daemon = Daemon::start(BOARD);
    let lumend = daemon.bus.client().await;
    let calls: Vec<_> = (1..20_000)
        .map(|n| n % 200)
        .chain([201])
        .map(|n| raw::set_brightness("front_1", n))
        .collect();
    let chip = lumend.chip("front").await.unwrap();
    let before = chip.frames().await.unwrap();
    let started = Instant::now();
    assert!(raw::pipeline(lumend.connection(), &calls).await.iter().all(Option::is_none));
    assert_eq!(shown(&lumend, "front_1").await, [201]);
    let frames = chip.frames().await.unwrap() - before;
    let ticks = started.elapsed().as_millis() as u64 / 10;
    assert!(frames <= ticks + 2, "{frames} frames in {ticks} ticks");
}

#[tokio::test]
async fn a_method_never_overtakes_a_set() {
    let daemon = Daemon::start(BOARD);
    let lumend = daemon.bus.client().await;
    for round in 1..=50 {
        let states = std::collections::BTreeMap::from([("front_1", level(round))]);
        let calls = [
            raw::set_brightness("front_1", 255),
            raw::call(ROOT, interface::MANAGER, "Apply").build(&states).unwrap(),
        ];
        raw::pipeline(lumend.connection(), &calls).await;
        assert_eq!(lumend.led("front_1").await.unwrap().brightness().await.unwrap(), round);
    }
}

#[tokio::test]
async fn a_caller_that_never_reads_costs_no_memory_and_stops_nobody() {
    let daemon = Daemon::start(BOARD);
    let flooder = daemon.bus.connection().await;
    let lumend = daemon.bus.client().await;
    lumend.apply([("sign", State::new().text("\u{10fffd}".repeat(4096)))]).await.unwrap();
    // Nothing reads this stream, so zbus stops reading from the socket once the stream's queue is
    // full.
    let unread = MessageStream::from(&flooder);
    let before = daemon.anonymous_kib();

    // The replies would come to 160 MB, which is more than the broker holds for one sender.
    let get = || raw::get("sign", interface::MATRIX, "Text");
    let calls: Vec<_> =
        (0..10_000).map(|_| get()).chain([raw::set_brightness("front_2", 2)]).collect();
    flooder.send_all(&calls).await.unwrap();
    lumend.apply([("front_1", level(9))]).await.unwrap();
    assert_eq!(shown(&lumend, "front_1").await, [9]);
    eventually([2], async || shown(&lumend, "front_2").await).await;
    assert!(
        daemon.anonymous_kib() < before + 16_384,
        "{before} KiB grew to {}",
        daemon.anonymous_kib()
    );
    assert_contains(&daemon.log(), &["does not read its replies"]);

    drop(unread);
    let reading_again = Lumend::on(&flooder).await.unwrap();
    eventually(true, async || {
        timeout(Duration::from_millis(300), reading_again.version()).await.is_ok()
    })
    .await;
}

#[tokio::test]
async fn oversized_input_is_refused() {
    let daemon = Daemon::start(BOARD);
    let lumend = daemon.bus.client().await;
    for state in [
        State::new().text("x".repeat(4097)),
        State::new().text("x".repeat(1 << 20)),
        State::new().effect("x".repeat(40_000)),
    ] {
        assert_eq!(
            lumend.apply([("sign", state)]).await.unwrap_err().kind(),
            Some(ErrorKind::LimitsExceeded)
        );
    }
}

#[test]
fn a_ping_is_answered_on_any_path() {
    let daemon = Daemon::start(BOARD);
    for path in ["/", "/no/such/object", "/org/lumend1/claims/7"] {
        daemon
            .shell(&format!("busctl call org.lumend1 {path} org.freedesktop.DBus.Peer Ping"))
            .ok();
    }
}
