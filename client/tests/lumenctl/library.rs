//! Tests the library's `ShownStream` and `ReturningClaim`.

use std::sync::Arc;

use lumend_client::{ClaimStatus, Error, ErrorKind, ShownStream, State};
use lumend_testbed::{Daemon, MessageBus, eventually};

use crate::{BOARD, sh};

fn start(bus: &Arc<MessageBus>, config: &str) -> Daemon {
    Daemon::start_on(bus, config, |command| command)
}

async fn until_shown(frames: &mut ShownStream, level: u8) {
    while frames.next().await.unwrap().unwrap()["front_1"] != [level] {}
}

#[tokio::test]
async fn the_stream_skips_to_the_newest_and_carries_on_after_a_restart() {
    let bus = Arc::new(MessageBus::session());
    let daemon = start(&bus, BOARD);
    let lumend = bus.client().await;
    let mut frames = lumend.shown(["front_1"]);
    until_shown(&mut frames, 0).await;
    sh(&daemon, "for level in 1 2 3; do lumenctl set front_1 $level; done");
    assert_eq!(frames.next().await.unwrap().unwrap()["front_1"], [3]);

    drop(daemon);
    assert!(matches!(frames.next().await, Some(Err(Error::NotRunning))));
    let daemon =
        start(&bus, &format!("{BOARD}[led.front_1]\noutputs = \"front:1\"\nbrightness = 7"));
    until_shown(&mut frames, 7).await;

    daemon.rewrite_config("");
    sh(&daemon, "lumenctl reload");
    assert_eq!(frames.next().await.unwrap().unwrap_err().kind(), Some(ErrorKind::NoSuchLed));
    assert!(frames.next().await.is_none());
}

#[tokio::test]
async fn a_returning_claim_comes_back_as_its_updates_left_it() {
    let new = State::new;
    let bus = Arc::new(MessageBus::session());
    let mut daemon = start(&bus, BOARD);
    let lumend = bus.client().await;
    let mut claim = lumend.returning_claim([("logo", new().color("red"))], 5).await.unwrap();
    let updates = [
        vec![
            ("logo", new().intensity(&[1, 2, 3]).effect("timer")),
            ("sign", new().text("Hi").effect("scroll")),
        ],
        vec![("logo", new().effect("none")), ("sign", new().pixels([9; 55]).effect("none"))],
        vec![
            ("logo", new().color("teal").effect("heartbeat")),
            ("sign", new().text("a").brightness(0)),
        ],
        vec![("logo", new().brightness(0)), ("sign", new().effect("timer"))],
        vec![
            ("logo", new().brightness(9)),
            ("sign", new().brightness(3)),
            ("ring", new().brightness(4)),
        ],
        vec![("ring", new().effect("default-on"))],
        vec![("ring", new().effect("off"))],
        vec![("ring", new().brightness(4))],
    ];
    let claims = async || {
        let claims = lumend.snapshot().await.unwrap().claims;
        format!(
            "{:?}",
            claims.iter().map(|claim| (claim.priority, &claim.states)).collect::<Vec<_>>()
        )
    };
    for update in updates {
        claim.update(update).await.unwrap();
        assert!(claim.update([("logo", new().color("nonsense"))]).await.is_err());
        let before = claims().await;
        drop(daemon);
        while !matches!(claim.changed().await, ClaimStatus::Away) {}
        daemon = start(&bus, BOARD);
        while !matches!(claim.changed().await, ClaimStatus::Held(_)) {}
        assert_eq!(claims().await, before);
    }
    drop(claim);
    eventually("[]", claims).await;
}

#[tokio::test]
async fn a_returning_claim_keeps_what_it_is_told_meanwhile_and_stays_released() {
    let bus = Arc::new(MessageBus::session());
    let daemon = start(&bus, BOARD);
    let lumend = bus.client().await;
    let level = |level| [("front_1", State::new().brightness(level))];
    let mut claim = lumend.returning_claim(level(1), 0).await.unwrap();
    drop(daemon);
    claim.update(level(2)).await.unwrap();

    let daemon = start(&bus, "");
    while !matches!(claim.changed().await, ClaimStatus::Refused(_)) {}
    drop(daemon);
    let daemon = start(&bus, BOARD);
    eventually("2", async || sh(&daemon, "lumenctl get front_1 shown")).await;

    sh(&daemon, "lumenctl release front_1");
    while !matches!(claim.changed().await, ClaimStatus::Released) {}
    drop(daemon);
    let _daemon = start(&bus, BOARD);
    assert_eq!(claim.update(level(3)).await.unwrap_err().kind(), Some(ErrorKind::UnknownObject));
    assert!(lumend.snapshot().await.unwrap().claims.is_empty());
}
