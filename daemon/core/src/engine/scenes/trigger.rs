//! Decides when a scene's `when` condition switches it on or off.
//!
//! A scene is switched only when the result of its condition changes, so a client or a timeout can
//! override it in between. A clause such as `mail changes` is an *event*, which holds only for the
//! instant of the change. It then *fires* the scene, even if that is on already.

use lumend_hardware::clock::Millis;

use crate::engine::inputs::{Inputs, Touched};
use crate::input::condition::{Condition, HeldSince, Moment, Truth};

/// What a scene remembers of its condition.
#[derive(Clone, Default)]
pub struct Trigger {
    /// The result of the last test, if there has been one.
    pub standing: Option<Standing>,
    /// When each part of the condition that has a `for`, such as `heat > 80 for 10s`, came true.
    pub held_since: HeldSince,
    /// The next time at which a `for` comes to hold.
    pub due: Option<Millis>,
}

/// The result of a condition while no event is happening.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Fails,
    /// The condition fails, but would hold if an event happened.
    Waits,
    Holds,
}

impl Trigger {
    /// Returns `Some(true)` to switch the scene on, `Some(false)` to switch it off, and otherwise
    /// `None`. `touched` lists the inputs that have just been set or read.
    pub fn decide(
        &mut self,
        condition: &Condition,
        inputs: &Inputs,
        touched: &[Touched],
        now: Millis,
    ) -> Option<bool> {
        let value_of = |name: &str| inputs.value(name);
        let without_event = Moment { value_of: &value_of, has_changed: &|_| false, now };
        let before = std::mem::take(&mut self.held_since);
        self.due = condition.note_holding(without_event, &before, &mut self.held_since);

        // The condition's result, if the inputs that `has_changed` picks had just changed.
        let truth_if = |has_changed| {
            condition.truth(Moment { has_changed, ..without_event }, &self.held_since)
        };
        let has_event = condition.has_event();
        let standing = match truth_if(without_event.has_changed) {
            Truth::Fails if has_event && truth_if(&|_| true) != Truth::Fails => Standing::Waits,
            Truth::Fails => Standing::Fails,
            Truth::Holds | Truth::Fires => Standing::Holds,
        };
        let has_changed = |name: &str| {
            let id = inputs.table.id_of(name);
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
            // A scene that an event has switched on stays on until its timeout or its effect ends.
            Standing::Waits => None,
        }
    }
}
