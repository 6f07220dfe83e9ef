//! What must be rendered, and when.

use super::stack::Light;
use crate::clock::Millis;

#[derive(Default)]
pub struct Agenda {
    pub lights: IndexSet,
    /// Chips that were touched by a change, and not merely by the passing of time.
    pub changed_chips: IndexSet,
    /// Chips with a change that a client may be waiting to see.
    pub owed_chips: IndexSet,
    /// The next frame follows a reload or a sleep.
    pub is_sweeping: bool,
    pub painted_chips: IndexSet,
    pub resets: IndexSet,
    /// The lights that have a `due`, and the earliest of those.
    pub animated: IndexSet,
    pub next_due: Option<Millis>,
}

impl Agenda {
    pub fn new(lights: usize, chips: usize) -> Self {
        Self {
            lights: IndexSet::new(lights),
            changed_chips: IndexSet::new(chips),
            owed_chips: IndexSet::new(chips),
            is_sweeping: true,
            painted_chips: IndexSet::new(chips),
            resets: IndexSet::new(chips),
            animated: IndexSet::new(lights),
            next_due: None,
        }
    }

    pub fn needs_paint(&mut self, light: usize) {
        self.lights.insert(light);
    }

    pub fn light_changed(&mut self, index: usize, light: &Light) {
        self.needs_paint(index);
        light.chips.iter().for_each(|&chip| self.chip_changed(chip));
    }

    /// As [`Self::light_changed`], for a change that somebody asked for.
    pub fn light_requested(&mut self, index: usize, light: &Light) {
        self.light_changed(index, light);
        light.chips.iter().for_each(|&chip| self.owed_chips.insert(chip));
    }

    pub fn chip_changed(&mut self, chip: usize) {
        self.changed_chips.insert(chip);
        self.painted_chips.insert(chip);
    }

    pub fn chip_needs_reset(&mut self, chip: usize) {
        self.chip_changed(chip);
        self.owed_chips.insert(chip);
        self.resets.insert(chip);
    }
}

/// A set of small numbers, in order of arrival, that allocates only when it is made.
#[derive(Default)]
pub struct IndexSet {
    pub members: Vec<usize>,
    pub flags: Vec<bool>,
}

impl IndexSet {
    fn new(capacity: usize) -> Self {
        Self { members: Vec::with_capacity(capacity), flags: vec![false; capacity] }
    }

    pub fn insert(&mut self, index: usize) {
        if !std::mem::replace(&mut self.flags[index], true) {
            self.members.push(index);
        }
    }

    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        self.members.retain(|&index| {
            self.flags[index] = keep(index);
            self.flags[index]
        });
    }
}
