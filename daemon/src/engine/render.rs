//! From states to frames. Only the lights that can have changed are visited, and a frame in which
//! effects merely move on allocates nothing.

use super::Engine;
use super::agenda::Agenda;
use super::paint::paint;
use super::stack::Runner;
use crate::chip::Frame;
use crate::clock::{Millis, earliest};
use crate::light::Output;

/// How much a call to [`Engine::render`] takes in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// What clients have changed. Effects elsewhere wait for the tick.
    Changes,
    Everything,
}

/// One chip's share of a render.
pub struct Rendered {
    pub chip: usize,
    pub frame: Frame,
    pub debt: Debt,
    pub needs_reset: bool,
}

/// Whether a client may be waiting for a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Debt {
    None,
    /// It comes from a change to everything, which may have left this chip looking as it did.
    IfSeen,
    /// Even if it is the same as the last.
    Owed,
}

impl Engine {
    /// The chips with a change that has not been rendered yet.
    pub fn changed_chips(&self) -> &[usize] {
        &self.agenda.changed_chips.members
    }

    /// When time alone next changes something.
    pub fn next_due(&self) -> Option<Millis> {
        earliest(self.agenda.next_due, self.claims.next_expiry()).filter(|_| !self.is_suspended)
    }

    /// Brings the frames up to `now`, and hands over each one that may have changed.
    pub fn render(&mut self, now: Millis, scope: Scope, mut deliver: impl FnMut(Rendered)) {
        if scope == Scope::Everything {
            self.expire_claims(now);
            let Agenda { animated, lights, .. } = &mut self.agenda;
            let is_due = |&&index: &&usize| self.lights[index].due.is_some_and(|due| due <= now);
            animated.members.iter().filter(is_due).for_each(|&index| lights.insert(index));
        }
        self.settle(now);
        for position in 0..self.agenda.changed_chips.members.len() {
            let chip = self.agenda.changed_chips.members[position];
            if !self.chips[chip].cascade.is_empty() {
                self.plan_offload(chip, now);
            }
        }
        self.paint(now);

        let agenda = &mut self.agenda;
        for budget in &self.budgets {
            let is_touched = budget.chips.iter().any(|&chip| agenda.painted_chips.flags[chip]);
            if is_touched && budget.fit(&mut self.chips) {
                let is_owed = budget.chips.iter().any(|&chip| agenda.owed_chips.flags[chip]);
                for &chip in &budget.chips {
                    agenda.painted_chips.insert(chip);
                    if is_owed && self.chips[chip].frame.is_lit() {
                        agenda.owed_chips.insert(chip);
                    }
                }
            }
        }
        for &chip in &agenda.painted_chips.members {
            let mut frame = self.chips[chip].frame();
            frame.settings.enabled &= !self.is_suspended;
            let debt = match agenda.owed_chips.flags[chip] {
                true => Debt::Owed,
                false if agenda.is_sweeping => Debt::IfSeen,
                false => Debt::None,
            };
            deliver(Rendered { chip, frame, debt, needs_reset: agenda.resets.flags[chip] });
        }
        agenda.is_sweeping = false;
        self.claims.note_frame();
        for done in [
            &mut agenda.lights,
            &mut agenda.changed_chips,
            &mut agenda.owed_chips,
            &mut agenda.painted_chips,
            &mut agenda.resets,
        ] {
            done.retain(|_| false);
        }
    }

    /// Ends the fades and the finite effects that are over.
    fn settle(&mut self, now: Millis) {
        for position in 0..self.agenda.lights.members.len() {
            let index = self.agenda.lights.members[position];
            let light = &mut self.lights[index];
            let was_blending = light.showing().is_blending();
            let finished = light.begin_frame(now);
            let fade_is_over = was_blending && !light.showing().is_blending();
            if let Some(changed) = finished {
                self.journal.note_finished(index, light, changed);
            }
            let is_handed_over = light.handover_at.take_if(|at| *at <= now).is_some();
            if is_handed_over && light.runner == Runner::Software {
                light.runner = Runner::Undecided;
            }
            if fade_is_over || finished.is_some() || is_handed_over {
                self.agenda.light_changed(index, light);
            }
        }
    }

    fn paint(&mut self, now: Millis) {
        let agenda = &mut self.agenda;
        for &index in &agenda.lights.members {
            let light = &mut self.lights[index];
            let next_change = paint(light, &mut self.chips, now, &self.surroundings);
            light.due = earliest(earliest(next_change, light.handover_at), light.next_ending());
            agenda.animated.insert(index);
            light.chips.iter().for_each(|&chip| agenda.painted_chips.insert(chip));
        }
        agenda.animated.retain(|index| self.lights[index].due.is_some());
        agenda.next_due =
            agenda.animated.members.iter().filter_map(|&index| self.lights[index].due).min();
    }

    /// What a channel should be putting out, from 0 to 1. Where a chip breathes by itself, this
    /// is an estimate, since the chip has its own clock.
    pub fn expected_levels(&self, index: usize, now: Millis) -> Vec<f64> {
        let light = &self.lights[index];
        if light.is_offloaded {
            let mut levels = light.showing().levels_at(&light.spec, now, &self.surroundings);
            light.dimmer.limit(&mut levels, &light.spec, now);
            let dimmed = |(level, &chip): (f64, &usize)| level * self.chips[chip].share.factor;
            return levels.into_iter().zip(&light.chips).map(dimmed).collect();
        }
        let level =
            |(output, &chip): (&Output, &usize)| self.chips[chip].channel(output.index).level();
        light.spec.outputs.iter().zip(&light.chips).map(level).collect()
    }
}
