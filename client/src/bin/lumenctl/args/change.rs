//! The arguments that `set` and `claim` share, and how they become the state that is sent to a
//! light.

use std::time::Duration;

use anyhow::{Result, bail};
use lumend_client::{LightInfo, Lumend, Snapshot, State};
use lumend_dbus::color;
use lumend_dbus::text::quoted;

use crate::args::level::Level;
use crate::args::pixels::Pixels;
use crate::args::{hyphens, values};
use crate::daemon::effect::EffectDescription;
use crate::daemon::select;
use crate::terminal::output::warn;
use crate::{hints, matrix_text};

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
    text: Option<String>,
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

/// The state of a light that a change is made to.
#[derive(Clone, Copy)]
pub enum Target {
    Base,
    NewClaim,
}

impl Change {
    pub fn lights_and_level<'a>(
        &self,
        snapshot: &'a Snapshot,
    ) -> Result<(Vec<&'a LightInfo>, Option<Level>)> {
        let is_light =
            |word: &String| select::many(&snapshot.lights, std::slice::from_ref(word)).is_ok();
        let mut names = &self.words[..];
        let mut level = None;
        if let [before @ .., last] = names
            && !before.is_empty()
        {
            match Level::parse(last) {
                // A light may be named `toggle`, and then the word means the light.
                Some(Level::Toggle) if is_light(last) => {}
                Some(parsed) => (names, level) = (before, Some(parsed)),
                None => {}
            }
        }
        // The first word can only be a name. Of the others, the last unknown one gets advice.
        let later_names = names.iter().skip(1);
        if let Some(unknown_word) = later_names.rev().find(|word| !is_light(word)) {
            self.reject_misplaced_word(&hyphens::unescape(unknown_word), &snapshot.lights)?;
        }
        if level.is_some() && self.brightness.is_some() {
            bail!("the level is given twice; keep either the last word or --brightness");
        }
        Ok((select::many(&snapshot.lights, names)?, level.or(self.brightness)))
    }

    /// Fails with advice if `word`, which names no light, looks like a level, a color or part of an
    /// effect in the wrong place.
    fn reject_misplaced_word(&self, word: &str, lights: &[LightInfo]) -> Result<()> {
        let shown = quoted(word);
        let is_effect = |light: &LightInfo| light.effects.iter().any(|name| name == word);
        match &self.effect {
            Some(effect) if word.contains('=') || matches!(word, "reverse" | "invert" | "sync") => {
                bail!(
                    "{shown} is not a light; put all of the effect in quotes: --effect '{effect} {word}'"
                )
            }
            _ if Level::parse(word).is_some() => {
                bail!("{shown} is not a light; a level comes last, after all the names")
            }
            _ if lights.iter().any(is_effect) => {
                bail!("{shown} is not a light; for the effect, write --effect {word}")
            }
            _ if color::parse(word).is_ok() => {
                bail!("{shown} is not a light; for the color, write --color {shown}")
            }
            // What looks like a name or a glob is left for `select` to report.
            _ if word.starts_with(|c: char| c.is_alphabetic() || "*?".contains(c)) => Ok(()),
            _ => bail!(
                "{shown} is neither a light nor a level; use a whole number, 0% to 100%, +10%, -10%, on, off or toggle"
            ),
        }
    }

    /// Warns if something will keep this change from being seen on `lights`. `effect_of` returns the
    /// effect that a light has after the change.
    pub async fn warn_if_invisible(
        &self,
        lights: &[&LightInfo],
        snapshot: &Snapshot,
        effect_of: impl Fn(&LightInfo) -> String,
        lumend: &Lumend,
    ) -> Result<()> {
        hints::if_forced_dark(lights, snapshot);
        if let Some((light, typed)) = lights.first().zip(self.effect.as_ref()) {
            for doubt in EffectDescription::ask(lumend, light, typed).await?.doubts {
                warn(&doubt);
            }
        }
        if let Some(color) = &self.color {
            hints::if_color_is_unused(lights, effect_of, self.has_picture(), lumend).await?;
            hints::if_color_cannot_be_mixed(color, lights);
        }
        Ok(())
    }

    /// Makes a text scroll by once, unless the user has chosen an effect.
    pub fn scroll_text_once(&mut self) {
        if self.text.is_some() {
            self.effect.get_or_insert_with(|| "scroll repeat=1".into());
        }
    }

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
        let running = match target {
            Target::Base => light.effect.as_str(),
            Target::NewClaim => "none",
        };
        let mut state = State::new();
        if let Some(text) = &self.text {
            state = matrix_text::with_text(state, text, light, running, lumend).await?;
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
            if matrix_text::is_scroll(running) || matrix_text::hides_picture(running, light) {
                let brightness = brightness.unwrap_or(light.on_brightness);
                state = matrix_text::without_effect(state, brightness);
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
        let is_kept_still = effect != "none" && !matrix_text::is_scroll(effect);
        if is_kept_still && !lumend.matrix(name).await?.fits(text).await? {
            warn(&format!(
                "the text is cropped on {name}, since a light has one effect and cannot also scroll"
            ));
        }
        Ok(())
    }

    /// The color of a drawing: `--color`, or else a matrix's own Color, as its text would have.
    fn ink(&self, light: &LightInfo, target: Target) -> Option<[u8; 3]> {
        let text = match (&self.color, target) {
            (Some(given), _) => given,
            (None, Target::Base) if light.matrix.is_some() => &light.color.as_ref()?.color,
            (None, _) => return None,
        };
        color::parse(text).ok()
    }
}
