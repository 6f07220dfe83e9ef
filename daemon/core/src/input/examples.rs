//! Finds readings that a user may want to try on each input, for the web panel's buttons and for
//! shell completion. For `when = "heat > 80"`, it offers one value on each side of 80. Since a
//! `map` may change a reading, each example has both the value and a reading that gives it.

use std::collections::{HashMap, HashSet};

use crate::input::candidates::{self, OTHER_TEXT, Purpose};
use crate::input::condition::Clause;
use crate::input::{InputSpec, Map, Number};

const MAX_EXAMPLES: usize = 16;
const MAX_TRIES: usize = 8 * MAX_EXAMPLES;

#[derive(Debug, PartialEq, Eq)]
pub struct Example {
    /// The value as the configuration would spell it.
    pub value: String,
    /// A reading that `map` and `step` turn into that value.
    pub reading: String,
}

/// Returns each input with its examples. An input with `from` is a *follower* of another, and
/// cannot be set. Its examples go to the input at the head of that chain.
pub fn examples<'a>(
    inputs: impl Iterator<Item = &'a InputSpec>,
    all_clauses: impl Iterator<Item = &'a Clause>,
) -> Vec<(&'a InputSpec, Vec<Example>)> {
    let mut finder = Finder::default();
    for clause in all_clauses {
        finder.clauses.entry(&clause.input).or_default().push(clause);
    }
    let inputs: Vec<_> = inputs.collect();
    for input in &inputs {
        if let Some(leader) = input.leader() {
            finder.followers.entry(leader).or_default().push(input);
        }
    }
    let with_examples = |input: &'a InputSpec| match input.leader() {
        Some(_) => (input, Vec::new()),
        None => (input, finder.examples_of(input)),
    };
    inputs.into_iter().map(with_examples).collect()
}

/// The clauses about each input, and the inputs that follow it, by its name.
#[derive(Default)]
struct Finder<'a> {
    clauses: HashMap<&'a str, Vec<&'a Clause>>,
    followers: HashMap<&'a str, Vec<&'a InputSpec>>,
}

impl Finder<'_> {
    fn examples_of(&self, input: &InputSpec) -> Vec<Example> {
        let followers = self.followers.get(&*input.name).into_iter().flatten();
        let of_followers = followers.flat_map(|follower| self.examples_of(follower));
        let wanted: Vec<_> = of_followers.map(|example| example.reading).collect();
        of_input(input, self.clauses.get(&*input.name).map_or(&[], Vec::as_slice), &wanted)
    }
}

/// The examples are the values that the configuration names, and then any other candidate that
/// makes a new combination of the `clauses` true.
/// `for_followers` has the values that this input must have to give its followers their examples.
fn of_input(input: &InputSpec, clauses: &[&Clause], for_followers: &[String]) -> Vec<Example> {
    let map = input.filter.map.as_ref();
    let mut named: Vec<_> = clauses.iter().flat_map(|clause| clause.choices()).collect();
    named.extend(map.map(Map::texts).unwrap_or_default());
    named.extend(for_followers.iter().map(String::as_str).filter(|value| input.can_be(value)));
    let defaults_of_other_inputs = [];
    let candidates =
        candidates::of_input(input, clauses, &defaults_of_other_inputs, Purpose::Example);
    let others = candidates.iter().map(String::as_str).filter(|&value| value != OTHER_TEXT);

    let (mut outcomes, mut readings) = (HashSet::new(), HashSet::new());
    let mut examples = Vec::new();
    for (position, wanted) in named.iter().copied().chain(others).take(MAX_TRIES).enumerate() {
        let Some(mut example) = nearest_to(input, wanted) else { continue };
        let outcome: Vec<_> =
            clauses.iter().map(|clause| clause.holds(|_| &example.value)).collect();
        let is_new = outcomes.insert(outcome) && !clauses.is_empty();
        let is_named = position < named.len();
        if (is_named || is_new) && readings.insert(example.reading.clone()) {
            // Show `red` as the user wrote it, though the map gives `#ff0000`.
            if map.and_then(|map| map.spelling_of_color(wanted)).as_ref() == Some(&example.value) {
                example.value = wanted.into();
            }
            examples.push(example);
        }
    }
    examples.truncate(MAX_EXAMPLES);
    examples
}

/// Returns the value that `step` rounds the `wanted` one to, with a reading that always gives it.
pub fn nearest_to(input: &InputSpec, wanted: &str) -> Option<Example> {
    let mut reading = reading_for(input, wanted).filter(|reading| !reading.is_empty())?;
    let value = input.value_for(&reading, None).ok()?.value;
    // `step` ignores a reading that is less than a whole step from the input's present value, so
    // the reading must be exactly that of the rounded value.
    if let None | Some(Map::Numbers(_)) = input.filter.map {
        reading = reading_for(input, &value)?;
    }
    Some(Example { value, reading })
}

/// Undoes the input's `map`. The result is `None` if no reading gives this `value`.
fn reading_for(input: &InputSpec, value: &str) -> Option<String> {
    match &input.filter.map {
        None => Some(value.into()),
        Some(Map::Table(pairs, fallback)) => {
            let listed = pairs.iter().find(|(_, own)| own.eq_ignore_ascii_case(value));
            let is_fallback = fallback.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(value));
            // Any reading that the table does not list gives the fallback, so one is made up.
            listed.map(|(reading, _)| reading.clone()).or(is_fallback.then(|| "other".into()))
        }
        Some(Map::Texts(points)) => {
            let (at, _) = points.iter().find(|(_, own)| own.eq_ignore_ascii_case(value))?;
            // `step` rounds the reading here, and must not round it down to the point before.
            Some(rounded(input.filter.step.map_or(*at, |step| (at / step).ceil() * step)))
        }
        Some(Map::Numbers(points)) => {
            let level = Number::read(value)?.value;
            points.windows(2).find_map(|pair| {
                let [(from, low), (to, high)] = [pair[0], pair[1]];
                let share = if level == low { 0.0 } else { (level - low) / (high - low) };
                (0.0..=1.0).contains(&share).then(|| rounded(from + share * (to - from)))
            })
        }
    }
}

/// Writes `number` with six decimals at most, if the rest is only floating-point error.
fn rounded(number: f64) -> String {
    // Adding 0 turns -0 into 0.
    let short = (number * 1e6).round() / 1e6 + 0.0;
    let is_close = (short - number).abs() <= 1e-13 * number.abs().max(1.0);
    if is_close { short.to_string() } else { number.to_string() }
}
