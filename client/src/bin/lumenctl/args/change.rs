//! [`Change`], the arguments that `set` and `claim` share, as in `logo ring 50% --color teal`. It
//! splits the positional words into lights and a level, and builds the state to send to each light.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use lumend_client::{LightInfo, Lumend, State};
use lumend_dbus::color;
use lumend_dbus::text::quoted;

use crate::args::level::Level;
use crate::args::pixels::Pixels;
use crate::args::{hyphens, values};
use crate::daemon::{fetch, select};
use crate::matrix_text::{self, hides_picture, is_scroll};
use crate::terminal::output::warn;

#[derive(clap::Args)]
pub struct Change {
    /// Lights, by name or glob, and then perhaps a LEVEL: a number, 50%, +10%, -10%, on, off or
    /// toggle
    #[arg(required = true, value_name = "NAME", allow_negative_numbers = true)]
    words: Vec<String>,
    /// The LEVEL, as an option
    #[arg(short, long, value_name = "LEVEL", allow_hyphen_values = true, value_parser = Level::from_option)]
    brightness: Option<Level>,
    /// A CSS name, or the form '#ff8000', 255,128,0 or 2700K
    #[arg(short, long)]
    pub color: Option<String>,
    /// Such as 'timer delay_on=100 delay_off=900'; `lumenctl effects` lists them
    #[arg(short, long)]
    pub effect: Option<String>,
    /// For a matrix; it scrolls if it does not fit
    #[arg(short, long, allow_hyphen_values = true, conflicts_with = "pixels")]
    pub text: Option<String>,
    /// For a strip or a matrix: values such as 0,128,255, colors such as red,black,#00f, or a
    /// drawing such as '#.#/.#.'; with - they come from standard input
    #[arg(long, value_parser = Pixels::from_option)]
    pixels: Option<Pixels>,
    /// In place of a color: 0 to 255 for each of the light's colors, such as 255,0,40
    #[arg(long, value_name = "VALUES", value_delimiter = ',', conflicts_with = "color")]
    intensity: Vec<u8>,
    /// For a matrix: 0 or 1 for each decimal point, such as 0,1,0
    #[arg(long, value_name = "VALUES", value_delimiter = ',')]
    dots: Vec<u8>,
    /// Get there gradually, over a time such as 500ms
    #[arg(short, long, value_name = "TIME", value_parser = values::duration)]
    fade: Option<Duration>,
}

/// Where a change goes: to the light's own state, or to a new layer over it.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Base,
    NewClaim,
}

impl Change {
    /// Reads the lights that are to change, and returns them with the level, if there is one.
    pub async fn lights_and_level(
        &self,
        lumend: &Lumend,
    ) -> Result<(Vec<LightInfo>, Option<Level>)> {
        let mut names = &self.words[..];
        let mut level = self.brightness;
        if let [before @ .., last] = names
            && !before.is_empty()
            && let Some(parsed) = Level::parse(last)
            // A light may be named `toggle`, and then the word means the light.
            && (parsed != Level::Toggle || fetch::existing::<LightInfo>(lumend, [last]).await?.is_empty())
        {
            (names, level) = (before, Some(parsed));
        }
        let lights = fetch::named(lumend, names).await?;
        let is_light = |word: &str| select::matching(&lights, word).is_ok();
        // The first word can only be a name, but a later one may be a misplaced value.
        if let Some(word) = names.iter().skip(1).rfind(|word| !is_light(word)) {
            // A leading hyphen may have been disguised from clap. Messages need the word as typed.
            self.reject_misplaced_word(&hyphens::unescape(word), &lights)?;
        }
        let has_level_word = names.len() < self.words.len();
        ensure!(
            !has_level_word || self.brightness.is_none(),
            "the level is given twice; keep either the last word or --brightness"
        );
        Ok((select::many(&lights, names)?.into_iter().cloned().collect(), level))
    }

    /// Fails with advice if `word`, which names no light, looks like a level, a color or part of an
    /// effect in the wrong place.
    fn reject_misplaced_word(&self, word: &str, lights: &[LightInfo]) -> Result<()> {
        let shown = quoted(word);
        let is_effect = |light: &LightInfo| light.effects.iter().any(|name| name == word);
        let is_effect_option = word.contains('=') || matches!(word, "reverse" | "invert" | "sync");
        let advice = match &self.effect {
            Some(effect) if is_effect_option => {
                format!("put all of the effect in quotes: --effect '{effect} {word}'")
            }
            _ if Level::parse(word).is_some() => "a level comes last, after all the names".into(),
            _ if lights.iter().any(is_effect) => format!("for the effect, write --effect {word}"),
            _ if color::parse(word).is_ok() => format!("for the color, write --color {shown}"),
            // A word that looks like a name or a glob is left for `select` to report.
            _ if word.starts_with(|c: char| c.is_alphabetic() || "*?".contains(c)) => return Ok(()),
            _ => bail!("{shown} is neither a light nor a level; {}", Level::USAGE),
        };
        bail!("{shown} is not a light; {advice}")
    }

    /// Whether this change sets the light's outputs directly, by a text or by values for each.
    pub fn has_picture(&self) -> bool {
        self.text.is_some()
            || self.pixels.is_some()
            || !self.intensity.is_empty()
            || !self.dots.is_empty()
    }

    /// Builds the state that makes this change to the `target` of `light`.
    pub async fn state(
        &self,
        lumend: &Lumend,
        light: &LightInfo,
        brightness: Option<u32>,
        target: Target,
    ) -> Result<State> {
        let running_effect = if target == Target::Base { light.effect.as_str() } else { "none" };
        let mut state = State::new();
        if let Some(text) = &self.text {
            state = matrix_text::state(text, light, running_effect, lumend).await?;
            self.warn_if_cropped(text, light, lumend).await?;
        }
        if let Some(brightness) = brightness {
            state = state.brightness(brightness);
        }
        if let Some(color) = &self.color {
            state = state.color(color);
        }
        if !self.intensity.is_empty() {
            state = state.intensity(&self.intensity);
        }
        // A strip's own Pixels would hide the new color, so they are cleared.
        if light.strip.is_some() && (self.color.is_some() || !self.intensity.is_empty()) {
            state = state.pixels([]);
        }
        if !self.dots.is_empty() {
            state = state.dots(&*self.dots);
        }
        if let Some(pixels) = &self.pixels {
            state = state.pixels(pixels.values_for(light, self.ink(light, target))?);
            if is_scroll(running_effect) || hides_picture(running_effect, light) {
                // Ending the effect would turn the light off, unless a brightness is given.
                state = state.effect("none").brightness(brightness.unwrap_or(light.on_brightness));
            }
        }
        if let Some(effect) = &self.effect {
            state = state.effect(effect);
        }
        if let Some(fade) = self.fade {
            state = state.fade(fade);
        }
        Ok(state)
    }

    async fn warn_if_cropped(&self, text: &str, light: &LightInfo, lumend: &Lumend) -> Result<()> {
        let name = &light.name;
        let effect = self.effect.as_deref().unwrap_or("none");
        let prevents_scroll = effect != "none" && !is_scroll(effect);
        if prevents_scroll && !lumend.matrix(name).await?.fits(text).await? {
            warn(&format!(
                "the text is cropped on {name}, since a light has one effect and cannot also scroll"
            ));
        }
        Ok(())
    }

    /// The color of a `--pixels` drawing: `--color`, or else the color that a matrix has now.
    fn ink(&self, light: &LightInfo, target: Target) -> Option<[u8; 3]> {
        let text = match (&self.color, target) {
            (Some(given), _) => given,
            (None, Target::Base) if light.matrix.is_some() => &light.color.as_ref()?.color,
            (None, _) => return None,
        };
        color::parse(text).ok()
    }
}
