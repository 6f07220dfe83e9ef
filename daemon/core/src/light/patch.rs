//! A patch is a request to change a light's state.
//!
//! Properties, `Apply`, claims, scenes, the configuration and the saved state are all checked here.
//! The kernel's rules for how Brightness and Effect affect each other apply here too.

use lumend_dbus::{Kind, color};
use lumend_hardware::refusal::Refusal;

use super::{LightSpec, LightState, StateKeys};
use crate::effect::{Animations, Effect};
use crate::limits::TEXT_CHARS;

/// The values as the caller gave them, not yet checked. A key that is `None` stays as it is.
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

/// Whether a state is a light's base or one of the layers above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateRole {
    Base,
    Layer,
}

impl Patch {
    /// Returns the state `before` with this patch applied, or an error if a value does not suit the
    /// light.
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
        state.finished_keys -= self.keys() - StateKeys::OF_EFFECT;
        self.set_brightness_and_effect(&mut state, spec, animations)?;
        self.set_scale(&mut state, spec, role)?;
        self.set_color(&mut state, spec)?;
        self.set_picture(&mut state, spec)?;
        state.explicit_keys |= self.keys()
            | StateKeys::BRIGHTNESS.when(state.brightness != before.brightness)
            | StateKeys::EFFECT.when(state.effect != before.effect);
        if self.keys().intersects(StateKeys::OF_EFFECT) {
            state.explicit_keys |= std::mem::replace(&mut state.finished_keys, StateKeys::empty());
        }
        Ok(state)
    }

    pub fn keys(&self) -> StateKeys {
        StateKeys::BRIGHTNESS.when(self.brightness.is_some())
            | StateKeys::SCALE.when(self.scale.is_some())
            | StateKeys::EFFECT.when(self.effect.is_some())
            | StateKeys::COLOR.when(self.color.is_some() || self.intensity.is_some())
            | StateKeys::PICTURE.when(self.pixels.is_some() || self.text.is_some())
            | StateKeys::DOTS.when(self.dots.is_some())
            | StateKeys::TRANSPARENT.when(self.transparent.is_some())
    }

    pub fn keys_unlike(&self, other: &Self) -> StateKeys {
        StateKeys::BRIGHTNESS.when(self.brightness != other.brightness)
            | StateKeys::SCALE.when(self.scale != other.scale)
            | StateKeys::EFFECT.when(self.effect != other.effect)
            | StateKeys::COLOR.when(self.color != other.color || self.intensity != other.intensity)
            | StateKeys::PICTURE.when(self.pixels != other.pixels || self.text != other.text)
            | StateKeys::DOTS.when(self.dots != other.dots)
            | StateKeys::TRANSPARENT.when(self.transparent != other.transparent)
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
            if effect.is_none() && !state.effect.is_none() && !state.effect.only_scrolls() {
                state.brightness = 0;
            } else if !effect.is_none() && state.brightness == 0 {
                state.brightness = max;
            }
            if effect.is_full_on() {
                state.brightness = max;
            }
            state.effect = effect;
        }
        state.set_brightness(self.brightness.unwrap_or(state.brightness));
        if state.brightness > max {
            return Err(Refusal::invalid(format!(
                "Brightness {} is out of range; use 0 to {max}",
                state.brightness
            )));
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
        match self.scale {
            Some(_) if role == StateRole::Layer => {
                return Err(Refusal::invalid(
                    "Scale comes from the base; in a claim or scene, use Brightness",
                ));
            }
            Some(scale) if (0.0..=spec.max_scale).contains(&scale) => state.scale = scale,
            Some(scale) => {
                return Err(Refusal::invalid(format!(
                    "Scale {scale:?} is out of range; use 0 to {}",
                    spec.max_scale
                )));
            }
            None => {}
        }
        Ok(())
    }

    fn set_color(&self, state: &mut LightState, spec: &LightSpec) -> Result<(), Refusal> {
        let colors = spec.colors();
        if colors.is_empty() && (self.color.is_some() || self.intensity.is_some()) {
            return Err(Refusal::invalid(
                "Color and Intensity need a light with colors; use Brightness",
            ));
        }
        let rgb = self.color.as_deref().map(color::parse).transpose().map_err(Refusal::invalid)?;
        if let Some(values) = &self.intensity {
            check_length("Intensity", values.len(), colors.len(), "one for each of Colors")?;
            let byte = |&value: &u32| {
                u8::try_from(value).map_err(|_| {
                    Refusal::invalid(format!("Intensity {value} is out of range; use 0 to 255"))
                })
            };
            state.intensity = values.iter().map(byte).collect::<Result<_, _>>()?;
            if rgb.is_some_and(|rgb| rgb != spec.color_of(&state.intensity)) {
                return Err(Refusal::invalid("Color and Intensity disagree; give one of them"));
            }
        } else if let Some(rgb) = rgb {
            state.intensity = spec.intensities_for(rgb);
        }
        Ok(())
    }

    fn set_picture(&self, state: &mut LightState, spec: &LightSpec) -> Result<(), Refusal> {
        let Some(layout) = spec.matrix_layout() else {
            if self.text.is_some() || self.dots.is_some() {
                return Err(Refusal::invalid(format!(
                    "Text and Dots need a matrix, not a {} light",
                    spec.kind().name()
                )));
            }
            let Some(pixels) = &self.pixels else { return Ok(()) };
            return set_strip_pixels(state, spec, pixels);
        };
        if self.pixels.is_some() || self.text.is_some() {
            let size = match spec.colors().len() {
                0 | 1 => format!("{} rows of {}", layout.height, layout.width),
                colors => format!(
                    "{} rows of {} pixels, each with {colors} colors",
                    layout.height, layout.width
                ),
            };
            state.pixels = on_and_off(
                "Pixels",
                self.pixels.as_deref().unwrap_or(&[]),
                layout.cells.len() * spec.outputs_per_pixel(),
                &size,
            )?;
            state.text = checked_text(self.text.as_deref().unwrap_or(""))?;
            if !state.pixels.is_empty() && !state.text.is_empty() {
                return Err(Refusal::invalid("Text and Pixels cannot both show; give one of them"));
            }
        }
        if let Some(dots) = &self.dots {
            state.dots = on_and_off("Dots", dots, layout.dots.len(), "one for each decimal point")?;
        }
        Ok(())
    }
}

fn set_strip_pixels(
    state: &mut LightState,
    spec: &LightSpec,
    pixels: &[u8],
) -> Result<(), Refusal> {
    if spec.kind() != Kind::Strip {
        return Err(Refusal::invalid(format!(
            "Pixels needs a strip or a matrix, not a {} light",
            spec.kind().name()
        )));
    }
    if !pixels.is_empty() {
        check_length(
            "Pixels",
            pixels.len(),
            spec.outputs.len(),
            "one for each output, or none to show Color",
        )?;
    }
    state.pixels = pixels.to_vec();
    Ok(())
}

/// Checks the length of a matrix's Pixels or Dots. Returns the values, or an empty list if all of
/// them are 0.
fn on_and_off(
    property: &str,
    values: &[u8],
    expected: usize,
    layout: &str,
) -> Result<Vec<u8>, Refusal> {
    if !values.is_empty() {
        check_length(property, values.len(), expected, layout)?;
    }
    Ok(if values.iter().any(|&value| value > 0) { values.to_vec() } else { Vec::new() })
}

fn checked_text(text: &str) -> Result<String, Refusal> {
    let length = text.chars().count();
    if length > TEXT_CHARS {
        return Err(Refusal::over_limit(format!(
            "Text has {length} characters; the most is {TEXT_CHARS}"
        )));
    }
    // A TOML file can hold a NUL, but a D-Bus string cannot, so the Text property could not be
    // read.
    if text.contains('\0') {
        return Err(Refusal::invalid("Text has a NUL character; remove it"));
    }
    Ok(text.to_owned())
}

fn check_length(
    property: &str,
    length: usize,
    expected: usize,
    layout: &str,
) -> Result<(), Refusal> {
    if length == expected {
        return Ok(());
    }
    Err(Refusal::invalid(format!("{property} has {length} values; give {expected}: {layout}")))
}
