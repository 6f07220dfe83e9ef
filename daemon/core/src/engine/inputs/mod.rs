//! Holds the *inputs*, which are the named values that scenes depend on. Each gets *readings* from
//! a source, such as a file, or from a client, and filters them into its value. After each change,
//! the scenes are told which inputs it has touched.

mod complaints;
mod followers;
mod input;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use self::complaints::{InputError, NumberNeed};
use self::input::SourceStatus;
pub use self::input::{Input, InputProgress};
use super::table::Table;
use super::{ChangeLog, Engine, InputId, SceneSpec, removed};
use crate::input::condition::Test;
use crate::input::{FileSource, InputSpec, Reading, Source};
use crate::limits::VALUE_BYTES;

/// A reason may quote a reading, so a source could otherwise fill the log.
const MAX_LOGGED_REASONS: usize = 4;

#[derive(Default)]
pub struct Inputs {
    pub table: Table<InputId, String, Input>,
    /// The inputs whose timeout is running, sorted by the time at which it is over.
    expiries: BTreeSet<(Millis, InputId)>,
    /// For each input, those that have it as their source `from`.
    followers: HashMap<InputId, Vec<InputId>>,
}

/// An input that has been set or read, or whose timeout is over.
#[derive(Clone, Copy, PartialEq)]
pub struct Touched {
    pub id: InputId,
    /// Whether this counts for a condition `NAME changes`.
    pub is_change: bool,
}

impl Engine {
    pub fn set_input(&mut self, id: InputId, text: &str, now: Millis) -> Result<(), Refusal> {
        self.set_inputs(&[(id, text)], now)
    }

    /// Sets all of some inputs for a client, or none if one is refused. The scenes see the new values
    /// at once. Each counts as a change, even if its value is the same.
    pub fn set_inputs(&mut self, texts: &[(InputId, &str)], now: Millis) -> Result<(), Refusal> {
        let mut values = Vec::new();
        for &(id, text) in texts {
            let input = self.input(id).ok_or_else(|| removed("input"))?;
            let refusal = |reason| Refusal::invalid(reason).about(&input.spec.name);
            values.push(input.filter(text, now).map_err(refusal)?);
        }
        let mut touched = Vec::new();
        for (&(id, text), held) in texts.iter().zip(values) {
            self.inputs.change(id, |input| input.store(text, Ok(held), now, &mut self.changes));
            touched.push(Touched { id, is_change: true });
        }
        self.follow_inputs(touched, now);
        Ok(())
    }

    /// Stores what some sources have read. The scenes see all of the new values at once.
    pub fn report_inputs(
        &mut self,
        readings: impl IntoIterator<Item = (InputId, Reading)>,
        now: Millis,
    ) {
        let report = |(id, reading)| self.report_input(id, reading, now);
        let touched: Vec<_> = readings.into_iter().filter_map(report).collect();
        self.follow_inputs(touched, now);
    }

    /// Returns `None` if a reload has removed the input.
    fn report_input(&mut self, id: InputId, reading: Reading, now: Millis) -> Option<Touched> {
        let input = self.inputs.table.get_mut(id)?;
        let outcome =
            reading.as_ref().map_err(String::clone).and_then(|text| input.filter(text, now));
        let held = match outcome {
            Ok(None) => match &input.spec.source {
                // A file of settings may well leave one out, for its default to apply.
                Some(Source::File(FileSource { key: Some(key), .. })) => {
                    let error = InputError::Unreadable(format!("its file gives {key} no value"));
                    if input.spec.default.is_empty() { Err(error) } else { Ok(None) }
                }
                _ => Err(InputError::Empty),
            },
            Ok(held) => Ok(held),
            Err(reason) => Err(InputError::Unreadable(reason)),
        };
        if let Err(error) = &held
            && input.logged_reasons.len() < MAX_LOGGED_REASONS
            && !input.logged_reasons.contains(&error.to_string())
        {
            input.logged_reasons.push(error.to_string());
            tracing::info!("input {} has no value for now: {error}", input.spec.name);
        }
        let is_first = input.status != SourceStatus::Known;
        input.status = SourceStatus::Known;
        let text = reading.ok().filter(|text| text.len() <= VALUE_BYTES).unwrap_or_default();
        let differs =
            self.inputs.change(id, |input| input.store(&text, held, now, &mut self.changes));
        Some(Touched { id, is_change: differs && !is_first })
    }

    /// Gives a new input with `restore = true` its saved reading. A reload calls this after it has
    /// taken the inputs, and before it takes the scenes.
    pub fn restore_input(&mut self, name: &str, reading: &str, now: Millis) {
        if let Some(input) = self.input_named(name).filter(|input| input.spec.restore) {
            let id = input.id;
            self.inputs.change(id, |input| input.take_over(reading, now));
            self.follow_inputs(vec![Touched { id, is_change: false }], now);
        }
    }
}

impl Inputs {
    /// The configuration's check has made sure that there is an input with this name.
    pub fn value(&self, name: &str) -> &str {
        self.table.named(name).map_or("", Input::value)
    }

    pub fn default_value(&self, name: &str) -> &str {
        self.table.named(name).map_or("", |input| &input.spec.default)
    }

    pub fn next_expiry(&self) -> Option<Millis> {
        self.expiries.first().map(|&(expiry, _)| expiry)
    }

    /// Gives up waiting for the sources that are slow.
    pub fn stop_awaiting(&mut self, now: Millis, changes: &mut ChangeLog) {
        for input in self.table.iter_mut().filter(|input| input.is_awaited()) {
            input.status = SourceStatus::Overdue;
            input.track_complaints(now, changes, |input| {
                input.complaints.error = Some(InputError::Overdue)
            });
        }
    }

    /// Takes away the values whose timeout is over.
    pub fn expire(&mut self, now: Millis, changes: &mut ChangeLog) -> Vec<Touched> {
        let mut touched = Vec::new();
        while let Some(&(_, id)) = self.expiries.first().filter(|&&(expiry, _)| expiry <= now) {
            let input = &self.table[id];
            // Silence is an error only from a source that should keep giving new readings.
            let is_stale = input.spec.source.as_ref().is_some_and(|source| source.can_go_stale());
            let held = if is_stale { Err(InputError::TimedOut) } else { Ok(None) };
            let expired = input.progress();
            let is_change = self.change(id, |input| input.store("", held, now, changes));
            self.table[id].expired = expired;
            touched.push(Touched { id, is_change });
        }
        touched
    }

    /// Tells each input whether one of the `scenes` compares it as a number, so that it can
    /// complain of a value that is neither a number nor a word that some condition expects.
    pub fn expect_numbers<'a>(
        &mut self,
        scenes: impl Iterator<Item = &'a SceneSpec>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        // For each input: the first scene that needs a number, and the words that `=` expects.
        let mut first_scenes = HashMap::new();
        let mut words = HashMap::<_, BTreeSet<_>>::new();
        for scene in scenes {
            for clause in scene.clauses() {
                words.entry(clause.input.as_str()).or_default().extend(clause.choices());
                if matches!(clause.test, Test::Compares(..)) {
                    for input in clause.inputs() {
                        first_scenes.entry(input).or_insert(&scene.name);
                    }
                }
            }
        }
        for input in self.table.iter_mut() {
            let name = input.spec.name.as_str();
            let need = first_scenes.get(name).map(|&scene| {
                let known =
                    words.remove(name).into_iter().flatten().chain([input.spec.default.as_str()]);
                NumberNeed { scene: scene.clone(), known_words: known.map(Into::into).collect() }
            });
            input.track_complaints(now, changes, |input| input.complaints.number_need = need);
        }
    }

    /// Replaces the inputs. Each keeps its value, unless it has lost its source. If its source was
    /// edited, the value lasts until the new source has been read.
    pub fn reload(&mut self, specs: Vec<InputSpec>) {
        let build = |id, spec: InputSpec, old: Option<Input>| {
            let Some(old) = old else { return Input::new(id, spec) };
            if old.spec.works_like(&spec) {
                return Input { spec, ..old };
            }
            let has_lost_source = old.spec.source.is_some() && spec.source.is_none();
            let mut input = Input::new(id, spec);
            if !has_lost_source && let Some(held) = old.held {
                input.take_over(&held.origin, held.since);
            }
            input
        };
        self.table.rebuild(specs, |spec| spec.name.clone(), build);
        let expiries = self.table.iter().filter_map(|input| Some((input.expiry()?, input.id)));
        self.expiries = expiries.collect();
        self.index_followers();
    }

    /// Gives each input the progress that an `earlier` process had under its name, unless it has no
    /// value in this one. A leader comes before its followers, which would otherwise take the value
    /// that it has had since the start for a new reading.
    pub fn resume(
        &mut self,
        mut earlier: BTreeMap<String, InputProgress>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        let mut pending: Vec<_> = self.heads().map(|input| input.id).collect();
        while let Some(id) = pending.pop() {
            let input = &self.table[id];
            if input.held.is_some()
                && let Some(progress) = earlier.remove(&input.spec.name)
            {
                self.change(id, |input| input.resume(progress, now, changes));
            }
            // The scenes are not told of a timeout that is over, since the other process has acted
            // on that.
            self.expire(now, changes);
            pending.extend(self.update_followers_of(id, now, changes));
        }
    }

    /// Makes a `change` to an input, and keeps `expiries` up to date.
    fn change<T>(&mut self, id: InputId, change: impl FnOnce(&mut Input) -> T) -> T {
        let input = &mut self.table[id];
        if let Some(expiry) = input.expiry() {
            self.expiries.remove(&(expiry, id));
        }
        let outcome = change(input);
        self.expiries.extend(input.expiry().map(|expiry| (expiry, id)));
        outcome
    }
}
