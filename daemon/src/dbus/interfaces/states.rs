//! Converts between D-Bus values and the states of lights. On D-Bus, states look like
//! `{"ring": {"Color": "red", "Fade": 500}}`. The keys for one light become a *patch*, which holds
//! the fields to change.

use std::collections::BTreeMap;

use lumend_core::engine::{Engine, Patches};
use lumend_core::light::{LightSpec, LightState, Patch};
use lumend_dbus::color;
use lumend_dbus::text::unknown;
use lumend_hardware::refusal::Refusal;
use zbus::{Type, Variant};

use super::numbers;
use crate::dbus::objects::members::{Arg, Value};

/// The `states` argument of `Apply`, `Claim` and `Update`.
pub type States<'a> = BTreeMap<&'a str, BTreeMap<&'a str, Variant<'a>>>;
pub const STATES_TYPE: &str = "a{sa{sv}}";
pub const STATES_ARG: Arg = ("states", STATES_TYPE);

const KEYS: [&str; 10] = [
    "Brightness",
    "Scale",
    "Effect",
    "Intensity",
    "Color",
    "Pixels",
    "Text",
    "Dots",
    "Fade",
    "Transparent",
];

pub fn patches(states: States<'_>, engine: &Engine) -> Result<Patches, Refusal> {
    let mut patches = Vec::new();
    for (name, values) in states {
        let light = engine.find_light(name)?;
        let mut patch = Patch::default();
        let with_name = |refusal: Refusal| refusal.about(name);
        for (key, value) in &values {
            // A number of any D-Bus type is accepted, and converted to the type that the key takes.
            let converted = numbers::as_type_of(key, value).map_err(with_name)?;
            set_key(&mut patch, key, converted.as_ref().unwrap_or(value)).map_err(with_name)?;
        }
        patches.push((light, patch));
    }
    Ok(patches)
}

pub fn set_key(patch: &mut Patch, key: &str, value: &Variant<'_>) -> Result<(), Refusal> {
    match key {
        "Brightness" => patch.brightness = Some(typed(key, value)?),
        "Scale" => patch.scale = Some(typed(key, value)?),
        "Effect" => patch.effect = Some(typed(key, value)?),
        "Intensity" => patch.intensity = Some(typed(key, value)?),
        "Color" => patch.color = Some(typed(key, value)?),
        "Pixels" => patch.pixels = Some(typed(key, value)?),
        "Text" => patch.text = Some(typed(key, value)?),
        "Dots" => patch.dots = Some(typed(key, value)?),
        "Fade" => patch.fade_ms = Some(typed(key, value)?),
        "Transparent" => patch.transparent = Some(typed(key, value)?),
        _ => return Err(Refusal::invalid(unknown("key", key, &KEYS))),
    }
    Ok(())
}

/// Converts the states of a scene or a claim to the form of the `states` argument.
pub fn states_value<'a>(states: impl Iterator<Item = (&'a LightSpec, &'a LightState)>) -> Value {
    let by_light: BTreeMap<_, _> =
        states.map(|(spec, state)| (spec.name.clone(), values(spec, state))).collect();
    by_light.into()
}

fn values(spec: &LightSpec, state: &LightState) -> BTreeMap<&'static str, Value> {
    let LightState { brightness, effect, intensity, pixels, text, dots, .. } = state.clone();
    let mut values = BTreeMap::new();
    values.insert("Brightness", brightness.into());
    values.insert("Effect", effect.to_string().into());
    if !spec.colors().is_empty() {
        values.insert("Color", color::to_hex(spec.color_of(&intensity)).into());
        values.insert("Intensity", intensity.into_iter().map(u32::from).collect::<Vec<_>>().into());
    }
    values.extend((!pixels.is_empty()).then(|| ("Pixels", pixels.into())));
    values.extend((!text.is_empty()).then(|| ("Text", text.into())));
    values.extend((!dots.is_empty()).then(|| ("Dots", dots.into())));
    values.extend(state.is_transparent.then(|| ("Transparent", true.into())));
    values
}

/// Converts the value of the property or key `name`, which must have exactly the D-Bus type of `T`.
pub fn typed<'v, T: Type + TryFrom<Variant<'v>>>(
    name: &str,
    value: &'v Variant<'v>,
) -> Result<T, Refusal> {
    let (wanted, given) = (T::SIGNATURE, value.value_signature());
    if given == wanted
        && let Ok(value) = value.try_clone()
        && let Ok(converted) = T::try_from(value)
    {
        return Ok(converted);
    }
    Err(Refusal::invalid(format!("{name} takes a value of type \"{wanted}\", not \"{given}\"")))
}
