//! `lumend --legend`, which prints a page in Markdown for a product's manual. Each light gets a table
//! with a row for each *look* that it can have, such as `| red, blinking fast | The disk is full |`.

mod colors;
mod look;
mod sections;

use std::cmp::Reverse;

use lumend_core::engine::{SceneSpec, Setup};
use lumend_core::light::{LightSpec, LightState};
use lumend_dbus::text::printable;

/// One line of a light's table.
struct Row {
    look: String,
    meaning: String,
}

pub fn markdown(setup: &Setup) -> String {
    // The top scene comes first. When the daemon starts, the later one in the files wins a tie.
    let mut scenes: Vec<&SceneSpec> = setup.scenes.iter().rev().map(|scene| &**scene).collect();
    scenes.sort_by_key(|scene| Reverse(scene.priority));
    let lights = setup.lights.iter().filter(|light| is_worth_listing(light, &scenes));
    let sections =
        sections::gather(lights.map(|light| (&*light.name, text_of(light, &scenes, setup))));

    let mut text = String::from("# What the lights mean\n\n");
    text += match sections.is_empty() {
        true => "The configuration gives no light a look.\n",
        false => "If several lines of a table apply, the light shows the first.\n",
    };
    for section in sections {
        text += &format!("\n## {}\n\n", escaped(&section.heading()));
        if section.is_numbered() {
            text += &format!("{} is the number in the light's name.\n\n", sections::NUMBER);
        }
        text += &section.text();
    }
    text
}

/// A light's description and its table.
fn text_of(light: &LightSpec, scenes: &[&SceneSpec], setup: &Setup) -> String {
    let mut text = String::new();
    if !light.description.is_empty() {
        text += &format!("{}\n\n", escaped(&light.description));
    }
    text += "| The light is | Meaning |\n|-|-|\n";
    for Row { look, meaning } in rows_of(light, scenes, setup) {
        text += &format!("| {} | {} |\n", escaped(&look), escaped(&meaning));
    }
    text
}

/// Whether the configuration says anything about the light. If not, it is for clients, or not wired.
fn is_worth_listing(light: &LightSpec, scenes: &[&SceneSpec]) -> bool {
    light.start.is_some()
        || !light.description.is_empty()
        || scenes.iter().any(|scene| scene.state_on(&light.name).is_some())
}

/// A row for each scene that acts on the light, and last the light's look with no scene on.
fn rows_of(light: &LightSpec, scenes: &[&SceneSpec], setup: &Setup) -> Vec<Row> {
    let base = LightState::at_start(light);
    let mut rows = Vec::new();
    for scene in scenes {
        let is_beneath = |other: &&SceneSpec| {
            other.priority < scene.priority && other.state_on(&light.name).is_some()
        };
        let has_something_to_dim = || !base.is_dark(light) || scenes.iter().any(is_beneath);
        let look = look::of_scene(scene, light, setup)
            .or_else(|| look::of_dim(scene, light, setup).filter(|_| has_something_to_dim()));
        rows.extend(look.map(|look| Row { look, meaning: meaning_of(scene) }));
    }
    let meaning = if rows.is_empty() { "Always" } else { "None of the above" };
    rows.push(Row { look: look::of_state(&base, light), meaning: meaning.into() });
    rows
}

fn meaning_of(scene: &SceneSpec) -> String {
    match &scene.when {
        _ if !scene.description.is_empty() => scene.description.clone(),
        Some(when) => format!("{} (when {when})", scene.name),
        None => scene.name.clone(),
    }
}

/// Returns `text` on one line, with a backslash before each character that Markdown would act on.
fn escaped(text: &str) -> String {
    let line = printable(&text.split_whitespace().collect::<Vec<_>>().join(" "));
    // At the start of a paragraph, `- a` and `1. a` would begin a list.
    let first_non_digit = line.find(|c: char| !c.is_ascii_digit());
    let mut escaped = String::new();
    for (at, c) in line.char_indices() {
        let begins_list = Some(at) == first_non_digit && "-+.)".contains(c);
        if begins_list || "\\`*_[]<>|#&~$".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}
