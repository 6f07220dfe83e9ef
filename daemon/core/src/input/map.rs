//! The `map` key, which turns a reading into a value. It is a lookup table, or a list of *points*
//! that each pair a reading with a value. Between two points, numbers, colors and percentages
//! *blend*: `[[0, "red"], [100, "yellow"]]` turns 50 into `#ff8000`. Any other text holds until the
//! next point.

use lumend_dbus::color;
use lumend_dbus::text::{either, quoted, shortened};

use crate::number::{Number, are_equal, are_identical};

#[derive(Clone, Debug, PartialEq)]
pub enum Map {
    /// At least two points whose values are numbers, with the readings in rising order.
    Numbers(Vec<(f64, f64)>),
    /// The same with texts, such as colors and words.
    Texts(Vec<(f64, String)>),
    /// Pairs of a reading and its value, and the value for any other reading.
    Table(Vec<(String, String)>, Option<String>),
}

impl Map {
    /// Whether nothing blends, so that every value is one of [`Self::texts`].
    pub fn gives_only_its_texts(&self) -> bool {
        match self {
            Self::Numbers(_) => false,
            Self::Texts(points) => {
                !has_blending_colors(points)
                    && points.iter().all(|(_, text)| as_percent(text).is_none())
            }
            Self::Table(..) => true,
        }
    }

    /// A map that blends colors gives them only in hex. This returns `#ff0000` for the `name`
    /// `red` in such a map, and `None` in any other, or if `name` is spelled so already.
    pub fn spelling_of_color(&self, name: &str) -> Option<String> {
        let Self::Texts(points) = self else { return None };
        let hex = color::to_hex(as_color(name).filter(|_| has_blending_colors(points))?);
        (!are_equal(&hex, name)).then_some(hex)
    }

    /// The values at the map's points, or in its table.
    pub fn known_values(&self) -> Vec<String> {
        match self {
            Self::Numbers(points) => points.iter().map(|(_, level)| level.to_string()).collect(),
            _ => self.texts().into_iter().map(Into::into).collect(),
        }
    }

    /// The values that are written in a map of texts or in a table.
    pub fn texts(&self) -> Vec<&str> {
        match self {
            Self::Numbers(_) => Vec::new(),
            Self::Texts(points) => points.iter().map(|(_, text)| text.as_str()).collect(),
            Self::Table(pairs, fallback) => {
                pairs.iter().map(|(_, value)| value).chain(fallback).map(String::as_str).collect()
            }
        }
    }
}

/// Returns the values of the two points around `reading`, and how far it is from the first to the
/// second, from 0 to 1. Beyond the ends, both are the nearest point.
fn between<T>(points: &[(f64, T)], reading: f64) -> Option<(&T, &T, f64)> {
    let above = points.partition_point(|(at, _)| *at <= reading);
    match (points[..above].last(), points.get(above)) {
        (Some((from, low)), Some((to, high))) => Some((low, high, (reading - from) / (to - from))),
        (Some((_, only)), None) | (None, Some((_, only))) => Some((only, only, 0.0)),
        (None, None) => None,
    }
}

pub fn number_at(points: &[(f64, f64)], reading: f64) -> f64 {
    between(points, reading).map_or(reading, |(low, high, share)| low + (high - low) * share)
}

pub fn text_at(points: &[(f64, String)], reading: f64) -> String {
    let Some((low, high, share)) = between(points, reading) else { return String::new() };
    let blend = |low: f64, high: f64| low + (high - low) * share;
    if let Some(from) = as_color(low).filter(|_| has_blending_colors(points)) {
        let to = as_color(high).unwrap_or(from);
        color::to_hex([0, 1, 2].map(|at| blend(from[at].into(), to[at].into()).round() as u8))
    } else if let Some((from, to)) = as_percent(low).zip(as_percent(high)) {
        format!("{}%", (100.0 * blend(from, to)).round() / 100.0)
    } else {
        low.clone()
    }
}

/// Whether two neighboring points are colors. If not, colors keep their names, for use in
/// conditions.
fn has_blending_colors(points: &[(f64, String)]) -> bool {
    points.windows(2).any(|pair| pair.iter().all(|(_, text)| as_color(text).is_some()))
}

/// Reads a color. Hex needs its `#` here, or a word such as `bad` or `fade` would pass for one.
fn as_color(text: &str) -> Option<[u8; 3]> {
    color::parse(text).ok().filter(|_| !text.trim().bytes().all(|byte| byte.is_ascii_hexdigit()))
}

fn as_percent(text: &str) -> Option<f64> {
    Some(Number::decimal(text.strip_suffix('%')?)?.value)
}

pub fn look_up(
    pairs: &[(String, String)],
    fallback: Option<&String>,
    reading: &str,
) -> Result<String, String> {
    // A table may have both `5` and `5G`, and each of those readings equals both keys.
    let find =
        |matches: fn(&str, &str) -> bool| pairs.iter().find(|(key, _)| matches(key, reading));
    let found = find(are_identical).or_else(|| find(are_equal)).map(|(_, value)| value);
    found.or(fallback).cloned().ok_or_else(|| {
        let keys = shortened(&either(pairs.iter().map(|(key, _)| key.as_str())), 200);
        format!(
            "{} is not in the input's map, which takes {keys}; \"*\" there would take any other",
            quoted(reading)
        )
    })
}

#[test]
fn colors_and_percentages_blend_and_words_hold() {
    let values = |texts: [&str; 3]| {
        let points: Vec<_> = [0.0, 50.0, 100.0].into_iter().zip(texts.map(String::from)).collect();
        [-1.0, 25.0, 50.0, 99.0, 200.0].map(|reading| text_at(&points, reading))
    };
    assert_eq!(
        values(["red", "yellow", "lime"]),
        ["#ff0000", "#ff8000", "#ffff00", "#05ff00", "#00ff00"]
    );
    assert_eq!(values(["bad", "fade", "good"]), ["bad", "bad", "fade", "fade", "good"]);
    assert_eq!(values(["off", "red", "alarm"]), ["off", "off", "red", "red", "alarm"]);
    assert_eq!(values(["10%", "20%", "full"]), ["10%", "15%", "20%", "20%", "full"]);
}
