//! Turns an edit from the panel's controls into a new state for a light's base.

use anyhow::{Context as _, Result, anyhow};
use lumend_client::{LightInfo, Lumend, State};
use lumend_dbus::color;
use serde::Deserialize;

use crate::matrix_text;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub light: String,
    brightness: Option<u32>,
    scale: Option<f64>,
    color: Option<String>,
    effect: Option<String>,
    text: Option<String>,
    /// The last `scroll` that the light had. If the text needs a scroll, it gets that one again.
    scroll: Option<String>,
    /// The painted pixels, each as an index and a color. Decimal points are numbered after the
    /// pixels. On a light without colors, a gray stands for a level.
    #[serde(default)]
    strokes: Vec<(usize, String)>,
    /// Whether the user chose the effect. If so, a new text or painted pixels do not stop a scroll.
    #[serde(default)]
    keeps_effect: bool,
    #[serde(default)]
    pub shot: bool,
}

impl Edit {
    pub async fn state(&self, light: &LightInfo, lumend: &Lumend) -> Result<State> {
        let mut state = State::new();
        if let Some(color) = &self.color {
            state = state.color(color);
            // A strip's own Pixels would hide the new color, so they are cleared.
            state = if light.strip.is_some() { state.pixels([]) } else { state };
        }
        if let Some(text) = &self.text {
            state = match self.keeps_effect && matrix_text::is_scroll(&light.effect) {
                true => state.text(text),
                false => matrix_text::with_text(state, text, light, &light.effect, lumend).await?,
            };
            if let Some(scroll) =
                self.scroll.as_ref().filter(|_| !matrix_text::is_scroll(&light.effect))
                && !lumend.matrix(&light.name).await?.fits(text).await?
            {
                state = state.effect(scroll);
            }
        }
        if !self.strokes.is_empty() {
            state = self.painted(state, light, canvas(light, lumend).await?)?;
        }
        // An effect that would hide a new color or painted pixels is stopped.
        let is_rainbow = light.effect.starts_with("rainbow");
        let hides_pixels = is_rainbow || matrix_text::hides_picture(&light.effect, light);
        if (is_rainbow && self.color.is_some()) || (hides_pixels && !self.strokes.is_empty()) {
            state = state.effect("none");
        }
        let has_content = self.color.is_some() || self.text.is_some() || !self.strokes.is_empty();
        // A new color, text or painting turns the light on. A lit light also stays lit when its
        // effect changes, though the effect "none" alone would turn it off.
        let keeps_lit = has_content || (self.effect.is_some() && light.brightness > 0);
        let brightness = self.brightness.or(keeps_lit.then_some(light.on_brightness));
        state = brightness.into_iter().fold(state, State::brightness);
        state = self.scale.into_iter().fold(state, State::scale);
        Ok(self.effect.iter().fold(state, State::effect))
    }

    fn painted(&self, mut state: State, light: &LightInfo, canvas: Canvas) -> Result<State> {
        let colors = light.led_colors();
        let width = colors.len().max(1);
        let Canvas { mut pixels, mut dots } = canvas;
        let count = light.shown.len() / width;
        for (pixel, color) in &self.strokes {
            let rgb = color::parse(color).map_err(|reason| anyhow!(reason))?;
            let level = rgb.into_iter().max().unwrap_or(0);
            match pixel.checked_sub(count) {
                Some(dot) => *dots.get_mut(dot).context("the light has no such pixel")? = level,
                None if colors.is_empty() => pixels[*pixel] = level,
                None => pixels[pixel * width..][..width]
                    .copy_from_slice(&light.curve.split(&colors, rgb)[..width]),
            }
        }
        let paints_pixels = self.strokes.iter().any(|(pixel, _)| *pixel < count);
        if !dots.is_empty() {
            state = state.dots(dots);
        }
        if paints_pixels || light.matrix.as_ref().is_some_and(|matrix| !matrix.text.is_empty()) {
            let stands_still = matrix_text::is_scroll(&light.effect) && !self.keeps_effect;
            state = if stands_still { state.effect("none") } else { state }.pixels(pixels);
        }
        Ok(state)
    }
}

/// The values of a light's pixels and decimal points before strokes are applied.
struct Canvas {
    pixels: Vec<u8>,
    dots: Vec<u8>,
}

/// Returns what strokes are painted onto: the light's rendered text, its own Pixels, or else its
/// color on every pixel.
async fn canvas(light: &LightInfo, lumend: &Lumend) -> Result<Canvas> {
    let mut dots = light.matrix.as_ref().map(|matrix| matrix.dots.clone()).unwrap_or_default();
    let text = light.matrix.as_ref().map_or("", |matrix| &matrix.text);
    let pixels = match (light.pixels(), &light.color) {
        _ if !text.is_empty() => {
            let (pixels, points) = lumend.matrix(&light.name).await?.render(text).await?;
            dots.iter_mut().zip(points).for_each(|(dot, point)| *dot |= point);
            pixels
        }
        ([], _) if light.brightness == 0 => vec![0; light.shown.len()],
        ([], None) => vec![255; light.shown.len()],
        ([], Some(color)) => {
            let pixel = color.intensity.iter().map(|&value| value as u8);
            pixel.cycle().take(light.shown.len()).collect()
        }
        (own, _) => own.to_vec(),
    };
    Ok(Canvas { pixels, dots })
}
