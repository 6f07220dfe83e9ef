//! `lumenctl input`: lists the inputs, reads one, or sets some. An input is a named value, such as a
//! temperature, that scenes test in their conditions. Its reading is the raw value from its source.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use lumend_client::{Error, ErrorKind, InputInfo};
use lumend_dbus::text::{printable, quoted, suggestion};

use crate::args::hyphens;
use crate::context::Context;
use crate::daemon::{fetch, retry_once, select};
use crate::terminal::output::{BAD, Printer, warn};
use crate::terminal::table::{self, cell, tinted};

/// List the inputs, print the value of one, or set some
#[derive(clap::Args)]
#[command(after_help = "Examples:
  lumenctl input
  lumenctl input heat --reading
  lumenctl input phase listening
  lumenctl input phase ''
  lumenctl input phase=heating target=210")]
pub struct Args {
    /// The input, or NAME=VALUE; without one, all are listed
    name: Option<String>,
    /// Its new value, which if empty takes it back to its default; or more NAME=VALUE, all set in one frame
    value: Vec<String>,
    /// Print what the source or a client gave, before map and step
    #[arg(long, requires = "name", conflicts_with = "value")]
    reading: bool,
    /// Return before the scenes that follow the input have latched
    #[arg(long)]
    no_wait: bool,
}

impl Args {
    /// Each input that is to be set, with its value. No input has `=` in its name.
    fn assignments(&self) -> Result<Vec<(&str, String)>> {
        let Some(first) = &self.name else { return Ok(Vec::new()) };
        if !first.contains('=') {
            ensure!(
                self.value.len() <= 1,
                "put a value with spaces in quotes, or set several inputs as in: lumenctl input a=1 b=2"
            );
            // A leading hyphen, as in `-5`, was replaced to get it past clap, and is put back here.
            return Ok(self
                .value
                .iter()
                .map(|value| (&**first, hyphens::unescape(value)))
                .collect());
        }
        ensure!(!self.reading, "--reading prints one input, and cannot go with NAME=VALUE");
        let mut assignments = Vec::new();
        for word in [first].into_iter().chain(&self.value) {
            let Some((name, value)) = word.split_once('=') else {
                bail!("{} has no =; write each input as NAME=VALUE", quoted(word));
            };
            assignments.push((name, value.into()));
        }
        Ok(assignments)
    }
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let assignments = args.assignments()?;
    let lumend = context.connect().await?;
    let inputs: Vec<InputInfo> = fetch::all(&lumend).await?;
    let out = &context.out;
    let Some(name) = &args.name else {
        if inputs.is_empty() {
            warn("no input is configured; every input needs a table [input.NAME]");
        }
        return out.json_or(&inputs, || print_inputs(out, &inputs));
    };
    if assignments.is_empty() {
        let input = select::one(&inputs, name)?;
        warn_of_error(input);
        let text = if args.reading { &input.reading } else { &input.value };
        return out.json_or(input, || out.line(printable(text)));
    }
    let mut values = BTreeMap::new();
    for (name, value) in assignments {
        let name = &select::one(&inputs, name)?.name;
        ensure!(values.insert(name, value).is_none(), "{name} is given twice");
    }
    lumend.set_inputs(values.clone()).await?;
    if args.no_wait {
        return Ok(());
    }
    // Wait for the lights to follow. An offline chip is only a warning, as the input is set.
    if let Err(error) = retry_once(async || lumend.sync().await).await {
        if error.downcast_ref().and_then(Error::kind) != Some(ErrorKind::ChipOffline) {
            return Err(error);
        }
        warn(&error.to_string());
    }
    for input in &fetch::all::<InputInfo>(&lumend).await? {
        let was_set = values.contains_key(&input.name);
        // An input that follows one of those that were set may not have taken its value.
        let is_as_before =
            |old: &InputInfo| old.name == input.name && old.last_error == input.last_error;
        if was_set || !inputs.iter().any(is_as_before) {
            warn_of_error(input);
        }
        if was_set {
            warn_if_misspelled(input, &lumend.manager().input_choices(&input.name).await?);
        }
    }
    Ok(())
}

pub fn print_inputs(out: &Printer, inputs: &[InputInfo]) -> Result<()> {
    let row = |input: &InputInfo| {
        let InputInfo { value, reading, .. } = input;
        let is_mapped = !reading.is_empty() && !value.is_empty() && reading != value;
        let shown = if is_mapped { format!("{value} (from {reading})") } else { value.clone() };
        let value = match (&*shown, &*input.last_error) {
            ("", "") => cell("-"),
            (value, "") => cell(value),
            ("", error) => tinted(format!("({error})"), BAD),
            (value, error) => tinted(format!("{value} ({error})"), BAD),
        };
        let source = if input.source.is_empty() { "clients" } else { &input.source };
        [cell(&input.name), value, cell(source), cell(&input.description)]
    };
    let titles = ["INPUT", "VALUE", "SOURCE", "DESCRIPTION"];
    table::print(out, titles, &["DESCRIPTION"], inputs.iter().map(row))
}

fn warn_of_error(input: &InputInfo) {
    if !input.last_error.is_empty() {
        warn(&format!("{}: {}", input.name, input.last_error));
    }
}

/// Warns if the value looks like a misspelling of a word that a scene compares the input with, such
/// as `listenin` where a condition says `phase = listening`.
fn warn_if_misspelled(input: &InputInfo, choices: &[String]) {
    // A number that is close to another is no misspelling.
    let is_word = |choice: &&str| choice.starts_with(char::is_alphabetic);
    let words: Vec<_> = choices.iter().map(String::as_str).filter(is_word).collect();
    let hint = suggestion(&input.value, words.iter().copied());
    let is_known = words.iter().any(|word| word.eq_ignore_ascii_case(&input.value));
    if !is_known && !hint.is_empty() && !input.value.is_empty() {
        warn(&format!("no scene asks whether {} is {}{hint}", input.name, quoted(&input.value)));
    }
}
