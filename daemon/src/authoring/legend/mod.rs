//! `lumend --legend`, which prints a page in Markdown for a product's manual. Each light gets a table
//! with a row for each *look* that it can have, such as `| red, blinking fast | The disk is full |`.

mod colors;
mod look;
mod sections;

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use lumend_core::engine::{SceneSpec, Setup};
use lumend_core::light::{LightSpec, LightState};
use lumend_dbus::text::printable;

/// One line of a light's table.
struct Row {
    look: String,
    meaning: String,
}

pub fn markdown(setup: &Setup) -> String {
    let scenes_by_light = scenes_by_light(setup);
    let texts = setup.lights.iter().filter_map(|light| {
        let scenes = scenes_by_light.get(&*light.name).map_or(&[][..], Vec::as_slice);
        is_worth_listing(light, scenes).then(|| (&*light.name, text_of(light, scenes, setup)))
    });
    let sections = sections::gather(texts);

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

/// The scenes that give each light a look or dim it, with the top one first.
fn scenes_by_light(setup: &Setup) -> HashMap<&str, Vec<&SceneSpec>> {
    // When the daemon starts, the later scene in the files wins a tie.
    let mut scenes: Vec<&SceneSpec> = setup.scenes.iter().rev().map(|scene| &**scene).collect();
    scenes.sort_by_key(|scene| Reverse(scene.priority));
    let mut by_light = HashMap::<_, Vec<_>>::new();
    for scene in scenes {
        let lit = scene.states.iter().map(|(light, _)| light.as_str());
        let dimmed = scene.dims.iter().map(|(light, _)| light.as_str());
        for light in BTreeSet::from_iter(lit.chain(dimmed)) {
            by_light.entry(light).or_default().push(scene);
        }
    }
    by_light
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
    let lowest = scenes.iter().rfind(|scene| scene.state_on(&light.name).is_some());
    let mut rows = Vec::new();
    for scene in scenes {
        let has_scene_beneath = lowest.is_some_and(|lowest| lowest.priority < scene.priority);
        let has_something_to_dim = || has_scene_beneath || !base.is_dark(light);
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
