//! Searches among random conditions for a panic, and for one that does not read back.

use lumend_core::input::condition::parse;

use super::dice::{Dice, search, trace};

const INPUTS: [&str; 8] = ["a", "b", "NOT", "for", "changes", "a(1)", "a&&b", "it's"];
const OPERATORS: [&str; 9] = ["=", "=", "=", "==", "!=", "<", ">=", "", ""];
const WORDS: [&str; 40] = [
    "a", "b", "x", "x", "Y", "1", "2.0", "-1e3", "0x10", "5s", "5 s", "or", "or", "or", "OR",
    "and", "AND", "not", "Not", "for", "changes", "(", ")", "(b)", "'", "\"", "'x'", "''", "'x y'",
    "{b}", "{c}", "&&", "||", "!", "=", ">", ",", "..", "é", "it's",
];

fn random_text(dice: &mut Dice) -> String {
    let mut words =
        vec![dice.pick(&["", "", "", "", "not", "("]), dice.pick(&INPUTS), dice.pick(&OPERATORS)];
    words.extend((0..dice.below(7)).map(|_| dice.pick(&WORDS)));
    words.into_iter().flat_map(|word| [word, dice.pick(&[" ", " ", " ", " ", "", "  "])]).collect()
}

#[test]
fn search_for_a_text_that_breaks_the_parser() {
    search("accepted conditions", (5000, 3_000_000), |dice| {
        (0..1000).filter(|_| is_accepted(&random_text(dice))).count() as u64
    });
}

/// Also checks that each error points to a character of the text.
fn is_accepted(text: &str) -> bool {
    trace(text);
    let parsed = parse(text, &INPUTS);
    assert!(parsed.as_ref().err().is_none_or(|mistake| text.is_char_boundary(mistake.at)));
    parsed.is_ok()
}

fn random_condition(dice: &mut Dice, depth: u32) -> String {
    let clauses =
        ["a", "b", "a = x", "b != '1..5' or {a}", "a = x y or 2", "a >= 5 %", "b < {a}", "a = ''"];
    let kind = dice.below(if depth == 0 { 1 } else { 6 });
    let mut part = || format!("({})", random_condition(dice, depth - 1));
    match kind {
        1 => format!("not {}", part()),
        2 => format!("{} for 90.5s", part()),
        3 => format!("{} and {}", part(), part()),
        4 => format!("{} or {} or {}", part(), part(), part()),
        _ => dice.pick(&clauses).into(),
    }
}

#[test]
fn search_for_a_condition_that_does_not_read_back() {
    search("conditions", (2000, 500_000), |dice| {
        let condition = parse(&random_condition(dice, 3), &INPUTS).unwrap();
        let again = parse(&condition.to_string(), &INPUTS).unwrap();
        assert_eq!(again, condition, "{condition}");
        1
    });
}
