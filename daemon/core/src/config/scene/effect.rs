//! Finds the placeholders in the effect of a scene.

use lumend_dbus::text::quoted;

use super::placeholders::{WHERE_ALLOWED, is_input, lone_template};
use crate::config::Result;
use crate::config::syntax::node::{Node, Value, same_key};
use crate::effect::{Animations, Effect};
use crate::engine::PlaceholderKey;
use crate::input::{InputSpec, Map, Template};
use crate::light::LightSpec;

/// Every key of an effect takes one of these, so trying them tells whether the key exists.
const SAMPLE_VALUES: [&str; 7] = ["1", "1000", "-1", "red", "left", "on", "auto"];
/// This animation suits any light.
const SAMPLE_ANIMATION: &str = "beacon";

/// Returns the placeholders in an effect's `text`, and the effect that stands in until they have
/// values.
pub fn extract(
    node: &Node,
    text: &str,
    light: &LightSpec,
    inputs: &[InputSpec],
    animations: &Animations,
) -> Result<(Vec<(PlaceholderKey, Template)>, Value)> {
    let words: Vec<_> = text.split_whitespace().collect();
    let as_a_whole = || {
        let template = Template::parse(&words.join(" "), |name| is_input(name, inputs));
        let found = template.map(|template| (PlaceholderKey::Effect, template));
        (Vec::from_iter(found), Value::Text("none".into()))
    };
    if let [word] = words[..]
        && !word.contains('=')
        && let Some(template) = lone_template(node, word, inputs)?
    {
        check_is_table(node, &template, inputs)?;
        return Ok(as_a_whole());
    }

    let mut plain_words = Vec::new();
    let mut keys = Vec::<(&str, _)>::new();
    let mut has_other_placeholder = false;
    for word in &words {
        let (key, value) = word.split_once('=').unwrap_or((word, ""));
        match (lone_template(node, key, inputs)?, lone_template(node, value, inputs)?) {
            (Some(_), _) => {
                let misplaced =
                    || node.error(format!("{WHERE_ALLOWED}, and not in place of {}", quoted(key)));
                plain_words.push(
                    sample_after(&plain_words).filter(|_| key == *word).ok_or_else(misplaced)?,
                );
                has_other_placeholder = true;
            }
            (_, Some(_)) if key.eq_ignore_ascii_case("device") => {
                return Err(node.error("no input may choose a device; name it, or give a glob"));
            }
            (_, Some(_)) if keys.iter().any(|(earlier, _)| same_key(earlier, key)) => {
                return Err(node.error(format!("{key} is given twice")));
            }
            (_, Some(template)) => keys.push((key, template)),
            (_, None) => plain_words.push(word),
        }
    }
    let plain = plain_words.join(" ");
    let parse = |text: &str| {
        Effect::parse(text, &light.info(), animations).map_err(|refusal| node.error(refusal))
    };
    let mut stand_in = plain.clone();
    for (key, _) in &keys {
        let with = |value: &str| format!("{plain} {key}={value}");
        if SAMPLE_VALUES.iter().all(|value| parse(&with(value)).is_err()) {
            // The key takes no value at all, so this returns the effect's own error.
            parse(&with(SAMPLE_VALUES[0]))?;
        }
        // An effect such as `transient` cannot do without its key, and one without `repeat` would
        // never end. A blink code with no number is dark.
        if same_key(key, "count") {
            stand_in = format!("{stand_in} {key}=0");
        } else if parse(&stand_in).is_err() || same_key(key, "repeat") {
            stand_in = format!("{stand_in} {key}={}", SAMPLE_VALUES[0]);
        }
    }
    if has_other_placeholder {
        return parse(&stand_in).map(|_| as_a_whole());
    }
    let found =
        keys.into_iter().map(|(key, template)| (PlaceholderKey::OfEffect(key.into()), template));
    Ok((found.collect(), Value::Text(stand_in)))
}

/// A word that could follow the `earlier` ones, if a placeholder may stand there. That is so for the
/// name in `play`, and for each level in `pattern`.
fn sample_after(earlier: &[&str]) -> Option<&'static str> {
    let (effect, arguments) = earlier.split_first()?;
    let is_positional = |word: &&&str| !word.contains('=') && !word.eq_ignore_ascii_case("sync");
    match (&*effect.to_ascii_lowercase(), arguments.iter().filter(is_positional).count()) {
        ("play", 0) => Some(SAMPLE_ANIMATION),
        ("pattern", count) if count % 2 == 0 => Some("1"),
        _ => None,
    }
}

/// Refuses an input whose map is no table, since a value may only choose among configured effects.
fn check_is_table(node: &Node, template: &Template, inputs: &[InputSpec]) -> Result<()> {
    let name = template.inputs().next().unwrap_or_default();
    let has_table =
        |input: &InputSpec| input.name == name && matches!(input.filter.map, Some(Map::Table(..)));
    if inputs.iter().any(has_table) {
        return Ok(());
    }
    Err(node.error(format!(
        "a placeholder may stand for a whole effect only if its input has a table of them; give {name} a line such as map = {{ slow = \"timer\", \"*\" = \"none\" }}"
    )))
}
