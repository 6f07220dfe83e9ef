//! Sets the level of an LED while a trigger blinks it.
//!
//! The kernel blinks an LED in software, or has its driver do that in hardware, and sysfs does not say
//! which. In software, a write to `brightness` sets the level of the next blink. In hardware, a write
//! to `brightness` or `multi_intensity` can end the blinking, and a write to its timing starts it again.

use super::LedFiles;
use super::trigger_settings::write_when_granted;
use crate::device::Fault;

/// The triggers that take a write to `brightness` as the level to blink at. Under any other, that
/// write would light the LED out of turn.
const DIMMABLE_TRIGGERS: [&str; 3] = ["timer", "heartbeat", "activity"];

pub fn is_dimmable(trigger: &str) -> bool {
    DIMMABLE_TRIGGERS.contains(&trigger)
}

/// Whether the `trigger` starts out at the brightness that it finds. Otherwise, and if the LED is
/// dark, a trigger blinks at the level of the last one.
pub fn starts_at_found_level(trigger: &str) -> bool {
    matches!(trigger, "timer" | "netdev")
}

/// Sets the `level` of a dimmable `trigger` that is running.
pub fn set_level(led: &mut dyn LedFiles, trigger: &str, level: u32) -> Result<(), Fault> {
    let level = level.to_string();
    led.write("brightness", &level)?;
    // Only a blink in hardware takes the level at once. One in software must not be started again,
    // since it would flicker all through a fade.
    if led.read("brightness")? == Some(level) {
        resume(led, trigger)?;
    }
    Ok(())
}

/// Starts the blinking again, in case a write has ended it.
pub fn resume(led: &mut dyn LedFiles, trigger: &str) -> Result<(), Fault> {
    let file = match trigger {
        "timer" => "delay_on",
        "pattern" => "hw_pattern",
        _ => return Ok(()),
    };
    match led.read(file)? {
        Some(text) if !text.is_empty() => write_when_granted(led, file, &text),
        _ => Ok(()),
    }
}
