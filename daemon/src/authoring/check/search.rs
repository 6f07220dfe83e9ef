//! Searches for a *case*, a set of values of the inputs, in which some conditions hold and others
//! fail. It assumes one unknown after another, and backtracks as soon as a condition comes out wrong.
//!
//! A search for a *proof* tries even cases that cannot happen, so finding none means that there is
//! none. A search for an *example* tries only real values. The *age* of a condition is the number of
//! milliseconds for which it has held, which a `for` such as `heat > 80 for 5s` tests.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use lumend_core::input::candidates::{self, Purpose};
use lumend_core::input::condition::{Clause, Condition, Facts, Test, Truth};
use lumend_core::input::{InputSpec, Source, SystemState, nearest_to};
use lumend_dbus::text::{all_of, input_with_value};

/// How many clauses one search may look at, and all searches together.
const STEPS_PER_SEARCH: usize = 200_000;
const STEPS_IN_ALL: usize = 20_000_000;
/// The most unknowns in one search, which bounds its recursion.
const MAX_DEPTH: usize = 1000;

pub struct Goal<'a> {
    pub condition: &'a Condition,
    pub must_hold: bool,
}

pub struct Searcher<'a> {
    inputs: HashMap<&'a str, &'a InputSpec>,
    steps_left: usize,
    pub has_given_up: bool,
}

impl<'a> Searcher<'a> {
    pub fn new(inputs: &'a [InputSpec]) -> Self {
        let inputs = inputs.iter().map(|input| (input.name.as_str(), input)).collect();
        Self { inputs, steps_left: STEPS_IN_ALL, has_given_up: false }
    }

    /// Whether any steps are left. If none are, this notes that a search is given up. Ask before
    /// gathering goals, which takes time even for a search that then ends at once.
    pub fn may_go_on(&mut self) -> bool {
        self.has_given_up |= self.steps_left == 0;
        self.steps_left > 0
    }

    /// Whether it is certain that the `goals` can never all be met.
    pub fn is_impossible(&mut self, goals: &[Goal<'a>]) -> bool {
        matches!(self.search(goals, Purpose::Proof, durations(goals)), Ok(None))
    }

    /// Describes a case that can really happen and meets the `goals`. Unless `may_wait` is set, it
    /// must meet them at the moment when the inputs get their values.
    pub fn find_example(&mut self, goals: &[Goal<'a>], may_wait: bool) -> Option<String> {
        if goals.iter().any(|goal| has_nested_for(goal.condition)) {
            self.steps_left = self.steps_left.saturating_sub(goals.len());
            return None;
        }
        let ages = if may_wait { durations(goals) } else { vec![0] };
        let Ok(Some(case)) = self.search(goals, Purpose::Example, ages) else { return None };
        let age = case.ages.get(&None).copied().unwrap_or(0);
        self.can_happen(&case, age).then(|| describe_example(&case, goals, age))
    }

    /// Whether the sources can surely give these values together, and keep them for this `age`.
    fn can_happen(&self, case: &Case<'_>, age: u32) -> bool {
        let states_without_bus =
            [SystemState::Maintenance, SystemState::Halted].map(SystemState::name);
        let mut sources: Vec<&Source> = Vec::new();
        let mut needs_bus = false;
        let mut lacks_bus = false;
        for (name, value) in &case.values {
            let Some(source) = &self.inputs[name].source else { continue };
            // Tied sources, such as two spans of the day, may exclude each other's values.
            let is_tied = sources.iter().any(|earlier| earlier.is_tied_to(source));
            // An `uptime` turns true by itself, so it may not keep its value during a wait.
            if is_tied || (age > 0 && matches!(source, Source::Uptime(_))) {
                return false;
            }
            needs_bus |= source.needs_bus() && !value.is_empty();
            lacks_bus |=
                matches!(source, Source::System(_)) && states_without_bus.contains(&value.as_str());
            sources.push(source);
        }
        !(needs_bus && lacks_bus)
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

/// The search has used up its steps, or has gone too deep.
struct GaveUp;

/// What a search has assumed so far.
#[derive(Default)]
struct Case<'a> {
    values: Vec<(&'a str, String)>,
    /// The age of each condition under a `for`. In an example, all inputs get their values at one
    /// moment, so there is only one age, whose key is `None`.
    ages: HashMap<Option<&'a Condition>, u32>,
    /// The assumed truth of each clause, such as `a > b`, that a few values could not cover.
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
    /// Extends the case until it meets every goal. If it cannot, returns false with the case unchanged.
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

    /// The few values of the input `name` that are worth trying in the clauses which mention it.
    fn candidates(&mut self, name: &str) -> Vec<String> {
        let mut clauses: Vec<_> =
            self.goals.iter().flat_map(|goal| goal.condition.clauses()).collect();
        self.spend(clauses.len());
        clauses.retain(|clause| clause.inputs().any(|input| input == name));
        let compared = clauses.iter().flat_map(|clause| clause.inputs());
        let defaults: Vec<_> = compared.map(|input| self.inputs[input].default.as_str()).collect();
        let input = self.inputs[name];
        let mut values = candidates::of_input(input, &clauses, &defaults, self.purpose);
        if input.possible_values().is_none() {
            // A follower has `from` this input. For each of its candidates, find the reading that
            // it needs, and then the value of this input that is nearest to that reading.
            for follower in self.followers_in_goals(name) {
                for wanted in self.candidates(&follower.name) {
                    let needed = nearest_to(follower, &wanted);
                    let example = needed.and_then(|needed| nearest_to(input, &needed.reading));
                    values.extend(example.map(|example| example.value));
                }
            }
        }
        self.spend(values.len());
        values
    }

    /// The input that this one has `from`, if the search derives this one's value from it. A search
    /// for an example always does. One for a proof does so only if it can try every value of the
    /// leader, and otherwise treats the two as independent.
    fn leader_of(&self, input: &'a InputSpec) -> Option<&'a str> {
        let leader = input.leader()?;
        let is_exact = input.filter.step.is_none()
            && input.timeout_ms.is_none()
            && self.inputs[leader].possible_values().is_some();
        (self.purpose == Purpose::Example || is_exact).then_some(leader)
    }

    /// The direct followers of the input `name` on which some clause of the goals depends.
    fn followers_in_goals(&self, name: &str) -> Vec<&'a InputSpec> {
        let mut followers = BTreeMap::new();
        let clauses = self.goals.iter().flat_map(|goal| goal.condition.clauses());
        for mut input in clauses.flat_map(Clause::inputs).map(|name| self.inputs[name]) {
            while let Some(leader) = self.leader_of(input) {
                if leader == name {
                    followers.insert(&input.name, input);
                }
                input = self.inputs[leader];
            }
        }
        followers.into_values().collect()
    }

    fn value_of(&self, name: &'a str) -> Result<Cow<'_, str>, Unknown<'a>> {
        let input = self.inputs[name];
        if let Some(leader) = self.leader_of(input) {
            return Ok(input.value_following(&self.value_of(leader)?).into());
        }
        let assumed = self.case.values.iter().find(|(own, _)| *own == name);
        assumed.map(|(_, value)| value.into()).ok_or(Unknown::Value(name))
    }

    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }
}

impl<'a> Facts<'a> for Search<'_, 'a> {
    type Unknown = Unknown<'a>;

    fn truth_of(&mut self, clause: &'a Clause) -> Result<Truth, Unknown<'a>> {
        self.spend(1);
        // A scene stays on after the change that has started it, so `changes` counts as holding.
        if clause.test == Test::Changes {
            return Ok(Truth::Holds);
        }
        if self.purpose == Purpose::Proof && !candidates::are_enough_for(clause) {
            let guess = self.case.guesses.get(clause).ok_or(Unknown::Guess(clause))?;
            return Ok(Truth::from(*guess));
        }
        let mut values = Vec::new();
        for name in clause.inputs() {
            values.push((name, self.value_of(name)?));
        }
        let value_of =
            |name: &str| values.iter().find(|(own, _)| *own == name).map_or("", |(_, value)| value);
        Ok(clause.holds(value_of).into())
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
    let times = goals.iter().flat_map(|goal| goal.condition.durations());
    BTreeSet::from_iter(times.chain([0])).into_iter().collect()
}

/// Whether one `for` is inside another. Their times add up, which an example's one age cannot express.
fn has_nested_for(condition: &Condition) -> bool {
    match condition {
        Condition::For(part, _) => !part.durations().is_empty(),
        _ => condition.parts().iter().any(has_nested_for),
    }
}
