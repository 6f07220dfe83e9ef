use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;
use zbus::{Signature, Type, Variant};

/// Changes to one light. What is not set stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
#[must_use]
pub struct State(Values);

type Values = BTreeMap<&'static str, Variant<'static>>;

impl Type for State {
    const SIGNATURE: &'static Signature = BTreeMap::<&str, Variant<'_>>::SIGNATURE;
}

impl State {
    /// No change at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 0 to the light's MaxBrightness. 0 ends the effect; anything else is its peak.
    pub fn brightness(self, brightness: u32) -> Self {
        self.with("Brightness", brightness)
    }

    /// A dimmer over all layers, from 0 to the light's MaxScale. A claim cannot set it.
    pub fn scale(self, scale: f64) -> Self {
        self.with("Scale", scale)
    }

    /// Such as `breathe period=2s`.
    pub fn effect(self, effect: impl Into<String>) -> Self {
        self.with("Effect", effect.into())
    }

    /// `#ff8000`, `255,128,0`, `2700K`, or a CSS name.
    pub fn color(self, color: impl Into<String>) -> Self {
        self.with("Color", color.into())
    }

    /// One value for each of the light's colors.
    pub fn intensity(self, intensity: &[u8]) -> Self {
        self.with("Intensity", intensity.iter().map(|&value| u32::from(value)).collect::<Vec<_>>())
    }

    /// One byte for each output of a strip, or for each pixel of a matrix.
    pub fn pixels(self, pixels: impl Into<Vec<u8>>) -> Self {
        self.with("Pixels", pixels.into())
    }

    /// The text on a matrix.
    pub fn text(self, text: impl Into<String>) -> Self {
        self.with("Text", text.into())
    }

    /// One byte for each decimal point of a matrix.
    pub fn dots(self, dots: impl Into<Vec<u8>>) -> Self {
        self.with("Dots", dots.into())
    }

    /// Gets there gradually.
    pub fn fade(self, time: Duration) -> Self {
        self.with("Fade", whole_millis(time))
    }

    /// Takes in a `later` change, as the daemon does. A fade is left out, since that is over.
    pub(crate) fn absorb(&mut self, Self(later): &Self) {
        let is_off = |values: &Values| values.get("Brightness") == Some(&0u32.into());
        let effect = |values: &Values| {
            let text = <&str>::try_from(values.get("Effect")?).ok()?;
            Some(text.split_whitespace().next().unwrap_or("none").to_ascii_lowercase())
        };
        let was_running = effect(&self.0).is_some_and(|name| name != "none" && name != "scroll");
        match effect(later).as_deref() {
            Some("none") if was_running => drop(self.0.insert("Brightness", 0u32.into())),
            Some("none") | None => {}
            Some(name) if name == "default-on" || is_off(&self.0) => {
                drop(self.0.remove("Brightness"))
            }
            Some(_) => {}
        }
        for rivals in [["Color", "Intensity"], ["Text", "Pixels"]] {
            if rivals.iter().any(|key| later.contains_key(key)) {
                self.0.retain(|key, _| !rivals.contains(key));
            }
        }
        self.0.extend(later.clone());
        self.0.remove("Fade");
        if is_off(&self.0) {
            self.0.remove("Effect");
        }
    }

    fn with(mut self, key: &'static str, value: impl Into<Variant<'static>>) -> Self {
        self.0.insert(key, value.into());
        self
    }
}

pub(crate) fn by_name<N: Into<String>>(
    states: impl IntoIterator<Item = (N, State)>,
) -> BTreeMap<String, State> {
    states.into_iter().map(|(name, state)| (name.into(), state)).collect()
}

pub(crate) fn whole_millis(time: Duration) -> u32 {
    time.as_millis().try_into().unwrap_or(u32::MAX)
}
