//! Finds the LEDs in /sys/class/leds that lumend does not drive, and suggests the lines of
//! configuration that would make each one a light. A trigger is a kernel rule that drives an LED.

use std::fs;
use std::path::{Path, PathBuf};

use lumend_client::{LedColor, Snapshot};
use lumend_dbus::names::path_element;
use wildmatch::WildMatch;

#[derive(Debug, PartialEq)]
pub struct Suggestion {
    pub name: String,
    /// A summary of the LED, such as "on/off, trigger mmc0".
    pub summary: String,
    /// The lines of configuration that would make the LED a light.
    pub lines: Vec<String>,
}

/// Suggests configuration for each LED in the folder `class` that no light uses, and that lumend
/// did not register itself through uleds. It reads no file that would call an LED's driver.
pub fn suggestions(class: &Path, snapshot: &Snapshot) -> Vec<Suggestion> {
    let Ok(entries) = fs::read_dir(class) else { return Vec::new() };
    let mut folders: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    folders.sort();
    // Two lights clash if their names give the same D-Bus path.
    let mut taken: Vec<_> = snapshot.lights.iter().map(|light| path_element(&light.name)).collect();
    let mut found = Vec::new();
    for folder in &folders {
        let Some(name) = folder.file_name().and_then(|name| name.to_str()) else { continue };
        if name.contains(char::is_control) || is_known(folder, name, snapshot) {
            continue;
        }
        let light = unused_light_name(name, &taken);
        found.extend(describe(folder, name, &lasting_name(name, &folders), &light));
        taken.push(light);
    }
    found
}

/// Whether lumend drives the LED `name` already, or has registered it itself.
fn is_known(folder: &Path, name: &str, snapshot: &Snapshot) -> bool {
    let is_used = snapshot.chips.iter().any(|chip| {
        // The bus of a kernel LED is a sysfs path that ends in its configured name or glob.
        let configured = chip.bus.rsplit('/').next().unwrap_or_default();
        chip.is_kernel_led()
            && [&chip.name, configured].iter().any(|glob| WildMatch::new(glob).matches(name))
    });
    let is_own = snapshot.lights.iter().any(|light| light.name == name)
        && fs::read_link(folder.join("device")).is_ok_and(|device| device.ends_with("uleds"));
    is_used || is_own
}

/// Makes a light's name from an LED's, such as `green_status` from `green::status`. A number is
/// added if that name is `taken`.
fn unused_light_name(led: &str, taken: &[String]) -> String {
    let element = path_element(&led.to_lowercase());
    let stem = element.split('_').filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
    let mut name = stem.clone();
    let mut number = 1;
    while name.is_empty() || taken.contains(&name) {
        number += 1;
        name = format!("{stem}_{number}");
    }
    name
}

/// Turns `input5::capslock` into `input*::capslock`, since the number changes each time the device
/// is plugged in. The name stays as it is if the glob would also match another of the `folders`.
fn lasting_name(name: &str, folders: &[PathBuf]) -> String {
    let Some(rest) = name.strip_prefix("input") else { return name.into() };
    let function = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let glob = format!("input*{function}");
    let names = folders.iter().filter_map(|folder| folder.file_name()?.to_str());
    let matches = names.filter(|name| WildMatch::new(&glob).matches(name)).count();
    if function.starts_with(':') && matches == 1 { glob } else { name.into() }
}

fn describe(folder: &Path, name: &str, lasting_name: &str, light: &str) -> Option<Suggestion> {
    let read = |file| fs::read_to_string(folder.join(file)).ok();
    let index = read("multi_index").unwrap_or_default();
    let triggers = read("trigger").unwrap_or_default();
    let colors: Vec<_> = index.split_whitespace().collect();
    let mut summary = String::from(match read("max_brightness")?.trim() {
        _ if !colors.is_empty() => "multicolor",
        "1" => "on/off",
        _ => "dimmable",
    });
    // A JSON string is a valid TOML string too.
    let quoted_name = serde_json::json!(lasting_name);
    let mut lines = vec![format!("[led.{light}]"), format!("kernel-leds = {quoted_name}")];
    if !colors.is_empty() && colors.iter().all(|color| LedColor::from_name(color).is_some()) {
        lines.push(format!("colors = {colors:?}"));
    }
    // The kernel puts the active trigger in brackets.
    let trigger = triggers.split(['[', ']']).nth(1);
    if let Some(trigger) = trigger.filter(|&trigger| trigger != "none") {
        summary += &format!(", trigger {trigger}");
        lines.push(format!("# effect = \"kernel {trigger}\" keeps its trigger"));
    }
    Some(Suggestion { name: name.into(), summary, lines })
}

#[cfg(test)]
mod tests {
    use lumend_testbed::{Daemon, in_repository};

    use super::*;

    #[test]
    fn a_keyboards_led_gets_a_glob_unless_that_would_match_two() {
        let folders =
            ["input5::capslock", "input5::numlock", "input12::numlock"].map(PathBuf::from);
        let names =
            ["input5::capslock", "input5::numlock"].map(|name| lasting_name(name, &folders));
        assert_eq!(names, ["input*::capslock", "input5::numlock"]);
    }

    #[tokio::test]
    async fn the_lines_make_a_configuration_and_then_nothing_is_left_to_offer() {
        let class = in_repository("daemon/core/tests/pipeline/leds");
        let found = suggestions(&class, &Snapshot::default());
        let rgb = found.iter().find(|suggestion| suggestion.name == "rgb").expect("it is there");
        assert_eq!(
            rgb.lines,
            ["[led.rgb]", "kernel-leds = \"rgb\"", r#"colors = ["green", "blue", "red"]"#]
        );
        assert_eq!(
            ["fine", "on-off", "rgb"].map(|name| &found
                .iter()
                .find(|led| led.name == name)
                .expect(name)
                .summary),
            ["dimmable", "on/off", "multicolor"]
        );

        let lines: Vec<_> = found.iter().flat_map(|suggestion| suggestion.lines.clone()).collect();
        let daemon = Daemon::start(&lines.join("\n"));
        let snapshot = daemon.bus.client().await.snapshot().await.expect("it answers");
        assert_eq!(
            (snapshot.lights.len(), suggestions(&class, &snapshot)),
            (found.len(), Vec::new())
        );
    }
}
