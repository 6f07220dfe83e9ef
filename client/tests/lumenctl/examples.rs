//! Tests the examples, and the parts of the library that lumenctl does not use.

use futures_util::StreamExt;
use lumend_client::State;
use lumend_testbed::{Daemon, Run, built, eventually, in_repository};

use crate::{BOARD, sh};

#[tokio::test]
async fn the_rust_example_fills_a_ring_and_gives_it_back() {
    let daemon = Daemon::start(BOARD);
    let printed =
        daemon.bus.command(built("examples/progress")).args(["--session", "ring"]).run().ok();
    assert_eq!(printed.lines().nth(1), Some("[0, 255, 0, 0, 255, 0, 0, 0, 0, 0, 0, 0]"));
    eventually("/", async || sh(&daemon, "lumenctl get ring layer")).await;
}

#[test]
fn the_shell_example_posts_a_claim() {
    let daemon = Daemon::start(BOARD);
    let printed = daemon
        .bus
        .command(in_repository("client/examples/notify.sh"))
        .args(["--user", "logo"])
        .run()
        .ok();
    assert!(printed.starts_with("o \"/org/lumend1/claims/"), "{printed}");
}

#[tokio::test]
async fn the_python_example_fades_the_lights_with_colors() {
    let daemon = Daemon::start(BOARD);
    assert_eq!(
        daemon.bus.command(in_repository("client/examples/sunset.py")).arg("--session").run().ok(),
        "logo ring"
    );
    eventually("63 4 0", async || sh(&daemon, "lumenctl get logo shown")).await;
}

#[tokio::test]
async fn a_following_proxy_hears_changes_and_signals() {
    let daemon = Daemon::start(BOARD);
    let lumend = daemon.bus.client().await;
    let led = lumend.following().led("green:status").await.unwrap();
    let mut changes = led.receive_brightness_changed().await;
    let mut finishes = led.receive_finished().await.unwrap();
    lumend
        .apply([("green:status", State::new().brightness(9).effect("breathe rise=1ms until=on"))])
        .await
        .unwrap();
    finishes.next().await.unwrap();
    while changes.next().await.unwrap().get().await.unwrap() != 9 {}
    assert_eq!(lumend.led("green:status").await.unwrap().effect().await.unwrap(), "none");
}
