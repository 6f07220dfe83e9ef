//! Tests of the real lumend binary, each on a private dbus-daemon.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

mod access;
mod animations;
mod await_shown;
mod calls;
mod contract;
mod hostile_callers;
mod input_healing;
mod input_sources;
mod inputs;
mod kernel_leds;
mod lifecycle;
mod memory;
mod no_bus;
mod overload;
mod private_files;
mod reload;
mod sharing;
mod signals;
mod sleep;
mod stages;
mod state_file;
mod state_folder;
mod users;

use lumend_client::{Lumend, State};

/// A configuration with one light of each kind.
const BOARD: &str = r#"
[chip.front]
model = "is31fl3236a"
bus = 1
address = 0x3c

[chip.glow]
model = "is31fl3196a"
bus = 2
address = 0x64
breath-mark = { channel = 1 }

[board.sign]
model = "micro-dot-phat"
bus = 3

[led.logo]
outputs = "glow:1-3"
colors = ["red", "green", "blue"]

[led.ring]
outputs = "front:31-36"
colors = ["red", "green", "blue"]

[input.phase]

[scene.fault]
priority = 100
leds.front_1 = { brightness = 100 }
"#;

fn level(brightness: u32) -> State {
    State::new().brightness(brightness)
}

/// Waits until every accepted change has latched, and returns the light's Shown.
async fn shown(lumend: &Lumend, light: &str) -> Vec<u8> {
    lumend.sync_lights(&[light]).await.unwrap();
    lumend.led(light).await.unwrap().shown().await.unwrap()
}

/// Extracts the I2C messages from a log that was written at the trace level.
fn messages(log: &str) -> Vec<&str> {
    log.lines().filter_map(|line| Some(line.split_once(" i2c ")?.1)).collect()
}
