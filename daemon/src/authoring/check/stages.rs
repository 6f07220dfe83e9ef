//! Finds a condition that needs the system to be halted or in maintenance, and cannot hold then. In
//! those states a *stage* runs in place of the daemon, and it has neither D-Bus nor clients. So
//! `system = halted and app = inactive` never holds if `app` is a unit.

use std::collections::BTreeSet;

use lumend_core::engine::{SceneSpec, Setup};
use lumend_core::input::condition::{Clause, Condition, Test};
use lumend_core::input::{InputSpec, SystemState};
use lumend_core::pipeline::SETTLING_TIME;
use lumend_dbus::text::all_of;
use lumend_hardware::clock::Millis;

use super::search::{Goal, Searcher};

/// Returns a warning if the scene's `when` can hold in no state of the system.
pub fn find_unmet_condition(scene: &SceneSpec, setup: &Setup) -> Option<String> {
    let condition = &scene.when.as_ref()?.condition;
    let names: BTreeSet<_> = condition.clauses().into_iter().flat_map(Clause::inputs).collect();
    let inputs: Vec<_> = names.iter().filter_map(|name| setup.head_of_chain(name)).collect();
    if !inputs.iter().any(|input| input.follows_system()) {
        return None;
    }
    let states = SystemState::ALL.map(Some).into_iter().chain([None]);
    if states.map(|state| World { setup, state }).any(|world| world.can_meet(condition)) {
        return None;
    }
    let lost = inputs.iter().filter(|input| !input.follows_system() && is_lost_in_stage(input));
    let lost: BTreeSet<_> = lost.map(|input| &input.name).collect();
    let reason = match lost.is_empty() {
        true => {
            "a stage never sees the state change, and the halt looks only a minute ahead".into()
        }
        false => format!(
            "a stage has no D-Bus, so it cannot know {}; it keeps only what clients have set with restore = true",
            all_of(lost)
        ),
    };
    Some(format!(
        "this needs a halt or maintenance, but {reason}; so the scene {} never comes on",
        scene.name
    ))
}

/// Whether a stage has neither a source nor a saved value for the `input`. All stages are alike in
/// this, so `Halted` stands for any.
pub fn is_lost_in_stage(input: &InputSpec) -> bool {
    input.clone().in_stage(SystemState::Halted).source.is_none() && !input.restore
}

/// The computer in one `state`, or else while the daemon cannot read that.
struct World<'a> {
    setup: &'a Setup,
    state: Option<SystemState>,
}

impl World<'_> {
    fn can_meet(&self, condition: &Condition) -> bool {
        let condition = &self.simplify(condition);
        !Searcher::new(&self.setup.inputs).is_impossible(&[Goal { condition, must_hold: true }])
    }

    fn is_stage(&self) -> bool {
        self.state.is_some_and(SystemState::has_no_daemon)
    }

    /// The value of an input, if it can have only one in this world.
    fn fixed_value(&self, name: &str) -> Option<String> {
        let input = self.setup.input(name)?;
        if let Some(leader) = input.leader() {
            let leaders_value = self.fixed_value(leader).filter(|_| input.timeout_ms.is_none())?;
            return Some(input.value_following(&leaders_value));
        }
        let is_fixed = input.follows_system() || (self.is_stage() && is_lost_in_stage(input));
        // `in_stage` makes the state, after any map, the default of a `system` input.
        is_fixed.then(|| match self.state {
            Some(state) => input.clone().in_stage(state).default,
            None => input.default.clone(),
        })
    }

    /// Replaces each part of a `condition` that this world decides by a constant.
    fn simplify(&self, condition: &Condition) -> Condition {
        let simplify_all = |parts: &[_]| parts.iter().map(|part| self.simplify(part)).collect();
        match condition {
            Condition::Clause(clause) => {
                self.decide(clause).map_or_else(|| condition.clone(), constant)
            }
            Condition::Not(part) => Condition::Not(self.simplify(part).into()),
            Condition::For(part, millis) if self.ends_too_soon(part, *millis) => constant(false),
            Condition::For(part, millis) => Condition::For(self.simplify(part).into(), *millis),
            Condition::And(parts) => Condition::And(simplify_all(parts)),
            Condition::Or(parts) => Condition::Or(simplify_all(parts)),
        }
    }

    /// The truth of a `clause`, if this world fixes all of its inputs. In a stage those never
    /// change, so there `NAME changes` is false.
    fn decide(&self, clause: &Clause) -> Option<bool> {
        if clause.test == Test::Changes && !self.is_stage() {
            return None;
        }
        let with_value = |name| Some((name, self.fixed_value(name)?));
        let values: Vec<_> = clause.inputs().map(with_value).collect::<Option<_>>()?;
        let value_of = |name: &str| {
            values.iter().find(|(own, _)| *own == name).map_or("", |(_, value)| value.as_str())
        };
        Some(clause.holds(value_of))
    }

    /// Whether `part for millis` cannot come true after a halt. The last frame looks only
    /// `SETTLING_TIME` ahead, so a longer `for` needs a `part` that could hold before the halt.
    fn ends_too_soon(&self, part: &Condition, millis: u32) -> bool {
        let before = World { setup: self.setup, state: Some(SystemState::Stopping) };
        self.state == Some(SystemState::Halted)
            && Millis::from(millis) > SETTLING_TIME
            && !before.can_meet(part)
    }
}

/// An `and` of nothing always holds, and an `or` of nothing never does.
fn constant(holds: bool) -> Condition {
    if holds { Condition::And(Vec::new()) } else { Condition::Or(Vec::new()) }
}
