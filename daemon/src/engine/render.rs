//! From states to frames. Only the lights that can have changed are visited, and a frame in which
//! effects merely move on allocates nothing.

use super::Engine;
use super::agenda::Agenda;
use super::chip::Chip;
use super::stack::{Light, Runner};
use crate::chip::{Channel, Divider, Frame, Grid};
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
    /// A client may be waiting for this frame, even if it is the same as the last.
    pub is_requested: bool,
    pub needs_reset: bool,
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
            let (is_requested, needs_reset) =
                (agenda.owed_chips.flags[chip], agenda.resets.flags[chip]);
            deliver(Rendered { chip, frame, is_requested, needs_reset });
        }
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
            let fade_is_over = light.fade.take_if(|fade| fade.end <= now).is_some();
            let finished = light.settle(now);
            if let Some(changed) = finished {
                self.journal.note_light(index, light, changed);
                self.journal.finished.push(index);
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
            let next_change = if light.is_offloaded {
                light.hold_peaks();
                None
            } else {
                light.advance(now, &*self.system)
            };
            light.due = earliest(earliest(next_change, light.handover_at), light.next_ending());
            agenda.animated.insert(index);
            light.chips.iter().for_each(|&chip| agenda.painted_chips.insert(chip));
            match light.spec.panel() {
                Some(_) => paint_grids(light, &mut self.chips),
                None => paint_channels(light, &mut self.chips),
            }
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
            let levels = light.showing().levels_at(now, &*self.system, &light.spec, light.scale());
            let dimmed = |(level, &chip): (f64, &usize)| level * self.chips[chip].share.factor;
            return levels.into_iter().zip(&light.chips).map(dimmed).collect();
        }
        let level = |(output, &chip): (&Output, &usize)| {
            self.chips[chip].frame().channels()[usize::from(output.index)].level()
        };
        light.spec.outputs.iter().zip(&light.chips).map(level).collect()
    }
}

fn paint_channels(light: &Light, chips: &mut [Chip]) {
    let (smallest_current, ceiling) =
        (Divider::reaching(light.current_share()), light.spec.max_scale);
    for ((output, &chip), &level) in light.spec.outputs.iter().zip(&light.chips).zip(&light.levels)
    {
        let Chip { spec, frame, .. } = &mut chips[chip];
        let channel = &mut frame.channels_mut()[usize::from(output.index)];
        *channel = match (spec.abilities().has_dividers, light.spec.dims_finely) {
            (false, _) => Channel::plain(level, ceiling, Divider::Full),
            (true, false) => Channel::plain(level, ceiling, smallest_current),
            (true, true) if level > 0.0 => Channel::fine(level, ceiling),
            // A blink then touches one bank only.
            (true, true) => Channel { pwm: 0, ..*channel },
        };
    }
}

fn paint_grids(light: &Light, chips: &mut [Chip]) {
    let Some(panel) = light.spec.panel() else { return };
    let place =
        |output: usize| (light.chips[output], usize::from(light.spec.outputs[output].index));
    for (chip, matrix) in (0..light.chips.len()).map(place) {
        chips[chip].frame.grids_mut()[matrix] = Grid::blank(light.levels[0], light.spec.max_scale);
    }
    for (cell, is_on) in panel.wiring().zip(light.showing().picture(panel)) {
        if let Some(cell) = cell.filter(|_| is_on) {
            let (chip, matrix) = place(cell.output.into());
            chips[chip].frame.grids_mut()[matrix].columns[usize::from(cell.column)] |=
                1 << cell.row;
        }
    }
}
