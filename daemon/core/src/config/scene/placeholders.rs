//! Finds the placeholders such as `{heat}` in the configuration, and refuses those that stand where
//! none may be.

use lumend_dbus::text::quoted;

use crate::config::syntax::node::{Node, Value, same_key};
use crate::config::{Result, input};
use crate::input::{InputSpec, Template};

pub const WHERE_ALLOWED: &str = "a placeholder may stand in a scene's text, or as the whole of a scene's color, brightness, dim, timeout, effect, animation, level of a pattern or effect key's value";

/// Refuses any placeholder in the configuration that is in none of the keys which take one.
pub fn refuse_misplaced(root: &Node, inputs: &[InputSpec]) -> Result<()> {
    refuse_below(root, &mut Vec::new(), inputs)
}

/// Searches `node` and all that is in it. `path` is the keys that lead to `node`.
fn refuse_below<'a>(node: &'a Node, path: &mut Vec<&'a str>, inputs: &[InputSpec]) -> Result<()> {
    match &node.value {
        Value::Table(entries) => {
            for entry in entries {
                path.push(&entry.key);
                refuse_below(entry, path, inputs)?;
                path.pop();
            }
            Ok(())
        }
        Value::List(items) => items.iter().try_for_each(|item| refuse_below(item, path, inputs)),
        Value::Text(text) if !may_name_input(path) && has_input_in_braces(text, inputs) => {
            Err(node.error(format!("{WHERE_ALLOWED}, and not here")))
        }
        _ => Ok(()),
    }
}

/// Whether the value at this `path` of keys may have an input's name in braces.
fn may_name_input(path: &[&str]) -> bool {
    let is_at = |depth: usize, keys: &[&str]| {
        path.get(depth).is_some_and(|own| keys.iter().any(|key| same_key(own, key)))
    };
    let is_in_scene = is_at(0, &["scene"]);
    (is_in_scene && is_at(2, &["dim", "timeout", "when"]))
        || (is_in_scene && path.len() == 5 && is_at(4, &["text", "color", "brightness", "effect"]))
        || (path.len() == 3 && is_at(2, &["description"]))
        || (path.len() == 3 && is_at(0, &["input"]) && is_at(2, &["time"]))
}

/// Doubled braces count too, since only a scene's text makes single ones of them.
fn has_input_in_braces(text: &str, inputs: &[InputSpec]) -> bool {
    let mut names = text.split('{').skip(1).filter_map(|piece| Some(piece.split_once('}')?.0));
    names.any(|name| is_input(name, inputs))
}

pub fn is_input(name: &str, inputs: &[InputSpec]) -> bool {
    inputs.iter().any(|input| input.name == name)
}

fn template(text: &str, inputs: &[InputSpec]) -> Option<Template> {
    Template::parse(text, |name| is_input(name, inputs))
}

/// The first name in braces that could be an input's, and is not.
pub fn unknown_name(text: &str, inputs: &[InputSpec]) -> Option<String> {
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
