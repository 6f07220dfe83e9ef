//! The entry for one light in the state file. It holds the values that clients have set, and their
//! units (such as the maximum brightness), so that they can be converted if the light is edited.

use std::ops::Not;

use lumend_dbus::duration::require_unit;
use serde::{Deserialize, Deserializer, Serialize};

use crate::engine::Light;
use crate::light::{
    LightSpec, LightState, Patch, PictureFormat, StateKeys, StateSnapshot, StateUnits,
};

/// Every maximum brightness that a light could have when format 1 of the file was written.
const FORMAT_1_MAXIMA: [u32; 4] = [31, 63, 128, 255];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct SavedLight {
    /// `None` in an entry from format 1, until its light is in the configuration again.
    max_brightness: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    colors: Vec<String>,
    /// Whether the sRGB curve was used to split the saved colors among LEDs that include one other
    /// than red, green and blue. Formats 1 to 4 lack this key.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) mixed_by_srgb: bool,
    /// This and the next two fields are the [`PictureFormat`] of a matrix.
    width: Option<usize>,
    #[serde(default, skip_serializing_if = "Not::not")]
    gray: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    segments: bool,

    brightness: Option<u32>,
    on_brightness: Option<u32>,
    #[serde(default, deserialize_with = "unless_nan")]
    scale: Option<f64>,
    effect: Option<String>,
    intensity: Option<Vec<u32>>,
    pixels: Option<Vec<u8>>,
    text: Option<String>,
    dots: Option<Vec<u8>>,
    /// The start state that the configuration gave the light, from which a later daemon can tell
    /// which keys have been edited. Formats 1 and 2 lack it.
    configured: Option<ConfiguredKeys>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfiguredKeys {
    brightness: Option<u32>,
    #[serde(default, deserialize_with = "unless_nan")]
    scale: Option<f64>,
    effect: Option<String>,
    color: Option<String>,
    intensity: Option<Vec<u32>>,
    pixels: Option<Vec<u8>>,
    text: Option<String>,
    dots: Option<Vec<u8>>,
}

/// TOML can spell `nan`. An entry with one would not equal itself, and so could never be set aside.
fn unless_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    Ok(Option::<f64>::deserialize(deserializer)?.filter(|number| !number.is_nan()))
}

impl From<Patch> for ConfiguredKeys {
    fn from(patch: Patch) -> Self {
        let Patch { brightness, scale, effect, color, intensity, pixels, text, dots, .. } = patch;
        Self { brightness, scale, effect, color, intensity, pixels, text, dots }
    }
}

impl From<ConfiguredKeys> for Patch {
    fn from(keys: ConfiguredKeys) -> Self {
        let ConfiguredKeys { brightness, scale, effect, color, intensity, pixels, text, dots } =
            keys;
        let effect = effect.as_deref().map(with_time_units);
        Self { brightness, scale, effect, color, intensity, pixels, text, dots, ..Self::default() }
    }
}

impl SavedLight {
    /// Makes the entry for a light, or returns `None` if no client has set anything on it.
    pub fn of(light: &Light) -> Option<Self> {
        let state = light.base();
        if state.explicit_keys.is_empty() {
            return None;
        }
        let StateSnapshot { units, values, on_brightness } =
            StateSnapshot::of(state, state.explicit_keys, &light.spec);
        let has_colors = values.intensity.is_some() || values.pixels.is_some();
        Some(Self {
            max_brightness: Some(units.max_brightness),
            colors: units.colors,
            mixed_by_srgb: units.is_mixed_by_srgb && has_colors,
            width: units.picture_format.map(|format| format.width),
            gray: units.picture_format.is_some_and(|format| format.is_gray),
            segments: units.picture_format.is_some_and(|format| format.has_segments),
            brightness: values.brightness,
            on_brightness,
            scale: values.scale,
            effect: values.effect,
            intensity: values.intensity,
            pixels: values.pixels,
            text: values.text,
            dots: values.dots,
            configured: Some(light.spec.start_patch().into()),
        })
    }

    /// The keys of the light's configured start state that have changed since this entry was saved.
    pub fn edited_keys(&self, spec: &LightSpec) -> StateKeys {
        let Some(saved) = self.configured.clone() else { return StateKeys::empty() };
        spec.start_patch().keys_unlike(&saved.into())
    }

    pub fn snapshot(&self, spec: &LightSpec) -> StateSnapshot {
        let Self { brightness, scale, effect, intensity, pixels, text, dots, .. } = self.clone();
        let effect = effect.as_deref().map(with_time_units);
        let values =
            Patch { brightness, scale, effect, intensity, pixels, text, dots, ..Patch::default() };
        let Some(max_brightness) = self.max_brightness else { return from_format_1(values, spec) };
        let picture_format = self.width.map(|width| PictureFormat {
            width,
            is_gray: self.gray,
            has_segments: self.segments,
        });
        let units = StateUnits {
            max_brightness,
            colors: self.colors.clone(),
            is_mixed_by_srgb: self.mixed_by_srgb,
            picture_format,
        };
        StateSnapshot { units, values, on_brightness: self.on_brightness }
    }
}

/// Turns `spin period=50`, which releases before 0.2.0 saved, into `spin period=50ms`.
fn with_time_units(effect: &str) -> String {
    // The other keys of a kernel trigger are files, which get their value as it is.
    let keys: &[&str] = if effect.starts_with("kernel ") {
        &["duration"]
    } else {
        &["duration", "period", "rise", "fall"]
    };
    let with_unit = |word: &str| match word.split_once('=') {
        Some((key, time)) if keys.contains(&key) && require_unit(time).is_err() => {
            format!("{word}ms")
        }
        _ => word.into(),
    };
    effect.split(' ').map(with_unit).collect::<Vec<_>>().join(" ")
}

/// Converts an entry of format 1, which has no units. Its values are assumed to be for the light as
/// it is now, wherever that is possible.
fn from_format_1(mut values: Patch, spec: &LightSpec) -> StateSnapshot {
    let mut units = StateUnits { is_mixed_by_srgb: false, ..StateUnits::of(spec) };
    // A brightness above the present maximum must have been saved under a higher one.
    if let Some(brightness) = values.brightness.filter(|&saved| saved > units.max_brightness) {
        let fitting = FORMAT_1_MAXIMA.into_iter().find(|&max| brightness <= max);
        units.max_brightness = fitting.unwrap_or(units.max_brightness);
    }
    // The saved pixels are read as on or off, even if the matrix now has shades of gray.
    if let Some(format) = &mut units.picture_format {
        format.is_gray = false;
    }
    let colors = values.intensity.as_ref().map_or(0, Vec::len);
    // If the count differs, the old colors are unknown. Empty names match none of the new ones.
    if colors != units.colors.len() {
        units.colors = vec![String::new(); colors];
    }
    // Format 1 stored a scale even if no client had set one, so the configured one counts as unset.
    values.scale.take_if(|scale| scale.min(spec.max_scale) == LightState::at_start(spec).scale);
    StateSnapshot { units, values, on_brightness: None }
}
