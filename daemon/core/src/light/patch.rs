//! A *patch* is a request to change some properties of a light's state. Every change is checked
//! here, whether it comes from a client, the configuration or the state file.
//!
//! Brightness and Effect affect each other as the kernel's `brightness` and `trigger` files do.

use lumend_dbus::{Kind, color};
use lumend_hardware::refusal::Refusal;

use super::{LightSpec, LightState, MatrixLayout, StateKeys};
use crate::effect::{Animations, Effect};
use crate::limits::TEXT_CHARS;

/// The values as the caller gave them, not yet checked. `None` leaves a property as it is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patch {
    pub brightness: Option<u32>,
    pub scale: Option<f64>,
    pub effect: Option<String>,
    pub intensity: Option<Vec<u32>>,
    pub color: Option<String>,
    pub pixels: Option<Vec<u8>>,
    pub text: Option<String>,
    pub dots: Option<Vec<u8>>,
    pub transparent: Option<bool>,
    pub fade_ms: Option<u32>,
}

/// Whether a state is a light's own, or a layer that a scene or a client's claim puts on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateRole {
    Base,
    Layer,
}

impl Patch {
    /// Returns the state `before` with this patch applied, unless a value does not suit the light.
    pub fn applied(
        &self,
        before: &LightState,
        spec: &LightSpec,
        role: StateRole,
        animations: &Animations,
    ) -> Result<LightState, Refusal> {
        if role == StateRole::Base && self.transparent.is_some() {
            return Err(Refusal::invalid(
                "nothing lies beneath the base, so only a claim or a scene can be Transparent",
            ));
        }
        let mut state = before.clone();
        state.is_transparent = self.transparent.unwrap_or(state.is_transparent);
        self.set_brightness_and_effect(&mut state, spec, animations)?;
        self.set_scale(&mut state, spec, role)?;
        self.set_color(&mut state, spec)?;
        match spec.matrix_layout() {
            Some(layout) => self.set_matrix_picture(&mut state, spec, layout)?,
            None => self.set_strip_pixels(&mut state, spec)?,
        }

        // `explicit_keys` are those that patches have set, and that no longer follow the
        // configuration. Brightness and Effect also count as set if one has changed the other.
        let keys = self.keys();
        state.explicit_keys |= keys
            | StateKeys::BRIGHTNESS.when(state.brightness != before.brightness)
            | StateKeys::EFFECT.when(state.effect != before.effect);
        // `finished_keys` are those that the configured effect changed when it ended. `OF_EFFECT`
        // is Effect, Brightness and the picture, which make up its result.
        state.finished_keys -= keys - StateKeys::OF_EFFECT;
        // A patch that overrides part of a finished effect's result makes all of that result
        // explicit, so that a restart does not play the effect again.
        if keys.intersects(StateKeys::OF_EFFECT) {
            state.explicit_keys |= state.finished_keys;
            state.finished_keys = StateKeys::empty();
        }
        Ok(state)
    }

    /// The properties that this patch sets.
    pub fn keys(&self) -> StateKeys {
        self.keys_unlike(&Self::default())
    }

    /// The properties in which the two patches differ.
    pub fn keys_unlike(&self, other: &Self) -> StateKeys {
        StateKeys::BRIGHTNESS.when(self.brightness != other.brightness)
            | StateKeys::SCALE.when(self.scale != other.scale)
            | StateKeys::EFFECT.when(self.effect != other.effect)
            | StateKeys::COLOR.when(self.color != other.color || self.intensity != other.intensity)
            | StateKeys::PICTURE.when(self.pixels != other.pixels || self.text != other.text)
            | StateKeys::DOTS.when(self.dots != other.dots)
            | StateKeys::TRANSPARENT.when(self.transparent != other.transparent)
    }

    /// The memory that the patch's texts and pictures take.
    pub fn memory_bytes(&self) -> usize {
        let texts = [&self.effect, &self.color, &self.text].into_iter().flatten().map(String::len);
        let pictures = [&self.pixels, &self.dots].into_iter().flatten().map(Vec::len);
        texts.chain(pictures).sum()
    }

    /// The length of the patch's fade in milliseconds, if it is longer than zero.
    pub fn fade(&self) -> Option<u32> {
        self.fade_ms.filter(|&millis| millis > 0)
    }

    fn set_brightness_and_effect(
        &self,
        state: &mut LightState,
        spec: &LightSpec,
        animations: &Animations,
    ) -> Result<(), Refusal> {
        let max = spec.max_brightness();
        if let Some(text) = &self.effect {
            let effect = Effect::parse(text, &spec.info(), animations)?;
            // Ending an effect other than a scroll turns the light off. Starting one turns it on.
            if effect.is_none() && !state.effect.is_none() && !state.effect.only_scrolls() {
                state.brightness = 0;
            } else if effect.is_full_on() || (!effect.is_none() && state.brightness == 0) {
                state.brightness = max;
            }
            state.effect = effect;
        }
        let brightness = self.brightness.unwrap_or(state.brightness);
        if brightness > max {
            let message = format!("Brightness {brightness} is out of range; use 0 to {max}");
            return Err(Refusal::invalid(message));
        }
        state.set_brightness(brightness);
        if state.effect.is_off() {
            state.set_brightness(0);
            state.explicit_keys |= StateKeys::BRIGHTNESS;
        }
        if state.brightness == 0 {
            state.effect = Effect::default();
        }
        Ok(())
    }

    fn set_scale(
        &self,
        state: &mut LightState,
        spec: &LightSpec,
        role: StateRole,
    ) -> Result<(), Refusal> {
        let Some(scale) = self.scale else { return Ok(()) };
        if role == StateRole::Layer {
            let message = "Scale comes from the base; in a claim or scene, use Brightness";
            return Err(Refusal::invalid(message));
        }
        if !(0.0..=spec.max_scale).contains(&scale) {
            let message = format!("Scale {scale:?} is out of range; use 0 to {}", spec.max_scale);
            return Err(Refusal::invalid(message));
        }
        state.scale = scale;
        Ok(())
    }

    /// Color and Intensity are two ways to write one value: as RGB, or as a byte for each LED.
    fn set_color(&self, state: &mut LightState, spec: &LightSpec) -> Result<(), Refusal> {
        let colors = spec.colors();
        if colors.is_empty() && (self.color.is_some() || self.intensity.is_some()) {
            let message = "Color and Intensity need a light with colors; use Brightness";
            return Err(Refusal::invalid(message));
        }
        let rgb = self.color.as_deref().map(color::parse).transpose().map_err(Refusal::invalid)?;
        if let Some(values) = &self.intensity {
            check_length("Intensity", values.len(), colors.len(), "one for each of Colors")?;
            if let Some(value) = values.iter().find(|&&value| value > 255) {
                let message = format!("Intensity {value} is out of range; use 0 to 255");
                return Err(Refusal::invalid(message));
            }
            state.intensity = values.iter().map(|&value| value as u8).collect();
            if rgb.is_some_and(|rgb| rgb != spec.color_of(&state.intensity)) {
                return Err(Refusal::invalid("Color and Intensity disagree; give one of them"));
            }
        } else if let Some(rgb) = rgb {
            state.intensity = spec.intensities_for(rgb);
        }
        Ok(())
    }

    fn set_matrix_picture(
        &self,
        state: &mut LightState,
        spec: &LightSpec,
        layout: &MatrixLayout,
    ) -> Result<(), Refusal> {
        // Setting either of Pixels and Text clears the other.
        if self.pixels.is_some() || self.text.is_some() {
            let colors = spec.outputs_per_pixel();
            let mut size = format!("{} rows of {}", layout.height, layout.width);
            if colors > 1 {
                size += &format!(" pixels, each with {colors} colors");
            }
            let pixels = self.pixels.as_deref().unwrap_or_default();
            state.pixels = checked_picture("Pixels", pixels, layout.cells.len() * colors, &size)?;
            state.text = checked_text(self.text.as_deref().unwrap_or_default())?;
            if !state.pixels.is_empty() && !state.text.is_empty() {
                return Err(Refusal::invalid("Text and Pixels cannot both show; give one of them"));
            }
        }
        if let Some(dots) = &self.dots {
            let hint = "one for each decimal point";
            state.dots = checked_picture("Dots", dots, layout.dots.len(), hint)?;
        }
        Ok(())
    }

    /// Sets the Pixels of a light that is no matrix. Only a strip has them.
    fn set_strip_pixels(&self, state: &mut LightState, spec: &LightSpec) -> Result<(), Refusal> {
        let kind = spec.kind().name();
        if self.text.is_some() || self.dots.is_some() {
            let message = format!("Text and Dots need a matrix, not a {kind} light");
            return Err(Refusal::invalid(message));
        }
        let Some(pixels) = &self.pixels else { return Ok(()) };
        if spec.kind() != Kind::Strip {
            let message = format!("Pixels needs a strip or a matrix, not a {kind} light");
            return Err(Refusal::invalid(message));
        }
        if !pixels.is_empty() {
            let hint = "one for each output, or none to show Color";
            check_length("Pixels", pixels.len(), spec.outputs.len(), hint)?;
        }
        state.pixels = pixels.clone();
        Ok(())
    }
}

/// Checks the length of a matrix's Pixels or Dots. A blank picture is returned as an empty list.
fn checked_picture(
    key: &str,
    values: &[u8],
    length: usize,
    hint: &str,
) -> Result<Vec<u8>, Refusal> {
    if !values.is_empty() {
        check_length(key, values.len(), length, hint)?;
    }
    Ok(if values.iter().any(|&value| value > 0) { values.to_vec() } else { Vec::new() })
}

fn checked_text(text: &str) -> Result<String, Refusal> {
    let length = text.chars().count();
    if length > TEXT_CHARS {
        let message = format!("Text has {length} characters; the most is {TEXT_CHARS}");
        return Err(Refusal::over_limit(message));
    }
    // TOML allows a NUL but D-Bus does not, so clients could not read the Text property.
    if text.contains('\0') {
        return Err(Refusal::invalid("Text has a NUL character; remove it"));
    }
    Ok(text.to_owned())
}

fn check_length(key: &str, length: usize, expected: usize, hint: &str) -> Result<(), Refusal> {
    if length == expected {
        return Ok(());
    }
    Err(Refusal::invalid(format!("{key} has {length} values; give {expected}: {hint}")))
}
