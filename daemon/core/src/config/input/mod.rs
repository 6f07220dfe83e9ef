//! Reads an `[input.NAME]` table.

mod filter;
mod source;

use lumend_dbus::text::{quoted, suggestion};

pub use self::source::warn_of_hidden_paths;
use super::syntax::node::{Node, Value};
use super::syntax::section::Section;
use super::{ConfigError, Result};
use crate::input::{DailySpan, InputSpec, Source};
use crate::limits;

const KEYS: &[&str] = &["map", "step", "default", "timeout", "restore", "description"];
const MIN_POLL_MS: u32 = 20;

pub fn read_all(nodes: &[Node]) -> Result<Vec<InputSpec>> {
    if let Some(extra) = nodes.get(limits::INPUTS) {
        return Err(
            extra.error(format!("there are too many inputs; the most is {}", limits::INPUTS))
        );
    }
    let mut inputs: Vec<_> = nodes.iter().map(read).collect::<Result<_>>()?;
    let sources: Vec<_> = inputs.iter().filter_map(|input| input.source.clone()).collect();
    for input in &mut inputs {
        input.holds_span = sources.contains(&Source::TimeFrom(input.name.clone()));
    }
    for (position, (input, node)) in inputs.iter().zip(nodes).enumerate() {
        match (&input.source, node.get("time").or(node.get("gpio"))) {
            (Some(Source::TimeFrom(name)), Some(key)) => check_span_input(key, name, &inputs)?,
            (Some(Source::Gpio(own)), Some(key)) => {
                let has_same_line = |other: &&InputSpec| matches!(&other.source, Some(Source::Gpio(line)) if line.line == own.line);
                if let Some(other) = inputs[..position].iter().find(has_same_line) {
                    return Err(key.error(format!(
                        "the input {} has this line, and a line has one user; use that input",
                        other.name
                    )));
                }
            }
            _ => {}
        }
    }
    Ok(inputs)
}

pub fn unknown(node: &Node, name: &str, inputs: &[InputSpec]) -> ConfigError {
    let hint = suggestion(name, inputs.iter().map(|input| input.name.as_str()));
    node.error(format!("there is no input {}{hint}; each needs a table [input.NAME]", quoted(name)))
}

fn read(node: &Node) -> Result<InputSpec> {
    let section = Section::new(node, &[source::KINDS, &source::OPTIONS.map(|(key, _)| key), KEYS])?;
    if node.key.contains(|c: char| c.is_whitespace() || "=!<>{}".contains(c))
        || ["not", "and", "or"].contains(&&*node.key)
    {
        return Err(node.error(
            "a clause could not name this input; use one word of letters, digits, - and _",
        ));
    }
    let source = source::read(&section)?;
    let filter = filter::read(&section, source.as_ref())?;
    let restore = section.flag("restore")?;
    if let Some(key) = section.get("restore").filter(|_| restore && source.is_some()) {
        key.warn(
            "this has no effect, since the input takes its value from its source at each start",
        );
    }
    Ok(InputSpec {
        restore: restore && source.is_none(),
        name: node.key.to_string(),
        description: section.description()?,
        poll_ms: section.read("poll", poll)?,
        is_public: section.flag("public")?,
        source,
        filter,
        holds_span: false,
        default: section.read("default", value)?.unwrap_or_default(),
        timeout_ms: section.read("timeout", Node::duration)?.filter(|&millis| millis > 0),
    })
}

/// Checks the input with this `name`, whose value is to be the span of a `time`.
fn check_span_input(key: &Node, name: &str, inputs: &[InputSpec]) -> Result<()> {
    let input =
        inputs.iter().find(|input| input.name == name).ok_or_else(|| unknown(key, name, inputs))?;
    if input.source.as_ref().is_some_and(Source::is_boolean) {
        return Err(key.error(format!(
            "{name} is true or false; name an input whose value is a span such as 22:00-07:00"
        )));
    }
    if !input.default.is_empty()
        && let Err(reason) = DailySpan::parse(&input.default)
    {
        key.warn(format!("the default of input {name} does not fit: {reason}"));
    }
    Ok(())
}

fn poll(node: &Node) -> Result<u32> {
    match node.duration()? {
        millis @ ..MIN_POLL_MS => Err(node.error(format!(
            "{millis} ms is too often; use {MIN_POLL_MS} ms or more, such as \"2s\""
        ))),
        millis => Ok(millis),
    }
}

/// Reads what is to be an input's value.
fn value(node: &Node) -> Result<String> {
    match &node.value {
        Value::Text(text) if text.len() <= limits::VALUE_BYTES && !text.contains('\0') => {
            Ok(text.clone())
        }
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        Value::Boolean(boolean) => Ok(boolean.to_string()),
        _ => Err(node.expected(&format!(
            "a number, true, false, or a text of up to {} bytes",
            limits::VALUE_BYTES
        ))),
    }
}
