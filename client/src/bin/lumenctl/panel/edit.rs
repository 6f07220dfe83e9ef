//! An [`Edit`] is what the panel's page sends when the user moves a control of one light. This file
//! turns it into a new state, and adds what is needed for the edit to be seen, such as turning the
//! light on or stopping an effect.

use anyhow::{Context as _, Result, anyhow};
use lumend_client::{LightInfo, Lumend, State};
use lumend_dbus::color;
use serde::Deserialize;

use crate::daemon::outputs;
use crate::hints::drawn_by;
use crate::matrix_text::{self, hides_picture, is_scroll};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub light: String,
    pub brightness: Option<u32>,
    /// The Brightness at which a drag of the slider began.
    pub dragged_from: Option<u32>,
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

/// The Pixels and the Dots of a light's base, with any text drawn into them.
#[derive(Clone)]
struct Picture {
    pixels: Vec<u8>,
    dots: Vec<u8>,
}

impl Edit {
    /// Returns the state that carries out the edit. If that turns `light` on, it is at
    /// `on_brightness`.
    pub async fn state(
        &self,
        light: &LightInfo,
        on_brightness: u32,
        lumend: &Lumend,
    ) -> Result<State> {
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
        if (self.color.is_some() && effect_hides_color(light, lumend).await?)
            || (paints && effect_hides_pixels(light, lumend).await?)
        {
            state = state.effect("none");
        }
        let must_be_lit = match self.effect.as_deref() {
            _ if self.color.is_some() || self.text.is_some() || paints => true,
            // These two effects have a level of their own.
            None | Some("default-on" | "off") => false,
            // Sent alone, "none" would turn a lit light off.
            Some("none") => light.brightness > 0,
            Some(_) => true,
        };
        if let Some(brightness) = self.brightness.or(must_be_lit.then_some(on_brightness)) {
            state = state.brightness(brightness);
        }
        if let Some(scale) = self.scale {
            state = state.scale(scale);
        }
        Ok(if let Some(effect) = &self.effect { state.effect(effect) } else { state })
    }

    /// Paints the strokes over the light's current picture, and adds the result to `state`.
    async fn paint(&self, mut state: State, light: &LightInfo, lumend: &Lumend) -> Result<State> {
        let mut picture = Picture::of(light, lumend).await?;
        for (pixel, color) in &self.strokes {
            picture.paint(light, *pixel, color)?;
        }
        if !picture.dots.is_empty() {
            state = state.dots(picture.dots);
        }
        // A text becomes pixels even if only a decimal point was painted.
        let count = outputs::pixel_count(light);
        if !text_of(light).is_empty() || self.strokes.iter().any(|(pixel, _)| *pixel < count) {
            state = state.pixels(picture.pixels);
            if is_scroll(&light.effect) && !self.keeps_effect {
                state = state.effect("none");
            }
        }
        Ok(state)
    }
}

impl Picture {
    async fn of(light: &LightInfo, lumend: &Lumend) -> Result<Self> {
        let mut dots = light.matrix.as_ref().map(|matrix| matrix.dots.clone()).unwrap_or_default();
        let text = text_of(light);
        if text.is_empty() {
            return Ok(Self { pixels: current_pixels(light), dots });
        }
        let (pixels, text_dots) = lumend.matrix(&light.name).await?.render(text).await?;
        dots.iter_mut().zip(text_dots).for_each(|(dot, text_dot)| *dot |= text_dot);
        Ok(Self { pixels, dots })
    }

    fn paint(&mut self, light: &LightInfo, pixel: usize, color: &str) -> Result<()> {
        let (count, per_pixel) = (outputs::pixel_count(light), outputs::per_pixel(light));
        let rgb = color::parse(color).map_err(|reason| anyhow!(reason))?;
        if pixel >= count {
            let dot = self.dots.get_mut(pixel - count).context("the light has no such pixel")?;
            *dot = rgb.into_iter().max().unwrap_or(0);
        } else {
            let values = outputs::values_from_colors(light, &[rgb]);
            self.pixels[pixel * per_pixel..][..per_pixel].copy_from_slice(&values);
        }
        Ok(())
    }

    fn values(&self) -> impl Iterator<Item = u8> {
        self.pixels.iter().chain(&self.dots).copied()
    }
}

/// Whether a pixel of the base of `light` shows `color`, so that painting it would change nothing.
pub async fn has_color(
    light: &LightInfo,
    pixel: usize,
    color: &str,
    lumend: &Lumend,
) -> Result<bool> {
    if light.brightness == 0 || effect_hides_pixels(light, lumend).await? {
        return Ok(false);
    }
    let before = Picture::of(light, lumend).await?;
    let mut after = before.clone();
    after.paint(light, pixel, color)?;
    let is_on_or_off = light.matrix.as_ref().is_some_and(|matrix| matrix.depth == 1);
    let look = |value: u8| if is_on_or_off { value.min(1) } else { value };
    Ok(before.values().map(look).eq(after.values().map(look)))
}

async fn effect_hides_color(light: &LightInfo, lumend: &Lumend) -> Result<bool> {
    Ok(drawn_by(&light.effect, light, lumend).await?.contains("colors"))
}

async fn effect_hides_pixels(light: &LightInfo, lumend: &Lumend) -> Result<bool> {
    Ok(hides_picture(&light.effect, light) || effect_hides_color(light, lumend).await?)
}

fn text_of(light: &LightInfo) -> &str {
    light.matrix.as_ref().map_or("", |matrix| &matrix.text)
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
