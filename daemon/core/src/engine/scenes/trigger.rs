//! Decides when a scene's `when` switches it on or off.

use lumend_hardware::clock::Millis;

use crate::engine::inputs::{Inputs, Touched};
use crate::input::condition::{Condition, HeldSince, Moment, Truth};

/// What a scene remembers of its condition.
#[derive(Clone, Default)]
pub struct Trigger {
    /// How the condition stood when it was last tested.
    standing: Option<Standing>,
    pub held_since: HeldSince,
    /// The next time at which a `for` comes to hold.
    pub due: Option<Millis>,
}

/// How a condition stands between changes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Fails,
    /// It would hold if the right input changed.
    Waits,
    Holds,
}

impl Trigger {
    pub fn holds(&self) -> bool {
        self.standing == Some(Standing::Holds)
    }

    pub fn waits(&self) -> bool {
        self.standing == Some(Standing::Waits)
    }

    /// Makes the next decision as at a start, except that each `for` counts on.
    pub fn forget_standing(&mut self) {
        self.standing = None;
    }

    /// Returns what the scene is to be switched to, if its condition calls for that now.
    pub fn decide(
        &mut self,
        condition: &Condition,
        inputs: &Inputs,
        touched: &[Touched],
        now: Millis,
    ) -> Option<bool> {
        let value_of = |name: &str| inputs.value(name);
        let at_rest = Moment { value_of: &value_of, has_changed: &|_| false, now };
        let before = std::mem::take(&mut self.held_since);
        self.due = condition.note_holding(at_rest, &before, &mut self.held_since);

        let truth_if =
            |has_changed| condition.truth(Moment { has_changed, ..at_rest }, &self.held_since);
        let has_event = condition.has_event();
        let standing = match truth_if(at_rest.has_changed) {
            Truth::Fails if has_event && truth_if(&|_| true) != Truth::Fails => Standing::Waits,
            Truth::Fails => Standing::Fails,
            Truth::Holds | Truth::Fires => Standing::Holds,
        };
        let has_changed = |name: &str| {
            let id = inputs.all().id_of(name);
            touched.iter().any(|touched| touched.is_change && Some(touched.id) == id)
        };
        let fires = has_event && truth_if(&has_changed) == Truth::Fires;
        let old_standing = self.standing.replace(standing);
        match standing {
            _ if fires => Some(true),
            _ if old_standing == Some(standing) => None,
            Standing::Holds => Some(true),
            Standing::Fails => Some(false),
            Standing::Waits if old_standing == Some(Standing::Holds) => Some(false),
            Standing::Waits => None,
        }
    }
}
