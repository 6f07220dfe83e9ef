//! How things stand, in one line for the log and for `systemctl status`.

use crate::config::Source;
use crate::pipeline::Pipeline;
use crate::scheduler::Health;

pub fn counts(chips: usize, lights: usize, scenes: usize) -> String {
    let count = |number: usize, noun: &str| {
        format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
    };
    format!("{}, {}, {}", count(chips, "chip"), count(lights, "light"), count(scenes, "scene"))
}

pub fn status(Pipeline { engine, scheduler, .. }: &Pipeline, source: &Source) -> String {
    if engine.chips().is_empty() {
        let file = source.main_file().display();
        return format!(
            "No chip is configured. Add one to {file} as lumend.toml(5) shows, and reload."
        );
    }
    let mut line = format!(
        "Serving {}",
        counts(engine.chips().len(), engine.lights().len(), engine.scenes().len())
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
