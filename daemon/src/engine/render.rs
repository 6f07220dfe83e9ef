//! From states to frames. Only the lights that can have changed are visited, and a frame in which
//! effects merely move on allocates nothing.

use super::agenda::Agenda;
use super::{Chip, Engine, Light};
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
            if self.chips[chip].spec.model.breathes() {
                self.plan_offload(chip, now);
            }
        }
        self.paint(now);

        let agenda = &mut self.agenda;
        for &chip in &agenda.painted_chips.members {
            let mut frame = self.chips[chip].frame;
            frame.settings.enabled &= !self.is_suspended;
            let (is_requested, needs_reset) =
                (agenda.changed_chips.flags[chip], agenda.resets.flags[chip]);
            deliver(Rendered { chip, frame, is_requested, needs_reset });
        }
        for done in [
            &mut agenda.lights,
            &mut agenda.changed_chips,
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
            if fade_is_over || finished.is_some() {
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
            light.due = earliest(next_change, light.next_ending());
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
            return light.showing().levels_at(now, &*self.system, &light.spec, light.scale());
        }
        let level = |(output, &chip): (&Output, &usize)| {
            let Channel { pwm, divider } =
                self.chips[chip].frame.channels[usize::from(output.index)];
            f64::from(pwm) / 255.0 * divider.share()
        };
        light.spec.outputs.iter().zip(&light.chips).map(level).collect()
    }

    /// The chip's frame as last rendered.
    pub fn frame(&self, chip: usize) -> &Frame {
        &self.chips[chip].frame
    }
}

fn paint_channels(light: &Light, chips: &mut [Chip]) {
    let smallest_current = Divider::reaching(light.current_share());
    for ((output, &chip), level) in light.spec.outputs.iter().zip(&light.chips).zip(&light.levels) {
        let Chip { spec, frame, .. } = &mut chips[chip];
        let divider = if spec.model.is_323x() { smallest_current } else { Divider::Full };
        frame.channels[usize::from(output.index)] =
            Channel { pwm: quantize(level / divider.share(), 255), divider };
    }
}

fn paint_grids(light: &Light, chips: &mut [Chip]) {
    let Some(panel) = light.spec.panel() else { return };
    let place =
        |output: usize| (light.chips[output], usize::from(light.spec.outputs[output].index));
    for (chip, matrix) in (0..light.chips.len()).map(place) {
        chips[chip].frame.grids[matrix] =
            Grid { columns: [0; 11], level: quantize(light.levels[0], Grid::FULL) };
    }
    for (cell, is_on) in panel.wiring().zip(light.showing().picture(panel)) {
        if let Some(cell) = cell.filter(|_| is_on) {
            let (chip, matrix) = place(cell.output.into());
            chips[chip].frame.grids[matrix].columns[usize::from(cell.column)] |= 1 << cell.row;
        }
    }
}

/// The one rounding, from 0..=1 to 0..=`full`. What is above zero stays above zero.
pub fn quantize(level: f64, full: u8) -> u8 {
    // The margin keeps an exact half from falling either way by an error in the last bit.
    let rounded = (level * f64::from(full) + 0.500_000_001) as u8;
    rounded.clamp((level > 0.0).into(), full)
}
