//! Says why a scene is on or off, as rows for a client and in words for the log. For example, `when
//! = "hot or loud"` gives a row for the `or`, and beneath it one for each of the two clauses.

use lumend_dbus::text::{all_of, input_with_value, shortened};
use lumend_hardware::clock::Millis;

use super::Scene;
use crate::engine::inputs::Inputs;
use crate::engine::{Cause, Engine};
use crate::input::condition::{Clause, Condition, Moment, Test, Truth};

/// The most characters of a condition, and of its values, that one line of the log gives.
const MAX_LOGGED_CHARS: usize = 400;

/// One node of a condition's tree.
pub struct ConditionRow<'a> {
    /// The items of the `when` list are at depth 0.
    pub depth: u32,
    /// The operator, such as `and`, `for` or `>`. It is `true` for an input's name alone.
    pub kind: &'static str,
    pub text: String,
    pub holds: bool,
    /// How long a `for` that is counting has left, and otherwise 0.
    pub remaining_ms: u32,
    /// The clause that the row stands for, if it has no rows beneath it.
    pub clause: Option<&'a Clause>,
}

impl Engine {
    /// Returns the scene's condition as rows, each followed by the rows of its parts.
    pub fn explain<'a>(&self, scene: &'a Scene, now: Millis) -> Vec<ConditionRow<'a>> {
        let Some(when) = &scene.spec.when else { return Vec::new() };
        let value_of = |name: &str| self.inputs.value(name);
        // The rows show how things stand between changes, so no `changes` clause holds.
        let at_rest = Moment { value_of: &value_of, has_changed: &|_| false, now };
        let mut rows = Vec::new();
        // A `when` is an `And` with one part for each text in the configuration's list.
        for (item, text) in when.condition.parts().iter().zip(&when.texts) {
            scene.add_rows(item, text.clone(), 0, at_rest, &mut rows);
        }
        rows
    }
}

impl Scene {
    /// Describes for the log that the condition `holds` or fails. The *grounds* for that are the
    /// values of the scene's inputs.
    pub(super) fn cause_by_condition(&self, holds: bool, inputs: &Inputs) -> Cause {
        let when = self.spec.when.as_ref().map(ToString::to_string).unwrap_or_default();
        let names = self.spec.input_names().into_iter();
        let grounds = all_of(names.map(|name| input_with_value(name, inputs.value(name))));
        Cause::Condition {
            when: shortened(&when, MAX_LOGGED_CHARS),
            holds,
            grounds: shortened(&grounds, MAX_LOGGED_CHARS),
        }
    }

    /// Adds the row of `condition`, and then those of its parts.
    fn add_rows<'a: 'm, 'm>(
        &self,
        condition: &'a Condition,
        text: String,
        depth: u32,
        moment: Moment<'m>,
        rows: &mut Vec<ConditionRow<'a>>,
    ) {
        let held_since = &self.trigger.held_since;
        let holds = condition.truth(moment, held_since) != Truth::Fails;
        let due = condition.due(held_since);
        let remaining_ms = due.map_or(0, |due| due.saturating_sub(moment.now) as u32);
        let kind = kind_of(condition);
        let clause = lone_clause(condition);
        rows.push(ConditionRow { depth, kind, text, holds, remaining_ms, clause });
        if clause.is_none() {
            for part in condition.parts() {
                self.add_rows(part, part.to_string(), depth + 1, moment, rows);
            }
        }
    }
}

/// Returns the clause of a condition that takes only one row: a plain clause, or `not NAME`.
fn lone_clause(condition: &Condition) -> Option<&Clause> {
    match (condition, condition.parts()) {
        (Condition::Clause(clause), _) => Some(clause),
        (Condition::Not(_), [Condition::Clause(clause)]) if clause.test == Test::IsTrue => {
            Some(clause)
        }
        _ => None,
    }
}

fn kind_of(condition: &Condition) -> &'static str {
    match condition {
        Condition::Clause(clause) => match clause.test {
            Test::IsTrue => "true",
            Test::IsOneOf(_) => "=",
            Test::IsNoneOf(_) => "!=",
            Test::Compares(comparison, _) => comparison.symbol(),
            Test::Changes => "changes",
        },
        Condition::Not(_) => "not",
        Condition::For(..) => "for",
        Condition::And(_) => "and",
        Condition::Or(_) => "or",
    }
}
