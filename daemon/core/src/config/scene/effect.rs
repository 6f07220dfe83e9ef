//! Finds the placeholders in the `effect` that a scene gives a light. One may be the whole effect
//! (`{mode}`), a positional word (`play {name}`), or the value of a key (`timer delay_on={pace}`).
//! The input has no value yet, so the rest of the effect is checked with a sample in its place.

use lumend_dbus::text::quoted;

use super::SceneReader;
use super::placeholders::WHERE_ALLOWED;
use crate::config::syntax::node::same_key;
use crate::config::{Node, Result, input};
use crate::effect::Effect;
use crate::engine::PlaceholderKey;
use crate::input::{Map, Template};
use crate::light::LightSpec;

/// Every key of an effect takes one of these, so trying them tells whether the key exists.
const SAMPLE_VALUES: [&str; 7] = ["1", "1000", "-1", "red", "left", "on", "auto"];
/// This animation suits any light.
const SAMPLE_ANIMATION: &str = "beacon";

impl SceneReader<'_> {
    /// Records the placeholders in an effect's `text`. Returns the effect to check in its place,
    /// which is `text` itself if there are none.
    pub(super) fn effect_stand_in(
        &mut self,
        node: &Node,
        text: &str,
        light: &LightSpec,
    ) -> Result<String> {
        // Where the whole effect comes from an input, the effect `none` is checked in its place.
        let words: Vec<_> = text.split_whitespace().collect();
        if let [word] = words[..]
            && !word.contains('=')
            && let Some(template) = self.placeholder_in(node, word)?
        {
            self.require_table_map(node, &template)?;
            self.add_placeholder(Some(light), PlaceholderKey::Effect, template);
            return Ok("none".into());
        }

        // The words with a sample for each positional placeholder, and apart from them the keys
        // whose value is a placeholder.
        let mut fixed_words = Vec::new();
        let mut keys = Vec::<(&str, Template)>::new();
        let mut has_positional_placeholder = false;
        for &word in &words {
            let (key, value) = word.split_once('=').unwrap_or((word, ""));
            match (self.placeholder_in(node, key)?, self.placeholder_in(node, value)?) {
                (None, None) => fixed_words.push(word),
                (Some(_), _) => {
                    // `key == word` if there is no `=`. A key's name cannot be a placeholder.
                    let Some(sample) = sample_after(&fixed_words).filter(|_| key == word) else {
                        return node
                            .fail(format!("{WHERE_ALLOWED}, and not in place of {}", quoted(key)));
                    };
                    fixed_words.push(sample);
                    has_positional_placeholder = true;
                }
                (None, Some(_)) if key.eq_ignore_ascii_case("device") => {
                    return node.fail("no input may choose a device; name it, or give a glob");
                }
                (None, Some(_)) if keys.iter().any(|(earlier, _)| same_key(earlier, key)) => {
                    return node.fail(format!("{key} is given twice"));
                }
                (None, Some(template)) => keys.push((key, template)),
            }
        }
        if keys.is_empty() && !has_positional_placeholder {
            return Ok(text.into());
        }

        let animations = &self.tree.animations;
        let parse = |text: &str| {
            Effect::parse(text, &light.info(), animations).map_err(|refusal| node.error(refusal))
        };
        let mut fixed = fixed_words.join(" ");
        // A meter takes any value only while it has a range, so `min` and `max` are never left out.
        let is_bound = |key: &str| same_key(key, "min") || same_key(key, "max");
        for (key, _) in keys.iter().filter(|(key, _)| is_bound(key)) {
            fixed += &format!(" {key}=0");
        }
        let mut stand_in = fixed.clone();
        for (key, _) in keys.iter().filter(|(key, _)| !is_bound(key)) {
            let parse_with = |value: &str| parse(&format!("{fixed} {key}={value}"));
            let sample = SAMPLE_VALUES.into_iter().find(|value| parse_with(value).is_ok());
            let sample = sample.unwrap_or(SAMPLE_VALUES[0]);
            // If no sample suits the key, as when it does not exist, this returns the error.
            parse_with(sample)?;
            // The stand-in omits the key if it can. Some effects, like `transient`, need theirs, and
            // an effect without `repeat` never ends.
            if parse(&stand_in).is_err() || same_key(key, "repeat") {
                stand_in += &format!(" {key}={sample}");
            }
        }
        if has_positional_placeholder {
            // A positional word cannot be set by itself, so the whole effect becomes the template.
            parse(&stand_in)?.require_light().map_err(|reason| node.error(reason))?;
            let template = Template::new(&words.join(" "), |name| self.is_input(name));
            self.add_placeholder(Some(light), PlaceholderKey::Effect, template);
            return Ok("none".into());
        }
        for (key, template) in keys {
            self.add_placeholder(Some(light), PlaceholderKey::OfEffect(key.into()), template);
        }
        Ok(stand_in)
    }

    /// An input may stand for a whole effect only if its `map` is a table, so that a reading can
    /// only choose among effects that the configuration lists.
    fn require_table_map(&self, node: &Node, template: &Template) -> Result<()> {
        let name = template.inputs().next().unwrap_or_default();
        match input::find(self.inputs, name).and_then(|input| input.filter.map.as_ref()) {
            Some(Map::Table(..)) => Ok(()),
            _ => node.fail(format!(
                "a placeholder may stand for a whole effect only if its input has a table of them; give {name} a line such as map = {{ slow = \"timer\", \"*\" = \"none\" }}"
            )),
        }
    }
}

/// Returns a sample for the word after the `earlier` ones, if a placeholder may stand there. That
/// is so for the name in `play NAME`, and for each level in `pattern LEVEL TIME LEVEL TIME ...`.
fn sample_after(earlier: &[&str]) -> Option<&'static str> {
    let (effect, arguments) = earlier.split_first()?;
    // `sync` is an option, though it has no `=`.
    let is_positional = |word: &str| !word.contains('=') && !word.eq_ignore_ascii_case("sync");
    let position = arguments.iter().filter(|word| is_positional(word)).count();
    match &*effect.to_ascii_lowercase() {
        "play" if position == 0 => Some(SAMPLE_ANIMATION),
        "pattern" if position % 2 == 0 => Some("1"),
        _ => None,
    }
}
