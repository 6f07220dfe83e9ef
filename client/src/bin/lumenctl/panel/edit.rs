//! An [`Edit`] is what the panel's page sends when the user moves a control of one light. This file
//! turns it into a new state, and adds what is needed for the edit to be seen, such as turning the
//! light on or stopping an effect.

use anyhow::{Context as _, Result, anyhow};
use lumend_client::{LightInfo, Lumend, State};
use lumend_dbus::color;
use serde::Deserialize;

use crate::daemon::outputs;
use crate::matrix_text::{self, hides_picture, is_scroll};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub light: String,
    brightness: Option<u32>,
    scale: Option<f64>,
    color: Option<String>,
    effect: Option<String>,
    text: Option<String>,
    /// The scroll effect to start if `text` does not fit, in place of the default one.
    scroll: Option<String>,
    /// The painted pixels, each as an index and a color. Decimal points are numbered after the
    /// pixels. On a light without colors, a gray stands for a level.
    #[serde(default)]
    strokes: Vec<(usize, String)>,
    /// Whether the user chose the effect. If so, a new text or painted pixels do not stop a scroll.
    #[serde(default)]
    keeps_effect: bool,
    /// Whether to fire the `oneshot` effect afterwards.
    #[serde(default)]
    pub shot: bool,
}

impl Edit {
    pub async fn state(&self, light: &LightInfo, lumend: &Lumend) -> Result<State> {
        let scrolls = is_scroll(&light.effect);
        let mut state = match &self.text {
            None => State::new(),
            Some(text) if scrolls && self.keeps_effect => State::new().text(text),
            Some(text) => matrix_text::state(text, light, &light.effect, lumend).await?,
        };
        // If the text has just started the default scroll, the page's own scroll replaces it.
        if let (Some(text), Some(scroll)) = (&self.text, &self.scroll)
            && !scrolls
            && !lumend.matrix(&light.name).await?.fits(text).await?
        {
            state = state.effect(scroll);
        }
        if let Some(color) = &self.color {
            // A strip's own Pixels would hide the new color, so they are cleared.
            state = if light.strip.is_some() { state.pixels([]) } else { state }.color(color);
        }
        let paints = !self.strokes.is_empty();
        if paints {
            state = self.paint(state, light, lumend).await?;
        }
        // An effect that would hide a new color or painted pixels is stopped.
        let is_rainbow = light.effect.starts_with("rainbow");
        let hides_pixels = is_rainbow || hides_picture(&light.effect, light);
        if (is_rainbow && self.color.is_some()) || (hides_pixels && paints) {
            state = state.effect("none");
        }
        // A new color, text or painting turns the light on. A lit light also stays lit when its
        // effect changes, though the effect "none" alone would turn it off.
        let has_content = self.color.is_some() || self.text.is_some() || paints;
        let must_be_lit = has_content || (self.effect.is_some() && light.brightness > 0);
        if let Some(brightness) = self.brightness.or(must_be_lit.then_some(light.on_brightness)) {
            state = state.brightness(brightness);
        }
        if let Some(scale) = self.scale {
            state = state.scale(scale);
        }
        Ok(if let Some(effect) = &self.effect { state.effect(effect) } else { state })
    }

    /// Paints the strokes over the light's current picture, and adds the result to `state`.
    async fn paint(&self, mut state: State, light: &LightInfo, lumend: &Lumend) -> Result<State> {
        let mut dots = light.matrix.as_ref().map(|matrix| matrix.dots.clone()).unwrap_or_default();
        let text = light.matrix.as_ref().map_or("", |matrix| &matrix.text);
        let mut pixels = current_pixels(light);
        if !text.is_empty() {
            // The picture is a text, so the strokes go over the daemon's rendering of it.
            let (text_pixels, text_dots) = lumend.matrix(&light.name).await?.render(text).await?;
            pixels = text_pixels;
            dots.iter_mut().zip(text_dots).for_each(|(dot, text_dot)| *dot |= text_dot);
        }
        let (count, per_pixel) = (outputs::pixel_count(light), outputs::per_pixel(light));
        let colors = light.led_colors();
        for (pixel, color) in &self.strokes {
            let rgb = color::parse(color).map_err(|reason| anyhow!(reason))?;
            let level = rgb.into_iter().max().unwrap_or(0);
            if *pixel >= count {
                *dots.get_mut(pixel - count).context("the light has no such pixel")? = level;
            } else if colors.is_empty() {
                pixels[*pixel] = level;
            } else {
                // Convert the RGB color to a value for each of the pixel's LEDs.
                let values = light.curve.split(&colors, rgb);
                pixels[pixel * per_pixel..][..per_pixel].copy_from_slice(&values[..per_pixel]);
            }
        }
        if !dots.is_empty() {
            state = state.dots(dots);
        }
        // A text becomes pixels even if only a decimal point was painted.
        if !text.is_empty() || self.strokes.iter().any(|(pixel, _)| *pixel < count) {
            state = state.pixels(pixels);
            if is_scroll(&light.effect) && !self.keeps_effect {
                state = state.effect("none");
            }
        }
        Ok(state)
    }
}

/// Returns the Pixels of `light`. If it has none, every pixel has the light's color, or is dark.
fn current_pixels(light: &LightInfo) -> Vec<u8> {
    let length = light.shown.len();
    match &light.color {
        _ if !light.pixels().is_empty() => light.pixels().to_vec(),
        _ if light.brightness == 0 => vec![0; length],
        None => vec![255; length],
        Some(color) => {
            color.intensity.iter().map(|&value| value as u8).cycle().take(length).collect()
        }
    }
}
