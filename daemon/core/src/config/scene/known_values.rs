//! Tries in a scene's placeholders the values that the configuration itself gives its inputs.

use std::collections::HashSet;

use lumend_dbus::text::quoted;

use super::SceneReader;
use crate::config::Result;
use crate::config::syntax::node::Node;
use crate::engine::{PlaceholderKey, SceneSpec};
use crate::input::{InputSpec, Map};

impl SceneReader<'_> {
    /// Tries each input's default, and each value of its map, in the placeholders that it is for. A
    /// value that keeps the scene off, such as `none` with `when = "tint != none"`, need not fit.
    pub(super) fn try_known_values(&self, scene: &SceneSpec, node: &Node) -> Result<()> {
        let input_named = |name: &str| self.inputs.iter().find(|input| input.name == name);
        let mut first_warning = None;
        let mut tried = HashSet::new();
        for placeholder in scene.placeholders.iter().filter(|own| own.key != PlaceholderKey::Text) {
            let light = placeholder.light.as_deref().map(|name| self.lights[name]);
            // Under a glob, hundreds of lights may be alike.
            let shape = light.map(|light| {
                (
                    light.max_brightness(),
                    light.pixels(),
                    light.colors().len(),
                    light.kernel_led.is_some(),
                )
            });
            if !tried.insert((placeholder.label(), shape)) {
                continue;
            }
            let misfit = |input: &InputSpec, value: &str| {
                let truth =
                    scene.when.as_ref().and_then(|when| when.condition.given(&input.name, value));
                let keeps_scene_off = truth == Some(false);
                let value_of = |name: &str| match name == input.name {
                    true => value,
                    false => input_named(name).map_or("", |other| other.default.as_str()),
                };
                let is_known = placeholder.template.inputs().all(|name| !value_of(name).is_empty());
                (is_known && !keeps_scene_off).then(|| {
                    scene.check_placeholder(placeholder, value_of, light, self.animations).err()
                })?
            };
            for input in placeholder.template.inputs().filter_map(input_named) {
                let name = &input.name;
                let is_sole_end = placeholder.key == PlaceholderKey::Timeout
                    && scene.has_event()
                    && !scene.lifetime.once;
                if is_sole_end && input.source.is_none() && input.default.is_empty() {
                    first_warning.get_or_insert(format!("the scene would not end until a client sets {name}; give that input a default"));
                }
                if let Some(reason) = misfit(input, &input.default) {
                    first_warning.get_or_insert(format!(
                        "the default of input {name} does not fit: {reason}"
                    ));
                }
                let mut texts = input.filter.map.iter().flat_map(Map::known_values);
                let Some((text, reason)) =
                    texts.find_map(|text| Some((quoted(&text), misfit(input, &text)?)))
                else {
                    continue;
                };
                let complaint = format!("{text} in the map of input {name} does not fit: {reason}");
                if placeholder.key == PlaceholderKey::Effect
                    && !matches!(input.filter.map, Some(Map::Numbers(_)))
                {
                    return Err(node.error(complaint));
                }
                first_warning.get_or_insert(complaint);
            }
        }
        first_warning.into_iter().for_each(|warning| node.warn(warning));
        Ok(())
    }
}
