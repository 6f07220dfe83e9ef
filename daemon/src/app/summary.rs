//! One-line summaries of what the daemon serves, for the log and for `systemctl status`.

use std::path::Path;

use crate::device::DeviceSpec;
use crate::pipeline::Pipeline;
use crate::scheduler::Health;

pub fn counts<'a>(
    devices: impl IntoIterator<Item = &'a DeviceSpec>,
    lights: usize,
    scenes: usize,
    inputs: usize,
) -> String {
    let count = |number: usize, noun: &str| {
        format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
    };
    let (leds, chips): (Vec<_>, Vec<_>) =
        devices.into_iter().partition(|device| device.as_kernel_led().is_some());
    let parts = [
        (!chips.is_empty() || leds.is_empty()).then(|| count(chips.len(), "chip")),
        (!leds.is_empty()).then(|| count(leds.len(), "kernel LED")),
        Some(count(lights, "light")),
        Some(count(scenes, "scene")),
        (inputs > 0).then(|| count(inputs, "input")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn status(Pipeline { engine, scheduler, .. }: &Pipeline, file: &Path) -> String {
    if engine.devices().len() == 0 {
        let file = file.display();
        return format!(
            "No chip is configured. Add one, or a kernel LED, to {file} as lumend.toml(5) shows, and reload."
        );
    }
    let mut line = format!(
        "Serving {}",
        counts(
            engine.devices().map(|device| &device.spec),
            engine.lights().len(),
            engine.scenes().len(),
            engine.inputs().len()
        )
    );
    let offline: Vec<_> = engine
        .devices()
        .filter(|device| scheduler.status(device.id).health == Health::Offline)
        .map(|device| device.spec.name())
        .collect();
    if !offline.is_empty() {
        line += &format!("; offline: {} (`lumenctl doctor` says why)", offline.join(", "));
    }
    line
}
