//! Counts the bytes that lumend sends on the I2C bus, beside those that Pimoroni's libraries send.

use std::process::Command;
use std::time::Duration;

use lumend_client::State;
use lumend_testbed::{Daemon, Run, in_repository};
use tokio::time::sleep;

use crate::measure::{chips, counters, median, messages, percentile, start_traced};

const TEXT: &str = "The quick brown fox jumps over the lazy dog 0123456789";
/// Messages that are further apart than this belong to different frames. Frames are 100 ms apart,
/// and a message takes less than 20 ms.
const GAP: Duration = Duration::from_millis(40);

pub async fn single_changes() {
    let channels = |numbers: &[u8]| {
        numbers.iter().map(|n| (format!("c0_{n}"), State::new().brightness(9))).collect()
    };
    let digits = "[board.b]\nmodel = \"micro-dot-phat\"\nbus = 1\ntext = \"888888\"";
    let cases = [
        ("36 channels", chips(1, ""), channels(&Vec::from_iter(1..=36))),
        ("one channel", chips(1, ""), channels(&[7])),
        ("channels 1 and 36, sparse", chips(1, "writes = \"sparse\""), channels(&[1, 36])),
        (
            "one digit of a Micro Dot pHAT",
            digits.into(),
            vec![("b".into(), State::new().text("818888"))],
        ),
    ];
    for (name, config, states) in cases {
        let daemon = Daemon::start(&config);
        let lumend = daemon.bus.client().await;
        let total = async || counters(&lumend).await.iter().map(|chip| chip.1).sum::<u64>();
        let before = total().await;
        lumend.apply(states).await.unwrap();
        println!("  {name}: {}", total().await - before);
    }
}

pub async fn moving_boards() {
    let scroll = format!("text = \"{TEXT}\"\neffect = \"scroll speed=10\"");
    let boards = [
        ("scroll-phat-hd", &*scroll),
        ("matrix-11x7", &scroll),
        ("micro-dot-phat", &scroll),
        ("scroll-phat", &scroll),
        ("ltp305", &scroll),
        ("led-shim", "effect = \"rainbow\""),
        ("piglow", "effect = \"breathe\""),
    ];
    for (model, motion) in boards {
        let [ours, refreshed] = [
            own_frames(model, &format!("{motion}\nrefresh = \"off\""), 10).await,
            own_frames(model, &format!("{motion}\nrefresh = \"1s\""), 3).await,
        ];
        let theirs = peers_frames(model);
        println!(
            "  {model}: median {}, most {}, with a refresh {}; the library {} to {}",
            median(&ours),
            percentile(&ours, 100),
            percentile(&refreshed, 100),
            percentile(&theirs, 0),
            percentile(&theirs, 100),
        );
    }
}

/// Returns the bytes of each of lumend's frames after the first, on a 100 kHz bus.
async fn own_frames(model: &str, keys: &str, seconds: u64) -> Vec<f64> {
    let daemon = start_traced(&format!(
        "frame-rate = 10\n[board.b]\nmodel = \"{model}\"\nbus = 1\nsimulated-speed = 100000\n{keys}"
    ));
    sleep(Duration::from_secs(seconds)).await;
    let messages = messages(&daemon);
    let frames = messages.chunk_by(|one, next| next.0.duration_since(one.0).unwrap() < GAP);
    frames
        .skip(1)
        .map(|frame| frame.iter().map(|(_, bytes)| 1.0 + bytes.len() as f64).sum())
        .collect()
}

/// Returns the bytes of each frame from Pimoroni's library, which `make bench` installs.
fn peers_frames(model: &str) -> Vec<f64> {
    let mut python = Command::new("python3");
    python.arg(in_repository("daemon/benches/daemon/peers.py")).args([model, TEXT]);
    python.run().ok().lines().map(|line| line.parse().unwrap()).collect()
}
