//! `lumenctl monitor`: prints each of the daemon's D-Bus signals as an event, on a line of text or
//! JSON. An example is `light logo changed brightness=128`.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZero;

use anyhow::{Result, ensure};
use futures_util::StreamExt;
use lumend_client::Snapshot;
use lumend_client::names::{ROOT, interface};
use lumend_dbus::text::{printable, quoted};
use serde_json::{Map, Value, json};
use wildmatch::WildMatch;
use zbus::{Message, ObjectPath, OwnedVariant, Variant};

use crate::context::Context;
use crate::daemon::signals;

/// How many signals may wait to be printed.
const MAX_QUEUED: usize = 4096;

type Properties = BTreeMap<String, OwnedVariant>;

/// Print each change as it happens, one on a line
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lumenctl monitor\n  lumenctl monitor 'front_*' --json")]
pub struct Args {
    /// Only these lights, chips, scenes or inputs, by name or glob
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

#[derive(serde::Serialize)]
struct Event {
    /// The kind of object: `light`, `chip`, `scene`, `claim`, `input` or `daemon`.
    kind: String,
    name: String,
    event: &'static str,
    #[serde(skip_serializing_if = "Map::is_empty")]
    values: Map<String, Value>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let lumend = context.connect().await?;
    let any_interface = None;
    let mut signals = signals::subscribe(&lumend, any_interface, NonZero::new(MAX_QUEUED)).await?;
    let mut restarts = lumend.restarts().await?;
    let mut names = names_by_path(&lumend.snapshot().await?);
    let globs: Vec<_> = args.names.iter().map(|name| WildMatch::new(name)).collect();
    for (typed, glob) in args.names.iter().zip(&globs) {
        ensure!(
            names.values().any(|name| glob.matches(name)),
            "there is no light, chip, scene or input {}; `lumenctl status` shows them",
            quoted(typed)
        );
    }
    let is_wanted = |name: &str| globs.is_empty() || globs.iter().any(|glob| glob.matches(name));
    loop {
        let event = tokio::select! {
            biased;
            Some(signal) = signals.next() => match event_of(&signal?, &mut names) {
                Some(event) if is_wanted(&event.name) => event,
                _ => continue,
            },
            is_running = restarts.next() => {
                let event = if is_running? { "started" } else { "stopped" };
                Event { kind: "daemon".into(), name: "lumend".into(), event, values: Map::new() }
            }
        };
        if context.out.wants_json {
            context.out.json_line(&event)?;
        } else {
            let Event { kind, name, event, values } = event;
            let values: String = values.iter().map(|(key, it)| format!(" {key}={it}")).collect();
            context.out.line(printable(&format!("{kind} {name} {event}{values}")))?;
        }
    }
}

fn names_by_path(snapshot: &Snapshot) -> HashMap<String, String> {
    let lights = snapshot.lights.iter().map(|light| (&light.path, &light.name));
    let chips = snapshot.chips.iter().map(|chip| (&chip.path, &chip.name));
    let scenes = snapshot.scenes.iter().map(|scene| (&scene.path, &scene.name));
    let inputs = snapshot.inputs.iter().map(|input| (&input.path, &input.name));
    let all = lights.chain(chips).chain(scenes).chain(inputs);
    all.map(|(path, name)| (path.clone(), name.clone())).collect()
}

/// Returns the event that `signal` stands for, if any. A new object's name is added to `names`.
fn event_of(signal: &Message, names: &mut HashMap<String, String>) -> Option<Event> {
    let header = signal.header();
    let body = signal.body();
    let mut path = header.path()?.to_string();
    let mut values = Map::new();
    let event = match header.member()?.as_str() {
        "PropertiesChanged" => {
            let (interface, properties, _): (&str, Properties, Vec<&str>) =
                body.deserialize().ok()?;
            // A chip has `Enabled` in two interfaces, so the audio properties get a prefix.
            let prefix = if interface == interface::AUDIO { "Audio" } else { "" };
            for (key, value) in &properties {
                values.insert(snake_case(&format!("{prefix}{key}")), to_json(value));
            }
            "changed"
        }
        "InterfacesAdded" => {
            let (added, interfaces): (ObjectPath<'_>, BTreeMap<&str, Properties>) =
                body.deserialize().ok()?;
            path = added.to_string();
            let name = interfaces.values().find_map(|properties| properties.get("Name"));
            if let Some(Value::String(name)) = name.map(|name| to_json(name)) {
                names.insert(path.clone(), name);
            }
            if let Some(claim) = interfaces.get(interface::CLAIM) {
                for (key, value) in claim.iter().filter(|(key, _)| *key != "States") {
                    values.insert(snake_case(key), to_json(value));
                }
            }
            "added"
        }
        "InterfacesRemoved" => {
            let (removed, _): (ObjectPath<'_>, Vec<&str>) = body.deserialize().ok()?;
            path = removed.to_string();
            "removed"
        }
        "Finished" => "finished",
        "BreathMark" => {
            values.insert("high".into(), body.deserialize::<bool>().ok()?.into());
            "breath_mark"
        }
        _ => return None,
    };
    // A path is `ROOT/leds/logo`, `ROOT/chips/front` and so on, or `ROOT` for the daemon itself.
    let below_root = path.strip_prefix(ROOT)?.trim_start_matches('/');
    let (folder, element) = below_root.split_once('/').unwrap_or(("daemon", "lumend"));
    let kind = if folder == "leds" { "light" } else { folder.trim_end_matches('s') }.into();
    let name = names.get(&path).map_or(element, String::as_str).into();
    Some(Event { kind, name, event, values })
}

/// Converts `MaxBrightness` to `max_brightness`, the spelling that `lumenctl get` prints.
fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for c in name.chars() {
        if c.is_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.extend(c.to_lowercase());
    }
    snake
}

fn to_json(value: &Variant<'_>) -> Value {
    match value {
        Variant::Bool(value) => json!(value),
        Variant::U8(value) => json!(value),
        Variant::I32(value) => json!(value),
        Variant::U32(value) => json!(value),
        Variant::U64(value) => json!(value),
        Variant::F64(value) => json!(value),
        Variant::Str(value) => json!(value.as_str()),
        Variant::ObjectPath(value) => json!(value.as_str()),
        Variant::Array(items) => items.iter().map(to_json).collect(),
        Variant::Structure(row) => row.fields().iter().map(to_json).collect(),
        other => json!(other.to_string()),
    }
}
