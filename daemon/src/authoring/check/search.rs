//! Searches for values of the inputs under which some conditions hold and others fail.
//!
//! The search tries the candidates for one unknown after another, and backs up as soon as a
//! condition comes out wrong.

use std::collections::HashMap;
use std::time::Duration;

use lumend_core::input::candidates::{self, Purpose};
use lumend_core::input::condition::{Clause, Condition, Facts, Test, Truth};
use lumend_core::input::{InputSpec, Source, SystemState};
use lumend_dbus::text::{all_of, input_with_value};

/// How many clauses one search may look at, and all searches together.
const STEPS_PER_SEARCH: usize = 200_000;
const STEPS_IN_ALL: usize = 20_000_000;
/// The most unknowns in one search, which bounds its recursion.
const MAX_DEPTH: usize = 1000;

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub condition: &'a Condition,
    pub must_hold: bool,
}

pub struct Searcher<'a> {
    inputs: HashMap<&'a str, &'a InputSpec>,
    steps_left: usize,
    has_given_up: bool,
}

impl<'a> Searcher<'a> {
    pub fn new(inputs: &'a [InputSpec]) -> Self {
        let inputs = inputs.iter().map(|input| (input.name.as_str(), input)).collect();
        Self { inputs, steps_left: STEPS_IN_ALL, has_given_up: false }
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    /// Whether it is certain that the `goals` can never all be met.
    pub fn is_impossible(&mut self, goals: &[Goal<'a>]) -> bool {
        matches!(self.search(goals, Purpose::Proof, durations(goals)), Ok(None))
    }

    /// Describes a case that can really happen and meets the `goals`. Unless it `may_wait`, that is
    /// at the moment when the inputs get their values.
    pub fn find_example(&mut self, goals: &[Goal<'a>], may_wait: bool) -> Option<String> {
        if goals.iter().any(|goal| has_nested_for(goal.condition)) {
            return None;
        }
        let ages = if may_wait { durations(goals) } else { vec![0] };
        let Ok(Some(case)) = self.search(goals, Purpose::Example, ages) else { return None };
        let age = case.ages.get(&None).copied().unwrap_or(0);
        let mut readings = Vec::new();
        for (name, value) in &case.values {
            if let Some(source) = &self.inputs[name].source {
                readings.push((source, value.as_str()));
            }
        }
        can_happen_together(&readings, age).then(|| describe_example(&case, goals, age))
    }

    /// Returns a case that meets the `goals`, or `None` if there is none.
    fn search(
        &mut self,
        goals: &[Goal<'a>],
        purpose: Purpose,
        ages: Vec<u32>,
    ) -> Result<Option<Case<'a>>, GaveUp> {
        let allowance = self.steps_left.min(STEPS_PER_SEARCH);
        let mut search = Search {
            inputs: &self.inputs,
            goals,
            purpose,
            ages,
            case: Case::default(),
            steps_left: allowance,
        };
        let outcome = search.complete_case(0);
        self.steps_left -= allowance - search.steps_left;
        self.has_given_up |= outcome.is_err();
        outcome.map(|is_found| is_found.then_some(search.case))
    }
}

/// The search has reached its bound.
struct GaveUp;

/// What a search has assumed so far.
#[derive(Default)]
struct Case<'a> {
    values: Vec<(&'a str, String)>,
    /// For how many milliseconds each condition under a `for` has held. In an example, all inputs get
    /// their values at one moment, so there is one age, under the key `None`.
    ages: HashMap<Option<&'a Condition>, u32>,
    /// The truth of each clause that a proof cannot work out from candidates.
    guesses: HashMap<&'a Clause, bool>,
}

/// What must be assumed before a condition can be decided.
#[derive(Clone, Copy)]
enum Unknown<'a> {
    Value(&'a str),
    Age(Option<&'a Condition>),
    Guess(&'a Clause),
}

struct Search<'s, 'a> {
    inputs: &'s HashMap<&'a str, &'a InputSpec>,
    goals: &'s [Goal<'a>],
    purpose: Purpose,
    /// The ages that are worth trying.
    ages: Vec<u32>,
    case: Case<'a>,
    steps_left: usize,
}

impl<'a> Search<'_, 'a> {
    /// Adds to the case until it meets every goal. If that cannot be done, the case is left as it was.
    fn complete_case(&mut self, depth: usize) -> Result<bool, GaveUp> {
        let mut first_unknown = None;
        for goal in self.goals {
            match goal.condition.evaluate(self) {
                Ok(truth) if truth != goal.must_hold.into() => return Ok(false),
                Ok(_) => {}
                Err(unknown) => first_unknown = first_unknown.or(Some(unknown)),
            }
        }
        if self.steps_left == 0 || depth > MAX_DEPTH {
            return Err(GaveUp);
        }
        match first_unknown {
            None => return Ok(true),
            Some(Unknown::Value(name)) => {
                for value in self.candidates(name) {
                    self.case.values.push((name, value));
                    if self.complete_case(depth + 1)? {
                        return Ok(true);
                    }
                    self.case.values.pop();
                }
            }
            Some(Unknown::Age(condition)) => {
                for age in self.ages.clone() {
                    self.case.ages.insert(condition, age);
                    if self.complete_case(depth + 1)? {
                        return Ok(true);
                    }
                }
                self.case.ages.remove(&condition);
            }
            Some(Unknown::Guess(clause)) => {
                for holds in [true, false] {
                    self.case.guesses.insert(clause, holds);
                    if self.complete_case(depth + 1)? {
                        return Ok(true);
                    }
                }
                self.case.guesses.remove(clause);
            }
        }
        Ok(false)
    }

    fn candidates(&mut self, name: &str) -> Vec<String> {
        let mut clauses: Vec<_> =
            self.goals.iter().flat_map(|goal| goal.condition.clauses()).collect();
        self.spend(clauses.len());
        clauses.retain(|clause| clause.inputs().any(|input| input == name));
        let compared = clauses.iter().flat_map(|clause| clause.inputs());
        let defaults: Vec<_> = compared.map(|input| self.inputs[input].default.as_str()).collect();
        let values = candidates::of_input(self.inputs[name], &clauses, &defaults, self.purpose);
        self.spend(values.len());
        values
    }

    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }
}

impl<'a> Facts<'a> for Search<'_, 'a> {
    type Unknown = Unknown<'a>;

    fn truth_of(&mut self, clause: &'a Clause) -> Result<Truth, Unknown<'a>> {
        self.spend(1);
        // A scene stays on after a change for as long as another could make its condition hold.
        if clause.test == Test::Changes {
            return Ok(Truth::Holds);
        }
        if self.purpose == Purpose::Proof && !candidates::are_enough_for(clause) {
            let guess = self.case.guesses.get(clause).ok_or(Unknown::Guess(clause))?;
            return Ok(Truth::from(*guess));
        }
        let value_of = |name: &str| {
            self.case.values.iter().find(|(own, _)| *own == name).map(|(_, value)| value.as_str())
        };
        match clause.inputs().find(|name| value_of(name).is_none()) {
            Some(name) => Err(Unknown::Value(name)),
            None => Ok(clause.holds(|name| value_of(name).unwrap_or_default()).into()),
        }
    }

    fn has_lasted(&mut self, part: &'a Condition, millis: u32) -> Result<bool, Unknown<'a>> {
        let key = (self.purpose == Purpose::Proof).then_some(part);
        let age = self.case.ages.get(&key).ok_or(Unknown::Age(key))?;
        Ok(*age >= millis)
    }
}

/// Lists the values of a `case`, the changes that the `goals` wait for, and the `age` if it is not 0.
fn describe_example(case: &Case<'_>, goals: &[Goal<'_>], age: u32) -> String {
    let values = case.values.iter().map(|(name, value)| input_with_value(name, value));
    let clauses = goals.iter().flat_map(|goal| goal.condition.clauses());
    let events = clauses.filter(|clause| clause.test == Test::Changes).map(Clause::to_string);
    let mut facts: Vec<_> = values.chain(events).collect();
    facts.dedup();
    let mut text = all_of(facts);
    if age > 0 {
        text += &format!(" for {}", humantime::format_duration(Duration::from_millis(age.into())));
    }
    text
}

/// 0, and the time of each `for` in the goals, in rising order.
fn durations(goals: &[Goal<'_>]) -> Vec<u32> {
    let mut durations = vec![0];
    for goal in goals {
        durations.extend(goal.condition.durations());
    }
    durations.sort_unstable();
    durations.dedup();
    durations
}

/// Whether one `for` is inside another. Their times add up, which an example's one age cannot express.
fn has_nested_for(condition: &Condition) -> bool {
    match condition {
        Condition::For(part, _) => !part.durations().is_empty(),
        _ => condition.parts().iter().any(has_nested_for),
    }
}

/// Whether it is sure that some sources can give these values together, and keep them for `age`
/// milliseconds. Two parts of the day may exclude each other, for one.
fn can_happen_together(values: &[(&Source, &str)], age: u32) -> bool {
    let has = |test: &dyn Fn(&Source, &str) -> bool| {
        values.iter().any(|(source, value)| test(source, value))
    };
    for (position, (source, _)) in values.iter().enumerate() {
        if values[..position].iter().any(|(earlier, _)| earlier.is_tied_to(source)) {
            return false;
        }
    }
    let outlasts_uptime = age > 0 && has(&|source, _| matches!(source, Source::Uptime(_)));
    let without_bus = [SystemState::Maintenance, SystemState::Halted].map(SystemState::name);
    let lacks_bus =
        has(&|source, value| matches!(source, Source::System(_)) && without_bus.contains(&value))
            && has(&|source, value| source.needs_bus() && !value.is_empty());
    !(outlasts_uptime || lacks_bus)
}
