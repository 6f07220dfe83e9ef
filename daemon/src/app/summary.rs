//! How things stand, in one line for the log and for `systemctl status`.

use std::path::Path;

use crate::chip::ChipSpec;
use crate::pipeline::Pipeline;
use crate::scheduler::Health;

pub fn counts<'a>(
    chips: impl IntoIterator<Item = &'a ChipSpec>,
    lights: usize,
    scenes: usize,
) -> String {
    let count = |number: usize, noun: &str| {
        format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
    };
    let (leds, chips): (Vec<_>, Vec<_>) =
        chips.into_iter().partition(|chip| chip.capabilities.is_some());
    let parts = [
        (!chips.is_empty() || leds.is_empty()).then(|| count(chips.len(), "chip")),
        (!leds.is_empty()).then(|| count(leds.len(), "kernel LED")),
        Some(count(lights, "light")),
        Some(count(scenes, "scene")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn status(Pipeline { engine, scheduler, .. }: &Pipeline, file: &Path) -> String {
    if engine.chips().is_empty() {
        let file = file.display();
        return format!(
            "No chip is configured. Add one, or a kernel LED, to {file} as lumend.toml(5) shows, and reload."
        );
    }
    let mut line = format!(
        "Serving {}",
        counts(
            engine.chips().iter().map(|chip| &chip.spec),
            engine.lights().len(),
            engine.scenes().len()
        )
    );
    let chips = engine.chips().iter().enumerate();
    let offline: Vec<_> = chips
        .filter(|(index, _)| scheduler.status(*index).health == Health::Offline)
        .map(|(_, chip)| chip.spec.name.as_str())
        .collect();
    if !offline.is_empty() {
        line += &format!("; offline: {} (`lumenctl doctor` says why)", offline.join(", "));
    }
    line
}
