//! Finds the placeholders in the state that a scene gives one light.

use lumend_dbus::text::quoted;

use super::effect;
use super::placeholders::{is_input, lone, unknown_name};
use crate::config::Result;
use crate::config::syntax::node::{Node, Value};
use crate::effect::Animations;
use crate::engine::{Placeholder, PlaceholderKey};
use crate::input::{InputSpec, Template};
use crate::light::LightSpec;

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
            "color" => {
                let Some(template) = lone(entry, inputs)? else { continue };
                (vec![(PlaceholderKey::Color, template)], Value::Text("white".into()))
            }
            "brightness" => {
                let Some(template) = lone(entry, inputs)? else { continue };
                let full = Value::Integer(light.max_brightness().into());
                (vec![(PlaceholderKey::Brightness, template)], full)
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
