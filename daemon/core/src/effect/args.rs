//! Parses the arguments of an effect, which are the words after its name. Each word is either a
//! `key=value` pair or *positional*, as `candle` is in `play candle speed=2`.
//!
//! Reading a value also *records* it in the effect's *full form*, which is the text that the Effect
//! property shows. So `timer delay_on=1s` reads back as `timer delay_on=1000 delay_off=500`.

use std::fmt::{self, Display, Write};
use std::num::IntErrorKind;
use std::ops::RangeInclusive;

use lumend_dbus::duration::{parse_millis, require_unit};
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
        let (pairs, positional) = (Vec::new(), Vec::new());
        let mut args = Self { animations, keys, pairs, positional, full_form: name.into() };
        for word in words {
            // A key on its own, such as `reverse`, means `reverse=true`.
            let (written, value) = word.split_once('=').unwrap_or((word, "true"));
            let spelling = written.replace('-', "_");
            match keys.iter().map(Key::name).find(|key| key.eq_ignore_ascii_case(&spelling)) {
                Some(key) if args.has(key) => {
                    return Err(Refusal::invalid(format!("{key} is given twice")));
                }
                Some(key) => args.pairs.push((key, value)),
                // An effect that lists no keys, such as `kernel`, parses such pairs by itself.
                None if word.contains('=') && !keys.is_empty() => return Err(args.unknown(written)),
                None => args.positional.push(word),
            }
        }
        Ok(args)
    }

    pub fn has(&self, key: &str) -> bool {
        self.pairs.iter().any(|(name, _)| *name == key)
    }

    /// Reads the value of `key`, without recording it in the full form.
    pub fn get<T: ArgValue>(&self, key: &str) -> Result<Option<T>, Refusal> {
        self.get_with(key, T::parse)
    }

    /// As [`Self::get`], with a parser of the caller's.
    pub fn get_with<T>(
        &self,
        key: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, Refusal> {
        let Some((_, text)) = self.pairs.iter().find(|(name, _)| *name == key) else {
            return Ok(None);
        };
        parse(text).map(Some).map_err(|reason| Refusal::invalid(reason).about(key))
    }

    /// As [`Self::get`], for a key whose value is one of a few words.
    pub fn get_choice<T: Copy>(&self, key: &str, all: &[(&str, T)]) -> Result<Option<T>, Refusal> {
        self.get_with(key, |word| text::choose("value", word, all))
    }

    /// Reads the value of `key`, or else takes the `default`, and records it in the full form.
    pub fn value_or<T: ArgValue + Display>(&mut self, key: &str, default: T) -> Result<T, Refusal> {
        let value = self.get(key)?.unwrap_or(default);
        self.record(key, &value);
        Ok(value)
    }

    /// As [`Self::value_or`], but records the key only if its value is not the default.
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

    /// Whether any of these flags is given as true. `netdev` counts both `rx` and `tx` by default,
    /// but `netdev rx` counts only `rx`, so the default of each flag depends on the others.
    pub fn any_is_true(&self, flags: &[&str]) -> Result<bool, Refusal> {
        for flag in flags {
            if self.get(flag)? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads a key that has no default. The error for a missing key suggests the value `example`.
    pub fn required<T: ArgValue + Display>(
        &mut self,
        key: &str,
        example: &str,
    ) -> Result<T, Refusal> {
        let missing = || format!("{key} is missing; add {key}={example} or the like");
        let value = self.get(key)?.ok_or_else(missing).map_err(Refusal::invalid)?;
        self.record(key, &value);
        Ok(value)
    }

    /// As [`Self::value_or`], and refuses a value outside `range`.
    pub fn value_in_range<T: ArgValue + Display + PartialOrd>(
        &mut self,
        key: &str,
        default: T,
        range: RangeInclusive<T>,
    ) -> Result<T, Refusal> {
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
        let range = LongMs(1)..=LongMs(u32::MAX);
        let LongMs(period) = self.value_in_range("period", LongMs(default), range)?;
        Ok(period.into())
    }

    pub fn is_synced(&self) -> Result<bool, Refusal> {
        Ok(self.get("sync")?.unwrap_or(false))
    }

    /// Takes all positional words, such as the levels and times of a `pattern`.
    pub fn take_positional(&mut self) -> Vec<&'a str> {
        std::mem::take(&mut self.positional)
    }

    /// Takes the first positional word, such as the name of an animation.
    pub fn take_name(&mut self) -> Option<&'a str> {
        (!self.positional.is_empty()).then(|| self.positional.remove(0))
    }

    /// Appends `key=value` to the full form.
    pub fn record(&mut self, key: &str, value: impl Display) {
        self.record_positional(format_args!("{key}={value}"));
    }

    /// Appends `key=word` to the full form, with the word that stands for `value` among `all`.
    pub fn record_choice<T: PartialEq>(&mut self, key: &str, all: &[(&str, T)], value: T) {
        if let Some((word, _)) = all.iter().find(|(_, choice)| *choice == value) {
            self.record(key, word);
        }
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
            _ => text::unknown("key", word, &Vec::from_iter(self.keys.iter().map(Key::name))),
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

/// A duration in milliseconds that is seldom short, such as a `period`. A small number could be
/// meant as seconds, so it is read and written only with its unit.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct LongMs(pub u32);

impl ArgValue for LongMs {
    fn parse(text: &str) -> Result<Self, String> {
        require_unit(text)?;
        parse_millis(text).map(Self)
    }
}

impl Display for LongMs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.0.to_string();
        let unit = if require_unit(&number).is_err() { "ms" } else { "" };
        write!(f, "{number}{unit}")
    }
}

/// The value of the `repeat` key: how many periods an effect runs for.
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

/// A value may be filled in from a file or a service, so hex (`0x1f`) and `2.0` are accepted too.
impl ArgValue for u32 {
    fn parse(text: &str) -> Result<Self, String> {
        let number = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Some(hex) => Self::from_str_radix(hex, 16),
            None => match text.split_once('.') {
                Some((whole, decimals)) if decimals.chars().all(|c| c == '0') => whole.parse(),
                _ => text.parse(),
            },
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
            // Parsing `40e-2` avoids the rounding error of a division by 100.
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
