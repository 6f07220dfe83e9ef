//! Puts the values of inputs into the states and dims of scenes.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use lumend_dbus::duration::parse_millis;
use lumend_dbus::text::quoted;

use crate::effect::{Animations, Fraction};
use crate::engine::inputs::Inputs;
use crate::engine::stacks::Stacks;
use crate::engine::{InputId, Placeholder, PlaceholderKey, SceneSpec};
use crate::light::{ConfiguredState, LightSpec, StateRole};

/// The last text that fitted each of a scene's placeholders, by the placeholder's label.
pub type LastGood = BTreeMap<String, String>;

/// A scene's states and dims that have placeholders, as they were last filled in. Each is found by
/// its light's name.
#[derive(Clone, Default)]
pub struct FilledIn {
    pub states: HashMap<String, ConfiguredState>,
    pub dims: HashMap<String, f64>,
    pub timeout_ms: Option<u32>,
    /// The text that stands for each placeholder, by its position in the scene's list.
    texts: HashMap<usize, String>,
    /// This is all that outlasts a reload or a restart.
    pub last_good: LastGood,
}

/// What [`FilledIn::update`] has found.
#[derive(Default)]
pub struct Refill {
    /// The lights whose state has changed.
    pub lights: BTreeSet<String>,
    /// Those of them that have another effect or animation, which starts from its beginning.
    pub new_effects: BTreeSet<String>,
    pub has_new_dims: bool,
    pub has_new_timeout: bool,
    /// The inputs whose value does not fit, each with the reason.
    pub misfits: BTreeMap<InputId, String>,
    /// The labels of the placeholders that those values are for.
    pub misfit_labels: HashSet<String>,
}

impl FilledIn {
    pub fn new(last_good: LastGood) -> Self {
        Self { last_good, ..Self::default() }
    }

    /// Takes the present values of the inputs. Where one does not fit, the last good one stays, and
    /// if there has been none, the input's default stands in.
    pub fn update(&mut self, scene: &SceneSpec, inputs: &Inputs, stacks: &Stacks) -> Refill {
        let mut refill = Refill::default();
        let mut present_texts = HashMap::new();
        for (position, placeholder) in scene.placeholders.iter().enumerate() {
            let present = placeholder.text(|input| inputs.value(input));
            if present.as_ref().is_ok_and(|text| self.texts.get(&position) == Some(text)) {
                continue;
            }
            let light = placeholder.light.as_deref().and_then(|name| stacks.lights().named(name));
            let light = light.map(|light| &light.spec);
            let take = |filled_in: &mut Self, text: String| {
                filled_in.try_text(placeholder, &text, scene, light, stacks.animations())?;
                filled_in.texts.insert(position, text.clone());
                Ok(text)
            };
            let label = placeholder.label();
            match present.and_then(|text| take(self, text)) {
                Ok(text) => {
                    present_texts.insert(label, text);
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
                    let default = placeholder.text(|input| inputs.default(input));
                    let mut stand_ins = last_good.into_iter().chain(default);
                    if !stand_ins.any(|text| take(self, text).is_ok()) {
                        continue;
                    }
                }
            }
            refill.note(placeholder, self);
        }
        present_texts.retain(|label, _| !refill.misfit_labels.contains(label));
        self.last_good.extend(present_texts);
        refill
    }

    /// Fills `text` in for a placeholder, or says why it does not fit. Only a timeout has no `light`.
    fn try_text(
        &mut self,
        placeholder: &Placeholder,
        text: &str,
        scene: &SceneSpec,
        light: Option<&LightSpec>,
        animations: &Animations,
    ) -> Result<(), String> {
        let Some(light) = light else {
            let millis = Some(parse_millis(text)?).filter(|&millis| millis > 0);
            if millis.is_none() && scene.has_event() && !scene.lifetime.once {
                return Err("with a timeout of 0 the scene would never end".into());
            }
            self.timeout_ms = millis;
            return Ok(());
        };
        if placeholder.key == PlaceholderKey::Dim {
            let Some(Fraction(factor @ 0.0..=1.0)) = Fraction::read(text) else {
                return Err(format!("{} is not a dim from 0 to 1", quoted(text)));
            };
            self.dims.insert(light.name.clone(), factor);
        } else if let Some(configured) = scene.state_on(&light.name) {
            let before = self.states.get(&light.name).unwrap_or(configured);
            let state = with_text(before, &placeholder.key, text, light, animations)?;
            let effect = &state.state().effect;
            let is_finite = |configured: &ConfiguredState| configured.state().effect.is_finite();
            let is_sole_end = placeholder.key == PlaceholderKey::Effect
                && !scene.states.iter().any(|(_, other)| is_finite(other));
            let must_end = scene.lifetime.once && (is_finite(configured) || is_sole_end);
            if must_end && !effect.is_none() && !effect.is_finite() {
                return Err(format!(
                    "with {} the effect never ends, which once needs",
                    quoted(text)
                ));
            }
            self.states.insert(light.name.clone(), state);
        }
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

/// The placeholder's input whose value is empty or is named in the `reason`, or else the first.
fn input_at_fault(placeholder: &Placeholder, reason: &str, inputs: &Inputs) -> Option<InputId> {
    let names = || placeholder.template.inputs();
    let is_at_fault =
        |name: &&str| inputs.value(name).is_empty() || reason.contains(&quoted(inputs.value(name)));
    let name = names().find(is_at_fault).or(names().next())?;
    inputs.all().id_of(name)
}

impl Placeholder {
    /// Fills in the values. Within an effect each must be one plain word, so that it cannot add keys
    /// of its own.
    fn text<'a>(&'a self, value_of: impl Fn(&str) -> &'a str) -> Result<String, String> {
        let is_within_effect = match self.key {
            PlaceholderKey::OfEffect(_) => true,
            PlaceholderKey::Effect => !self.template.is_lone_placeholder(),
            _ => false,
        };
        if !is_within_effect {
            return Ok(self.template.fill(value_of));
        }
        for value in self.template.inputs().map(&value_of) {
            if value.is_empty() {
                return Err(
                    "a part of the effect cannot be empty, so give the input a default".into()
                );
            }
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
        FilledIn::default().try_text(placeholder, &text, self, light, animations)
    }
}

/// Returns the state `before` with `text` as the value of one `key`.
fn with_text(
    before: &ConfiguredState,
    key: &PlaceholderKey,
    text: &str,
    light: &LightSpec,
    animations: &Animations,
) -> Result<ConfiguredState, String> {
    let mut patch = before.patch().clone();
    match key {
        PlaceholderKey::Text => patch.text = Some(text.into()),
        PlaceholderKey::Color => patch.color = Some(text.into()),
        PlaceholderKey::Brightness => patch.brightness = Some(light.parse_brightness(text)?),
        PlaceholderKey::Effect => patch.effect = Some(text.into()),
        PlaceholderKey::OfEffect(key) => {
            let effect = patch.effect.unwrap_or_default();
            let prefix = format!("{key}=");
            let others: Vec<_> =
                effect.split_whitespace().filter(|word| !word.starts_with(&prefix)).collect();
            patch.effect = Some(format!("{} {prefix}{}", others.join(" "), text));
        }
        PlaceholderKey::Dim | PlaceholderKey::Timeout => {}
    }
    ConfiguredState::new(patch, light, StateRole::Layer, animations)
        .map_err(|refusal| refusal.message)
}
