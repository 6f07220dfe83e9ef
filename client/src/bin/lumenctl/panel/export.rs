//! Exports what the lights show now (their "look") in three forms that bring it back: a scene for
//! the configuration, lumenctl commands, and busctl calls. The state of each light is first reduced
//! to a list of [`Property`] values, which is then written in each form.

use std::fmt::Display;

use lumend_client::names::{BUS_NAME, ROOT, interface, path_element};
use lumend_client::{LayerInfo, LightInfo, Snapshot};
use lumend_dbus::color;
use serde::Serialize;

use super::shell;
use crate::preview::unnamed_output;
use crate::terminal::output::printable_json;

/// A picture with more values than this is passed on standard input, and not as an argument.
const ARGUMENT_VALUES: usize = 96;
/// The values on one line of standard input.
const ROW_VALUES: usize = 24;
/// The most bytes of states in one busctl call. The kernel limits the size of a program's
/// arguments, and the daemon that of a call.
const CALL_BYTES: usize = 192 * 1024;

#[derive(Serialize)]
pub struct Export {
    scene: String,
    lumenctl: String,
    busctl: String,
}

enum Property {
    Brightness(u32),
    Effect(String),
    Color(String),
    Intensity(Vec<u32>),
    Text(String),
    Pixels(Vec<u8>),
    Dots(Vec<u8>),
    Scale(f64),
}

/// The part of a `lumenctl set` command that follows the names of the lights.
#[derive(Default, PartialEq)]
struct SetArguments {
    words: Vec<String>,
    here_document: String,
}

pub fn of(snapshot: &Snapshot, is_session: bool) -> Export {
    let (lumenctl, busctl) =
        if is_session { ("lumenctl --session", "busctl --user") } else { ("lumenctl", "busctl") };
    let mut lights: Vec<_> = snapshot.lights.iter().map(|it| (it, snapshot.showing(it))).collect();
    // Dark outputs without a configured name are many and of little interest, so they come last.
    lights.sort_by_key(|(light, state)| state.brightness == 0 && unnamed_output(light).is_some());
    let omissions = omissions(snapshot);
    let mut scene = format!(
        "{omissions}[scene.{}]\npriority = {}  # above the present layers; a higher layer or dim still counts\n",
        unused_scene_name(snapshot),
        priority_above_layers(snapshot)
    );
    // Lights with equal arguments share a command, so that their effects start in step.
    let mut groups = Vec::<(Vec<String>, SetArguments)>::new();
    let mut busctl_states = Vec::new();
    for (light, state) in lights {
        let properties = properties(light, state);
        scene += &scene_line(light, &properties);
        busctl_states.push(busctl_state(light, &properties));
        let arguments = set_arguments(light, &properties);
        // A name with a leading hyphen would be taken for a flag, but its D-Bus spelling is not.
        let name = &light.name;
        let name = if name.starts_with('-') { path_element(name) } else { shell::word(name) };
        match groups.iter_mut().find(|(_, other)| *other == arguments) {
            Some((names, _)) => names.push(name),
            None => groups.push((vec![name], arguments)),
        }
    }
    let mut commands = omissions.clone();
    for (names, SetArguments { words, here_document }) in groups {
        let command = shell::command([vec![format!("{lumenctl} set")], names, words].concat());
        commands += &format!("{command}{here_document}\n");
    }
    let calls = omissions + &busctl_calls(busctl, &busctl_states);
    Export { scene, lumenctl: shell::script(&commands), busctl: shell::script(&calls) }
}

/// Returns the first of `look`, `look2`, `look3` and so on that no scene has.
fn unused_scene_name(snapshot: &Snapshot) -> String {
    let mut names = ["look".into()].into_iter().chain((2..).map(|number| format!("look{number}")));
    names.find(|name| snapshot.scenes.iter().all(|scene| scene.name != *name)).unwrap_or_default()
}

/// Returns a priority above that of every layer that is on a light, or 0 if there is none.
fn priority_above_layers(snapshot: &Snapshot) -> i32 {
    let layers = snapshot.lights.iter().flat_map(|light| &light.stack);
    layers.map(|layer| layer.priority.saturating_add(1)).max().unwrap_or(0)
}

/// Returns comment lines, valid in TOML and in a shell, that list what the export cannot reproduce.
fn omissions(snapshot: &Snapshot) -> String {
    let mut comments = String::new();
    for chip in snapshot.chips.iter().filter(|chip| !chip.enabled) {
        comments += &format!("# Left out: the chip {} is disabled.\n", shell::word(&chip.name));
    }
    for light in &snapshot.lights {
        let showing = snapshot.showing(light);
        // The name is quoted because an interactive zsh runs a comment as a command.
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

/// Returns the properties that put `light` in `state`, whatever state it had before.
fn properties(light: &LightInfo, state: LayerInfo) -> Vec<Property> {
    let LayerInfo { brightness, effect, color, text, intensity, pixels, mut dots, .. } = state;
    if brightness == 0 {
        return vec![Property::Brightness(0)];
    }
    let mut properties = vec![Property::Brightness(brightness), Property::Effect(effect)];
    if let Some(color) = color {
        // A color is easier to read, but is used only if it gives exactly the same intensities.
        let is_exact = color::parse(&color).is_ok_and(|rgb| {
            let from_color = light.curve.split(&light.led_colors(), rgb);
            from_color.iter().zip(&intensity).all(|(&given, &wanted)| u32::from(given) == wanted)
        });
        properties.push(if is_exact {
            Property::Color(color)
        } else {
            Property::Intensity(intensity)
        });
    }
    if let Some(matrix) = &light.matrix {
        let has_picture = pixels.iter().any(|&value| value > 0);
        properties.push(if has_picture { Property::Pixels(pixels) } else { Property::Text(text) });
        if !matrix.dots.is_empty() {
            dots.resize(matrix.dots.len(), 0);
            properties.push(Property::Dots(dots));
        }
    } else if light.strip.is_some() {
        properties.push(Property::Pixels(pixels));
    }
    properties.push(Property::Scale(light.scale));
    properties
}

/// Returns a line such as `leds.logo = { brightness = 255, color = "#ff0000" }`. A scene's layer
/// starts from the defaults, so properties that have their default are left out.
fn scene_line(light: &LightInfo, properties: &[Property]) -> String {
    // A JSON string is a valid TOML string too, once DEL is escaped.
    let quoted = |text: &str| printable_json(&serde_json::json!(text).to_string());
    let mut pairs = Vec::new();
    for property in properties {
        pairs.push(match property {
            Property::Brightness(level) => format!("brightness = {level}"),
            Property::Effect(effect) if effect != "none" => format!("effect = {}", quoted(effect)),
            Property::Color(color) => format!("color = {}", quoted(color)),
            Property::Intensity(values) => format!("intensity = {values:?}"),
            // Braces are doubled, since `{name}` is a placeholder in a scene's text.
            Property::Text(text) if !text.is_empty() => {
                format!("text = {}", quoted(&text.replace('{', "{{").replace('}', "}}")))
            }
            Property::Pixels(values) if !values.is_empty() => format!("pixels = {values:?}"),
            Property::Dots(dots) if dots.iter().any(|&dot| dot > 0) => format!("dots = {dots:?}"),
            _ => continue,
        });
    }
    // A name that is valid in a D-Bus path needs no quotes as a TOML key.
    let is_bare_key = path_element(&light.name) == light.name;
    let key = if is_bare_key { light.name.clone() } else { quoted(&light.name) };
    let mut line = format!("leds.{key} = {{ {} }}", pairs.join(", "));
    if light.scale != light.max_scale {
        line +=
            &format!("  # a scene has no Scale: give the light itself scale = {:?}", light.scale);
    }
    line + "\n"
}

fn set_arguments(light: &LightInfo, properties: &[Property]) -> SetArguments {
    let mut arguments = SetArguments::default();
    for property in properties {
        arguments.words.push(match property {
            Property::Brightness(level) => level.to_string(),
            Property::Effect(effect) => format!("--effect {}", shell::word(effect)),
            Property::Color(color) => format!("--color {}", shell::word(color)),
            Property::Intensity(values) => {
                format!("--intensity {}", shell::word(&joined(values, ",")))
            }
            Property::Text(text) => format!("--text {}", shell::word(text)),
            // Setting the color of a strip clears its pixels anyway.
            Property::Pixels(values) if values.is_empty() && light.color.is_some() => continue,
            Property::Pixels(values) if values.len() > ARGUMENT_VALUES => {
                let rows = values.chunks(ROW_VALUES).map(|row| joined(row, ","));
                arguments.here_document = format!(" <<'END'\n{}\nEND", joined(rows, "\n"));
                "--pixels -".into()
            }
            Property::Pixels(values) => format!("--pixels {}", shell::word(&joined(values, ","))),
            Property::Dots(dots) => format!("--dots {}", shell::word(&joined(dots, ","))),
            Property::Scale(scale) => format!("--scale {scale}"),
        });
    }
    arguments
}

/// Returns one light's part of an `Apply` call, such as `logo 2 Brightness u 255 Effect s none`.
fn busctl_state(light: &LightInfo, properties: &[Property]) -> String {
    let mut words = vec![shell::word(&light.name), properties.len().to_string()];
    for property in properties {
        words.push(match property {
            Property::Brightness(level) => format!("Brightness u {level}"),
            Property::Effect(effect) => format!("Effect s {}", shell::word(effect)),
            Property::Color(color) => format!("Color s {}", shell::word(color)),
            Property::Intensity(all) => format!("Intensity au {} {}", all.len(), joined(all, " ")),
            Property::Text(text) => format!("Text s {}", shell::word(text)),
            Property::Pixels(values) => format!("Pixels ay {}", values.len()),
            Property::Dots(dots) => format!("Dots ay {}", dots.len()),
            Property::Scale(scale) => format!("Scale d {scale}"),
        });
        // Each byte is a word of its own, so that a long array can wrap.
        if let Property::Pixels(bytes) | Property::Dots(bytes) = property {
            words.extend(bytes.iter().map(u8::to_string));
        }
    }
    shell::command(words)
}

/// Returns the commands that apply all `states`, in as few calls as they fit in.
fn busctl_calls(busctl: &str, states: &[String]) -> String {
    let mut calls = Vec::<Vec<&str>>::new();
    for state in states {
        let size = |call: &[&str]| call.iter().map(|state| state.len()).sum::<usize>();
        match calls.last_mut().filter(|call| size(call) + state.len() <= CALL_BYTES) {
            Some(call) => call.push(state),
            None => calls.push(vec![state]),
        }
    }
    let method = format!("{BUS_NAME} {ROOT} {} Apply 'a{{sa{{sv}}}}'", interface::MANAGER);
    let command = |call: &Vec<&str>| {
        format!("{busctl} -- call {method} {} \\\n  {}\n", call.len(), call.join(" \\\n  "))
    };
    calls.iter().map(command).collect()
}

fn joined(items: impl IntoIterator<Item = impl Display>, gap: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(gap)
}
