//! `lumenctl complete`: the hidden command that the scripts in `client/share` run on each Tab. It
//! prints the words that could come next: `lumenctl complete -- set lo` prints `logo`.

use std::time::Duration;

use anyhow::Result;
use clap::{Arg, Command, CommandFactory};
use lumend_client::proxy::InputExample;
use lumend_client::{AnimationInfo, LedColor, Snapshot};
use lumend_dbus::text::needs_escape;
use tokio::time::timeout;

use super::inspect::get::properties_of;
use crate::cli::Cli;
use crate::context::Context;
use crate::daemon::outputs::can_play;
use crate::daemon::select::names;

const REPLY_TIMEOUT: Duration = Duration::from_secs(1);
/// The candidate that tells a shell's script to complete file names instead.
const FILES: &str = ":files";

/// Print what could follow these words, for the scripts of `completions`
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Args {
    /// The words after `lumenctl`; the last is the one being typed
    #[arg(last = true, required = true)]
    words: Vec<String>,
}

pub async fn run(Args { mut words }: Args, context: &Context) -> Result<()> {
    let partial = words.pop().unwrap_or_default();
    let has = |flag| words.iter().any(|word| word == flag);
    let is_session = has("--session") || has("--user") || (context.is_session && !has("--system"));
    // Pressing Tab should neither start the daemon nor print an error if it is not running.
    let asking = ask_daemon(Context { is_session, may_start: false, ..*context });
    let known = timeout(REPLY_TIMEOUT, asking).await.ok().and_then(Result::ok).unwrap_or_default();
    // `--flag=value` is completed as if it were two words.
    let (prefix, partial) = match partial.split_once('=') {
        Some((flag, value)) if flag.starts_with("--") => {
            words.push(flag.into());
            (format!("{flag}="), value)
        }
        _ => (String::new(), partial.as_str()),
    };
    let mut root = Cli::command();
    root.build();
    let candidates = Cursor::after(&words, &root).candidates(partial, &known);
    candidates.iter().try_for_each(|word| context.out.line(format_args!("{prefix}{word}")))
}

/// The names that the daemon knows. It is empty if the daemon is not running.
#[derive(Default)]
struct Known {
    snapshot: Snapshot,
    animations: Vec<AnimationInfo>,
    input_examples: Vec<(String, Vec<InputExample>)>,
}

async fn ask_daemon(context: Context) -> Result<Known> {
    let (lumend, snapshot) = context.connect_and_snapshot().await?;
    let animations = lumend.animations().await?;
    Ok(Known { snapshot, animations, input_examples: lumend.manager().input_examples().await? })
}

/// Where the cursor is in a command line, as parsed from the words before it.
struct Cursor<'a> {
    command: &'a Command,
    /// The option that the next word is a value for, if any.
    option: Option<&'a Arg>,
    /// The positional arguments that have been typed.
    typed: Vec<&'a str>,
}

impl<'a> Cursor<'a> {
    fn after(words: &'a [String], root: &'a Command) -> Self {
        let mut cursor = Self { command: root, option: None, typed: Vec::new() };
        for word in words {
            let flag = cursor.command.get_arguments().find(|flag| spellings(flag).contains(word));
            if cursor.option.is_some() {
                cursor.option = None; // This word is the option's value.
            } else if let Some(flag) = flag {
                cursor.option = flag.get_action().takes_values().then_some(flag);
            } else if let Some(command) = cursor.command.find_subcommand(word) {
                cursor.command = command;
            } else {
                cursor.typed.push(word);
            }
        }
        cursor
    }

    /// Returns the words that can stand at the cursor and begin with `partial`.
    fn candidates(&self, partial: &str, known: &Known) -> Vec<String> {
        let mut all = if self.typed.contains(&"--") {
            vec![FILES.into()] // What follows `--` is the user's own command, as in `claim`.
        } else if self.option.is_none() && partial.starts_with('-') {
            self.command.get_arguments().flat_map(spellings).collect()
        } else if let Some(arg) = self.option.or(self.next_positional()) {
            self.values(arg, partial, known)
        } else {
            let listed = self.command.get_subcommands().filter(|command| !command.is_hide_set());
            listed.map(|command| command.get_name().into()).collect()
        };
        all.retain(|word| word.starts_with(partial) || word == FILES);
        // A shell would print the control characters of a word unescaped.
        all.retain(|word| !word.contains(needs_escape));
        all.sort();
        all.dedup();
        all
    }

    /// The first positional argument that has no value yet, or else the one that takes many. One
    /// that must follow `--` does not count as the next.
    fn next_positional(&self) -> Option<&Arg> {
        let takes_many = |arg: &&Arg| arg.get_num_args().is_some_and(|n| n.max_values() > 1);
        let next = self.command.get_positionals().nth(self.typed.len());
        next.filter(|arg| !arg.is_last_set()).or(self.command.get_positionals().find(takes_many))
    }

    /// Returns the values that `arg` can take. The ids below are field names of the commands' `Args`.
    fn values(&self, arg: &Arg, partial: &str, known: &Known) -> Vec<String> {
        let Snapshot { lights, chips, scenes, inputs, claims, .. } = &known.snapshot;
        let is_typed = |name: &str| self.typed.contains(&name);
        let typed_light = lights.iter().find(|light| is_typed(&light.name));
        // Effects are offered for the lights that have been typed, or else for all.
        let targets =
            || lights.iter().filter(|light| typed_light.is_none() || is_typed(&light.name));
        let effects = targets().flat_map(|light| light.effects.clone());
        match (self.command.get_name(), arg.get_id().as_str()) {
            (_, "file") => vec![FILES.into()],
            (_, "effect") if partial.starts_with("play") => {
                let fits =
                    |it: &&AnimationInfo| targets().any(|on| can_play(on, it.pixels as usize));
                known.animations.iter().filter(fits).map(|it| format!("play {}", it.name)).collect()
            }
            (_, "effect") => effects.collect(),
            (_, "color") => LedColor::every().map(|color| color.name.into()).collect(),
            ("chip", "name") => names(chips),
            ("scene", "name") => names(scenes),
            ("input", "name") => names(inputs),
            ("input", "value") => {
                let typed = known.input_examples.iter().filter(|(input, _)| is_typed(input));
                let examples = typed.flat_map(|(_, examples)| examples);
                examples.map(|(_, reading)| reading.clone()).collect()
            }
            ("effects", "name") => effects.chain(names(lights)).collect(),
            ("text", "name") => {
                let matrices = lights.iter().filter(|light| light.matrix.is_some());
                matrices.map(|light| light.name.clone()).collect()
            }
            ("get", "property") => {
                typed_light.into_iter().flat_map(properties_of).map(|(name, _)| name).collect()
            }
            ("identify", "names") => [names(lights), names(chips)].concat(),
            ("monitor", "names") => {
                [names(lights), names(chips), names(scenes), names(inputs)].concat()
            }
            ("release", "words") => {
                claims.iter().map(|it| it.id.clone()).chain(names(lights)).collect()
            }
            // These commands take lights, and then a level.
            ("set" | "claim", "words") if typed_light.is_some() => {
                [names(lights), vec!["on".into(), "off".into(), "toggle".into()]].concat()
            }
            ("set" | "claim", "words") | (_, "name" | "names") => names(lights),
            _ => arg.get_possible_values().iter().map(|value| value.get_name().into()).collect(),
        }
    }
}

fn spellings(flag: &Arg) -> Vec<String> {
    let long = flag.get_long().map(|long| format!("--{long}"));
    let short = flag.get_short().map(|short| format!("-{short}"));
    long.into_iter().chain(short).collect()
}
