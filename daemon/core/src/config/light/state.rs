//! Reads the keys of a state, which a light has for its start and a scene for each of its lights.

use lumend_dbus::color;
use lumend_dbus::text::quoted;
use lumend_hardware::drivers::kernel_led::available_triggers;

use super::STATE_KEYS;
use crate::config::Result;
use crate::config::syntax::node::{Node, Value};
use crate::effect::Animations;
use crate::light::{ConfiguredState, LightSpec, LightState, Patch, StateRole};

/// Reads a light's state at start, if its `table` has any key of one.
pub fn at_start(
    table: &Node,
    light: &LightSpec,
    animations: &Animations,
) -> Result<Option<Box<ConfiguredState>>> {
    let start = read(table, light, StateRole::Base, Patch::default(), animations)?;
    let look = ["color", "intensity", "pixels"].into_iter().find_map(|key| table.get(key));
    if let Some(key) = look
        && start.patch().brightness.is_none()
        && start.state().brightness == 0
    {
        key.warn("the light starts with a brightness of 0, so this does not show; add brightness = \"100%\", or brightness = 0 if it is meant to start dark");
    }
    Ok((!start.patch().keys().is_empty()).then(|| start.into()))
}

/// Adds the state keys of a `table` to `patch`, and checks them as a client's request is checked.
pub fn read(
    table: &Node,
    light: &LightSpec,
    role: StateRole,
    mut patch: Patch,
    animations: &Animations,
) -> Result<ConfiguredState> {
    // The patch is checked after each key, so that an error names the line of the key at fault.
    for (key, node) in STATE_KEYS.iter().filter_map(|&key| Some((key, table.get(key)?))) {
        match key {
            "color" | "intensity"
                if light.on_off_layout().is_none() && light.colors().is_empty() =>
            {
                return Err(node.error(format!(
                    "{} has no colors; give it a line such as colors = [\"red\", \"green\", \"blue\"], in the order of its outputs",
                    quoted(&light.name)
                )));
            }
            "brightness" => patch.brightness = Some(brightness(node, light)?),
            "scale" => patch.scale = Some(node.number()?),
            "effect" => patch.effect = Some(node.text()?),
            "color" => patch.color = Some(color_text(node)?),
            "intensity" => patch.intensity = Some(node.list(Node::count)?),
            "pixels" => patch.pixels = Some(pixels(node, light)?),
            "text" => patch.text = Some(node.text()?),
            _ => patch.dots = Some(bytes(node)?),
        }
        let state = patch.applied(&LightState::initial(light), light, role, animations).map_err(
            |refusal| {
                // Under a glob, the line alone does not say which light is meant.
                node.error(if *table.key == light.name {
                    refusal
                } else {
                    refusal.about(&light.name)
                })
            },
        )?;
        match key {
            "effect" => warn_of_missing_trigger(node, &state, light),
            "color" => warn_of_lost_color(node, &state, light),
            _ => {}
        }
    }
    ConfiguredState::new(patch, light, role, animations).map_err(|refusal| table.error(refusal))
}

/// Reads a number of steps, or a percentage, which suits a kernel LED of any range.
fn brightness(node: &Node, light: &LightSpec) -> Result<u32> {
    match &node.value {
        Value::Text(text) if text.ends_with('%') => {
            light.parse_brightness(text).map_err(|reason| node.error(reason))
        }
        _ => node.count(),
    }
}

/// TOML reads `0xff8000` without quotes as a number.
fn color_text(node: &Node) -> Result<String> {
    match node.value {
        Value::Integer(number @ 0..=0xff_ffff) => Ok(format!("#{number:06x}")),
        _ => node.text(),
    }
}

fn bytes(node: &Node) -> Result<Vec<u8>> {
    node.list(|item| item.integer(0..=u8::MAX))
}

/// Reads `pixels`, which has either a number for each output or a color for each pixel.
fn pixels(node: &Node, light: &LightSpec) -> Result<Vec<u8>> {
    if !node.items().iter().any(|item| matches!(item.value, Value::Text(_))) {
        return bytes(node);
    }
    let mut colors = node.list(|item| {
        let text = item.text()?;
        let rgb =
            if text.contains(',') { color::parse(&text) } else { color::parse_pixel(text.trim()) };
        rgb.map_err(|reason| item.error(reason))
    })?;
    if colors.len() == 1 && light.matrix_layout().is_some() {
        colors = colors.repeat(light.pixels());
    }
    if colors.len() != light.pixels() {
        return Err(node.error(format!(
            "{} has {} pixels; give a color for each, and not {}",
            quoted(&light.name),
            light.pixels(),
            colors.len()
        )));
    }
    let outputs = |rgb| light.intensities_for(rgb);
    Ok(colors.into_iter().flat_map(outputs).collect())
}

fn warn_of_lost_color(node: &Node, state: &LightState, light: &LightSpec) {
    let is_black = node.text().is_ok_and(|text| color::parse(&text) == Ok([0; 3]));
    if !is_black && state.intensity.iter().all(|&value| value == 0) {
        node.warn(format!(
            "{} cannot mix this from its colors, and stays dark",
            quoted(&light.name)
        ));
    }
}

/// A trigger that the LED lacks is no error, since its driver may be loaded after the daemon
/// starts.
fn warn_of_missing_trigger(node: &Node, state: &LightState, light: &LightSpec) {
    if let Some((trigger, folder)) = state.effect.kernel_trigger().zip(light.kernel_led.as_ref())
        && let Some(Err(reason)) =
            available_triggers(folder).map(|available| trigger.check_among(&available))
    {
        node.warn(reason);
    }
}
