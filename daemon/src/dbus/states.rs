//! From the variants in a call to typed values and patches.

use std::collections::BTreeMap;

use lumend_dbus::text::unknown;
use zbus::{Type, Variant};

use crate::engine::{Engine, Patches};
use crate::light::Patch;
use crate::refusal::Refusal;

/// The `states` argument.
pub type States<'a> = BTreeMap<&'a str, BTreeMap<&'a str, Variant<'a>>>;

const KEYS: [&str; 9] =
    ["Brightness", "Scale", "Effect", "Intensity", "Color", "Pixels", "Text", "Dots", "Fade"];

pub fn patches(states: States<'_>, engine: &Engine) -> Result<Patches, Refusal> {
    let of_light = |(name, values): (&str, BTreeMap<&str, Variant<'_>>)| {
        let index = engine.find_light(name)?;
        let mut patch = Patch::default();
        for (key, value) in &values {
            fill(&mut patch, key, value).map_err(|refusal| refusal.about(name))?;
        }
        Ok((index, patch))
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
        _ => return Err(Refusal::invalid(unknown("key", key, &KEYS))),
    }
    Ok(())
}

/// The value of the property `name`, if it has exactly the right type.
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
