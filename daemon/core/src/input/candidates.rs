//! Chooses *candidates*: a few values of an input that stand for all that it can have, as far as
//! some clauses can tell. For `heat > 80`, these include 79, 80 and 81. `--check` tries them to
//! find out whether a scene can ever be on, and the panel offers them as examples.

use std::collections::HashSet;

use crate::input::condition::{Clause, TRUE_WORDS, Test};
use crate::input::{Filter, InputSpec, Map, Number};

/// Above this, an `f64` cannot tell neighboring whole numbers apart, though a clause can.
const LARGEST_EXACT: f64 = 1e15;
/// Stands for every text that no clause names.
pub const OTHER_TEXT: &str = "anything else";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To prove that something never happens. For every real value, some candidate must make the
    /// same clauses true. Candidates that the input cannot have do no harm.
    Proof,
    /// To show that something can happen. Each candidate must be a value that the input can have.
    Example,
}

/// Whether the candidates for a proof cover every outcome of this clause. They do not if it
/// compares two inputs, or has a very large number.
pub fn are_enough_for(clause: &Clause) -> bool {
    let is_exact =
        |text| Number::read(text).is_none_or(|number| number.value.abs() < LARGEST_EXACT);
    clause.inputs().count() == 1 && clause.values().all(is_exact)
}

/// Returns the candidates for an `input`, with the most natural first. `defaults` has the default
/// values of the other inputs that the `clauses` compare it with.
pub fn of_input(
    input: &InputSpec,
    clauses: &[&Clause],
    defaults: &[&str],
    purpose: Purpose,
) -> Vec<String> {
    // A limit is a number at which some clause may change its truth. A bare `NAME` does so at 0.
    let named = clauses.iter().flat_map(|clause| clause.values());
    let numbers = named.chain(defaults.iter().copied()).filter_map(Number::read);
    let mut limits: Vec<_> = numbers.map(|number| number.value).collect();
    limits.push(0.0);

    let mut values = match (input.possible_values(), &input.filter) {
        (Some(possible), _) => possible.into_iter().map(String::from).collect(),
        (None, Filter { map: Some(Map::Numbers(_)), .. } | Filter { map: None, step: Some(_) }) => {
            filtered_numbers(&input.filter, limits, purpose)
        }
        // A map that blends gives the texts at its points, and more that are hard to list.
        (None, filter @ Filter { map: Some(Map::Texts(points)), .. })
            if purpose == Purpose::Example =>
        {
            points.iter().filter_map(|&(reading, _)| value_for(filter, reading)).collect()
        }
        (None, _) => any_texts(clauses, &limits, purpose),
    };
    // If the source always has a reading, the default shows only after an error: a poor example.
    let is_always_read =
        input.source.as_ref().is_some_and(|source| source.possible_readings().is_some());
    if purpose == Purpose::Proof || !is_always_read {
        values.push(input.default.clone());
    }
    // An input that has a default is never empty, unless its map says so.
    if !input.default.is_empty() && input.filter.map.is_none() {
        values.retain(|value| !value.is_empty());
    }
    let mut seen = HashSet::new();
    values.retain(|value| seen.insert(value.clone()));
    values
}

/// The candidates for an input whose value may be any text.
fn any_texts(clauses: &[&Clause], limits: &[f64], purpose: Purpose) -> Vec<String> {
    let mut values: Vec<String> =
        clauses.iter().flat_map(|clause| clause.choices()).map(Into::into).collect();
    if clauses.iter().any(|clause| clause.test == Test::IsTrue) {
        values.extend(["true", "false"].map(Into::into));
    }
    let is_compared = clauses.iter().any(|clause| matches!(clause.test, Test::Compares(..)));
    let needs_numbers = is_compared || purpose == Purpose::Proof;
    let numbers = if needs_numbers { numbers_around(limits, purpose) } else { Vec::new() };
    values.extend(numbers.iter().map(f64::to_string));
    values.push(OTHER_TEXT.into());
    if purpose == Purpose::Proof {
        // A value such as `5 V` equals 5, but unlike 5 it does not equal `5 A`.
        values.extend(numbers.iter().map(|number| format!("{number} units")));
        values.extend(TRUE_WORDS.into_iter().chain([""]).map(Into::into));
    }
    values
}

/// The candidates for an input whose `map` or `step` gives only numbers.
fn filtered_numbers(filter: &Filter, mut limits: Vec<f64>, purpose: Purpose) -> Vec<String> {
    let points = match &filter.map {
        Some(Map::Numbers(points)) => &points[..],
        _ => &[],
    };
    let (lowest, highest) = filter.bounds();
    if !points.is_empty() {
        limits.extend([lowest, highest]);
    }
    let numbers = match filter.step {
        Some(step) => {
            limits.iter().flat_map(|limit| [*limit, limit + step, limit - step]).collect()
        }
        None => numbers_around(&limits, purpose),
    };
    // These numbers are values and not readings, so they are rounded but skip the map.
    let rounding = Filter { map: None, step: filter.step };
    let is_in_range =
        |value: &String| value.parse().is_ok_and(|number| (lowest..=highest).contains(&number));
    let rounded = numbers.into_iter().filter_map(|number| value_for(&rounding, number));
    let at_points = points.iter().filter_map(|&(reading, _)| value_for(filter, reading));
    rounded.filter(is_in_range).chain(at_points).collect()
}

fn value_for(filter: &Filter, reading: f64) -> Option<String> {
    filter.apply(&reading.to_string(), None).ok().map(|filtered| filtered.value)
}

/// Returns each limit, its neighbors, and the midpoints between limits. If all limits are whole
/// numbers, the input probably has no fractions, so examples get no midpoints.
fn numbers_around(limits: &[f64], purpose: Purpose) -> Vec<f64> {
    let mut numbers: Vec<_> =
        limits.iter().flat_map(|limit| [*limit, limit + 1.0, limit - 1.0]).collect();
    if purpose == Purpose::Proof || limits.iter().any(|limit| limit.fract() != 0.0) {
        let mut sorted = limits.to_vec();
        sorted.sort_by(f64::total_cmp);
        numbers.extend(sorted.windows(2).map(|pair| pair[0].midpoint(pair[1])));
    }
    numbers
}
