//! Parses the arguments of an effect, which are the words after its name.
//!
//! Each value that an effect reads is recorded in the effect's full form, which the Effect property
//! shows. That form therefore always parses back to the same effect.

use std::fmt::{self, Display, Write};
use std::num::IntErrorKind;
use std::ops::RangeInclusive;

use lumend_dbus::duration::parse_millis;
use lumend_dbus::text::{self, quoted};
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::{Animations, Ending, Key};

/// The arguments of one effect, and the full form that is built up as they are read.
pub struct Args<'a> {
    /// The animations that an argument can name.
    pub animations: &'a Animations,

    keys: &'static [Key],
    pairs: Vec<(&'static str, &'a str)>,
    positional: Vec<&'a str>,
    full_form: String,
}

impl<'a> Args<'a> {
    pub fn new(
        name: &str,
        keys: &'static [Key],
        words: impl Iterator<Item = &'a str>,
        animations: &'a Animations,
    ) -> Result<Self, Refusal> {
        let mut args = Self {
            animations,
            keys,
            pairs: Vec::new(),
            positional: Vec::new(),
            full_form: name.into(),
        };
        for word in words {
            // A key with no value is a flag that is true, as `link` is in `netdev device=eth0
            // link`.
            let (written, value) = word.split_once('=').unwrap_or((word, "true"));
            let spelling = written.replace('-', "_");
            match args.names().find(|key| key.eq_ignore_ascii_case(&spelling)) {
                Some(key) if args.has(key) => {
                    return Err(Refusal::invalid(format!("{key} is given twice")));
                }
                Some(key) => args.pairs.push((key, value)),
                // An effect that lists no keys may read such words by itself.
                None if word.contains('=') && !keys.is_empty() => return Err(args.unknown(written)),
                None => args.positional.push(word),
            }
        }
        Ok(args)
    }

    /// The names of the effect's keys, without their defaults.
    fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.keys.iter().map(Key::name)
    }

    pub fn has(&self, key: &str) -> bool {
        self.pairs.iter().any(|(own, _)| *own == key)
    }

    /// Reads the value of `key`, without recording it in the full form.
    pub fn get<T: ArgValue>(&self, key: &str) -> Result<Option<T>, Refusal> {
        let value = self.pairs.iter().find(|(own, _)| *own == key).map(|(_, text)| T::parse(text));
        value.transpose().map_err(|reason| Refusal::invalid(reason).about(key))
    }

    /// Reads the value of `key`, or else takes the `default`, and records it in the full form.
    pub fn value_or<T: ArgValue + Display>(&mut self, key: &str, default: T) -> Result<T, Refusal> {
        let value = self.get(key)?.unwrap_or(default);
        self.record(key, &value);
        Ok(value)
    }

    /// As [`Self::value_or`], but the full form leaves the key out while it has its default. This
    /// is for the keys that `docs/effects.md` lists as reading back only if they are in use.
    pub fn optional_value_or<T: ArgValue + Display + PartialEq>(
        &mut self,
        key: &str,
        default: T,
    ) -> Result<T, Refusal> {
        let Some(value) = self.get(key)?.filter(|value| *value != default) else {
            return Ok(default);
        };
        self.record(key, &value);
        Ok(value)
    }

    /// Reads a key that is false by default. The full form has it only if it is true.
    pub fn flag(&mut self, key: &str) -> Result<bool, Refusal> {
        self.optional_value_or(key, false)
    }

    /// Reads the `repeat` key. Returns the ending of an effect that begins at `start` and goes dark
    /// after that many periods, or `None` if it repeats for ever.
    pub fn ending(&mut self, start: Millis, period: Millis) -> Result<Option<Ending>, Refusal> {
        let repeat = self.optional_value_or("repeat", Repeat::FOR_EVER)?;
        Ok(repeat.end(start, period).map(|at| Ending { at, gain: 0.0 }))
    }

    /// Returns the default for a set of flags such as `rx` and `tx`. They are all on unless the
    /// user has switched some of them on by name.
    pub fn all_unless_named(&self, keys: &[&str]) -> Result<bool, Refusal> {
        for key in keys {
            if self.get(key)? == Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reads a key that has no default. The error for a missing key suggests the value `example`.
    pub fn required<T: ArgValue + Display>(
        &mut self,
        key: &str,
        example: &str,
    ) -> Result<T, Refusal> {
        let missing =
            || Refusal::invalid(format!("{key} is missing; add {key}={example} or the like"));
        let value = self.get(key)?.ok_or_else(missing)?;
        self.record(key, &value);
        Ok(value)
    }

    /// As [`Self::value_or`], and refuses a value outside `range`.
    pub fn value_in_range<T>(
        &mut self,
        key: &str,
        default: T,
        range: RangeInclusive<T>,
    ) -> Result<T, Refusal>
    where
        T: ArgValue + Display + PartialOrd,
    {
        let value = self.value_or(key, default)?;
        if range.contains(&value) {
            return Ok(value);
        }
        let (min, max) = range.into_inner();
        Err(Refusal::invalid(format!("{key}={value} is out of range; use {min} to {max}")))
    }

    /// As [`Self::value_or`], for a duration such as `500` or `1.5s`.
    pub fn millis(&mut self, key: &str, default: u32) -> Result<Millis, Refusal> {
        self.value_or(key, Ms(default)).map(Millis::from)
    }

    /// Reads the `period` key, which must be at least 1 ms.
    pub fn period(&mut self, default: u32) -> Result<Millis, Refusal> {
        self.value_in_range("period", Ms(default), Ms(1)..=Ms(u32::MAX)).map(Millis::from)
    }

    pub fn is_synced(&self) -> Result<bool, Refusal> {
        Ok(self.get("sync")?.unwrap_or(false))
    }

    /// Takes the words that are not keys, such as the levels and times of a `pattern`.
    pub fn take_positional(&mut self) -> Vec<&'a str> {
        std::mem::take(&mut self.positional)
    }

    /// Takes the first word that is not a key, such as the name of an animation.
    pub fn take_name(&mut self) -> Option<&'a str> {
        (!self.positional.is_empty()).then(|| self.positional.remove(0))
    }

    /// Appends `key=value` to the full form.
    pub fn record(&mut self, key: &str, value: impl Display) {
        self.record_positional(format_args!("{key}={value}"));
    }

    pub fn record_positional(&mut self, word: impl Display) {
        // Writing to a `String` cannot fail.
        let _ = write!(self.full_form, " {word}");
    }

    /// Returns the full form, or an error if the effect has left a word unread.
    pub fn finish(self) -> Result<String, Refusal> {
        match self.positional.first() {
            Some(word) => Err(self.unknown(word.split('=').next().unwrap_or(word))),
            None => Ok(self.full_form),
        }
    }

    fn unknown(&self, word: &str) -> Refusal {
        Refusal::invalid(match self.keys {
            [] => format!("unknown key {}; this effect takes none", quoted(word)),
            _ => text::unknown("key", word, &self.names().collect::<Vec<_>>()),
        })
    }
}

/// A type that the value of an effect's key can have.
pub trait ArgValue: Sized {
    fn parse(text: &str) -> Result<Self, String>;
}

/// A duration in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Ms(pub u32);

impl ArgValue for Ms {
    fn parse(text: &str) -> Result<Self, String> {
        parse_millis(text).map(Self)
    }
}

impl Display for Ms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<Ms> for Millis {
    fn from(ms: Ms) -> Self {
        ms.0.into()
    }
}

/// How many times an effect runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repeat {
    pub count: Option<u32>,
}

impl Repeat {
    /// Users write this as -1.
    pub const FOR_EVER: Self = Self { count: None };

    /// The time at which the last period is over, or `None` if the effect repeats for ever.
    pub fn end(self, start: Millis, period: Millis) -> Option<Millis> {
        self.count.map(|count| period.saturating_mul(count.into()).saturating_add(start))
    }
}

impl ArgValue for Repeat {
    fn parse(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(count @ 1..) => Ok(Self { count: Some(count) }),
            _ if text == "-1" => Ok(Self::FOR_EVER),
            _ => Err(format!("{} is not a count; use 1 or more, or -1 for ever", quoted(text))),
        }
    }
}

impl Display for Repeat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.count.map_or(-1, i64::from).fmt(f)
    }
}

impl ArgValue for bool {
    fn parse(word: &str) -> Result<Self, String> {
        text::choose("value", word, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }
}

/// An input may give a whole number in hex, as error codes often are, or as `2.0`.
impl ArgValue for u32 {
    fn parse(text: &str) -> Result<Self, String> {
        let whole = text
            .split_once('.')
            .filter(|(_, decimals)| decimals.bytes().all(|digit| digit == b'0'));
        let number = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Some(hex) => Self::from_str_radix(hex, 16),
            None => whole.map_or(text, |(whole, _)| whole).parse(),
        };
        number.map_err(|error| match error.kind() {
            IntErrorKind::PosOverflow => format!("{} is too large", quoted(text)),
            _ => format!("{} is not a whole number of 0 or more", quoted(text)),
        })
    }
}

impl ArgValue for f64 {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|_| format!("{} is not a number such as 0.5", quoted(text)))
    }
}

/// A number that may also be written as a percentage, so that `40%` is 0.4.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Fraction(pub f64);

impl Fraction {
    pub fn read(text: &str) -> Option<Self> {
        let number = match text.trim().strip_suffix('%') {
            // Moving the point in the text avoids the rounding error of a division.
            Some(percent) => format!("{}e-2", percent.trim_end().parse::<f64>().ok()?).parse(),
            None => text.trim().parse(),
        };
        number.ok().map(Self)
    }
}

impl ArgValue for Fraction {
    fn parse(text: &str) -> Result<Self, String> {
        Self::read(text)
            .ok_or_else(|| format!("{} is not a number such as 0.4 or 40%", quoted(text)))
    }
}

impl Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl ArgValue for String {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }
}
