//! Exports the topmost state of every light in three forms that restore it: a scene for the
//! configuration, lumenctl commands, and a busctl call. The page offers them under "Keep this
//! look".

use std::fmt::Display;

use lumend_client::names::{BUS_NAME, ROOT, interface, path_element};
use lumend_client::{LayerInfo, LightInfo, Snapshot};
use lumend_dbus::color;
use serde::Serialize;

use super::shell;
use crate::preview::unnamed_output;
use crate::terminal::output::printable_json;

/// The most values of a picture that stand in an argument. A larger one goes to standard input.
const ARGUMENT_VALUES: usize = 96;
/// The values on one line of standard input.
const ROW_VALUES: usize = 24;
/// The length after which a busctl call takes no more lights. The kernel limits a program's arguments,
/// and the daemon the size of a call.
const CALL_BYTES: usize = 192 * 1024;

#[derive(Serialize)]
pub struct Export {
    scene: String,
    lumenctl: String,
    busctl: String,
}

/// One property of a light's state: its D-Bus name and its value.
type Property = (&'static str, Value);

/// What follows the names in a `lumenctl set`.
#[derive(PartialEq)]
struct Setting {
    words: Vec<String>,
    /// A here-document, or nothing.
    input: String,
}

enum Value {
    Level(u32),
    Text(String),
    Levels(Vec<u32>),
    Bytes(Vec<u8>),
}

pub fn of(snapshot: &Snapshot, is_session: bool) -> Export {
    let is_taken = |name: &String| snapshot.scenes.iter().any(|scene| scene.name == *name);
    let mut names =
        ["look".to_owned()].into_iter().chain((2..).map(|number| format!("look{number}")));
    let name = names.find(|name| !is_taken(name)).unwrap_or_default();
    let (own_flag, bus_flag) = if is_session { (" --session", " --user") } else { ("", "") };
    let mut lights: Vec<_> =
        snapshot.lights.iter().map(|light| (light, snapshot.showing(light))).collect();
    // Dark outputs that the configuration does not name are many and of little interest, so they
    // come last.
    lights
        .sort_by_key(|(light, showing)| showing.brightness == 0 && unnamed_output(light).is_some());
    let omissions = omissions(snapshot);
    let mut scene = format!("{omissions}[scene.{name}]\n");
    // Lights with equal settings share one command, since effects that are started by one call run
    // in step.
    let mut settings = Vec::<(Vec<String>, Setting)>::new();
    let mut states = Vec::new();
    for (light, showing) in lights {
        let scale = (showing.brightness > 0).then_some(light.scale);
        let properties = properties(light, showing);
        scene += &scene_line(light, &properties);
        let setting = lumenctl_setting(light, &properties, scale);
        match settings.iter_mut().find(|(_, other)| *other == setting) {
            Some((names, _)) => names.push(lumenctl_name(light)),
            None => settings.push((vec![lumenctl_name(light)], setting)),
        }
        states.push(busctl_state(light, &properties, scale));
    }
    let command = |(names, Setting { words, input }): (Vec<String>, Setting)| {
        let program = vec![format!("lumenctl{own_flag} set")];
        format!("{}{input}\n", shell::command([program, names, words].concat()))
    };
    let commands: String = settings.into_iter().map(command).collect();
    Export {
        scene,
        lumenctl: shell::script(&format!("{omissions}{commands}")),
        busctl: shell::script(&format!("{omissions}{}", busctl_calls(&states, bus_flag))),
    }
}

/// Comments on what one state for each light cannot reproduce. TOML and the shell write them alike.
fn omissions(snapshot: &Snapshot) -> String {
    let mut comments = String::new();
    for light in &snapshot.lights {
        let showing = snapshot.showing(light);
        // An interactive zsh knows no comments, and reads this line as a command.
        let name = shell::word(&light.name);
        if showing.transparent {
            comments +=
                &format!("# Left out: what shows through the transparent layer on {name}.\n");
        }
        if light.dim < 1.0 && (showing.brightness > 0 || showing.transparent) {
            let percent = (1000.0 * light.dim).round() / 10.0;
            comments += &format!("# Left out: a scene dims {name} to {percent}%.\n");
        }
    }
    comments
}

/// Returns the properties that put `light` in the state `showing`, whatever state it had before.
fn properties(light: &LightInfo, showing: LayerInfo) -> Vec<Property> {
    let LayerInfo { brightness, effect, color, text, intensity, mut pixels, mut dots, .. } =
        showing;
    let mut properties = vec![("Brightness", Value::Level(brightness))];
    if brightness == 0 {
        return properties;
    }
    properties.push(("Effect", Value::Text(effect)));
    if let Some(color) = color {
        let mix = color::parse(&color).map(|rgb| light.curve.split(&light.led_colors(), rgb));
        let is_exact = mix.is_ok_and(|mix| {
            mix.iter().zip(&intensity).all(|(&own, &other)| u32::from(own) == other)
        });
        properties.push(if is_exact {
            ("Color", Value::Text(color))
        } else {
            ("Intensity", Value::Levels(intensity))
        });
    }
    match &light.matrix {
        Some(matrix) => {
            pixels.truncate(if pixels.iter().all(|&value| value == 0) { 0 } else { usize::MAX });
            properties.push(if pixels.is_empty() {
                ("Text", Value::Text(text))
            } else {
                ("Pixels", Value::Bytes(pixels))
            });
            dots.resize(matrix.dots.len(), 0);
            properties.extend((!dots.is_empty()).then_some(("Dots", Value::Bytes(dots))));
        }
        None => properties.extend(light.strip.as_ref().map(|_| ("Pixels", Value::Bytes(pixels)))),
    }
    properties
}

fn scene_line(light: &LightInfo, properties: &[Property]) -> String {
    // A JSON string is a valid TOML string too, once DEL is escaped.
    let quoted = |text: &str| printable_json(&serde_json::json!(text).to_string());
    let pair = |(key, value): &Property| {
        let value = match value {
            Value::Text(text) if text.is_empty() || (*key, &**text) == ("Effect", "none") => {
                return None;
            }
            Value::Bytes(bytes)
                if bytes.is_empty() || (*key == "Dots" && bytes.iter().all(|&dot| dot == 0)) =>
            {
                return None;
            }
            Value::Level(level) => level.to_string(),
            // In a scene's text, single braces could make a placeholder.
            Value::Text(text) if *key == "Text" => {
                quoted(&text.replace('{', "{{").replace('}', "}}"))
            }
            Value::Text(text) => quoted(text),
            Value::Levels(levels) => format!("{levels:?}"),
            Value::Bytes(bytes) => format!("{bytes:?}"),
        };
        Some(format!("{} = {value}", key.to_lowercase()))
    };
    let name = if path_element(&light.name) == light.name {
        light.name.clone()
    } else {
        quoted(&light.name)
    };
    let scale = match light.scale {
        scale if scale == light.max_scale => String::new(),
        scale => format!("  # a scene has no Scale: give the light itself scale = {scale:?}"),
    };
    format!(
        "leds.{name} = {{ {} }}{scale}\n",
        properties.iter().filter_map(pair).collect::<Vec<_>>().join(", ")
    )
}

fn lumenctl_name(light: &LightInfo) -> String {
    if light.name.starts_with('-') { path_element(&light.name) } else { shell::word(&light.name) }
}

fn lumenctl_setting(light: &LightInfo, properties: &[Property], scale: Option<f64>) -> Setting {
    let mut words = Vec::new();
    let mut input = String::new();
    for (key, value) in properties {
        let text = match value {
            Value::Level(level) => {
                words.push(level.to_string());
                continue;
            }
            Value::Bytes(bytes) if bytes.is_empty() && light.color.is_some() => continue,
            Value::Bytes(bytes) if *key == "Pixels" && bytes.len() > ARGUMENT_VALUES => {
                let rows = bytes.chunks(ROW_VALUES).map(|row| joined(row, ","));
                input = format!(" <<'END'\n{}\nEND", joined(rows, "\n"));
                "-".into()
            }
            Value::Text(text) => text.clone(),
            Value::Levels(levels) => joined(levels, ","),
            Value::Bytes(bytes) => joined(bytes, ","),
        };
        words.push(format!("--{} {}", key.to_lowercase(), shell::word(&text)));
    }
    words.extend(scale.map(|scale| format!("--scale {scale}")));
    Setting { words, input }
}

/// The arguments of `Apply` for one light.
fn busctl_state(light: &LightInfo, properties: &[Property], scale: Option<f64>) -> String {
    let count = properties.len() + usize::from(scale.is_some());
    let mut words = vec![shell::word(&light.name), count.to_string()];
    for (key, value) in properties {
        match value {
            Value::Level(level) => words.push(format!("{key} u {level}")),
            Value::Text(text) => words.push(format!("{key} s {}", shell::word(text))),
            Value::Levels(levels) => {
                words.push(format!("{key} au {} {}", levels.len(), joined(levels, " ")))
            }
            Value::Bytes(bytes) => {
                words.push(format!("{key} ay {}", bytes.len()));
                words.extend(bytes.iter().map(u8::to_string));
            }
        }
    }
    words.extend(scale.map(|scale| format!("Scale d {scale}")));
    shell::command(words)
}

/// Applies the `states` in as few calls as they fit in.
fn busctl_calls(states: &[String], bus_flag: &str) -> String {
    let mut calls = Vec::<Vec<&str>>::new();
    let mut room = 0;
    for state in states {
        match calls.last_mut().filter(|_| state.len() <= room) {
            Some(call) => call.push(state),
            None => {
                calls.push(vec![state]);
                room = CALL_BYTES;
            }
        }
        room = room.saturating_sub(state.len());
    }
    let method = format!("{BUS_NAME} {ROOT} {} Apply 'a{{sa{{sv}}}}'", interface::MANAGER);
    let command = |call: &Vec<&str>| {
        let lines = call.join(" \\\n  ");
        format!("busctl{bus_flag} -- call {method} {} \\\n  {lines}\n", call.len())
    };
    calls.iter().map(command).collect()
}

fn joined(items: impl IntoIterator<Item = impl Display>, gap: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(gap)
}
