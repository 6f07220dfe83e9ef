//! The entry for one light in the state file. It holds the keys that clients have set, and the
//! units of their values.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::engine::Light;
use crate::light::{
    LightSpec, LightState, Patch, PictureFormat, StateKeys, StateSnapshot, StateUnits,
};

/// Every MaxBrightness that a light could have when format 1 was written.
const FORMAT_1_MAXIMA: [u32; 4] = [31, 63, 128, 255];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct SavedLight {
    /// An entry from format 1 has no MaxBrightness, and stays that way until its light is in the
    /// configuration again.
    max_brightness: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    colors: Vec<String>,
    /// Formats 1 to 4 lack it.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) mixed_by_srgb: bool,
    width: Option<usize>,
    #[serde(default, skip_serializing_if = "Not::not")]
    gray: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    segments: bool,

    brightness: Option<u32>,
    on_brightness: Option<u32>,
    scale: Option<f64>,
    effect: Option<String>,
    intensity: Option<Vec<u32>>,
    pixels: Option<Vec<u8>>,
    text: Option<String>,
    dots: Option<Vec<u8>>,
    /// The light's state at start as the configuration gave it, by which a later daemon can tell
    /// what has been edited. Formats 1 and 2 lack it.
    configured: Option<ConfiguredKeys>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfiguredKeys {
    brightness: Option<u32>,
    scale: Option<f64>,
    effect: Option<String>,
    color: Option<String>,
    intensity: Option<Vec<u32>>,
    pixels: Option<Vec<u8>>,
    text: Option<String>,
    dots: Option<Vec<u8>>,
}

impl From<Patch> for ConfiguredKeys {
    fn from(
        Patch { brightness, scale, effect, color, intensity, pixels, text, dots, .. }: Patch,
    ) -> Self {
        Self { brightness, scale, effect, color, intensity, pixels, text, dots }
    }
}

impl From<ConfiguredKeys> for Patch {
    fn from(keys: ConfiguredKeys) -> Self {
        let ConfiguredKeys { brightness, scale, effect, color, intensity, pixels, text, dots } =
            keys;
        Self { brightness, scale, effect, color, intensity, pixels, text, dots, ..Self::default() }
    }
}

impl SavedLight {
    /// Makes the entry for a light, or returns `None` if no client has set anything on it.
    pub fn of(light: &Light) -> Option<Self> {
        let state = light.base();
        let spec = &light.spec;
        let StateSnapshot { units, values, on_brightness } =
            StateSnapshot::of(state, state.explicit_keys, spec);
        let StateUnits { max_brightness, colors, is_mixed_by_srgb, picture_format } = units;
        (!state.explicit_keys.is_empty()).then_some(Self {
            max_brightness: Some(max_brightness),
            colors,
            mixed_by_srgb: is_mixed_by_srgb
                && (values.intensity.is_some() || values.pixels.is_some()),
            width: picture_format.map(|picture_format| picture_format.width),
            gray: picture_format.is_some_and(|picture_format| picture_format.is_gray),
            segments: picture_format.is_some_and(|picture_format| picture_format.has_segments),
            brightness: values.brightness,
            on_brightness,
            scale: values.scale,
            effect: values.effect,
            intensity: values.intensity,
            pixels: values.pixels,
            text: values.text,
            dots: values.dots,
            configured: Some(spec.start_patch().into()),
        })
    }

    /// The keys of the light's state at start that differ from when this entry was saved.
    pub fn edited_keys(&self, spec: &LightSpec) -> StateKeys {
        self.configured
            .clone()
            .map_or(StateKeys::empty(), |keys| spec.start_patch().keys_unlike(&keys.into()))
    }

    pub fn snapshot(&self, spec: &LightSpec) -> StateSnapshot {
        let Self { brightness, scale, effect, intensity, pixels, text, dots, .. } = self.clone();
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

/// Converts an entry of format 1, which has no units. Its values are assumed to be for the light as
/// it is now, wherever that is possible.
fn from_format_1(mut values: Patch, spec: &LightSpec) -> StateSnapshot {
    let mut units = StateUnits { is_mixed_by_srgb: false, ..StateUnits::of(spec) };
    let mut maxima = [units.max_brightness].into_iter().chain(FORMAT_1_MAXIMA);
    units.max_brightness = maxima
        .find(|&max| values.brightness.is_none_or(|brightness| brightness <= max))
        .unwrap_or(units.max_brightness);
    units.picture_format.iter_mut().for_each(|picture_format| picture_format.is_gray = false);
    let colors = values.intensity.as_ref().map_or(0, Vec::len);
    if colors != units.colors.len() {
        units.colors = vec![String::new(); colors];
    }
    // Format 1 stored a Scale even if no client had set one, so a Scale that equals the configured
    // one counts as not set.
    values.scale.take_if(|scale| scale.min(spec.max_scale) == LightState::at_start(spec).scale);
    StateSnapshot { units, values, on_brightness: None }
}
