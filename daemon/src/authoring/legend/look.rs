//! Describes in everyday words how a light looks, such as "red, blinking fast". A scene may take part
//! of its look from an input, through a *placeholder* such as `color = "{heat}"`. The words then name
//! the input, as in "green or red (by the temperature)".

use std::collections::HashMap;
use std::time::Duration;

use lumend_core::effect::Effect;
use lumend_core::engine::{Placeholder, PlaceholderKey, SceneSpec, Setup};
use lumend_core::input::{InputSpec, Map};
use lumend_core::light::{LightSpec, LightState, is_major};
use lumend_dbus::color;
use lumend_dbus::text::{all_of, either};

use super::colors;

/// The parts of a description. Each may be empty.
#[derive(Default)]
struct Look {
    color: String,
    text: String,
    effect: String,
    /// Whatever else is worth saying, such as how long the look lasts.
    remarks: Vec<String>,
}

impl Look {
    fn of(state: &LightState, light: &LightSpec) -> Self {
        let mut look = Self { effect: state.effect.in_words(), ..Self::default() };
        look.color = if state.effect.has_own_colors() {
            colors_of_effect(&state.effect)
        } else {
            colors_of(state, light)
        };
        if !state.text.is_empty() {
            look.text = format!("showing \"{}\"", state.text);
        }
        if light.can_dim() && state.brightness * 3 < light.max_brightness() {
            look.remarks.push("dim".into());
        }
        look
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

    /// Rewrites the part of the description that the `placeholder` fills in.
    fn apply(&mut self, placeholder: &Placeholder, light: &LightSpec, setup: &Setup) {
        let Placeholder { key, template, .. } = placeholder;
        let inputs: Vec<_> = template.inputs().filter_map(|name| setup.input(name)).collect();
        let subject = all_of(inputs.iter().map(|input| subject_of(input)));
        // If the input has a `map`, these are the values that it can have.
        let map = inputs.first().and_then(|input| input.filter.map.as_ref());
        let values = map.map(Map::texts).unwrap_or_default().into_iter();
        match key {
            PlaceholderKey::Text => {
                let mut subjects = HashMap::new();
                for input in inputs {
                    subjects.insert(input.name.as_str(), format!("({})", subject_of(input)));
                }
                let text = template.fill(|name| subjects.get(name).map_or("", String::as_str));
                self.text = format!("showing {text}");
            }
            PlaceholderKey::Color => {
                let names = values.flat_map(color::parse).map(|rgb| colors::name_of(rgb).into());
                self.color = format!("{} (by {subject})", choice_among(names, "any color"));
            }
            PlaceholderKey::Effect if template.is_lone_placeholder() => {
                let parse = |text| Effect::parse(text, &light.info(), &setup.animations);
                let effects: Vec<_> = values.flat_map(parse).collect();
                let needs_no_color =
                    |effect: &Effect| effect.has_own_colors() || effect.in_words() == "dark";
                if effects.iter().all(needs_no_color) {
                    self.color.clear();
                }
                let words = effects.iter().map(|effect| {
                    let words = format!("{} {}", colors_of_effect(effect), effect.in_words());
                    if words.trim().is_empty() { "steady".into() } else { words.trim().into() }
                });
                self.effect = format!("{} (by {subject})", choice_among(words, "steady"));
            }
            PlaceholderKey::OfEffect(key) if key == "count" => {
                self.effect = format!("blinking a number ({subject}), with a pause after it");
            }
            PlaceholderKey::OfEffect(key) if key == "colors" => {
                self.effect = format!("changing colors (by {subject})");
            }
            PlaceholderKey::OfEffect(key) if key == "min" => {
                self.remarks.push(format!("empty at {subject}"));
            }
            PlaceholderKey::OfEffect(key) if key == "max" => {
                self.remarks.push(format!("full at {subject}"));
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

/// The look that the scene gives this light, if any.
pub fn of_scene(scene: &SceneSpec, light: &LightSpec, setup: &Setup) -> Option<String> {
    let state = scene.state_on(&light.name)?.state();
    let mut placeholders = scene.placeholders_on(&light.name).peekable();
    let is_fixed = placeholders.peek().is_none();
    if state.brightness == 0 || (is_fixed && state.is_dark(light)) {
        return Some("dark".into());
    }
    let mut look = Look::of(state, light);
    placeholders.for_each(|placeholder| look.apply(placeholder, light, setup));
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
    let factor = scene.dim_on(&light.name)?;
    if let Some(dim) = scene.placeholders_on(&light.name).find(|own| own.key == PlaceholderKey::Dim)
        && let Some(input) = dim.template.inputs().next().and_then(|name| setup.input(name))
    {
        return Some(format!("as below, but brighter or dimmer by {}", subject_of(input)));
    }
    match factor {
        0.0 => Some("dark".into()),
        1.0 => None,
        _ if !light.can_dim() => None,
        _ => Some("as below, but dimmed".into()),
    }
}

/// The words by which the legend refers to an input.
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

/// The colors that an effect names in its text, if any.
fn colors_of_effect(effect: &Effect) -> String {
    all_of(distinct(effect.palette().iter().copied().map(colors::name_of)))
}

/// The color that a pixel with these `intensities` puts out. On/off LEDs have few colors.
fn shown_color(intensities: &[u8], light: &LightSpec) -> [u8; 3] {
    if light.can_dim() {
        return light.color_of(intensities);
    }
    let switch = |output| if is_major(intensities, output, light) { u8::MAX } else { 0 };
    let switched: Vec<_> = (0..intensities.len()).map(switch).collect();
    light.color_of(&switched)
}

/// The light's color, or the colors of its pixels if it has a picture.
fn colors_of(state: &LightState, light: &LightSpec) -> String {
    // A die is the LED of one color within a pixel.
    let dies = light.colors().len();
    let name_of = |pixel: &[u8]| colors::name_of(shown_color(pixel, light));
    if dies == 0 {
        return if state.pixels.is_empty() { "" } else { "showing a picture" }.into();
    }
    if state.pixels.is_empty() {
        return name_of(&state.intensity).into();
    }
    let mut names = distinct(state.pixels.chunks(dies).map(name_of));
    let has_gaps = names.contains(&"dark");
    names.retain(|name| *name != "dark");
    all_of(names) + if has_gaps { " in places" } else { "" }
}
