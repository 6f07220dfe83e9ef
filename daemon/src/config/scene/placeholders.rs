//! Finds the placeholders such as `{heat}` in the configuration, and refuses those that stand where
//! none may be.

use lumend_dbus::text::quoted;

use super::effect;
use crate::config::syntax::node::{Node, Value, same_key};
use crate::config::{Result, input};
use crate::effect::Animations;
use crate::engine::{Placeholder, PlaceholderKey};
use crate::input::{InputSpec, Template};
use crate::light::LightSpec;

pub const WHERE_ALLOWED: &str = "a placeholder may stand in a scene's text, or as the whole of a scene's color, brightness, dim, timeout, effect, animation, level of a pattern or effect key's value";

/// Refuses any placeholder at or below `node` that is in none of the keys which take one. `path` is
/// the keys that lead to `node`.
pub fn refuse_misplaced<'a>(
    node: &'a Node,
    path: &mut Vec<&'a str>,
    inputs: &[InputSpec],
) -> Result<()> {
    let is_any = |key: &str, keys: &[&str]| keys.iter().any(|other| same_key(key, other));
    match (&node.value, &path[..]) {
        (Value::Table(entries), _) => entries.iter().try_for_each(|entry| {
            path.push(&entry.key);
            refuse_misplaced(entry, path, inputs)?;
            path.pop();
            Ok(())
        }),
        (Value::List(items), _) => {
            items.iter().try_for_each(|item| refuse_misplaced(item, path, inputs))
        }
        (_, [scene, _, key, ..])
            if same_key(scene, "scene") && is_any(key, &["dim", "timeout", "when"]) =>
        {
            Ok(())
        }
        (_, [_, _, description]) if same_key(description, "description") => Ok(()),
        (_, [input, _, time]) if same_key(input, "input") && same_key(time, "time") => Ok(()),
        (_, [scene, _, _, _, key])
            if same_key(scene, "scene")
                && is_any(key, &["text", "color", "brightness", "effect"]) =>
        {
            Ok(())
        }
        (Value::Text(text), _) if has_input_in_braces(text, inputs) => {
            Err(node.error(format!("{WHERE_ALLOWED}, and not here")))
        }
        _ => Ok(()),
    }
}

/// Doubled braces count too, since only a scene's text makes single ones of them.
fn has_input_in_braces(text: &str, inputs: &[InputSpec]) -> bool {
    let mut names = text.split('{').skip(1).filter_map(|piece| Some(piece.split_once('}')?.0));
    names.any(|name| is_input(name, inputs))
}

fn is_input(name: &str, inputs: &[InputSpec]) -> bool {
    inputs.iter().any(|input| input.name == name)
}

fn template(text: &str, inputs: &[InputSpec]) -> Option<Template> {
    Template::parse(text, |name| is_input(name, inputs))
}

/// The first name in braces that could be an input's, and is not.
fn unknown_name(text: &str, inputs: &[InputSpec]) -> Option<String> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };
    let unknown = Template::parse(text, |name| is_name(name) && !is_input(name, inputs))?;
    unknown.inputs().next().map(Into::into)
}

/// Reads a `text` from `node` that has either no placeholder, or one and nothing else.
pub fn lone_template(node: &Node, text: &str, inputs: &[InputSpec]) -> Result<Option<Template>> {
    match (unknown_name(text, inputs), template(text.trim(), inputs)) {
        (Some(name), _) => Err(input::unknown(node, &name, inputs)),
        (_, Some(template)) if !template.is_lone_placeholder() => {
            Err(node.error(format!("{WHERE_ALLOWED}, and not within {}", quoted(text))))
        }
        (_, template) => Ok(template),
    }
}

/// Reads a value that may be one placeholder.
pub fn lone(node: &Node, inputs: &[InputSpec]) -> Result<Option<Template>> {
    node.text().map_or(Ok(None), |text| lone_template(node, &text, inputs))
}

/// Takes the placeholders out of the `table` of a light's state. Returns them, and the table as it
/// stands until their inputs have values.
pub fn extract(
    table: &Node,
    light: &LightSpec,
    inputs: &[InputSpec],
    animations: &Animations,
) -> Result<(Node, Vec<Placeholder>)> {
    let mut entries = table.entries()?.to_vec();
    let mut found = Vec::new();
    for entry in &mut entries {
        let Ok(text) = entry.text() else { continue };
        let (templates, stand_in): (Vec<_>, _) = match &*entry.key.to_ascii_lowercase() {
            "text" => {
                if let Some(name) = unknown_name(&text, inputs).filter(|_| !inputs.is_empty()) {
                    entry.warn(format!(
                        "there is no input {}, so its name shows as it is, in braces",
                        quoted(&name)
                    ));
                }
                let template = Template::new(&text, |name| is_input(name, inputs));
                if let Some(plain) = template.plain_text() {
                    entry.value = Value::Text(plain.into());
                    continue;
                }
                (vec![(PlaceholderKey::Text, template)], Value::Text(String::new()))
            }
            "color" => (
                lone(entry, inputs)?.map(|own| (PlaceholderKey::Color, own)).into_iter().collect(),
                Value::Text("white".into()),
            ),
            "brightness" => {
                let full = Value::Integer(light.max_brightness().into());
                (
                    lone(entry, inputs)?
                        .map(|own| (PlaceholderKey::Brightness, own))
                        .into_iter()
                        .collect(),
                    full,
                )
            }
            "effect" => effect::extract(entry, &text, light, inputs, animations)?,
            _ => continue,
        };
        if !templates.is_empty() {
            entry.value = stand_in;
        }
        found.extend(templates.into_iter().map(|(key, template)| Placeholder {
            light: Some(light.name.clone()),
            key,
            template,
        }));
    }
    Ok((Node { value: Value::Table(entries), ..table.clone() }, found))
}
