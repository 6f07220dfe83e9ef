//! The options that every command shares.

use std::ffi::OsString;
use std::time::Duration;

use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::commands::Command;
use crate::level::MINUS;

/// Controls the LEDs that lumend drives.
#[derive(Parser)]
#[command(
    name = "lumenctl",
    version,
    after_help = "Examples:
  lumenctl list
  lumenctl set logo 50% --color teal --fade 1s
  lumenctl text sign Hello, world
  lumenctl claim ring --effect spin -- make"
)]
pub struct Cli {
    /// Use the session bus, not the system bus
    #[arg(long, global = true, help_heading = "Global options")]
    pub session: bool,
    /// Print JSON, where the command reads something
    #[arg(long, global = true, help_heading = "Global options")]
    pub json: bool,
    /// Fail at once if the daemon is not running, instead of having the bus start it
    #[arg(long, global = true, help_heading = "Global options")]
    pub no_start: bool,
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    pub fn from_environment() -> Self {
        let mut args: Vec<OsString> = std::env::args_os().collect();
        let command = args.iter().skip(1).find(|arg| !arg.as_encoded_bytes().starts_with(b"-"));
        if command.is_some_and(|command| command == "set" || command == "claim") {
            // clap would take the level -10% for an option.
            for arg in args.iter_mut().take_while(|arg| *arg != "--") {
                let step = arg.to_str().and_then(|arg| arg.strip_prefix('-'));
                if let Some(step) =
                    step.filter(|step| step.ends_with('%') && !step.starts_with('-'))
                {
                    *arg = format!("{MINUS}{step}").into();
                }
            }
        }
        Self::parse_from(args)
    }
}

pub fn duration(text: &str) -> Result<Duration, String> {
    lumend_dbus::duration::parse_millis(text).map(|millis| Duration::from_millis(millis.into()))
}

/// `on` or `off`, and their usual synonyms.
pub fn switch() -> impl TypedValueParser<Value = bool> {
    let word = |name| clap::builder::PossibleValue::new(name);
    let words = PossibleValuesParser::new([
        word("on").aliases(["true", "yes"]),
        word("off").aliases(["false", "no"]),
    ]);
    words.map(|word| matches!(&*word.to_lowercase(), "on" | "true" | "yes"))
}
