//! The values of the inputs. Each change returns the inputs that it has touched, which the scenes
//! then follow.

mod complaints;
mod input;
mod progress;

use std::collections::{BTreeSet, HashMap};

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use self::complaints::{InputError, NumberNeed};
pub use self::input::Input;
use self::input::SourceStatus;
pub use self::progress::InputProgress;
use super::table::Table;
use super::{ChangeLog, InputId, SceneSpec, removed};
use crate::input::condition::Test;
use crate::input::{InputSpec, Reading};
use crate::limits::VALUE_BYTES;

pub struct Inputs {
    table: Table<InputId, String, Input>,
    /// The inputs that will go back to their default, by the time of that.
    expiries: BTreeSet<(Millis, InputId)>,
}

/// An input that something has happened to.
#[derive(Clone, Copy, PartialEq)]
pub struct Touched {
    pub id: InputId,
    /// Whether a clause `NAME changes` holds because of it.
    pub is_change: bool,
}

impl Inputs {
    pub fn new() -> Self {
        Self { table: Table::new(), expiries: BTreeSet::new() }
    }

    pub fn all(&self) -> &Table<InputId, String, Input> {
        &self.table
    }

    /// The value of the input with this name, which the configuration has checked.
    pub fn value(&self, name: &str) -> &str {
        self.table.named(name).map_or("", Input::value)
    }

    pub fn default(&self, name: &str) -> &str {
        self.table.named(name).map_or("", |input| &input.spec.default)
    }

    pub fn next_expiry(&self) -> Option<Millis> {
        self.expiries.first().map(|&(expiry, _)| expiry)
    }

    /// Sets an input for a client. That counts as a change even if the value is the same.
    pub fn set(
        &mut self,
        id: InputId,
        text: &str,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> Result<Touched, Refusal> {
        let input = self.table.get(id).ok_or_else(|| removed("input"))?;
        let held = input
            .after(text, now)
            .map_err(|reason| Refusal::invalid(reason).about(&input.spec.name))?;
        self.change(id, |input| input.store(text, Ok(held), now, changes));
        Ok(Touched { id, is_change: true })
    }

    /// Takes what a source has read, unless a reload has removed its input.
    pub fn report(
        &mut self,
        id: InputId,
        reading: Reading,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> Option<Touched> {
        let input = self.table.get_mut(id)?;
        let outcome =
            reading.as_ref().map_err(String::clone).and_then(|text| input.after(text, now));
        let held = match outcome {
            Ok(None) => Err(InputError::Empty),
            Ok(held) => Ok(held),
            Err(reason) => Err(InputError::Unreadable(reason)),
        };
        if let Err(error) = &held
            && !input.has_logged
        {
            input.has_logged = true;
            tracing::info!("input {} has no value for now: {error}", input.spec.name);
        }
        let was_known = input.status == SourceStatus::Known;
        input.status = SourceStatus::Known;
        let text = reading.ok().filter(|text| text.len() <= VALUE_BYTES).unwrap_or_default();
        let differs = self.change(id, |input| input.store(&text, held, now, changes));
        Some(Touched { id, is_change: differs && was_known })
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

    /// Gives a new input its saved reading, if it has `restore = true`.
    pub fn restore(&mut self, name: &str, reading: &str, now: Millis) {
        if let Some(input) = self.table.named(name).filter(|input| input.spec.restore) {
            self.change(input.id, |input| input.take_over(reading, now));
        }
    }

    /// Takes away the values whose timeout is over.
    pub fn expire(&mut self, now: Millis, changes: &mut ChangeLog) -> Vec<Touched> {
        let mut touched = Vec::new();
        while let Some(&(_, id)) = self.expiries.first().filter(|&&(expiry, _)| expiry <= now) {
            let is_stale =
                self.table[id].spec.source.as_ref().is_some_and(|source| source.can_go_stale());
            let held = if is_stale { Err(InputError::TimedOut) } else { Ok(None) };
            let expired = self.table[id].progress();
            let is_change = self.change(id, |input| input.store("", held, now, changes));
            self.table[id].expired = expired;
            touched.push(Touched { id, is_change });
        }
        touched
    }

    /// Notes why the input's value does not fit a placeholder of this `scene`, or else that it is no
    /// longer so.
    pub fn set_misfit(
        &mut self,
        id: InputId,
        scene: &str,
        reason: Option<String>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        let Some(input) = self.table.get_mut(id) else { return };
        input.track_complaints(now, changes, |input| {
            match reason {
                Some(reason) => input.complaints.misfits.insert(scene.into(), reason),
                None => input.complaints.misfits.remove(scene),
            };
        });
    }

    /// Notes which inputs these `scenes` compare as numbers.
    pub fn expect_numbers<'a>(
        &mut self,
        scenes: impl Iterator<Item = &'a SceneSpec>,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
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

    /// An input keeps its value. If its source was edited, that lasts until the new source has been
    /// read.
    pub fn reload(&mut self, specs: Vec<InputSpec>) {
        let build = |id, spec: InputSpec, old: Option<Input>| match old {
            Some(old) if old.spec.works_like(&spec) => Input { spec, ..old },
            old => {
                let mut input = Input::new(id, spec);
                let has_lost_source =
                    |old: &Input| old.spec.source.is_some() && input.spec.source.is_none();
                if let Some(old) = old
                    && !has_lost_source(&old)
                    && let Some(held) = old.held
                {
                    input.take_over(&held.origin, held.since);
                }
                input
            }
        };
        self.table.rebuild(specs, |spec| spec.name.clone(), build);
        self.expiries.clear();
        for input in self.table.iter() {
            self.expiries.extend(input.expiry().map(|expiry| (expiry, input.id)));
        }
    }

    /// Makes a `change` to an input, which may move its expiry.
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
