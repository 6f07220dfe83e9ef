//! One-line summaries of what the daemon serves, for the log and for `systemctl status`.

use std::path::Path;

use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::Health;
use lumend_hardware::device::DeviceSpec;

/// Returns a list such as "2 chips, 5 lights, 1 scene".
pub fn counts<'a>(
    devices: impl IntoIterator<Item = &'a DeviceSpec>,
    lights: usize,
    scenes: usize,
    inputs: usize,
) -> String {
    let count = |number: usize, noun: &str| {
        format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
    };
    let mut nouns: Vec<_> = devices.into_iter().map(|device| device.noun()).collect();
    // Sorting puts equal nouns side by side, to be counted.
    nouns.sort_unstable();
    let mut parts: Vec<_> =
        nouns.chunk_by(|a, b| a == b).map(|same| count(same.len(), same[0])).collect();
    if parts.is_empty() {
        parts.push(count(0, "chip"));
    }
    parts.extend([count(lights, "light"), count(scenes, "scene")]);
    if inputs > 0 {
        parts.push(count(inputs, "input"));
    }
    parts.join(", ")
}

/// Returns a line such as "Serving 1 chip, 5 lights, 0 scenes". `file` is the main configuration.
pub fn status(pipeline: &Pipeline, file: &Path) -> String {
    let engine = &pipeline.engine;
    if engine.devices().len() == 0 {
        let file = file.display();
        return format!(
            "No chip is configured. Add one, or a kernel LED, to {file} as lumend.toml(5) shows, and reload."
        );
    }
    let devices = engine.devices().map(|device| &device.spec);
    let served =
        counts(devices, engine.lights().len(), engine.scenes().len(), engine.inputs().len());
    let mut line = format!("Serving {served}");
    let offline: Vec<_> =
        pipeline.devices_that_are(Health::Offline).map(|device| device.spec.name()).collect();
    if !offline.is_empty() {
        line += &format!("; offline: {} (`lumenctl doctor` says why)", offline.join(", "));
    }
    line
}
