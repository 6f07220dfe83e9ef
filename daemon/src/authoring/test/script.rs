//! Reads a test file, and checks each of its names and values against the configuration.

use std::path::Path;

use jiff::civil::{Date, Time};
use lumend_core::config;
use lumend_core::engine::Setup;
use lumend_core::input::SystemState;
use lumend_core::input::{InputSpec, Source, are_equal};
use lumend_core::limits::CONFIG_FILE_BYTES;
use lumend_dbus::text::{either, printable, quoted};
use lumend_hardware::clock::Millis;

use super::expectation::Expectation;
use super::words::{Words, find};

pub struct Script {
    pub(super) file: String,
    pub(super) steps: Vec<Step>,
}

pub struct Step {
    pub line: usize,
    /// The line as it is written.
    pub text: String,
    pub action: Action,
}

pub enum Action {
    /// Each input's name, with its reading. An empty reading takes the value away.
    Set(Vec<(String, String)>),
    Switch {
        scene: String,
        is_on: bool,
    },
    Wait(Millis),
    /// Without a date, the day stays the same.
    SetTime {
        date: Option<Date>,
        time: Time,
    },
    Restart,
    Expect(Expectation),
}

/// Reads what follows the first word of a line.
type ActionReader = fn(&mut Words<'_>, &Setup) -> Result<Action, String>;

const COMMANDS: [(&str, ActionReader); 6] = [
    ("set", read_set),
    ("scene", read_switch),
    ("wait", |words, _| words.duration().map(Action::Wait)),
    ("time", read_time),
    ("restart", |_, _| Ok(Action::Restart)),
    ("expect", |words, setup| Expectation::read(words, setup).map(Action::Expect)),
];

impl Script {
    /// The error has each mistake in the file, with its place.
    pub fn read(path: &Path, setup: &Setup) -> Result<Self, Vec<String>> {
        let text = config::read_text(path, CONFIG_FILE_BYTES);
        let text = text.map_err(|error| vec![error.to_string()])?;
        Self::parse(&text, &path.display().to_string(), setup)
    }

    /// Sets the `system` inputs to `running` before the first line, as `--no-bus` does.
    pub fn start_with_system_running(&mut self, setup: &Setup) {
        let inputs = setup.inputs.iter().filter(|input| input.follows_system());
        let readings = inputs.map(|input| (input.name.clone(), SystemState::Running.name().into()));
        let action = Action::Set(readings.collect());
        self.steps.insert(0, Step { line: 0, text: String::new(), action });
    }

    /// Reads a test from its `text`. Messages call it `file`.
    pub fn parse(text: &str, file: &str, setup: &Setup) -> Result<Self, Vec<String>> {
        let mut steps = Vec::new();
        let mut mistakes = Vec::new();
        for (line, text) in (1..).zip(text.lines().map(str::trim)) {
            if text.is_empty() || text.starts_with('#') {
                continue;
            }
            match read_action(text, setup) {
                Ok(action) => {
                    steps.push(Step { line, text: printable(&text.replace('\t', " ")), action });
                }
                Err(reason) => mistakes.push(format!("{file}:{line}: {reason}")),
            }
        }
        let expects = steps.iter().any(|step| matches!(step.action, Action::Expect(_)));
        if mistakes.is_empty() && !expects {
            mistakes.push(format!(
                "{file}: the test expects nothing; add a line such as: expect status is red"
            ));
        }
        if mistakes.is_empty() { Ok(Self { file: file.into(), steps }) } else { Err(mistakes) }
    }
}

fn read_action(text: &str, setup: &Setup) -> Result<Action, String> {
    let mut words = Words::of(text);
    let read = words.keyword(&COMMANDS)?;
    let action = read(&mut words, setup)?;
    words.finish()?;
    Ok(action)
}

/// Reads `NAME VALUE`, or one or more of `NAME=VALUE`.
fn read_set(words: &mut Words<'_>, setup: &Setup) -> Result<Action, String> {
    let mut readings = Vec::<(String, String)>::new();
    while let Some((name, reading)) = words.assignment()? {
        if readings.iter().any(|(earlier, _)| earlier == name) {
            return Err(format!("{} is given twice", quoted(name)));
        }
        readings.push((name.into(), reading.into()));
    }
    if readings.is_empty() {
        let name = words.word("the name of an input")?;
        let reading = words.rest()?;
        if let Some(value) = reading.strip_prefix("= ") {
            return Err(format!("leave out the =, as in: set {name} {value}"));
        }
        readings.push((name.into(), reading));
    }
    for (name, reading) in &readings {
        let input: &InputSpec = find("input", name, &setup.inputs, |input| &input.name)?;
        if let Some(leader) = input.leader() {
            return Err(format!("{name} follows the input {leader}, so set that"));
        }
        if !reading.is_empty() {
            check_reading(input, reading)
                .map_err(|reason| format!("{reason}; to take its value away, write: set {name}"))?;
        }
    }
    Ok(Action::Set(readings))
}

fn check_reading(input: &InputSpec, reading: &str) -> Result<(), String> {
    if let Some(possible) = input.source.as_ref().and_then(Source::possible_readings)
        && !possible.iter().any(|known| are_equal(known, reading))
    {
        let (name, possible, reading) = (&input.name, either(possible), quoted(reading));
        return Err(format!("the source of {name} gives only {possible}, and never {reading}"));
    }
    // The reading must pass the input's map and step. A `system` input is exempt, since one `set`
    // gives the state to all of those, and this one's map may well leave that state out.
    if !input.follows_system() {
        input.value_for(reading, None)?;
    }
    Ok(())
}

fn read_switch(words: &mut Words<'_>, setup: &Setup) -> Result<Action, String> {
    let name = words.word("the name of a scene")?;
    find("scene", name, &setup.scenes, |scene| &scene.name)?;
    let is_on = words.keyword(&[("on", true), ("off", false)])?;
    Ok(Action::Switch { scene: name.into(), is_on })
}

fn read_time(words: &mut Words<'_>, _: &Setup) -> Result<Action, String> {
    let text = words.required_rest("a time such as 22:00")?;
    let wrong =
        |_| format!("{} is not a time; write it as 22:00, or as 2027-03-28 01:59", quoted(&text));
    let (date, time) = match text.split_once([' ', 'T']) {
        Some((date, time)) => (Some(Date::strptime("%Y-%m-%d", date).map_err(wrong)?), time.trim()),
        None => (None, text.as_str()),
    };
    let time = Time::strptime("%H:%M:%S", time).or_else(|_| Time::strptime("%H:%M", time));
    if date.is_some_and(|date| !(1970..3000).contains(&date.year())) {
        return Err("the year is out of range; use 1970 to 2999".into());
    }
    Ok(Action::SetTime { date, time: time.map_err(wrong)? })
}
