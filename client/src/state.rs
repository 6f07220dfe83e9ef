//! [`State`], the builder for the values that `Apply` and `Claim` take for each light.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;
use zbus::{Type, Variant};

/// The values that one light is asked to show. A value that is not set stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Type)]
#[serde(transparent)]
#[must_use]
pub struct State(Values);

type Values = BTreeMap<&'static str, Variant<'static>>;

impl State {
    /// Returns a state that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the brightness, from 0 to the light's MaxBrightness. 0 ends a running effect, and any
    /// other value becomes the effect's peak.
    pub fn brightness(self, brightness: u32) -> Self {
        self.with("Brightness", brightness)
    }

    /// Sets the dimmer that applies to all layers, from 0 to the light's MaxScale. A claim cannot
    /// set it.
    pub fn scale(self, scale: f64) -> Self {
        self.with("Scale", scale)
    }

    /// Sets the effect, such as `breathe period=2s`.
    pub fn effect(self, effect: impl Into<String>) -> Self {
        self.with("Effect", effect.into())
    }

    /// Sets the color, as `#ff8000`, `255,128,0`, `2700K` or a CSS name.
    pub fn color(self, color: impl Into<String>) -> Self {
        self.with("Color", color.into())
    }

    /// Sets the intensity of each of the light's colors.
    pub fn intensity(self, intensity: &[u8]) -> Self {
        self.with("Intensity", intensity.iter().map(|&value| u32::from(value)).collect::<Vec<_>>())
    }

    /// Sets the pixels: one byte for each output of a strip, or for each pixel of a matrix.
    pub fn pixels(self, pixels: impl Into<Vec<u8>>) -> Self {
        self.with("Pixels", pixels.into())
    }

    /// Sets the text on a matrix.
    pub fn text(self, text: impl Into<String>) -> Self {
        self.with("Text", text.into())
    }

    /// Sets the decimal points of a matrix, with one byte for each.
    pub fn dots(self, dots: impl Into<Vec<u8>>) -> Self {
        self.with("Dots", dots.into())
    }

    /// Lets what lies beneath a claim show through wherever the claim is dark. A base cannot be
    /// transparent.
    pub fn transparent(self, is_transparent: bool) -> Self {
        self.with("Transparent", is_transparent)
    }

    /// Makes the change gradual, over `time`.
    pub fn fade(self, time: Duration) -> Self {
        self.with("Fade", whole_millis(time))
    }

    /// Merges a `later` change into a claim's state by the daemon's rules, so that the claim can be
    /// made again after the daemon restarts. Fade is dropped, or it would then fade in again.
    pub(crate) fn merge(&mut self, Self(later): &Self) {
        let Self(values) = self;
        // A scroll only moves the picture, so the light stays on when it is ended.
        let was_running =
            effect_name(values).is_some_and(|name| name != "none" && name != "scroll");
        match effect_name(later).as_deref() {
            // Ending an effect turns the light off.
            Some("none") if was_running => _ = values.insert("Brightness", 0u32.into()),
            Some("none") | None => {}
            // `default-on` sets full brightness, as does any effect that starts on a dark light. A
            // claim asks for full brightness by having no Brightness.
            Some(name) if name == "default-on" || is_off(values) => _ = values.remove("Brightness"),
            Some(_) => {}
        }
        for exclusive_keys in [["Color", "Intensity"], ["Text", "Pixels"]] {
            if exclusive_keys.iter().any(|key| later.contains_key(key)) {
                values.retain(|key, _| !exclusive_keys.contains(key));
            }
        }
        values.extend(later.clone());
        values.remove("Fade");
        if effect_name(values).as_deref() == Some("off") {
            values.insert("Brightness", 0u32.into());
        }
        if is_off(values) {
            values.remove("Effect");
        }
    }

    fn with(mut self, key: &'static str, value: impl Into<Variant<'static>>) -> Self {
        self.0.insert(key, value.into());
        self
    }
}

fn is_off(values: &Values) -> bool {
    values.get("Brightness") == Some(&0u32.into())
}

fn effect_name(values: &Values) -> Option<String> {
    let text = <&str>::try_from(values.get("Effect")?).ok()?;
    Some(text.split_whitespace().next().unwrap_or("none").to_ascii_lowercase())
}

pub(crate) fn by_name<N: Into<String>>(
    states: impl IntoIterator<Item = (N, State)>,
) -> BTreeMap<String, State> {
    states.into_iter().map(|(name, state)| (name.into(), state)).collect()
}

pub(crate) fn whole_millis(time: Duration) -> u32 {
    time.as_millis().try_into().unwrap_or(u32::MAX)
}
