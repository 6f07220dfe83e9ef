//! Finds readings that are worth trying on each input, for the panel's buttons and for completion.

use std::collections::{HashMap, HashSet};

use crate::input::candidates::{self, OTHER_TEXT, Purpose};
use crate::input::condition::Clause;
use crate::input::{InputSpec, Map, Number};

const MAX_EXAMPLES: usize = 16;

#[derive(Debug, PartialEq, Eq)]
pub struct Example {
    /// The value as the configuration would spell it.
    pub value: String,
    /// A reading that `map` and `step` turn into that value.
    pub reading: String,
}

/// Returns each input with its examples.
pub fn examples<'a>(
    inputs: impl Iterator<Item = &'a InputSpec>,
    all_clauses: impl Iterator<Item = &'a Clause>,
) -> impl Iterator<Item = (&'a InputSpec, Vec<Example>)> {
    let mut clauses = HashMap::<_, Vec<_>>::new();
    for clause in all_clauses {
        clauses.entry(clause.input.as_str()).or_default().push(clause);
    }
    inputs.map(move |input| {
        (input, of_input(input, &clauses.remove(input.name.as_str()).unwrap_or_default()))
    })
}

/// The examples are the values that the configuration names, and then any other that gives the
/// `clauses` a new outcome.
fn of_input(input: &InputSpec, clauses: &[&Clause]) -> Vec<Example> {
    let outcome =
        |value: &str| -> Vec<_> { clauses.iter().map(|clause| clause.holds(|_| value)).collect() };
    let in_map = input.filter.map.iter().flat_map(Map::texts);
    let named = clauses.iter().flat_map(|clause| clause.choices()).chain(in_map);
    let named = named.map(|value| (value.to_owned(), true));
    let others = candidates::of_input(input, clauses, &[], Purpose::Example).into_iter();
    let others = others.filter(|value| value != OTHER_TEXT).map(|value| (value, false));

    let (mut outcomes, mut readings) = (HashSet::new(), HashSet::new());
    let mut examples = Vec::new();
    for (wanted, is_named) in named.chain(others).take(8 * MAX_EXAMPLES) {
        let Some((value, reading)) = nearest_to(input, &wanted) else { continue };
        let is_new = outcomes.insert(outcome(&value)) && !clauses.is_empty();
        if (is_named || is_new) && readings.insert(reading.clone()) {
            let in_hex = input.filter.map.as_ref().and_then(|map| map.spelling_of_color(&wanted));
            let value = if in_hex.as_ref() == Some(&value) { wanted } else { value };
            examples.push(Example { value, reading });
        }
    }
    examples.truncate(MAX_EXAMPLES);
    examples
}

/// The value that `step` makes of the `wanted` one, and a reading that gives it after any other.
fn nearest_to(input: &InputSpec, wanted: &str) -> Option<(String, String)> {
    let first_try = reading_for(input, wanted).filter(|reading| !reading.is_empty())?;
    let value = input.value_for(&first_try, None).ok()?.value;
    // A reading between two steps would leave a neighboring value as it is.
    let reading = match input.filter.map {
        None | Some(Map::Numbers(_)) => reading_for(input, &value)?,
        Some(Map::Texts(_) | Map::Table(..)) => first_try,
    };
    Some((value, reading))
}

/// Undoes the input's `map`. The result is `None` if no reading gives this `value`.
fn reading_for(input: &InputSpec, value: &str) -> Option<String> {
    match &input.filter.map {
        None => Some(value.into()),
        Some(Map::Table(pairs, other)) => {
            let listed = pairs.iter().find(|(_, own)| own.eq_ignore_ascii_case(value));
            let other = other.as_ref().filter(|own| own.eq_ignore_ascii_case(value));
            listed.map(|(reading, _)| reading.clone()).or(other.map(|_| "other".into()))
        }
        Some(Map::Texts(points)) => {
            let (at, _) = points.iter().find(|(_, own)| own.eq_ignore_ascii_case(value))?;
            // `step` rounds the reading here, and must not round it down to the point before.
            Some(rounded(input.filter.step.map_or(*at, |step| (at / step).ceil() * step)))
        }
        Some(Map::Numbers(points)) => {
            let level = Number::measured(value)?.value;
            points.windows(2).find_map(|pair| {
                let [(from, low), (to, high)] = [pair[0], pair[1]];
                let share = if level == low { 0.0 } else { (level - low) / (high - low) };
                (0.0..=1.0).contains(&share).then(|| rounded(from + share * (to - from)))
            })
        }
    }
}

/// Drops the digits that only a floating-point error has made.
fn rounded(number: f64) -> String {
    let short = (number * 1e6).round() / 1e6 + 0.0;
    if (short - number).abs() <= 1e-13 * number.abs().max(1.0) { short } else { number }.to_string()
}
