//! What has happened since the outside world was last told.

use std::collections::BTreeMap;

use super::{ClaimId, Field, Fields, Light};

#[derive(Debug, Default)]
pub struct Journal {
    pub changed: BTreeMap<Subject, Fields>,
    /// Lights on which a finite effect ended.
    pub finished: Vec<usize>,
    pub claims_ended: Vec<ClaimId>,
    /// Something with `restore = true` changed.
    pub needs_saving: bool,
}

impl Journal {
    pub fn has_news(&self) -> bool {
        !(self.changed.is_empty() && self.finished.is_empty() && self.claims_ended.is_empty())
    }

    pub fn note(&mut self, subject: Subject, fields: Fields) {
        if fields != Fields::NONE {
            *self.changed.entry(subject).or_default() |= fields;
        }
    }

    pub(super) fn note_light(&mut self, index: usize, light: &Light, fields: Fields) {
        self.needs_saving |=
            light.spec.restore && fields.has_more_than(Field::Layer | Field::Offloaded);
        self.note(Subject::Light(index), fields);
    }

    pub(super) fn note_finished(&mut self, index: usize, light: &Light, fields: Fields) {
        self.note_light(index, light, fields);
        self.finished.push(index);
    }
}

/// Something that has properties, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Light(usize),
    Chip(usize),
    Scene(usize),
}
