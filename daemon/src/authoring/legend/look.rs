//! Puts a light's look into an owner's words, such as "red, blinking fast".

use std::time::Duration;

use lumend_core::effect::Effect;
use lumend_core::engine::{Placeholder, PlaceholderKey, SceneSpec, Setup};
use lumend_core::input::{InputSpec, Map};
use lumend_core::light::{LightSpec, LightState};
use lumend_dbus::color;
use lumend_dbus::text::{all_of, either};

use super::colors;

/// The parts of a look. Each may be empty.
struct Look {
    color: String,
    text: String,
    effect: String,
    /// Whatever else is worth saying, such as how long the look lasts.
    remarks: Vec<String>,
}

impl Look {
    fn of(state: &LightState, light: &LightSpec) -> Self {
        let has_own_colors = state.effect.has_own_colors();
        let is_dim = state.brightness * 3 < light.max_brightness();
        Self {
            color: if has_own_colors { String::new() } else { colors_of(state, light) },
            text: if state.text.is_empty() {
                String::new()
            } else {
                format!("showing \"{}\"", state.text)
            },
            effect: state.effect.in_words(),
            remarks: is_dim.then(|| "dim".into()).into_iter().collect(),
        }
    }

    fn into_words(self) -> String {
        let mut parts = vec![self.color, self.text, self.effect];
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() {
            parts.push("on".into());
        }
        parts.extend(self.remarks);
        parts.join(", ")
    }

    /// Has one part of the look say what its `placeholder` can make of it.
    fn follow(&mut self, placeholder: &Placeholder, light: &LightSpec, setup: &Setup) {
        let inputs: Vec<_> =
            placeholder.template.inputs().filter_map(|name| setup.input(name)).collect();
        let subject = all_of(inputs.iter().map(|input| subject_of(input)));
        let map = inputs.first().and_then(|input| input.filter.map.as_ref());
        let choices = map.map(Map::texts).unwrap_or_default();
        match &placeholder.key {
            PlaceholderKey::Text => {
                let subjects: Vec<_> = inputs
                    .iter()
                    .map(|input| (&input.name, format!("({})", subject_of(input))))
                    .collect();
                let subject_named = |name: &str| {
                    subjects.iter().find(|(own, _)| *own == name).map_or("", |(_, subject)| subject)
                };
                self.text = format!("showing {}", placeholder.template.fill(subject_named));
            }
            PlaceholderKey::Color => {
                let names =
                    choices.iter().filter_map(|text| color::parse(text).ok()).map(colors::name_of);
                self.color =
                    format!("{} (by {subject})", choice_among(names.map(Into::into), "any color"));
            }
            PlaceholderKey::Effect if placeholder.template.is_lone_placeholder() => {
                let effects = choices
                    .iter()
                    .filter_map(|text| Effect::parse(text, &light.info(), &setup.animations).ok());
                let words = effects.map(|effect| {
                    Some(effect.in_words())
                        .filter(|words| !words.is_empty())
                        .unwrap_or("steady".into())
                });
                self.effect = format!("{} (by {subject})", choice_among(words, "steady"));
            }
            PlaceholderKey::OfEffect(key) if key == "count" => {
                self.effect = format!("blinking a number ({subject}), with a pause after it");
            }
            PlaceholderKey::OfEffect(_) | PlaceholderKey::Effect => {
                self.remarks.push(format!("following {subject}"))
            }
            PlaceholderKey::Brightness => {
                self.remarks.push(format!("brighter or dimmer by {subject}"))
            }
            PlaceholderKey::Dim | PlaceholderKey::Timeout => {}
        }
    }
}

pub fn of_state(state: &LightState, light: &LightSpec) -> String {
    if state.is_dark(light) { "dark".into() } else { Look::of(state, light).into_words() }
}

/// The look of the scene's layer on this light, if it has one.
pub fn of_layer(scene: &SceneSpec, light: &LightSpec, setup: &Setup) -> Option<String> {
    let state = scene.state_on(&light.name)?.state();
    let mut placeholders = scene.placeholders_on(&light.name).peekable();
    if placeholders.peek().is_none() && state.is_dark(light) {
        return Some("dark".into());
    }
    let mut look = Look::of(state, light);
    placeholders.for_each(|placeholder| look.follow(placeholder, light, setup));
    if state.is_transparent {
        look.remarks.push("over whatever else it shows".into());
    }
    if let Some(millis) = scene.lifetime.timeout_ms {
        let time = humantime::format_duration(Duration::from_millis(millis.into()));
        look.remarks.push(format!("for {time}"));
    }
    Some(look.into_words())
}

/// What the scene's dim does to this light, if anything.
pub fn of_dim(scene: &SceneSpec, light: &LightSpec, setup: &Setup) -> Option<String> {
    let (_, factor) = scene.dims.iter().find(|(name, _)| *name == light.name)?;
    let placeholder = scene.placeholders_on(&light.name).find(|own| own.key == PlaceholderKey::Dim);
    let input = placeholder.and_then(|own| setup.input(own.template.inputs().next()?));
    match (input, factor) {
        (Some(input), _) => {
            Some(format!("as below, but brighter or dimmer by {}", subject_of(input)))
        }
        (None, 0.0) => Some("dark".into()),
        (None, 1.0) => None,
        (None, _) => Some("as below, but dimmed".into()),
    }
}

fn subject_of(input: &InputSpec) -> &str {
    if input.description.is_empty() { &input.name } else { input.description.trim_end_matches('.') }
}

/// Joins the distinct `words` with "or". `otherwise` stands in if there are none.
fn choice_among(words: impl Iterator<Item = String>, otherwise: &str) -> String {
    let words = distinct(words);
    if words.is_empty() { otherwise.into() } else { either(words) }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut distinct = Vec::new();
    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}

/// The light's color, or the colors of its pixels if it has a picture.
fn colors_of(state: &LightState, light: &LightSpec) -> String {
    let colors = light.colors();
    if state.pixels.is_empty() {
        return if colors.is_empty() {
            String::new()
        } else {
            colors::name_of(light.color_of(&state.intensity)).into()
        };
    }
    if colors.is_empty() {
        return "showing a picture".into();
    }
    let mut names = distinct(
        state.pixels.chunks(colors.len()).map(|pixel| colors::name_of(light.color_of(pixel))),
    );
    let has_gaps = names.contains(&"dark");
    names.retain(|name| *name != "dark");
    all_of(names) + if has_gaps { " in places" } else { "" }
}
