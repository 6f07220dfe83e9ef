//! Converts between the D-Bus variants that describe a light's state and the daemon's own types.

use std::collections::BTreeMap;

use lumend_core::engine::{Engine, Patches};
use lumend_core::light::{LightSpec, LightState, Patch};
use lumend_dbus::color;
use lumend_dbus::text::unknown;
use lumend_hardware::refusal::Refusal;
use zbus::{Type, Variant};

use super::numbers;
use crate::dbus::objects::members::Value;

/// The `states` argument of `Apply`, `Claim` and `Update`, which maps the names of lights to keys
/// and values.
pub type States<'a> = BTreeMap<&'a str, BTreeMap<&'a str, Variant<'a>>>;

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
    let of_light = |(name, values): (&str, BTreeMap<&str, Variant<'_>>)| {
        let light = engine.find_light(name)?;
        let mut patch = Patch::default();
        for (key, value) in &values {
            let converted =
                numbers::as_type_of(key, value).map_err(|refusal| refusal.about(name))?;
            fill(&mut patch, key, converted.as_ref().unwrap_or(value))
                .map_err(|refusal| refusal.about(name))?;
        }
        Ok((light, patch))
    };
    states.into_iter().map(of_light).collect()
}

pub fn fill(patch: &mut Patch, key: &str, value: &Variant<'_>) -> Result<(), Refusal> {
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
pub fn of_layer<'a>(states: impl Iterator<Item = (&'a LightSpec, &'a LightState)>) -> Value {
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

/// Converts the value for the property `name`, or returns an error unless it has exactly the right
/// type.
pub fn typed<'v, T: Type + TryFrom<Variant<'v>>>(
    name: &str,
    value: &'v Variant<'v>,
) -> Result<T, Refusal> {
    let given = value.value_signature();
    let converted = value
        .try_clone()
        .ok()
        .filter(|_| given == T::SIGNATURE)
        .and_then(|value| T::try_from(value).ok());
    converted.ok_or_else(|| {
        Refusal::invalid(format!(
            "{name} takes a value of type \"{}\", not \"{given}\"",
            T::SIGNATURE
        ))
    })
}
