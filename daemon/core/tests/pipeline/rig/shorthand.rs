//! Short ways to write the patches, chips and faults that tests use.

use lumend_core::config::Config;
use lumend_core::engine::Caller;
use lumend_core::light::Patch;
use lumend_hardware::frame::{Milliamps, Setting};
use lumend_hardware::sim::{InjectedFaults, Led, SimKernelLed};
use lumend_testbed::in_repository;
use proptest::test_runner::RngSeed;

pub const ABSENT: InjectedFaults =
    InjectedFaults { absent: true, cut_after: None, loses_only_ack: false, held_by_kernel: false };
pub const CORNER: Led = Led::Dot { matrix: 1, column: 1, row: 1 };

/// A fault in which the chip takes `after` values, and then one more whose ACK is lost.
pub fn lost_ack(after: usize) -> InjectedFaults {
    InjectedFaults { cut_after: Some(after), loses_only_ack: true, ..InjectedFaults::default() }
}

/// A proptest configuration that tries the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: RngSeed::Fixed(3236),
        failure_persistence: None,
        ..Default::default()
    }
}

/// The table of a chip called `c`, followed by the lines in `more`.
pub fn chip(model: &str, more: &str) -> String {
    format!("[chip.c]\nmodel = \"is31fl{model}\"\nbus = 1\nad-pin = \"gnd\"\n{more}\n")
}

pub fn config(text: &str) -> Config {
    Config::parse(text, "test.toml").unwrap_or_else(|error| panic!("{error}"))
}

pub fn brightness(brightness: u32) -> Patch {
    Patch { brightness: Some(brightness), ..Patch::default() }
}

pub fn scale(scale: f64) -> Patch {
    Patch { scale: Some(scale), ..Patch::default() }
}

pub fn fading(millis: u32, patch: Patch) -> Patch {
    Patch { fade_ms: Some(millis), ..patch }
}

pub fn current(milliamps: u32) -> Setting {
    Setting::Current(Milliamps::whole(milliamps))
}

/// The quoted path of one of the folders in `leds`, from which a simulated LED takes its
/// capabilities.
pub fn kernel_led(name: &str) -> String {
    format!("{:?}", in_repository("daemon/core/tests/pipeline/leds").join(name))
}

pub fn root() -> Caller {
    Caller { name: ":1.1".into(), ..Caller::default() }
}

pub fn effect(effect: &str) -> Patch {
    Patch { effect: Some(effect.into()), ..Patch::default() }
}

pub fn color(color: &str) -> Patch {
    Patch { color: Some(color.into()), ..brightness(255) }
}

pub fn pixels(pixels: &[u8]) -> Patch {
    Patch { pixels: Some(pixels.into()), ..Patch::default() }
}

pub fn text(text: &str) -> Patch {
    Patch { text: Some(text.into()), ..Patch::default() }
}

/// Whether a simulated kernel LED is back in the state in which it started.
pub fn is_given_back(led: &SimKernelLed) -> bool {
    let has = |file, text: &str| led.read(file).is_some_and(|found| found.contains(text));
    has("trigger", "timer")
        && has("delay_on", "100")
        && !has("multi_intensity", "0")
        && led.level(0) > 0.0
        && led.blinks_in_hardware()
}

pub fn byte(level: f64) -> u8 {
    (level * 255.0).round() as u8
}

/// Repeats `value` `count` times, in the form of [`Rig::wire`].
pub fn times(count: usize, value: &str) -> String {
    vec![value; count].join(" ")
}
