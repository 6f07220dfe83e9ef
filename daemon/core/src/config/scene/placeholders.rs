//! Finds the placeholders such as `{heat}` in the configuration, and refuses those that stand where
//! none may be.

use lumend_dbus::text::quoted;

use crate::config::syntax::node::{Node, Value, same_key};
use crate::config::{Result, input};
use crate::input::{InputSpec, Template};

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
