//! Gathers lights that are alike into one section of the legend. Their tables must be the same, but
//! for each light's own number. `lan1` with "Port 1 is up" and `lan2` with "Port 2 is up" share a
//! table that says "Port N is up".

use std::collections::HashMap;

/// Stands in a table for the number in each light's name.
pub const NUMBER: &str = "N";

pub struct Section<'a> {
    names: Vec<&'a str>,
    /// The first light's description and table, split into runs of digits and runs of other text.
    pieces: Vec<String>,
    /// The positions of the pieces that go with each light's own number. The second light decides them.
    numbered: Vec<usize>,
}

/// Takes each light's name with the text of its description and table.
pub fn gather<'a>(lights: impl Iterator<Item = (&'a str, String)>) -> Vec<Section<'a>> {
    let mut sections = Vec::<Section<'a>>::new();
    // Only the latest sections with the same words are tried, so that the time stays linear.
    const MOST_TRIES: usize = 16;
    // The positions of the sections, by their text without its digits.
    let mut by_words = HashMap::<String, Vec<usize>>::new();
    for (name, text) in lights {
        let pieces: Vec<_> = pieces(&text).map(String::from).collect();
        let similar = by_words.entry(text.replace(|c: char| c.is_ascii_digit(), "")).or_default();
        let mut latest = similar.iter().rev().take(MOST_TRIES);
        if !latest.any(|&section| sections[section].add_if_alike(name, &pieces)) {
            similar.push(sections.len());
            sections.push(Section { names: vec![name], pieces, numbered: Vec::new() });
        }
    }
    sections
}

impl<'a> Section<'a> {
    /// Adds a light if its `pieces` differ from the section's only in the light's own number, and
    /// at the same places as those of the lights added before. Returns whether it did.
    fn add_if_alike(&mut self, name: &'a str, pieces: &[String]) -> bool {
        if pieces.len() != self.pieces.len() {
            return false;
        }
        let differing: Vec<_> =
            (0..pieces.len()).filter(|&at| pieces[at] != self.pieces[at]).collect();
        // A number goes with the light's own if both are as far from those of the first light.
        let step = distance(number_in(self.names[0]), number_in(name));
        let is_own_number = |&at: &usize| {
            step.is_some() && distance(Some(&self.pieces[at]), Some(&pieces[at])) == step
        };
        let is_alike = differing.iter().all(is_own_number)
            && (self.names.len() == 1 || differing == self.numbered);
        if is_alike {
            self.names.push(name);
            self.numbered = differing;
        }
        is_alike
    }

    pub fn is_numbered(&self) -> bool {
        !self.numbered.is_empty()
    }

    pub fn text(&self) -> String {
        let mut pieces = self.pieces.clone();
        for &at in &self.numbered {
            pieces[at] = match distance(number_in(self.names[0]), Some(&pieces[at])) {
                None | Some(0) => NUMBER.into(),
                Some(offset) => format!("({NUMBER}{offset:+})"),
            };
        }
        pieces.concat()
    }

    /// Lists the names, with a long run as `lan1 to lan24`.
    pub fn heading(&self) -> String {
        let runs = self.names.chunk_by(|name, next| is_next(name, next));
        let listed = |run: &[&str]| match run {
            [first, _, _, .., last] => format!("{first} to {last}"),
            _ => run.join(", "),
        };
        runs.map(listed).collect::<Vec<_>>().join(", ")
    }
}

/// Splits `text` into runs of digits, and runs of anything else.
fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_number = text.chars().next()?.is_ascii_digit();
        let end = text.find(|c: char| c.is_ascii_digit() != is_number).unwrap_or(text.len());
        let piece;
        (piece, text) = text.split_at(end);
        Some(piece)
    })
}

/// How much greater the number `to` is than `from`.
fn distance(from: Option<&str>, to: Option<&str>) -> Option<i64> {
    Some(i64::from(to?.parse::<u32>().ok()?) - i64::from(from?.parse::<u32>().ok()?))
}

/// The last number in a light's name.
fn number_in(name: &str) -> Option<&str> {
    pieces(name).filter(|piece| piece.starts_with(|c: char| c.is_ascii_digit())).last()
}

/// Whether `next` is `name` with its number one higher.
fn is_next(name: &str, next: &str) -> bool {
    fn split(name: &str) -> Option<((&str, &str), u64)> {
        let number = number_in(name)?;
        Some((name.rsplit_once(number)?, number.parse().ok()?))
    }
    split(name).zip(split(next)).is_some_and(|((rest, number), (next_rest, next_number))| {
        rest == next_rest && number.checked_add(1) == Some(next_number)
    })
}
