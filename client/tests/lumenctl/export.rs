//! What the panel exports is safe to paste, and brings back any text and any picture.

use std::fs;

use lumend_client::State;
use lumend_testbed::Daemon;
use serde_json::Value;

use crate::panel::Panel;
use crate::sh;

/// An interactive bash edits its lines and expands its history, as it does with a paste. Without
/// `interactive_comments` it takes a comment for a command, as zsh does.
const SHELLS: [&str; 3] = ["bash --norc -i", "bash --norc +O interactive_comments -i", "sh"];
/// A terminal cuts off a longer line.
const LINE_BYTES: usize = 4095;

fn paste(daemon: &Daemon, shell: &str, commands: &str) {
    let commands = commands.replace("lumenctl --session", "lumenctl");
    fs::write(daemon.bus.scratch("paste"), &commands).unwrap();
    sh(daemon, &format!("HISTFILE= LC_ALL=C.UTF-8 setsid -w {shell} <paste"));
    assert!(!daemon.bus.scratch("ran").exists(), "{shell} ran a text");
    assert!(commands.lines().all(|line| line.len() <= LINE_BYTES));
}

/// One property of every light, as that shows.
async fn showing<T>(daemon: &Daemon, property: fn(lumend_client::LayerInfo) -> T) -> Vec<T> {
    let snapshot = daemon.bus.client().await.snapshot().await.unwrap();
    snapshot.lights.iter().map(|light| property(snapshot.showing(light))).collect()
}

fn form<'a>(look: &'a Value, name: &str) -> &'a str {
    look[name].as_str().unwrap()
}

#[tokio::test]
async fn every_text_comes_back_and_none_is_run() {
    let texts = [
        "; touch ran; ".into(),
        "\u{15}touch ran\n".into(),
        "{v} {{v}} {w} }{".into(),
        "!! \"$(touch ran)\" `touch ran` \\n %s '\n^a^b\n\n".into(),
        "-\t\r\u{1b}[201~\u{9b}\u{202e}é!x".into(),
        "--".into(),
        "\n".into(),
        ('\u{1}'..='\u{ff}').collect(),
        "°'\n".repeat(1365),
        "🙂".repeat(4096),
    ];
    let sign = |n| format!("[board.s{n}]\nmodel = \"scroll-phat\"\nbus = {n}\n");
    let board = (0..texts.len()).map(sign).collect::<String>()
        + "[chip.c]\nmodel = \"sn3218\"\nbus = 99\n[led.\"it's\"]\noutputs = \"c:1\"\nbrightness = 9\n\
           [input.v]\ndefault = 1\n[scene.dusk]\nactive = true\ndim.\"it's\" = 0.5\n";
    let daemon = Daemon::start(&board);
    let state = |(n, text): (_, &String)| (format!("s{n}"), State::new().brightness(9).text(text));
    daemon.bus.client().await.apply(texts.iter().enumerate().map(state)).await.unwrap();
    let wanted = showing(&daemon, |layer| layer.text).await;
    let look = Panel::start(&daemon).get("api/look");

    for name in ["lumenctl", "busctl"] {
        for shell in SHELLS {
            let fresh = Daemon::start(&board);
            paste(&fresh, shell, form(&look, name));
            assert_eq!(showing(&fresh, |layer| layer.text).await, wanted, "{name} in {shell}");
        }
    }
    let with_scene = Daemon::start(&format!("{board}{}", form(&look, "scene")));
    sh(&with_scene, "lumenctl scene look on");
    assert_eq!(showing(&with_scene, |layer| layer.text).await, wanted);
    for name in ["scene", "lumenctl", "busctl"] {
        let is_raw = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
        assert!(!form(&look, name).contains(is_raw), "{name}");
    }
}

#[tokio::test]
async fn the_largest_pictures_come_back() {
    let strip = |n| {
        format!(
            "[chip.c{n}]\nmodel = \"ws2812\"\nbus = \"simulated\"\nlength = 4096\ncurrent = 10\n"
        )
    };
    let wall = |n: usize| {
        let outputs = [0, 1, 2, 3].map(|part| format!("c{}", 4 * n + part));
        format!(
            "[matrix.m{n}]\noutputs = {outputs:?}\nwidth = 128\ncolors = [\"red\", \"green\", \"blue\"]\n"
        )
    };
    let board: String = (0..16).map(strip).chain((0..4).map(wall)).collect();
    let daemon = Daemon::start(&board);
    let picture = |n: usize| {
        let pixels: Vec<_> = (0..49_152).map(|at| (100 + (at + n) % 151) as u8).collect();
        (format!("m{n}"), State::new().brightness(9).pixels(pixels))
    };
    daemon.bus.client().await.apply((0..4).map(picture)).await.unwrap();
    let wanted = showing(&daemon, |layer| layer.pixels).await;
    let look = Panel::start(&daemon).get("api/look");

    for name in ["lumenctl", "busctl"] {
        let fresh = Daemon::start(&board);
        paste(&fresh, "sh -e", form(&look, name));
        assert!(showing(&fresh, |layer| layer.pixels).await == wanted, "{name}");
    }
    let with_scene = Daemon::start(&format!("{board}{}", form(&look, "scene")));
    sh(&with_scene, "lumenctl scene look on");
    assert!(showing(&with_scene, |layer| layer.pixels).await == wanted);
}

#[test]
fn pixels_from_an_empty_or_endless_input_are_refused() {
    let daemon = Daemon::start(crate::BOARD);
    for (input, reason) in [("true", "is empty"), ("yes 1", "more than 4 MiB")] {
        let error = daemon.shell(&format!("{input} | lumenctl set ring --pixels -")).err();
        lumend_testbed::assert_contains(&error, &[reason]);
    }
}
