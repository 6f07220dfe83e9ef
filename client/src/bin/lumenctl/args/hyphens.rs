//! Lets words such as `-10%` and `-5.0°C` through the option parser, which would take them for
//! flags. Their hyphen is replaced before parsing, and put back afterwards.

use std::ffi::OsString;

use clap::{Arg, Command};

/// The Unicode minus sign, which replaces a leading hyphen while clap parses the arguments.
pub const MINUS: char = '−';

/// Replaces the leading hyphen of each word in `args` that is a text or a level, and not a flag.
pub fn escape(mut args: Vec<OsString>, mut root: Command) -> Vec<OsString> {
    root.build(); // This adds the global options and `--help` to each subcommand.
    // No global option takes a value, so the first word without a hyphen names the subcommand.
    let mut words = args.iter_mut().skip(1);
    let name = words.find(|word| !word.as_encoded_bytes().starts_with(b"-"));
    let Some(command) = name.and_then(|name| root.find_subcommand(name)) else { return args };
    let mut next_is_value = false;
    for arg in words.take_while(|arg| *arg != "--") {
        let word = arg.to_string_lossy();
        let flag = command.get_arguments().find(|flag| is_spelling_of(&word, flag));
        let is_positional = !next_is_value && flag.is_none();
        next_is_value =
            flag.is_some_and(|flag| flag.get_action().takes_values() && !word.contains('='));
        let may_start_with_hyphen = match command.get_name() {
            "text" => word != "-",              // A lone hyphen stands for standard input.
            "input" => !word.starts_with("--"), // A value such as -5.
            "set" | "claim" => word.ends_with('%') && !word.starts_with("--"), // Such as -10%.
            _ => false,
        };
        if is_positional && may_start_with_hyphen && word.starts_with('-') {
            *arg = format!("{MINUS}{}", &word[1..]).into();
        }
    }
    args
}

fn is_spelling_of(word: &str, flag: &Arg) -> bool {
    let long = word.strip_prefix("--").and_then(|rest| rest.split('=').next());
    flag.get_short().is_some_and(|short| word == format!("-{short}"))
        || (long.is_some() && long == flag.get_long())
}

/// Undoes [`escape`] for one word, and so returns it as it was typed.
pub fn unescape(word: &str) -> String {
    word.strip_prefix(MINUS).map_or(word.into(), |rest| format!("-{rest}"))
}
