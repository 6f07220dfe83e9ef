//! Tests a scene's placeholders with the values that the configuration gives its inputs, which are
//! each input's `default` and the values in its `map`. With `color = "{tint}"`, a default of
//! `"redd"` is then refused when the file is read, and not only when the scene comes on.

use std::collections::HashSet;

use lumend_dbus::color;
use lumend_dbus::text::quoted;

use super::SceneReader;
use crate::config::light::state::refuse_lost_colors;
use crate::config::{Node, Result, input};
use crate::effect::Effect;
use crate::engine::{Placeholder, PlaceholderKey, SceneSpec};
use crate::input::{InputSpec, Map};
use crate::light::LightSpec;

impl SceneReader<'_> {
    pub(super) fn try_known_values(&self, scene: &SceneSpec, table: &Node) -> Result<()> {
        let mut tried = HashSet::new();
        // Any value is a valid text.
        for placeholder in scene.placeholders.iter().filter(|own| own.key != PlaceholderKey::Text) {
            // A glob may match hundreds of lights. Those of one `shape` take the same values, so
            // one of them is enough.
            let shape = self.light_of(placeholder).map(|light| {
                let kind = (light.kernel_led.is_some(), light.can_dim());
                let colors: Vec<_> = light.colors().iter().map(|color| color.name).collect();
                (light.max_brightness(), light.pixels(), colors, kind)
            });
            if !tried.insert((placeholder.label(), shape)) {
                continue;
            }
            for name in placeholder.template.inputs() {
                let Some(input) = input::find(self.inputs, name) else { continue };
                self.try_input(scene, placeholder, input).map_err(|reason| table.error(reason))?;
            }
        }
        Ok(())
    }

    fn light_of(&self, placeholder: &Placeholder) -> Option<&LightSpec> {
        placeholder.light.as_deref().map(|name| self.lights[name])
    }

    fn try_input(
        &self,
        scene: &SceneSpec,
        placeholder: &Placeholder,
        input: &InputSpec,
    ) -> Result<(), String> {
        let name = &input.name;
        if let Some(light) = self.light_of(placeholder) {
            check_unit(placeholder, input, light)?;
        }
        self.try_value(scene, placeholder, input, &input.default)
            .map_err(|reason| format!("the default of input {name} does not fit: {reason}"))?;
        for value in input.filter.map.iter().flat_map(Map::known_values) {
            self.try_value(scene, placeholder, input, &value).map_err(|reason| {
                format!("{} in the map of input {name} does not fit: {reason}", quoted(&value))
            })?;
        }
        Ok(())
    }

    /// Checks the `placeholder` with this `value` of `input`, and the other inputs at their
    /// defaults. An empty value need not fit, nor one that keeps the scene off, such as `none`
    /// with `when = "tint != none"`.
    fn try_value(
        &self,
        scene: &SceneSpec,
        placeholder: &Placeholder,
        input: &InputSpec,
        value: &str,
    ) -> Result<(), String> {
        let value_of = |name: &str| match name == input.name {
            true => value,
            false => input::find(self.inputs, name).map_or("", |other| other.default.as_str()),
        };
        let keeps_scene_off = |name| {
            let holds =
                scene.when.as_ref().and_then(|when| when.condition.given(name, value_of(name)));
            holds == Some(false)
        };
        if placeholder
            .template
            .inputs()
            .any(|name| value_of(name).is_empty() || keeps_scene_off(name))
        {
            return Ok(());
        }
        let (light, animations) = (self.light_of(placeholder), &self.tree.animations);
        scene.check_placeholder(placeholder, value_of, light, animations)?;
        if let Some(light) = light
            && placeholder.key == PlaceholderKey::Effect
            && placeholder.template.is_lone_placeholder()
            && let Ok(effect) = Effect::parse(value, &light.info(), animations)
        {
            // An effect that is never lit is refused in the configuration, though not at run time.
            effect.require_light()?;
            refuse_lost_colors(effect.palette(), light)?;
        }
        if let Some(light) = light.filter(|_| placeholder.key == PlaceholderKey::Color) {
            refuse_lost_colors(&Vec::from_iter(color::parse(value)), light)?;
        }
        Ok(())
    }
}

/// Refuses an `input` whose numbers fit the `placeholder`, but are meant in another unit. A map from
/// 0 to 1 is right for a `dim`, but as a brightness it gives the darkest step at most.
fn check_unit(
    placeholder: &Placeholder,
    input: &InputSpec,
    light: &LightSpec,
) -> Result<(), String> {
    let (name, max) = (&input.name, light.max_brightness());
    let map = input.filter.map.as_ref();
    let gives_fractions = light.can_dim() && map.is_some_and(gives_fractions);
    let default = input.default.parse::<f64>().unwrap_or(0.0);
    let is_pattern = placeholder.template.to_string().to_ascii_lowercase().starts_with("pattern ");
    match placeholder.key {
        PlaceholderKey::Brightness if gives_fractions => Err(format!(
            "the map of input {name} gives 1 at most, but a brightness counts steps up to {max}; give it percentages, as in [[0, \"0%\"], [100, \"100%\"]]"
        )),
        PlaceholderKey::Brightness if default > 0.0 && default < 1.0 => Err(format!(
            "the default of input {name} is {default}, but a brightness counts steps up to {max}; give it a percentage, such as \"50%\""
        )),
        PlaceholderKey::Effect if is_pattern && gives_fractions => Err(format!(
            "the map of input {name} gives 1 at most, but a pattern's level counts steps up to {max}; write a map such as [[0, 0], [100, {max}]], with step = 1"
        )),
        // A number such as 100 would pass for a color in hex.
        PlaceholderKey::Color if matches!(map, Some(Map::Numbers(_))) => Err(format!(
            "the map of input {name} gives numbers; give it colors, as in [[0, \"red\"], [100, \"lime\"]]"
        )),
        _ => Ok(()),
    }
}

/// Whether the numbers in the `map` reach above 0, but not above 1, and it has no other values.
fn gives_fractions(map: &Map) -> bool {
    let values = map.known_values();
    let numbers: Option<Vec<f64>> = values.iter().map(|value| value.parse().ok()).collect();
    let highest = numbers.unwrap_or_default().into_iter().fold(0.0, f64::max);
    highest > 0.0 && highest <= 1.0
}
