//! Tests of lumenctl, the examples and the manual, each run against a daemon with simulated chips.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

mod activation;
mod animations;
mod changing;
mod claims;
mod examples;
#[cfg(feature = "panel")]
mod export;
mod images;
mod large;
mod library;
mod manual;
#[cfg(feature = "panel")]
mod panel;
mod previews;
mod raw_text;
mod reading;
mod text;
mod usability;

use lumend_testbed::Daemon;

const BOARD: &str = r#"
[chip.front]
model = "is31fl3236a"
bus = "simulated"
address = 0x3c

[chip.glow]
model = "is31fl3196a"
bus = "simulated"
address = 0x64

[board.sign]
model = "scroll-phat"
bus = "simulated"

[led."green:status"]
outputs = "front:24"

[led.logo]
outputs = "glow:1-3"
colors = ["red", "green", "blue"]

[led.ring]
outputs = "front:25-36"
colors = ["red", "green", "blue"]

[scene.fault]
priority = 100
leds.logo = { color = "red" }
"#;

/// Runs a shell script that must succeed, and returns its output.
#[track_caller]
fn sh(daemon: &Daemon, script: &str) -> String {
    daemon.shell(script).ok()
}

/// Starts a daemon on `BOARD` with one more chip, `gone`, whose I2C adapter is missing.
fn with_offline_chip() -> Daemon {
    let bus = std::sync::Arc::new(lumend_testbed::MessageBus::session());
    let gone = format!(
        "[chip.gone]\nmodel = \"is31fl3235\"\naddress = 0x3c\nbus = \"{}\"",
        bus.scratch("i2c-9").display()
    );
    Daemon::start_on(&bus, &format!("{BOARD}{gone}"), |command| command)
}
