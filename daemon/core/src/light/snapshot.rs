//! A snapshot of a light's state that can be applied to the light after an edit. A reload and the
//! state file both use it, so they treat an edit alike.

use lumend_dbus::{Curve, LedColor};
use lumend_hardware::refusal::Refusal;

use super::{LightSpec, LightState, Patch, PixelFormat, StateKeys, StateRole};
use crate::effect::{Animations, Effect, Translation};

/// The facts about a light that give the numbers in its state their meaning.
#[derive(Clone, Debug, PartialEq)]
pub struct StateUnits {
    pub max_brightness: u32,
    pub colors: Vec<String>,
    /// Whether the intensities are those of dies that overlap, as white does with red, and that were
    /// mixed by the sRGB curve. Only then does the curve change what mixes a color.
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
        Self {
            max_brightness: spec.max_brightness(),
            colors: spec.colors().iter().map(|color| color.name.into()).collect(),
            is_mixed_by_srgb: spec.curve() == Curve::Srgb
                && spec.colors().iter().any(|die| !LedColor::ALL[..3].contains(die)),
            picture_format: spec.matrix_layout().map(|layout| PictureFormat {
                width: layout.width,
                is_gray: spec.format != PixelFormat::OnOff,
                has_segments: spec.geometry.is_segments(),
            }),
        }
    }

    pub fn translation_to(&self, spec: &LightSpec) -> Translation {
        let new = Self::of(spec).colors;
        let place = |name| self.colors.iter().position(|old| old == name);
        Translation {
            maxima: (self.max_brightness, spec.max_brightness()),
            colors: match new.is_empty() {
                true => vec![self.colors.is_empty().then_some(0)],
                false => new.iter().map(place).collect(),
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
        let values = Patch {
            brightness: has(StateKeys::BRIGHTNESS).then_some(state.brightness),
            scale: has(StateKeys::SCALE).then_some(state.scale),
            effect: has(StateKeys::EFFECT).then(|| state.effect.to_string()),
            intensity: has(StateKeys::COLOR)
                .then(|| state.intensity.iter().map(|&byte| byte.into()).collect()),
            pixels: has(StateKeys::PICTURE).then(|| state.pixels.clone()),
            text: (has(StateKeys::PICTURE) && spec.matrix_layout().is_some())
                .then(|| state.text.clone()),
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
                // The configured effect is cleared first. Otherwise a saved `none` would count as
                // ending it, which turns the light off.
                let effect =
                    if patch.effect.is_some() { Effect::default() } else { state.effect.clone() };
                patch.applied(&LightState { effect, ..state.clone() }, spec, role, animations)
            });
            match outcome {
                Ok(patched) => state = patched,
                Err(refusal) => losses.push(refusal),
            }
        }
        // A claim whose animation has gone would otherwise turn into steady light.
        let played = self.values.effect.as_ref().is_some_and(|text| text.starts_with("play "));
        if role == StateRole::Layer && played && state.effect.is_none() {
            state.brightness = 0;
        }
        if let Some(level) = self.on_brightness.filter(|_| state.brightness == 0) {
            state.on_brightness =
                self.units.translation_to(spec).level(level).clamp(1, spec.max_brightness());
        }
        (state, losses)
    }

    /// Splits the snapshot into one patch for each part, so that a part that is refused does not
    /// take the others with it.
    fn parts(&self, spec: &LightSpec) -> impl Iterator<Item = Result<Patch, Refusal>> {
        let translation = self.units.translation_to(spec);
        let nothing = Patch::default;
        let Patch { brightness, scale, effect, intensity, pixels, text, dots, transparent, .. } =
            &self.values;
        let is_matrix = spec.matrix_layout().is_some();
        let has_picture = is_matrix || spec.pixels() > 1;
        let pixels = pixels.as_ref().filter(|pixels| has_picture || !pixels.is_empty());
        [
            Ok(Patch { effect: effect.as_ref().map(|text| translation.effect(text)), ..nothing() }),
            Ok(Patch { brightness: brightness.map(|level| translation.level(level)), ..nothing() }),
            Ok(Patch { scale: scale.map(|scale| scale.min(spec.max_scale)), ..nothing() }),
            (intensity.as_ref().map(|values| self.intensity(values, spec, &translation)))
                .transpose()
                .map(|intensity| Patch { intensity, ..nothing() }),
            (pixels.map(|pixels| self.pixels(pixels, spec, &translation)))
                .transpose()
                .map(|pixels| Patch { pixels, ..nothing() }),
            Ok(Patch { transparent: *transparent, ..nothing() }),
            Ok(Patch { text: text.clone().filter(|text| !text.is_empty()), ..nothing() }),
            Ok(Patch {
                dots: dots.clone().filter(|dots| is_matrix || !dots.is_empty()),
                ..nothing()
            }),
        ]
        .into_iter()
    }

    /// Intensities that colors have given are mixed anew if the light's curve has changed, so that
    /// the colors stay. The result is `None` for any others, which were meant as they are.
    fn remixed(&self, intensities: &[u8], spec: &LightSpec) -> Option<Vec<u8>> {
        let now = StateUnits::of(spec);
        if self.units.is_mixed_by_srgb == now.is_mixed_by_srgb || self.units.colors != now.colors {
            return None;
        }
        let old = if self.units.is_mixed_by_srgb { Curve::Srgb } else { Curve::Linear };
        let mut remixed = Vec::new();
        for pixel in intensities.chunks(spec.outputs_per_pixel()) {
            let rgb = old.mix(spec.colors(), pixel);
            if !old.split(spec.colors(), rgb).starts_with(pixel) {
                return None;
            }
            remixed.extend(spec.intensities_for(rgb));
        }
        Some(remixed)
    }

    fn intensity(
        &self,
        values: &[u32],
        spec: &LightSpec,
        translation: &Translation,
    ) -> Result<Vec<u32>, Refusal> {
        let bytes: Option<Vec<u8>> = values.iter().map(|&value| value.try_into().ok()).collect();
        match bytes.and_then(|bytes| self.remixed(&bytes, spec)) {
            Some(remixed) => Ok(remixed.into_iter().map(u32::from).collect()),
            None => self.recolored("Intensity", values, translation),
        }
    }

    fn pixels(
        &self,
        pixels: &[u8],
        spec: &LightSpec,
        translation: &Translation,
    ) -> Result<Vec<u8>, Refusal> {
        let (old, new) = (self.units.picture_format, StateUnits::of(spec).picture_format);
        let outline =
            |picture_format: PictureFormat| (picture_format.width, picture_format.has_segments);
        let has_same_size = old.map(outline) == new.map(outline)
            && pixels.len() == spec.pixels() * self.units.colors.len().max(1);
        if has_same_size && old.zip(new).is_some_and(|(old, new)| new.is_gray && !old.is_gray) {
            return Ok(pixels.iter().map(|&value| if value > 0 { 255 } else { 0 }).collect());
        }
        if has_same_size || pixels.is_empty() {
            let remixed = self.remixed(pixels, spec);
            return self.recolored("Pixels", remixed.as_deref().unwrap_or(pixels), translation);
        }
        Err(Refusal::invalid(format!("Pixels has {} values, for another size", pixels.len())))
    }

    fn recolored<T: Copy + Default + PartialEq>(
        &self,
        property: &str,
        values: &[T],
        translation: &Translation,
    ) -> Result<Vec<T>, Refusal> {
        let pixels = values.chunks(self.units.colors.len().max(1));
        let recolored: Vec<_> =
            pixels.flat_map(|pixel| translation.pixel(pixel, T::default())).collect();
        let is_lit = |values: &[T]| values.iter().any(|&value| value != T::default());
        if is_lit(values) && !is_lit(&recolored) {
            return Err(Refusal::invalid(format!("{property} lights only colors that are gone")));
        }
        Ok(recolored)
    }
}
