//! Carries a light's state over an edit of the light's configuration, at a reload or a restart.
//!
//! A *snapshot* holds the state's values together with their *units*, such as the MaxBrightness and
//! the order of colors that they were meant for. Applying it converts the values to the new units.

use lumend_dbus::{Curve, LedColor};
use lumend_hardware::refusal::Refusal;

use super::{LightSpec, LightState, Patch, PixelFormat, StateKeys, StateRole};
use crate::effect::{Animations, Effect, Translation};

/// The facts about a light that give the numbers in its state their meaning.
#[derive(Clone, Debug, PartialEq)]
pub struct StateUnits {
    pub max_brightness: u32,
    pub colors: Vec<String>,
    /// Whether the light uses the sRGB curve and has an LED other than red, green and blue. A white
    /// LED, say, shows the gray part of an RGB color, and how large that is depends on the curve.
    pub is_mixed_by_srgb: bool,
    pub picture_format: Option<PictureFormat>,
}

/// The facts about a matrix that give the bytes of its Pixels their meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PictureFormat {
    pub width: usize,
    pub is_gray: bool,
    pub has_segments: bool,
}

impl StateUnits {
    pub fn of(spec: &LightSpec) -> Self {
        let red_green_blue = &LedColor::ALL[..3];
        Self {
            max_brightness: spec.max_brightness(),
            colors: spec.colors().iter().map(|color| color.name.into()).collect(),
            is_mixed_by_srgb: spec.curve() == Curve::Srgb
                && spec.colors().iter().any(|color| !red_green_blue.contains(color)),
            picture_format: spec.matrix_layout().map(|layout| PictureFormat {
                width: layout.width,
                is_gray: spec.format != PixelFormat::OnOff,
                has_segments: spec.geometry.is_segments(),
            }),
        }
    }

    pub fn translation_to(&self, spec: &LightSpec) -> Translation {
        let old_index = |color: &LedColor| self.colors.iter().position(|old| old == color.name);
        Translation {
            old_max_brightness: self.max_brightness,
            new_max_brightness: spec.max_brightness(),
            old_indexes: match spec.colors() {
                // A light without colors has one value, which carries over only from another such.
                [] => vec![self.colors.is_empty().then_some(0)],
                colors => colors.iter().map(old_index).collect(),
            },
            chip_can_breathe: spec.breath_support.is_some(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct StateSnapshot {
    pub units: StateUnits,
    /// The values of the keys that the snapshot covers.
    pub values: Patch,
    /// The light's OnBrightness, if the snapshot has it turned off.
    pub on_brightness: Option<u32>,
}

impl StateSnapshot {
    /// Takes a snapshot of these `keys` of `state`.
    pub fn of(state: &LightState, keys: StateKeys, spec: &LightSpec) -> Self {
        let has = |key| keys.contains(key);
        let has_text = has(StateKeys::PICTURE) && spec.matrix_layout().is_some();
        let values = Patch {
            brightness: has(StateKeys::BRIGHTNESS).then_some(state.brightness),
            scale: has(StateKeys::SCALE).then_some(state.scale),
            effect: has(StateKeys::EFFECT).then(|| state.effect.to_string()),
            intensity: has(StateKeys::COLOR)
                .then(|| state.intensity.iter().map(|&byte| byte.into()).collect()),
            pixels: has(StateKeys::PICTURE).then(|| state.pixels.clone()),
            text: has_text.then(|| state.text.clone()),
            dots: has(StateKeys::DOTS).then(|| state.dots.clone()),
            transparent: has(StateKeys::TRANSPARENT).then_some(state.is_transparent),
            ..Patch::default()
        };
        let on_brightness = (values.brightness == Some(0)).then_some(state.on_brightness);
        Self { units: StateUnits::of(spec), values, on_brightness }
    }

    /// Applies the snapshot to the light `spec`. Returns the state, and an error for each value
    /// that no longer suits the light and was left out.
    pub fn onto(
        &self,
        spec: &LightSpec,
        role: StateRole,
        animations: &Animations,
    ) -> (LightState, Vec<Refusal>) {
        let mut state = match role {
            StateRole::Base => LightState::at_start(spec),
            StateRole::Layer => LightState::for_layer(spec),
        };
        let mut losses = Vec::new();
        for part in self.parts(spec) {
            let outcome = part.and_then(|patch| {
                let mut before = state.clone();
                // The configured effect is cleared first. Otherwise a saved `none` would count as
                // ending that effect, which turns the light off.
                if patch.effect.is_some() {
                    before.effect = Effect::default();
                }
                patch.applied(&before, spec, role, animations)
            });
            match outcome {
                Ok(patched) => state = patched,
                Err(refusal) => losses.push(refusal),
            }
        }
        // A layer whose animation no longer exists goes dark, instead of showing steady light.
        let had_animation = self.values.effect.as_ref().is_some_and(|it| it.starts_with("play "));
        if role == StateRole::Layer && had_animation && state.effect.is_none() {
            state.brightness = 0;
        }
        if let Some(level) = self.on_brightness.filter(|_| state.brightness == 0) {
            let level = self.units.translation_to(spec).level(level);
            state.on_brightness = level.clamp(1, spec.max_brightness());
        }
        (state, losses)
    }

    /// Converts each value into a patch of its own, so that one refusal does not lose the others.
    fn parts(&self, spec: &LightSpec) -> [Result<Patch, Refusal>; 8] {
        let translation = self.units.translation_to(spec);
        let old = self.values.clone();
        let effect = old.effect.map(|text| translation.effect(&text));
        let brightness = old.brightness.map(|level| translation.level(level));
        let scale = old.scale.map(|scale| scale.min(spec.max_scale));
        let intensity = old.intensity.map(|values| self.convert_intensity(&values, spec));
        // An empty value is no loss, so it is dropped quietly if the light would refuse it.
        let is_matrix = spec.matrix_layout().is_some();
        let pixels = old.pixels.filter(|it| is_matrix || spec.pixels() > 1 || !it.is_empty());
        let pixels = pixels.map(|pixels| self.convert_pixels(&pixels, spec));
        let dots = old.dots.filter(|dots| is_matrix || !dots.is_empty());
        // An empty Text is always dropped, since setting it would clear the Pixels.
        let text = old.text.filter(|text| !text.is_empty());
        [
            Ok(Patch { effect, ..Patch::default() }),
            Ok(Patch { brightness, ..Patch::default() }),
            Ok(Patch { scale, ..Patch::default() }),
            intensity.transpose().map(|intensity| Patch { intensity, ..Patch::default() }),
            pixels.transpose().map(|pixels| Patch { pixels, ..Patch::default() }),
            Ok(Patch { transparent: old.transparent, ..Patch::default() }),
            Ok(Patch { text, ..Patch::default() }),
            Ok(Patch { dots, ..Patch::default() }),
        ]
    }

    fn convert_intensity(&self, values: &[u32], spec: &LightSpec) -> Result<Vec<u32>, Refusal> {
        let bytes: Option<Vec<u8>> = values.iter().map(|&value| value.try_into().ok()).collect();
        match bytes.and_then(|bytes| self.remixed(&bytes, spec)) {
            Some(remixed) => Ok(remixed.into_iter().map(u32::from).collect()),
            None => self.reordered("Intensity", values, spec),
        }
    }

    fn convert_pixels(&self, pixels: &[u8], spec: &LightSpec) -> Result<Vec<u8>, Refusal> {
        let (old, new) = (self.units.picture_format, StateUnits::of(spec).picture_format);
        let shape = |format: PictureFormat| (format.width, format.has_segments);
        let has_same_size = old.map(shape) == new.map(shape)
            && pixels.len() == spec.pixels() * self.units.colors.len().max(1);
        if !has_same_size && !pixels.is_empty() {
            let message = format!("Pixels has {} values, for another size", pixels.len());
            return Err(Refusal::invalid(message));
        }
        // On an on/off matrix any value above 0 was fully on, and must stay so on a gray one.
        if old.zip(new).is_some_and(|(old, new)| new.is_gray && !old.is_gray) {
            return Ok(pixels.iter().map(|&value| if value > 0 { 255 } else { 0 }).collect());
        }
        let remixed = self.remixed(pixels, spec);
        self.reordered("Pixels", remixed.as_deref().unwrap_or(pixels), spec)
    }

    /// If only the light's curve has changed, returns the intensities that give the same RGB colors
    /// under the new curve. Returns `None` if the intensities are to be kept as they are.
    fn remixed(&self, intensities: &[u8], spec: &LightSpec) -> Option<Vec<u8>> {
        let new = StateUnits::of(spec);
        if self.units.is_mixed_by_srgb == new.is_mixed_by_srgb || self.units.colors != new.colors {
            return None;
        }
        let old_curve = if self.units.is_mixed_by_srgb { Curve::Srgb } else { Curve::Linear };
        let mut remixed = Vec::new();
        for pixel in intensities.chunks(spec.outputs_per_pixel()) {
            // `mix` turns the LEDs' intensities into an RGB color, and `split` does the reverse.
            let rgb = old_curve.mix(spec.colors(), pixel);
            // No RGB color gives these intensities, so the user must have set them directly.
            if !old_curve.split(spec.colors(), rgb).starts_with(pixel) {
                return None;
            }
            remixed.extend(spec.intensities_for(rgb));
        }
        Some(remixed)
    }

    /// Puts the `values` of each pixel into the light's new order of colors.
    fn reordered<T>(&self, key: &str, values: &[T], spec: &LightSpec) -> Result<Vec<T>, Refusal>
    where
        T: Copy + Default + PartialEq,
    {
        let translation = self.units.translation_to(spec);
        let dark = T::default();
        let pixels = values.chunks(self.units.colors.len().max(1));
        let reordered: Vec<_> = pixels.flat_map(|pixel| translation.pixel(pixel, dark)).collect();
        let is_lit = |values: &[T]| values.iter().any(|&value| value != dark);
        if is_lit(values) && !is_lit(&reordered) {
            return Err(Refusal::invalid(format!("{key} lights only colors that are gone")));
        }
        Ok(reordered)
    }
}
