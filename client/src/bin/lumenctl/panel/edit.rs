//! What the page's controls do to a light's base.

use anyhow::{Context as _, Result, anyhow};
use lumend_client::{LedColor, LightInfo, Lumend, State};
use lumend_dbus::color;
use serde::Deserialize;

use crate::{change, sign};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub light: String,
    brightness: Option<u32>,
    scale: Option<f64>,
    color: Option<String>,
    effect: Option<String>,
    text: Option<String>,
    /// Each a pixel, or a decimal point after those, and its color. Gray stands for a level.
    #[serde(default)]
    strokes: Vec<(usize, String)>,
    #[serde(default)]
    pub shot: bool,
}

impl Edit {
    pub async fn state(&self, light: &LightInfo, lumend: &Lumend) -> Result<State> {
        let mut state = State::new();
        if let Some(color) = &self.color {
            state = state.color(color);
            // Or the strip's own pixels would hide the color.
            state = if light.strip.is_some() { state.pixels([]) } else { state };
        }
        if let Some(text) = &self.text {
            state = change::with_text(state, text, light, &light.effect, lumend).await?;
        }
        if !self.strokes.is_empty() {
            state = self.painted(state, light)?;
        }
        let has_look = self.color.is_some() || self.text.is_some() || !self.strokes.is_empty();
        // Nobody who picks "none", or a color, means to sit in the dark.
        let keeps_lit = has_look || (self.effect.is_some() && light.brightness > 0);
        let brightness = self.brightness.or(keeps_lit.then_some(light.on_brightness));
        state = brightness.into_iter().fold(state, State::brightness);
        state = self.scale.into_iter().fold(state, State::scale);
        Ok(self.effect.iter().fold(state, State::effect))
    }

    fn painted(&self, mut state: State, light: &LightInfo) -> Result<State> {
        let colors = light.led_colors();
        let width = colors.len().max(1);
        let (mut pixels, count) = (canvas(light), light.shown.len() / width);
        let mut dots = light.matrix.as_ref().map(|matrix| matrix.dots.clone()).unwrap_or_default();
        for (pixel, color) in &self.strokes {
            let rgb = color::parse(color).map_err(|reason| anyhow!(reason))?;
            let level = rgb.into_iter().max().unwrap_or(0);
            match pixel.checked_sub(count) {
                Some(dot) => *dots.get_mut(dot).context("the light has no such pixel")? = level,
                None if colors.is_empty() => pixels[*pixel] = level,
                None => pixels[pixel * width..][..width]
                    .copy_from_slice(&LedColor::split(&colors, rgb)[..width]),
            }
        }
        if self.strokes.iter().any(|(pixel, _)| *pixel >= count) {
            state = state.dots(dots);
        }
        if self.strokes.iter().any(|(pixel, _)| *pixel < count) {
            state = state.pixels(pixels);
            state = if sign::is_scroll(&light.effect) { state.effect("none") } else { state };
        }
        Ok(state)
    }
}

/// The pixels to paint on: its own, or else what it shows in their place.
fn canvas(light: &LightInfo) -> Vec<u8> {
    let shows_own_text = light.layer == "/"
        && light.effect == "none"
        && light.matrix.as_ref().is_some_and(|matrix| !matrix.text.is_empty());
    match (light.pixels(), &light.color) {
        _ if shows_own_text => light.shown.iter().map(|&level| 255 * u8::from(level > 0)).collect(),
        ([], _) if light.brightness == 0 => vec![0; light.shown.len()],
        ([], None) => vec![255; light.shown.len()],
        ([], Some(color)) => color
            .intensity
            .iter()
            .map(|&value| value as u8)
            .cycle()
            .take(light.shown.len())
            .collect(),
        (own, _) => own.to_vec(),
    }
}
