//! Tests a scene's placeholders with the values that the configuration gives its inputs, which are
//! each input's `default` and the values in its `map`. With `color = "{tint}"`, a default of
//! `"redd"` is then reported when the file is read, and not only when the scene comes on.

use std::collections::HashSet;

use lumend_dbus::text::quoted;

use super::SceneReader;
use crate::config::{Node, Result, input};
use crate::engine::{Placeholder, PlaceholderKey, SceneSpec};
use crate::input::{InputSpec, Map};

impl SceneReader<'_> {
    /// Logs the first problem as a warning. Only a bad effect in a map of texts is an error.
    pub(super) fn try_known_values(&self, scene: &SceneSpec, table: &Node) -> Result<()> {
        let mut warnings = Vec::new();
        let mut tried = HashSet::new();
        // Any value is a valid text.
        for placeholder in scene.placeholders.iter().filter(|own| own.key != PlaceholderKey::Text) {
            // A glob may match hundreds of lights that are alike, and one of them is enough.
            let shape = placeholder.light.as_deref().map(|name| self.lights[name]).map(|light| {
                let is_kernel_led = light.kernel_led.is_some();
                (light.max_brightness(), light.pixels(), light.colors().len(), is_kernel_led)
            });
            if !tried.insert((placeholder.label(), shape)) {
                continue;
            }
            // A scene that comes on when an input changes has no condition that could end it.
            let is_only_end = placeholder.key == PlaceholderKey::Timeout
                && scene.has_event()
                && !scene.lifetime.once;
            for name in placeholder.template.inputs() {
                let Some(input) = input::find(self.inputs, name) else { continue };
                if is_only_end && input.source.is_none() && input.default.is_empty() {
                    warnings.push(format!("the scene would not end until a client sets {name}; give that input a default"));
                }
                if let Err(reason) = self.try_value(scene, placeholder, input, &input.default) {
                    warnings.push(format!("the default of input {name} does not fit: {reason}"));
                }
                let Some(map) = &input.filter.map else { continue };
                for value in map.known_values() {
                    let Err(reason) = self.try_value(scene, placeholder, input, &value) else {
                        continue;
                    };
                    let value = quoted(&value);
                    let message =
                        format!("{value} in the map of input {name} does not fit: {reason}");
                    if placeholder.key == PlaceholderKey::Effect && !matches!(map, Map::Numbers(_))
                    {
                        return table.fail(message);
                    }
                    warnings.push(message);
                    break;
                }
            }
        }
        if let Some(warning) = warnings.first() {
            table.warn(warning);
        }
        Ok(())
    }

    /// Checks the `placeholder` with this `value` of `input`, and the other inputs at their
    /// defaults. A value that keeps the scene off need not fit, such as `none` with
    /// `when = "tint != none"`.
    fn try_value(
        &self,
        scene: &SceneSpec,
        placeholder: &Placeholder,
        input: &InputSpec,
        value: &str,
    ) -> Result<(), String> {
        let holds = scene.when.as_ref().and_then(|when| when.condition.given(&input.name, value));
        let value_of = |name: &str| match name == input.name {
            true => value,
            false => input::find(self.inputs, name).map_or("", |other| other.default.as_str()),
        };
        let lacks_value = placeholder.template.inputs().any(|name| value_of(name).is_empty());
        if lacks_value || holds == Some(false) {
            return Ok(());
        }
        let light = placeholder.light.as_deref().map(|name| self.lights[name]);
        scene.check_placeholder(placeholder, value_of, light, &self.tree.animations)
    }
}
