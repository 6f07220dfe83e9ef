//! Fills in a scene's *placeholders*, such as `color = "{mood}"`, with the values of inputs.
//!
//! A value that the key cannot take, such as `happy` for a color, is a *misfit*. The placeholder
//! then keeps the last text that fitted. If there has been none, the input's default stands in.
//! Without that the placeholder is *unfilled*, and what it belongs to does not show: a light's
//! state, a dim, or for a timeout the whole scene.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use lumend_dbus::duration::{parse_millis, require_unit};
use lumend_dbus::text::quoted;

use super::Scene;
use crate::effect::{Animations, Fraction};
use crate::engine::inputs::Inputs;
use crate::engine::stacks::Stacks;
use crate::engine::{Engine, InputId, Light, Placeholder, PlaceholderKey, SceneSpec};
use crate::light::{ConfiguredState, LightSpec, LightState, Patch, StateRole};
use crate::number::Number;

/// The last text that fitted each of a scene's placeholders, by its *label*, such as `dim={dusk}`.
pub type LastGood = BTreeMap<String, String>;

/// The states and dims that have placeholders, as they were last filled in, by their lights' names.
#[derive(Clone, Default)]
pub struct FilledIn {
    pub states: HashMap<String, ConfiguredState>,
    dims: HashMap<String, f64>,
    pub timeout_ms: Option<u32>,
    /// The text that stands for each placeholder, by its position in the scene's list.
    texts: HashMap<usize, String>,
    /// The lights whose state has an unfilled placeholder.
    unfilled_states: HashSet<String>,
    pub has_unfilled_timeout: bool,
    /// This is the only field that is kept through a reload or a restart.
    pub last_good: LastGood,
}

/// The changes and misfits that [`FilledIn::update`] has found.
#[derive(Default)]
pub struct Refill {
    /// The lights whose state has changed.
    pub lights: BTreeSet<String>,
    /// The lights among those that have another effect or animation, which must start anew.
    pub new_effects: BTreeSet<String>,
    pub has_new_dims: bool,
    pub has_new_timeout: bool,
    /// Whether a placeholder that was unfilled has got a text, so that more may show.
    pub has_first_text: bool,
    /// The inputs whose value does not fit, each with the reason.
    pub misfits: BTreeMap<InputId, String>,
    /// The labels of the placeholders that have a misfit.
    misfit_labels: HashSet<String>,
}

/// A placeholder, with all that decides whether a text fits it.
struct Slot<'a> {
    scene: &'a SceneSpec,
    placeholder: &'a Placeholder,
    /// This is `None` for the scene's timeout.
    light: Option<&'a LightSpec>,
    animations: &'a Animations,
}

impl Engine {
    /// Each light of a scene, with the state that the scene lays over it, or would if it were on.
    pub fn scene_states(&self, scene: &Scene) -> Vec<(&Light, LightState)> {
        let mut filled_in = Cow::Borrowed(&scene.filled_in);
        if !self.is_active(scene) {
            filled_in.to_mut().update(&scene.spec, &self.inputs, &self.stacks);
        }
        let mut states = Vec::new();
        for (name, _) in &scene.spec.states {
            let Some(light) = self.light_named(name) else { continue };
            let Some(configured) = filled_in.state_on(&scene.spec, name) else { continue };
            states.push((light, configured.state().clone()));
        }
        states
    }

    /// The last good texts of the placeholders that have a misfit now, from an input with
    /// `restore`. A restart restores the misfit, and needs these texts to show the same as before.
    pub fn texts_to_save(&self, scene: &Scene) -> LastGood {
        let is_saved = |name| self.input_named(name).is_some_and(|input| input.spec.restore);
        let placeholders = scene.spec.placeholders.iter();
        let saved = placeholders.filter(|placeholder| placeholder.template.inputs().any(is_saved));
        let labels: HashSet<_> = saved.map(Placeholder::label).collect();
        let mut texts = scene.filled_in.last_good.clone();
        texts.retain(|label, _| labels.contains(label));
        if !texts.is_empty() {
            let refill = scene.filled_in.clone().update(&scene.spec, &self.inputs, &self.stacks);
            texts.retain(|label, _| refill.misfit_labels.contains(label));
        }
        texts
    }
}

impl FilledIn {
    pub fn new(last_good: LastGood) -> Self {
        Self { last_good, ..Self::default() }
    }

    /// The state that the `scene` gives a light, unless an unfilled placeholder holds it back.
    pub fn state_on<'a>(
        &'a self,
        scene: &'a SceneSpec,
        light: &str,
    ) -> Option<&'a ConfiguredState> {
        if self.has_unfilled_timeout || self.unfilled_states.contains(light) {
            return None;
        }
        self.states.get(light).or_else(|| scene.state_on(light))
    }

    /// The factor by which the scene dims a light. `configured` applies if no placeholder gives
    /// one.
    pub fn dim_on(&self, light: &str, configured: f64) -> f64 {
        if self.has_unfilled_timeout { 1.0 } else { *self.dims.get(light).unwrap_or(&configured) }
    }

    /// Fills in the present values of the inputs.
    pub fn update(&mut self, scene: &SceneSpec, inputs: &Inputs, stacks: &Stacks) -> Refill {
        let mut refill = Refill::default();
        let mut good_texts = HashMap::new();
        for (position, placeholder) in scene.placeholders.iter().enumerate() {
            let present = placeholder.text(|input| inputs.value(input));
            if present.as_ref().is_ok_and(|text| self.texts.get(&position) == Some(text)) {
                continue;
            }
            let light = placeholder.light.as_deref().and_then(|name| stacks.lights.named(name));
            let light = light.map(|light| &light.spec);
            let slot = Slot { scene, placeholder, light, animations: &stacks.animations };
            let label = placeholder.label();
            let new_text = match present.and_then(|text| self.fill(&slot, &text).map(|()| text)) {
                Ok(text) => {
                    good_texts.insert(label, text.clone());
                    Some(text)
                }
                Err(reason) => {
                    if let Some(input) = input_at_fault(placeholder, &reason, inputs) {
                        refill.misfits.entry(input).or_insert(reason);
                    }
                    let last_good = self.last_good.get(&label).cloned();
                    refill.misfit_labels.insert(label);
                    // A text that is in place stays. Otherwise the first stand-in that fits is taken.
                    if self.texts.contains_key(&position) {
                        continue;
                    }
                    let default = placeholder.text(|input| inputs.default_value(input));
                    last_good.into_iter().chain(default).find(|text| self.fill(&slot, text).is_ok())
                }
            };
            if let Some(text) = new_text {
                let earlier = self.texts.insert(position, text);
                refill.has_first_text |= earlier.is_none();
                refill.note(placeholder, self);
            }
        }
        // Several lights can share a label, and a text is good only if it fits them all.
        good_texts.retain(|label, _| !refill.misfit_labels.contains(label));
        self.last_good.extend(good_texts);
        self.find_unfilled(scene);
        refill
    }

    fn find_unfilled(&mut self, scene: &SceneSpec) {
        self.unfilled_states.clear();
        self.has_unfilled_timeout = false;
        for (position, Placeholder { light, key, .. }) in scene.placeholders.iter().enumerate() {
            match (key, light) {
                _ if self.texts.contains_key(&position) => {}
                // An unfilled dim has the factor 1.
                (PlaceholderKey::Dim, _) => {}
                (_, None) => self.has_unfilled_timeout = true,
                (_, Some(light)) => self.unfilled_states.extend([light.clone()]),
            }
        }
    }

    /// Puts `text` into the `slot`, or says why it does not fit.
    fn fill(&mut self, slot: &Slot<'_>, text: &str) -> Result<(), String> {
        let Slot { scene, placeholder: Placeholder { key, .. }, light, animations } = *slot;
        let Some(light) = light else {
            // The only placeholder without a light is the scene's timeout.
            require_unit(text)?;
            let millis = Some(parse_millis(text)?).filter(|&millis| millis > 0);
            if millis.is_none() && scene.has_event() && !scene.lifetime.once {
                return Err("with a timeout of 0 the scene would never end".into());
            }
            self.timeout_ms = millis;
            return Ok(());
        };
        if *key == PlaceholderKey::Dim {
            let Some(Fraction(factor @ 0.0..=1.0)) = Fraction::read(text) else {
                return Err(format!("{} is not a dim from 0 to 1", quoted(text)));
            };
            self.dims.insert(light.name.clone(), factor);
            return Ok(());
        }
        let Some(configured) = scene.state_on(&light.name) else { return Ok(()) };
        let mut patch = self.states.get(&light.name).unwrap_or(configured).patch().clone();
        set_key(&mut patch, key, text, light)?;
        let state = ConfiguredState::new(patch, light, StateRole::Layer, animations)
            .map_err(|refusal| refusal.message)?;

        // A scene with `once` ends when its finite effects do, so a text must not make one endless.
        // If none is configured, each effect that a placeholder gives must be finite.
        let is_finite = |configured: &ConfiguredState| configured.state().effect.is_finite();
        let is_sole_end = *key == PlaceholderKey::Effect
            && !scene.states.iter().any(|(_, other)| is_finite(other));
        let must_end = scene.lifetime.once && (is_finite(configured) || is_sole_end);
        if must_end && !state.state().effect.is_none() && !is_finite(&state) {
            return Err(format!("with {} the effect never ends, which once needs", quoted(text)));
        }
        self.states.insert(light.name.clone(), state);
        Ok(())
    }
}

impl Refill {
    /// Notes that a `placeholder` has taken a new text.
    fn note(&mut self, placeholder: &Placeholder, filled_in: &FilledIn) {
        match (&placeholder.key, &placeholder.light) {
            (PlaceholderKey::Dim, _) => self.has_new_dims = true,
            (_, None) => self.has_new_timeout = true,
            (key, Some(light)) => {
                // "{look}" and "play {clip}" name another effect. "pattern {a} 1s" only tunes one.
                let state = filled_in.states.get(light);
                let plays = state.is_some_and(|state| state.state().effect.plays_animation());
                let starts_anew = plays || placeholder.template.is_lone_placeholder();
                if *key == PlaceholderKey::Effect && starts_anew {
                    self.new_effects.insert(light.clone());
                }
                self.lights.insert(light.clone());
            }
        }
    }
}

/// Guesses which of the placeholder's inputs has caused a misfit: one whose value is empty or is
/// quoted in the `reason`, or else the first.
fn input_at_fault(placeholder: &Placeholder, reason: &str, inputs: &Inputs) -> Option<InputId> {
    let names = || placeholder.template.inputs();
    let is_at_fault =
        |name: &&str| inputs.value(name).is_empty() || reason.contains(&quoted(inputs.value(name)));
    let name = names().find(is_at_fault).or(names().next())?;
    inputs.table.id_of(name)
}

impl Placeholder {
    /// Returns the template with the inputs' values filled in. Within an effect, each value must be
    /// one plain word, so that it cannot add keys of its own.
    fn text<'a>(&'a self, value_of: impl Fn(&str) -> &'a str) -> Result<String, String> {
        let is_within_effect = match self.key {
            PlaceholderKey::OfEffect(_) => true,
            PlaceholderKey::Effect => !self.template.is_lone_placeholder(),
            _ => false,
        };
        let mut filled = self.template.fill(&value_of);
        // Hex is a number here as it is in a condition, unless it may be a color or a text.
        let takes_number = match &self.key {
            PlaceholderKey::Brightness | PlaceholderKey::Dim | PlaceholderKey::Timeout => true,
            PlaceholderKey::OfEffect(key) => !matches!(&**key, "background" | "colors"),
            _ => false,
        };
        if takes_number
            && filled.trim().to_ascii_lowercase().starts_with("0x")
            && let Some(number) = Number::read(&filled)
        {
            filled = number.value.to_string();
        }
        if !is_within_effect {
            return Ok(filled);
        }
        // A number may have a space before its unit, as `21.5 °C` has.
        if matches!(self.key, PlaceholderKey::OfEffect(_)) && Number::read(&filled).is_some() {
            return Ok(filled.split_whitespace().collect());
        }
        for value in self.template.inputs().map(&value_of) {
            let could_add_key = self.key == PlaceholderKey::Effect && value.contains('=');
            if value.split_whitespace().count() != 1 || could_add_key {
                return Err(format!("the effect takes one word there, and not {}", quoted(value)));
            }
        }
        Ok(self.template.fill(|input| value_of(input).trim()))
    }
}

impl SceneSpec {
    /// Checks that these values could stand for one of the scene's placeholders, which is on `light`.
    pub fn check_placeholder<'a>(
        &self,
        placeholder: &'a Placeholder,
        value_of: impl Fn(&str) -> &'a str,
        light: Option<&LightSpec>,
        animations: &Animations,
    ) -> Result<(), String> {
        let text = placeholder.text(value_of)?;
        FilledIn::default().fill(&Slot { scene: self, placeholder, light, animations }, &text)
    }
}

fn set_key(
    patch: &mut Patch,
    key: &PlaceholderKey,
    text: &str,
    light: &LightSpec,
) -> Result<(), String> {
    match key {
        PlaceholderKey::Text => patch.text = Some(text.into()),
        PlaceholderKey::Color => patch.color = Some(text.into()),
        PlaceholderKey::Brightness => patch.brightness = Some(light.parse_brightness(text)?),
        PlaceholderKey::Effect => patch.effect = Some(text.into()),
        PlaceholderKey::OfEffect(key) => {
            // Replace the word `KEY=VALUE` in the effect's text.
            let effect = patch.effect.take().unwrap_or_default();
            let prefix = format!("{key}=");
            let others: Vec<_> =
                effect.split_whitespace().filter(|word| !word.starts_with(&prefix)).collect();
            patch.effect = Some(format!("{} {prefix}{text}", others.join(" ")));
        }
        PlaceholderKey::Dim | PlaceholderKey::Timeout => {}
    }
    Ok(())
}
