//! Finds *placeholders*, which are the names of inputs in braces, such as `{heat}`. A scene's
//! `text` may have any number of them. Some other keys of a scene may be one placeholder and
//! nothing else, and anywhere else a placeholder is an error.

use lumend_dbus::text::{quoted, suggestion};

use super::SceneReader;
use crate::config::syntax::node::same_key;
use crate::config::{Node, Result, Value, input};
use crate::engine::PlaceholderKey;
use crate::input::{InputSpec, Template};
use crate::light::LightSpec;

pub const WHERE_ALLOWED: &str = "a placeholder may stand in a scene's text, or as the whole of a scene's color, brightness, dim, timeout, effect, animation, level of a pattern or effect key's value";

/// Refuses any placeholder in or below `node` that is in a key which takes none. `path` lists the
/// keys that lead from the root to `node`.
pub fn refuse_misplaced(node: &Node, path: &[&str], inputs: &[InputSpec]) -> Result<()> {
    match &node.value {
        Value::Table(entries) => entries
            .iter()
            .try_for_each(|entry| refuse_misplaced(entry, &[path, &[&entry.key]].concat(), inputs)),
        Value::List(items) => {
            items.iter().try_for_each(|item| refuse_misplaced(item, path, inputs))
        }
        Value::Text(text) if !may_name_input(path) && has_input_in_braces(text, inputs) => {
            node.fail(format!("{WHERE_ALLOWED}, and not here"))
        }
        _ => Ok(()),
    }
}

/// Whether the value at a `path` such as `scene.NAME.leds.LIGHT.color` may have an input in braces.
fn may_name_input(path: &[&str]) -> bool {
    let is_any = |key: &str, keys: &[&str]| keys.iter().any(|other| same_key(key, other));
    let [kind, _name, key, below @ ..] = path else { return false };
    let is_scene = same_key(kind, "scene");
    match below {
        _ if is_scene && is_any(key, &["dim", "timeout", "when"]) => true,
        // The key is directly in a table, as in `input.NAME.time`.
        [] => same_key(key, "description") || (same_key(kind, "input") && same_key(key, "time")),
        [_light, key] => is_scene && is_any(key, &["text", "color", "brightness", "effect"]),
        _ => false,
    }
}

/// `{{heat}}` counts too, since doubled braces are an escape only in a scene's `text`.
fn has_input_in_braces(text: &str, inputs: &[InputSpec]) -> bool {
    let mut in_braces = text.split('{').skip(1).filter_map(|piece| piece.split_once('}'));
    in_braces.any(|(name, _)| input::find(inputs, name).is_some())
}

impl SceneReader<'_> {
    /// Records the placeholders in the `table` of a light's state, and removes each one or puts a
    /// fixed *stand-in* in its place, so that the table can be checked like any other.
    pub(super) fn replace_placeholders(
        &mut self,
        table: &mut Node,
        light: &LightSpec,
    ) -> Result<()> {
        if let Some(template) =
            table.read_or("brightness", None, |node| self.whole_placeholder(node))?
        {
            self.add_placeholder(Some(light), PlaceholderKey::Brightness, template);
            table.remove("brightness");
        }
        let Value::Table(entries) = &mut table.value else { return Ok(()) };
        for entry in entries {
            let Ok(text) = entry.text() else { continue };
            entry.value = Value::Text(match &*entry.key.to_ascii_lowercase() {
                "text" => self.text_stand_in(entry, &text, light)?,
                "effect" => self.effect_stand_in(entry, &text, light)?,
                "color" => {
                    let Some(template) = self.whole_placeholder(entry)? else { continue };
                    self.add_placeholder(Some(light), PlaceholderKey::Color, template);
                    // The key stays, so that it is refused on a light without colors.
                    "white".into()
                }
                _ => continue,
            });
        }
        Ok(())
    }

    /// Records a `text` that has placeholders, and returns an empty text. Any other text is
    /// returned with its doubled braces made single.
    fn text_stand_in(&mut self, node: &Node, text: &str, light: &LightSpec) -> Result<String> {
        // In a configuration without inputs, a word in braces is plain text.
        if let Some(name) = self.unknown_name(text).filter(|_| !self.inputs.is_empty()) {
            let hint = suggestion(&name, self.inputs.iter().map(|input| input.name.as_str()));
            return node.fail(format!(
                "there is no input {}{hint}; add a table [input.NAME], or double the braces to show them",
                quoted(&name)
            ));
        }
        let template = Template::new(text, |name| self.is_input(name));
        if let Some(plain) = template.plain_text() {
            return Ok(plain.into());
        }
        self.add_placeholder(Some(light), PlaceholderKey::Text, template);
        Ok(String::new())
    }

    /// Returns the placeholder that is the whole value of `node`, or `None` if it has none.
    pub(super) fn whole_placeholder(&self, node: &Node) -> Result<Option<Template>> {
        node.text().map_or(Ok(None), |text| self.placeholder_in(node, &text))
    }

    /// As [`Self::whole_placeholder`], for a `text` that is a part of `node`'s value.
    pub(super) fn placeholder_in(&self, node: &Node, text: &str) -> Result<Option<Template>> {
        if let Some(name) = self.unknown_name(text) {
            return input::unknown(node, &name, self.inputs);
        }
        match Template::parse(text.trim(), |name| self.is_input(name)) {
            Some(template) if !template.is_lone_placeholder() => {
                node.fail(format!("{WHERE_ALLOWED}, and not within {}", quoted(text)))
            }
            template => Ok(template),
        }
    }

    pub(super) fn is_input(&self, name: &str) -> bool {
        input::find(self.inputs, name).is_some()
    }

    /// Returns the first word in braces that looks like the name of an input, but is not one.
    fn unknown_name(&self, text: &str) -> Option<String> {
        let is_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
        };
        let unknown = Template::new(text, |name| is_name(name) && !self.is_input(name));
        unknown.inputs().next().map(Into::into)
    }
}
