//! Tests that no caller can stop the daemon, or hold up another caller.

use std::time::Duration;

use lumend_client::names::{BUS_NAME, interface};
use lumend_client::zbus::OwnedVariant;
use lumend_client::zbus::message::Type;
use lumend_client::{ErrorKind, Lumend, State};
use lumend_testbed::{Daemon, MessageBus, Process, Run, assert_contains, eventually, hostile, raw};
use nix::sys::signal::Signal;
use tokio::time::timeout;

use crate::users::{ALICE, BOB, Polkit, start, start_on, user};
use crate::{BOARD, level, shown};

fn long_text(n: u32) -> State {
    State::new().text(format!("{n}{}", "\u{10fffd}".repeat(4000)))
}

async fn assert_serves(lumend: &Lumend, brightness: u8) {
    let serving = async {
        lumend.apply([("front_1", level(brightness.into()))]).await.unwrap();
        shown(lumend, "front_1").await
    };
    assert_eq!(timeout(Duration::from_secs(30), serving).await, Ok(vec![brightness]));
}

#[tokio::test]
#[ignore = "needs root"]
async fn whatever_a_stranger_does_the_others_are_served_on_the_same_connection() {
    for (name, attack) in hostile::ALL {
        let daemon = start();
        let _polkit = Polkit::on(&daemon.bus, &[("org.lumend1.control", true)]).await;
        let root = daemon.bus.client().await;
        root.apply([("sign", long_text(0))]).await.unwrap();
        let bus = daemon.bus.clone();
        let attacking = tokio::task::spawn_blocking(move || attack(&|| bus.raw_client_as(BOB)));
        let _open = attacking.await.unwrap();

        assert_serves(&user(&daemon, ALICE, &[]).await, 1).await;
        let calls: Vec<_> = (1..=100).map(|n| raw::set_brightness("front_1", n)).collect();
        assert_eq!(
            raw::pipeline(&daemon.bus.connection().await, &calls).await,
            vec![None; 100],
            "{name}"
        );
        let descriptors = std::fs::read_dir(format!("/proc/{}/fd", daemon.pid())).unwrap().count();
        assert!(descriptors < 40, "{name}: {descriptors} descriptors");
        assert!(!daemon.log().contains("new connection"), "{name}");
    }
}

#[tokio::test]
async fn an_unreadable_call_is_refused_and_the_next_is_answered() {
    let daemon = Daemon::start(BOARD);
    let (signature, body) = hostile::too_deep();
    let mut client = daemon.bus.raw_client();
    client.send_handcrafted(Type::MethodCall, BUS_NAME, (&signature, &body), 0);
    let refusal = client.next_reply();
    assert!(refusal.header().error_name().unwrap().ends_with("InvalidArgs"));
    assert_contains(refusal.body().deserialize().unwrap(), &["cannot be read"]);
    assert_eq!(client.call(&raw::set_brightness("front_1", 1)).message_type(), Type::MethodReturn);
}

#[tokio::test]
async fn callers_are_taken_in_turn() {
    let daemon = Daemon::start(BOARD);
    let mut busy = daemon.bus.raw_client();
    let mut other = daemon.bus.raw_client();
    daemon.process.signal(Signal::SIGSTOP);
    (1..=40).for_each(|n| busy.send(&raw::set_brightness("front_1", n)));
    hostile::flush(&mut busy);
    other.send(&raw::get("front_1", interface::LED, "Brightness"));
    hostile::flush(&mut other);
    daemon.process.signal(Signal::SIGCONT);
    let seen: OwnedVariant = other.next_reply().body().deserialize().unwrap();
    assert!(u32::try_from(seen).unwrap() < 40);
}

#[tokio::test]
#[ignore = "needs root"]
async fn a_backlog_in_the_broker_is_left_behind_with_state_and_claims_intact() {
    let daemon =
        start_on(MessageBus::system_with(r#"<limit name="max_incoming_bytes">500000</limit>"#));
    let lumend = daemon.bus.client().await;
    let leaver = daemon.bus.client().await;
    let claim = lumend.claim([("front_2", level(2))], 0).await.unwrap();
    leaver.claim([("front_3", level(3))], 0).await.unwrap().detach();
    let _subscriber = hostile::leave_signals_unread(&|| daemon.bus.raw_client_as(BOB));

    let zeros = std::fs::File::open("/dev/zero").unwrap();
    let mut stream =
        Process::spawn(daemon.bus.lumend_command("lumenctl").args(["stream", "ring"]).stdin(zeros));

    let mut leaver = Some(leaver);
    for n in 0.. {
        let changing = async {
            lumend.apply([("sign", long_text(n))]).await?;
            lumend.sync().await
        };
        if timeout(Duration::from_millis(700), changing).await.is_err()
            && let Some(leaver) = leaver.take()
        {
            leaver.connection().clone().close().await.unwrap();
        }
        if daemon.log().contains("new connection") {
            break;
        }
        assert!(n < 70, "it never notices");
    }
    assert_serves(&lumend, 9).await;
    claim.update([("front_2", level(22))]).await.unwrap();
    assert_eq!(shown(&lumend, "front_2").await, [22]);
    eventually([0], async || shown(&lumend, "front_3").await).await;
    assert!(!stream.has_ended());
    assert_contains(
        &daemon.bus.lumend_command("lumend").arg("--config=lumend.toml").run().err(),
        &["another lumend"],
    );
}

#[tokio::test]
async fn a_reply_that_the_broker_would_hang_up_on_is_refused() {
    let chip = |n| format!("[chip.c{n}]\nmodel = \"is31fl3236a\"\nbus = {n}\naddress = 0x3c\n");
    let daemon = Daemon::start(&(0..56).map(chip).collect::<String>());
    let lumend = daemon.bus.client().await;
    let long = State::new().effect(format!("pattern {}", "255 4000000000 ".repeat(1024)));
    for chip in 0..56 {
        for lights in [1..=18, 19..=36] {
            lumend.apply(lights.map(|n| (format!("c{chip}_{n}"), long.clone()))).await.unwrap();
        }
    }
    let in_one_reply = lumend.object_manager().await.unwrap().get_managed_objects().await;
    let error = lumend_client::Error::from(in_one_reply.unwrap_err());
    assert_eq!(error.kind(), Some(ErrorKind::LimitsExceeded));
    assert_eq!(lumend.snapshot().await.unwrap().lights.len(), 56 * 36);
}
