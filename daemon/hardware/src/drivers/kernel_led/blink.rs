//! Sets the level of an LED while a trigger blinks it.
//!
//! The kernel blinks an LED in software, or has its driver do that in hardware, and sysfs does not say
//! which. In software, a write to `brightness` sets the level of the next blink. In hardware, a write
//! to `brightness` or `multi_intensity` can end the blinking, and a write to its timing starts it again.

use super::LedFiles;
use super::trigger_settings::write_when_granted;
use crate::device::Fault;

/// Whether the `trigger` takes a write to `brightness` as the level to blink at. Under any other
/// trigger, that write would just switch the LED on.
pub fn is_dimmable(trigger: &str) -> bool {
    matches!(trigger, "timer" | "heartbeat" | "activity")
}

/// Whether the `trigger` blinks at the brightness that the LED has when it starts. Otherwise, or if
/// the LED is dark then, the kernel reuses the level at which the previous trigger blinked.
pub fn starts_at_current_brightness(trigger: &str) -> bool {
    matches!(trigger, "timer" | "netdev")
}

/// Sets the `level` of a dimmable `trigger` that is running.
pub fn set_level(led: &mut dyn LedFiles, trigger: &str, level: u32) -> Result<(), Fault> {
    let level = level.to_string();
    led.write("brightness", &level)?;
    // If the level reads back at once, the blink is in hardware and the write may have ended it. A
    // blink in software must not be restarted, since it would flicker all through a fade.
    if led.read("brightness")? == Some(level) {
        resume(led, trigger)?;
    }
    Ok(())
}

/// Restarts a blink in hardware, by writing the trigger's timing file with the text that it has.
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
