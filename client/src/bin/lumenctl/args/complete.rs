//! Shell completion: works out which words could come next on a command line. The scripts in
//! `client/share` run `lumenctl complete` for every word.

use clap::{Arg, Command};
use lumend_client::proxy::InputExample;
use lumend_client::{AnimationInfo, LedColor, Snapshot};
use lumend_dbus::text::needs_escape;
use serde_json::Value;

use crate::daemon::outputs;

/// The names that the daemon knows. It is empty if the daemon is not running.
#[derive(Default)]
pub struct Known {
    pub snapshot: Snapshot,
    pub animations: Vec<AnimationInfo>,
    pub input_examples: Vec<(String, Vec<InputExample>)>,
}

/// The position of the cursor in a command line, as parsed from the words before it.
pub struct CursorPosition<'a> {
    command: &'a Command,
    /// The option that the next word is a value for, if any.
    option: Option<&'a Arg>,
    positionals: Vec<&'a str>,
}

/// The candidate that tells a shell's script to complete file names instead.
pub const FILES: &str = ":files";

impl<'a> CursorPosition<'a> {
    /// Parses the `words` before the cursor. `Command::build` must have been called on `root`.
    pub fn after(root: &'a Command, words: &'a [String]) -> Self {
        let mut position = Self { command: root, option: None, positionals: Vec::new() };
        for word in words {
            let mut flags = position.command.get_arguments();
            let flag = flags.find(|flag| spellings(flag).any(|own| own == *word));
            if position.option.is_some() {
                position.option = None; // This word is the option's value.
            } else if let Some(flag) = flag {
                position.option = flag.get_action().takes_values().then_some(flag);
            } else if let Some(command) = position.command.find_subcommand(word) {
                position.command = command;
            } else {
                position.positionals.push(word);
            }
        }
        position
    }

    pub fn candidates(&self, partial: &str, known: &Known) -> Vec<String> {
        let positionals: Vec<_> = self.command.get_positionals().collect();
        let repeating = positionals
            .iter()
            .find(|arg| arg.get_num_args().is_some_and(|count| count.max_values() > 1));
        let positional =
            positionals.get(self.positionals.len()).filter(|arg| !arg.is_last_set()).or(repeating);
        let mut all: Vec<String> = match (self.option, positional) {
            _ if self.positionals.contains(&"--") => return vec![FILES.into()],
            (None, _) if partial.starts_with('-') => {
                self.command.get_arguments().flat_map(spellings).collect()
            }
            (Some(arg), _) | (_, Some(&arg)) => self.values(arg, partial, known),
            _ => {
                let listed =
                    self.command.get_subcommands().filter(|command| !command.is_hide_set());
                listed.map(|command| command.get_name().into()).collect()
            }
        };
        all.retain(|word| word.starts_with(partial) || word == FILES);
        // A shell would print the control characters of a word unescaped.
        all.retain(|word| !word.contains(needs_escape));
        all.sort();
        all.dedup();
        all
    }

    fn values(
        &self,
        arg: &Arg,
        partial: &str,
        Known { snapshot, animations, input_examples }: &Known,
    ) -> Vec<String> {
        let lights = || snapshot.lights.iter();
        let names = || lights().map(|light| light.name.clone());
        let chips = || snapshot.chips.iter().map(|chip| chip.name.clone());
        let scenes = || snapshot.scenes.iter().map(|scene| scene.name.clone());
        let inputs = || snapshot.inputs.iter().map(|input| input.name.clone());
        let is_named = |name: &str| self.positionals.contains(&name);
        let is_any_named = names().any(|name| is_named(&name));
        let targets = || lights().filter(|light| !is_any_named || is_named(&light.name));
        let effects = || targets().flat_map(|light| light.effects.clone());
        let can_play = |animation: &&AnimationInfo| {
            targets().any(|light| {
                [1, outputs::pixel_count(light)].contains(&(animation.pixels as usize))
            })
        };
        match (self.command.get_name(), arg.get_id().as_str()) {
            (_, "file") => vec![FILES.into()],
            (_, "effect") if partial.starts_with("play") => animations
                .iter()
                .filter(can_play)
                .map(|animation| format!("play {}", animation.name))
                .collect(),
            (_, "effect") => effects().collect(),
            (_, "color") => LedColor::every().map(|color| color.name.into()).collect(),
            ("chip", "name") => chips().collect(),
            ("scene", "name") => scenes().collect(),
            ("input", "name") => inputs().collect(),
            ("input", "value") => {
                let own = input_examples.iter().filter(|(input, _)| is_named(input));
                own.flat_map(|(_, examples)| examples).map(|(_, reading)| reading.clone()).collect()
            }
            ("effects", "name") => effects().chain(names()).collect(),
            ("text", "name") => lights()
                .filter(|light| light.matrix.is_some())
                .map(|light| light.name.clone())
                .collect(),
            ("get", "property") => {
                let light = lights().find(|light| is_named(&light.name));
                match light.map(serde_json::to_value) {
                    Some(Ok(Value::Object(properties))) => properties.keys().cloned().collect(),
                    _ => Vec::new(),
                }
            }
            ("identify", "names") => names().chain(chips()).collect(),
            ("monitor", "names") => {
                names().chain(chips()).chain(scenes()).chain(inputs()).collect()
            }
            ("release", "words") => {
                names().chain(snapshot.claims.iter().map(|claim| claim.id.clone())).collect()
            }
            ("set" | "claim", "words") if is_any_named => {
                names().chain(["on", "off", "toggle"].map(String::from)).collect()
            }
            ("set" | "claim", "words") | (_, "name" | "names") => names().collect(),
            _ => arg.get_possible_values().iter().map(|value| value.get_name().into()).collect(),
        }
    }
}

fn spellings(flag: &Arg) -> impl Iterator<Item = String> {
    let long = flag.get_long().map(|long| format!("--{long}"));
    let short = flag.get_short().map(|short| format!("-{short}"));
    long.into_iter().chain(short)
}
