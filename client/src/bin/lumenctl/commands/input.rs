//! `lumenctl input`: lists the inputs, reads one, or sets one.

use std::io;

use anyhow::Result;
use lumend_client::{ErrorKind, InputInfo, Snapshot};
use lumend_dbus::text::{printable, quoted, suggestion};

use crate::args::hyphens;
use crate::context::Context;
use crate::daemon::retry::retry_once;
use crate::daemon::select;
use crate::terminal::output::{BAD, Printer, warn};
use crate::terminal::table::{self, Cell, cell};

/// List the inputs, print the value of one, or set it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  lumenctl input
  lumenctl input heat --reading
  lumenctl input phase listening
  lumenctl input phase ''")]
pub struct Args {
    /// The input; without one, all are listed
    name: Option<String>,
    /// Its new value; an empty one takes it back to its default
    value: Option<String>,
    /// Print what the source or a client gave, before map and step
    #[arg(long, requires = "name", conflicts_with = "value")]
    reading: bool,
    /// Return before the scenes that follow the input have latched
    #[arg(long)]
    no_wait: bool,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_and_snapshot().await?;
    let out = &context.out;
    let Some(name) = &args.name else {
        if snapshot.inputs.is_empty() {
            warn("no input is configured; each needs a table [input.NAME]");
        }
        return Ok(if out.wants_json {
            out.json(&snapshot.inputs)
        } else {
            print_inputs(out, &snapshot)
        }?);
    };
    let input = select::one(&snapshot.inputs, name)?;
    let Some(value) = args.value.as_deref().map(hyphens::unescape) else {
        warn_of_error(input);
        return Ok(if out.wants_json {
            out.json(input)
        } else {
            out.line(printable(if args.reading { &input.reading } else { &input.value }))
        }?);
    };
    lumend.set_input(&input.name, &value).await?;
    if args.no_wait {
        return Ok(());
    }
    // The input has its value whatever becomes of the chips, so one that is offline is no failure.
    match retry_once(async || lumend.sync().await).await {
        Err(error) if error.kind() == Some(ErrorKind::ChipOffline) => warn(&error.to_string()),
        outcome => outcome?,
    }
    let after = lumend.snapshot().await?;
    if let Some(input) = after.inputs.iter().find(|own| own.name == input.name) {
        warn_of_error(input);
        warn_if_misspelled(input, &after);
    }
    Ok(())
}

pub fn print_inputs(out: &Printer, snapshot: &Snapshot) -> io::Result<()> {
    let row = |input: &InputInfo| {
        let InputInfo { value, reading, .. } = input;
        let is_mapped = !reading.is_empty() && !value.is_empty() && reading != value;
        let shown = if is_mapped { format!("{value} (from {reading})") } else { value.clone() };
        let value = match (&*shown, &*input.last_error) {
            ("", "") => cell("-"),
            (value, "") => cell(value),
            ("", error) => Cell::tinted(format!("({error})"), BAD),
            (value, error) => Cell::tinted(format!("{value} ({error})"), BAD),
        };
        let source = if input.source.is_empty() { "clients" } else { &input.source };
        [cell(&input.name), value, cell(source), cell(&input.description)]
    };
    let titles = ["INPUT", "VALUE", "SOURCE", "DESCRIPTION"];
    let rows = snapshot.inputs.iter().map(row);
    table::print_with_optional_columns(out, titles, &["DESCRIPTION"], rows)
}

fn warn_of_error(input: &InputInfo) {
    if !input.last_error.is_empty() {
        warn(&format!("{}: {}", input.name, input.last_error));
    }
}

/// Warns if the value is none of the words that clauses compare it with, and is much like one of
/// them.
fn warn_if_misspelled(input: &InputInfo, snapshot: &Snapshot) {
    let nodes = snapshot.scenes.iter().flat_map(|scene| &scene.condition);
    let clauses =
        nodes.filter(|node| node.inputs.first().is_some_and(|(name, _)| *name == input.name));
    let choices = clauses.flat_map(|clause| &clause.choices).map(String::as_str);
    let words: Vec<_> = choices.filter(|word| word.starts_with(char::is_alphabetic)).collect();
    let hint = suggestion(&input.value, words.iter().copied());
    let is_known = words.iter().any(|word| word.eq_ignore_ascii_case(&input.value));
    if !is_known && !hint.is_empty() && !input.value.is_empty() {
        warn(&format!("no scene asks whether {} is {}{hint}", input.name, quoted(&input.value)));
    }
}
