//! Reads the keys that say what a light shows, such as `brightness`, `color` and `effect`. They
//! stand in a light's own table, for its state at start, and in a scene's table for that light.
//! They are collected in a [`Patch`], and checked by the same code as a client's request.

use lumend_dbus::color;
use lumend_dbus::text::quoted;
use lumend_hardware::drivers::kernel_led::available_triggers;

use super::{STATE_KEYS, colors};
use crate::config::{Node, Result, Value};
use crate::effect::Animations;
use crate::light::{ConfiguredState, LightSpec, LightState, Patch, StateRole};

/// Reads a light's state at start. Returns `None` if its `table` has no state key.
pub fn at_start(
    table: &Node,
    light: &LightSpec,
    animations: &Animations,
) -> Result<Option<Box<ConfiguredState>>> {
    let start = read(table, light, StateRole::Base, Patch::default(), animations)?;
    Ok((!start.patch().keys().is_empty()).then(|| start.into()))
}

/// Adds the state keys of a `table` to `patch`.
pub fn read(
    table: &Node,
    light: &LightSpec,
    role: StateRole,
    mut patch: Patch,
    animations: &Animations,
) -> Result<ConfiguredState> {
    // The patch is checked after each key, so that an error names the line of the key at fault.
    for &key in STATE_KEYS {
        let Some(node) = table.get(key) else { continue };
        let has_no_colors = light.on_off_layout().is_none() && light.colors().is_empty();
        match key {
            "color" | "intensity" if has_no_colors => {
                return node.fail(format!(
                    "{} has no colors; give it a line such as colors = [\"red\", \"green\", \"blue\"], in the order of its outputs",
                    quoted(&light.name)
                ));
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
        let state = match patch.applied(&LightState::initial(light), light, role, animations) {
            Ok(state) => state,
            Err(refusal) if *table.key == light.name => return node.fail(refusal),
            // The table's key is a glob, so the line alone does not say which light is meant.
            Err(refusal) => return node.fail(refusal.about(&light.name)),
        };
        match key {
            "effect" => {
                // This refuses an effect whose values keep it dark all the time.
                state.effect.require_light().map_err(|reason| node.error(reason))?;
                refuse_lost_colors(state.effect.palette(), light)
                    .map_err(|reason| node.error(reason))?;
                warn_of_missing_trigger(node, &state, light);
            }
            "color" => {
                let colors = Vec::from_iter(color::parse(&color_text(node)?));
                refuse_lost_colors(&colors, light).map_err(|reason| node.error(reason))?;
            }
            _ => {}
        }
    }
    ConfiguredState::new(patch, light, role, animations).map_err(|refusal| table.error(refusal))
}

/// Reads a number of steps, or a percentage, which suits a kernel LED of any range.
fn brightness(node: &Node, light: &LightSpec) -> Result<u32> {
    match &node.value {
        Value::Text(text) if text.ends_with('%') => {
            node.parsed(|text| light.parse_brightness(text))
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
    let parse = |text: &str| {
        // `parse_pixel` is stricter about hex, but takes no form that has a comma.
        if text.contains(',') { color::parse(text) } else { color::parse_pixel(text.trim()) }
    };
    let colors = node.list(|item| item.parsed(parse))?;
    // One color fills a whole matrix.
    if let [rgb] = colors[..]
        && light.matrix_layout().is_some()
    {
        return Ok(light.intensities_for(rgb).repeat(light.pixels()));
    }
    let (name, pixels, given) = (quoted(&light.name), light.pixels(), colors.len());
    if given != pixels {
        return node
            .fail(format!("{name} has {pixels} pixels; give a color for each, and not {given}"));
    }
    Ok(colors.into_iter().flat_map(|rgb| light.intensities_for(rgb)).collect())
}

/// Refuses `colors` that all come out dark on this light, such as blue on one with only red and
/// green. Black is meant to.
pub fn refuse_lost_colors(colors: &[[u8; 3]], light: &LightSpec) -> Result<(), String> {
    let is_lit = |&rgb: &[u8; 3]| light.intensities_for(rgb).iter().any(|&value| value > 0);
    if colors.iter().all(|&rgb| rgb == [0; 3]) || colors.iter().any(is_lit) {
        return Ok(());
    }
    Err(format!(
        "{} cannot mix this from {}; give it a color that it has, or \"black\"",
        quoted(&light.name),
        colors::names(light.colors())
    ))
}

/// A kernel trigger that the LED lacks is no error, since its driver may be loaded later.
fn warn_of_missing_trigger(node: &Node, state: &LightState, light: &LightSpec) {
    if let Some((trigger, folder)) = state.effect.kernel_trigger().zip(light.kernel_led.as_ref())
        && let Some(available) = available_triggers(folder)
        && let Err(reason) = trigger.check_among(&available)
    {
        node.warn(reason);
    }
}
