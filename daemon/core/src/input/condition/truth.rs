//! Evaluates a condition. The same code serves the running daemon, which knows every input, and the
//! checks of a configuration, which know only some. So it asks for each fact through [`Facts`], and
//! gives an answer whenever the missing facts do not matter, as in `false and UNKNOWN`.

use std::collections::HashMap;
use std::convert::Infallible;

use lumend_hardware::clock::{Millis, earliest};

use super::{Clause, Condition, Test};

/// The variants are ordered, so that `max` gives the result of `or`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    Fails,
    Holds,
    /// The condition holds, and a `NAME changes` in it is true at this very moment.
    Fires,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

pub trait Facts<'a> {
    /// Identifies a fact that is missing.
    type Unknown;

    fn truth_of(&mut self, clause: &'a Clause) -> Result<Truth, Self::Unknown>;

    /// Whether a `part` that holds now has held for this long.
    fn has_lasted(&mut self, part: &'a Condition, millis: u32) -> Result<bool, Self::Unknown>;
}

/// For each `X for TIME` whose `X` holds now, the time at which `X` began to hold.
pub type HeldSince = HashMap<Condition, Millis>;

/// The state of all inputs, by name, at the time `now`.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub value_of: &'a dyn Fn(&str) -> &'a str,
    pub has_changed: &'a dyn Fn(&str) -> bool,
    pub now: Millis,
}

struct AllFacts<'a, 's> {
    moment: Moment<'a>,
    since: &'s HeldSince,
}

impl<'a> Facts<'a> for AllFacts<'a, '_> {
    type Unknown = Infallible;

    fn truth_of(&mut self, clause: &'a Clause) -> Result<Truth, Infallible> {
        Ok(match clause.test {
            Test::Changes if (self.moment.has_changed)(&clause.input) => Truth::Fires,
            _ => clause.holds(self.moment.value_of).into(),
        })
    }

    fn has_lasted(&mut self, part: &'a Condition, millis: u32) -> Result<bool, Infallible> {
        let since = self.since.get(part);
        Ok(since.is_some_and(|since| since + Millis::from(millis) <= self.moment.now))
    }
}

/// Knows the value of one input, and nothing about changes or durations.
struct OneValue<'v> {
    input: &'v str,
    value: &'v str,
}

impl<'a> Facts<'a> for OneValue<'_> {
    type Unknown = ();

    fn truth_of(&mut self, clause: &'a Clause) -> Result<Truth, ()> {
        if clause.test == Test::Changes || clause.inputs().any(|name| name != self.input) {
            return Err(());
        }
        Ok(clause.holds(|_| self.value).into())
    }

    fn has_lasted(&mut self, _: &'a Condition, _: u32) -> Result<bool, ()> {
        Err(())
    }
}

impl Condition {
    /// The condition's truth, or else the first unknown fact that it depends on.
    pub fn evaluate<'a, F: Facts<'a>>(&'a self, facts: &mut F) -> Result<Truth, F::Unknown> {
        match self {
            Self::Clause(clause) => facts.truth_of(clause),
            Self::Not(part) => Ok((part.evaluate(facts)? == Truth::Fails).into()),
            Self::For(part, millis) => {
                let holds = part.evaluate(facts)? != Truth::Fails;
                Ok((holds && facts.has_lasted(part, *millis)?).into())
            }
            Self::And(parts) | Self::Or(parts) => {
                let needs_all = matches!(self, Self::And(_));
                // An `and` returns at its first failing part, so `max` can only raise it to
                // `Fires`.
                let mut truth = Truth::from(needs_all);
                let mut first_unknown = None;
                for part in parts {
                    match part.evaluate(facts) {
                        Ok(Truth::Fails) if needs_all => return Ok(Truth::Fails),
                        Ok(of_part) => truth = truth.max(of_part),
                        Err(unknown) => first_unknown = first_unknown.or(Some(unknown)),
                    }
                }
                // One true part decides an `or`, whatever the unknown parts are.
                match first_unknown {
                    Some(unknown) if needs_all || truth == Truth::Fails => Err(unknown),
                    _ => Ok(truth),
                }
            }
        }
    }

    pub fn truth<'a>(&'a self, moment: Moment<'a>, since: &HeldSince) -> Truth {
        let Ok(truth) = self.evaluate(&mut AllFacts { moment, since });
        truth
    }

    /// Whether the condition holds while `input` has this `value`, or `None` if it depends on more.
    pub fn given(&self, input: &str, value: &str) -> Option<bool> {
        let truth = self.evaluate(&mut OneValue { input, value }).ok()?;
        Some(truth != Truth::Fails)
    }

    /// For `X for TIME` whose `X` holds now, returns the time at which `X` has held long enough.
    pub fn due(&self, since: &HeldSince) -> Option<Millis> {
        let Self::For(part, millis) = self else { return None };
        Some(since.get(part)? + Millis::from(*millis))
    }

    /// Fills `since` for this `moment`. A part that is in `before` too keeps its start time from
    /// there. Returns the next time at which some `for` will become true.
    pub fn note_holding<'a>(
        &'a self,
        moment: Moment<'a>,
        before: &HeldSince,
        since: &mut HeldSince,
    ) -> Option<Millis> {
        // Inner parts come first, since the truth of an outer one depends on their entries.
        let of_parts =
            self.parts().iter().filter_map(|part| part.note_holding(moment, before, since)).min();
        if let Self::For(part, _) = self
            && part.truth(moment, since) != Truth::Fails
        {
            since.insert((**part).clone(), *before.get(part).unwrap_or(&moment.now));
        }
        earliest(of_parts, self.due(since).filter(|&due| due > moment.now))
    }
}
