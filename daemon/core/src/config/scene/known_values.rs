//! Tries in a scene's placeholders the values that the configuration itself gives its inputs.

use std::collections::HashSet;

use lumend_dbus::text::quoted;

use super::SceneReader;
use crate::config::Result;
use crate::config::syntax::node::Node;
use crate::engine::{Placeholder, PlaceholderKey, SceneSpec};
use crate::input::{InputSpec, Map};
use crate::light::LightSpec;

impl SceneReader<'_> {
    /// Tries each input's default, and each value of its map, in the placeholders that it is for. A
    /// value that keeps the scene off, such as `none` with `when = "tint != none"`, need not fit.
    pub(super) fn try_known_values(&self, scene: &SceneSpec, node: &Node) -> Result<()> {
        let mut first_warning = None;
        let mut tried = HashSet::new();
        for placeholder in scene.placeholders.iter().filter(|own| own.key != PlaceholderKey::Text) {
            let light = placeholder.light.as_deref().map(|name| self.lights[name]);
            // Under a glob, hundreds of lights may be alike.
            let shape = light.map(|light| {
                let is_kernel_led = light.kernel_led.is_some();
                (light.max_brightness(), light.pixels(), light.colors().len(), is_kernel_led)
            });
            if !tried.insert((placeholder.label(), shape)) {
                continue;
            }
            for input in placeholder.template.inputs().filter_map(|name| self.input_named(name)) {
                let name = &input.name;
                let misfit = |value: &str| self.misfit(scene, placeholder, light, input, value);
                let is_sole_end = placeholder.key == PlaceholderKey::Timeout
                    && scene.has_event()
                    && !scene.lifetime.once;
                if is_sole_end && input.source.is_none() && input.default.is_empty() {
                    first_warning.get_or_insert(format!("the scene would not end until a client sets {name}; give that input a default"));
                }
                if let Some(reason) = misfit(&input.default) {
                    first_warning.get_or_insert(format!(
                        "the default of input {name} does not fit: {reason}"
                    ));
                }
                let mut texts = input.filter.map.iter().flat_map(Map::known_values);
                let complaint = texts.find_map(|text| {
                    let reason = misfit(&text)?;
                    let text = quoted(&text);
                    Some(format!("{text} in the map of input {name} does not fit: {reason}"))
                });
                let Some(complaint) = complaint else { continue };
                if placeholder.key == PlaceholderKey::Effect
                    && !matches!(input.filter.map, Some(Map::Numbers(_)))
                {
                    return Err(node.error(complaint));
                }
                first_warning.get_or_insert(complaint);
            }
        }
        if let Some(warning) = first_warning {
            node.warn(warning);
        }
        Ok(())
    }

    /// Why this `value` of `input` does not fit the `placeholder`, with the other inputs at their
    /// defaults. It is `None` if the value fits, keeps the scene off, or cannot be judged.
    fn misfit(
        &self,
        scene: &SceneSpec,
        placeholder: &Placeholder,
        light: Option<&LightSpec>,
        input: &InputSpec,
        value: &str,
    ) -> Option<String> {
        let truth = scene.when.as_ref().and_then(|when| when.condition.given(&input.name, value));
        let value_of = |name: &str| match name == input.name {
            true => value,
            false => self.input_named(name).map_or("", |other| other.default.as_str()),
        };
        let lacks_value = placeholder.template.inputs().any(|name| value_of(name).is_empty());
        if lacks_value || truth == Some(false) {
            return None;
        }
        scene.check_placeholder(placeholder, value_of, light, self.animations).err()
    }

    fn input_named(&self, name: &str) -> Option<&InputSpec> {
        self.inputs.iter().find(|input| input.name == name)
    }
}
