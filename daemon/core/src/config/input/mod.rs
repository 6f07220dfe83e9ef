//! Reads the `[input.NAME]` tables. An input is a named value that scenes can follow. Its *source*,
//! such as a file, gives *readings*, and its `map` and `step` turn each reading into the value. An
//! input without a source is set by clients.

mod filter;
mod source;

use lumend_dbus::text::{either, quoted, shortened, suggestion};

use self::filter::NamedMaps;
pub use self::source::warn_of_hidden_paths;
use super::{Node, Result, check_names};
use crate::input::{DailySpan, InputSpec, Map, Source};
use crate::limits::{INPUTS, VALUE_BYTES};

const KEYS: &[&str] = &["map", "step", "default", "timeout", "restore", "description"];
const MIN_POLL_MS: u32 = 20;

pub fn read_all(root: &Node) -> Result<Vec<InputSpec>> {
    let tables = root.tables("input")?;
    let maps = filter::read_named_maps(root)?;
    check_names(tables)?;
    if let Some(extra) = tables.get(INPUTS) {
        return extra.fail(format!("there are too many inputs; the most is {INPUTS}"));
    }
    let mut inputs: Vec<_> =
        tables.iter().map(|table| read(table, &maps)).collect::<Result<_>>()?;
    let sources: Vec<_> = inputs.iter().filter_map(|input| input.source.clone()).collect();
    for input in &mut inputs {
        input.holds_span = sources.contains(&Source::TimeFrom(input.name.clone()));
    }
    let mut line_users = Vec::new();
    for (input, table) in inputs.iter().zip(tables) {
        match &input.source {
            Some(Source::TimeFrom(name)) => {
                check_span_input(table.place_of("time"), name, &inputs)?
            }
            Some(Source::From(_)) => check_chain(table.place_of("from"), input, &inputs)?,
            Some(Source::Gpio(gpio)) => {
                if let Some((_, other)) = line_users.iter().find(|(line, _)| *line == &gpio.line) {
                    return table.place_of("gpio").fail(format!(
                        "the input {other} has this line, and a line has one user; use that input"
                    ));
                }
                line_users.push((&gpio.line, &input.name));
            }
            _ => {}
        }
    }
    Ok(inputs)
}

pub fn find<'a>(inputs: &'a [InputSpec], name: &str) -> Option<&'a InputSpec> {
    inputs.iter().find(|input| input.name == name)
}

/// Fails because `node` mentions an input with this `name`, which does not exist.
pub fn unknown<T>(node: &Node, name: &str, inputs: &[InputSpec]) -> Result<T> {
    let hint = suggestion(name, inputs.iter().map(|input| input.name.as_str()));
    node.fail(format!(
        "there is no input {}{hint}; every input needs a table [input.NAME]",
        quoted(name)
    ))
}

fn read(table: &Node, maps: &NamedMaps<'_>) -> Result<InputSpec> {
    table.check_keys(&[source::KINDS, &source::OPTIONS.map(|(key, _)| key), KEYS])?;
    let name = &*table.key;
    if name.contains(|c: char| c.is_whitespace() || "=!<>{}".contains(c))
        || ["not", "and", "or"].contains(&name)
    {
        return table
            .fail("a clause could not name this input; use one word of letters, digits, - and _");
    }
    let source = source::read(table)?;
    let filter = filter::read(table, source.as_ref(), maps)?;
    let restore = table.flag("restore")?;
    if restore && source.is_some() {
        table.place_of("restore").warn(
            "this has no effect, since the input takes its value from its source at each start",
        );
    }
    Ok(InputSpec {
        restore: restore && source.is_none(),
        name: name.into(),
        description: table.description()?,
        poll_ms: table.read("poll", poll)?,
        is_public: table.flag("public")?,
        source,
        filter,
        // `read_all` sets this if some other input has `time = "{NAME}"` for this one.
        holds_span: false,
        default: table.read_or("default", String::new(), value)?,
        timeout_ms: table.nonzero_duration("timeout")?,
    })
}

/// Checks that the inputs which `first` follows, one through another, exist and form no circle,
/// and that `first` can get a value from them.
fn check_chain(key: &Node, first: &InputSpec, inputs: &[InputSpec]) -> Result<()> {
    let mut chain = vec![first.name.as_str()];
    let mut input = first;
    while let Some(Source::From(name) | Source::TimeFrom(name)) = &input.source {
        if name == &first.name {
            return key.fail(format!(
                "these inputs follow each other in a circle: {} and {name} again; give one of them another source",
                shortened(&chain.join(", "), 200)
            ));
        }
        // A fault further up the chain is reported at the line of the input that has it. That may
        // be a circle without `first`, which makes the chain longer than the list of inputs.
        match find(inputs, name) {
            None if chain.len() == 1 => return unknown(key, name, inputs),
            Some(next) if chain.len() <= inputs.len() => input = next,
            _ => break,
        }
        chain.push(name);
    }
    let leader = first.leader().and_then(|name| find(inputs, name));
    let Some((leader, values)) = leader.zip(leader.and_then(InputSpec::possible_values)) else {
        return Ok(());
    };
    let is_taken = |value: &str| !value.is_empty() && first.value_for(value, None).is_ok();
    if is_taken(&leader.default) || values.iter().any(|value| is_taken(value)) {
        return Ok(());
    }
    key.fail(format!(
        "the value of {} is {}, which is never one that this input's map takes; from gives a value after its own map",
        leader.name,
        shortened(&either(values), 200)
    ))
}

/// Returns the `input` as a check of its values should see it. One that only passes on the values
/// of another gets the source and the map that they come from.
pub fn with_inherited_values(input: &InputSpec, inputs: &[InputSpec]) -> InputSpec {
    let mut input = input.clone();
    while input.filter.map.is_none()
        && let Some(leader) = input.leader().and_then(|name| find(inputs, name))
    {
        input.source.clone_from(&leader.source);
        input.filter.map.clone_from(&leader.filter.map);
        if !leader.default.is_empty() {
            input.default.clone_from(&leader.default);
        }
    }
    input
}

/// Checks the input that a `key` of the form `time = "{NAME}"` takes its span of the day from.
fn check_span_input(key: &Node, name: &str, inputs: &[InputSpec]) -> Result<()> {
    let Some(input) = find(inputs, name) else { return unknown(key, name, inputs) };
    if input.source.as_ref().is_some_and(Source::is_boolean) {
        return key.fail(format!(
            "{name} is true or false; name an input whose value is a span such as 22:00-07:00"
        ));
    }
    let mut values = vec![input.default.clone()];
    values.extend(input.filter.map.iter().flat_map(Map::known_values));
    for value in values.iter().filter(|value| !value.trim().is_empty()) {
        if let Err(reason) = DailySpan::parse(value) {
            return key
                .fail(format!("the default or the map of input {name} does not fit: {reason}"));
        }
    }
    Ok(())
}

fn poll(node: &Node) -> Result<u32> {
    match node.duration()? {
        millis @ ..MIN_POLL_MS => node.fail(format!(
            "{millis} ms is too often; use {MIN_POLL_MS} ms or more, such as \"2s\""
        )),
        millis => Ok(millis),
    }
}

/// Reads a value for an input, as in its `default` or its `map`. Inputs hold every value as text.
fn value(node: &Node) -> Result<String> {
    match node.value.as_text() {
        Some(text) if text.len() <= VALUE_BYTES && !text.contains('\0') => Ok(text),
        _ => {
            node.expected(&format!("a number, true, false, or a text of up to {VALUE_BYTES} bytes"))
        }
    }
}
