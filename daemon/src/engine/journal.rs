//! What has happened since the outside world was last told.

use std::collections::BTreeMap;
use std::ops::{BitOr, BitOrAssign};

use super::{ClaimId, Light};
use crate::chip::Setting;
use crate::light::State;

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
            light.spec.restore && fields.0 & !(Field::Layer | Field::Offloaded).0 != 0;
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

/// Something that can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Brightness,
    OnBrightness,
    Scale,
    Effect,
    Intensity,
    Pixels,
    Text,
    Dots,
    /// Which keys clients have set. It is saved, and is no property.
    Given,
    Layer,
    Offloaded,
    Enabled,
    Blanked,
    PwmFrequency,
    Current,
    AudioEnabled,
    Gain,
    Agc,
    Health,
    Active,
}

impl Field {
    pub(super) fn of_setting(setting: Setting) -> Self {
        match setting {
            Setting::Enabled(_) => Self::Enabled,
            Setting::Blanked(_) => Self::Blanked,
            Setting::PwmFrequency(_) => Self::PwmFrequency,
            Setting::Current(_) => Self::Current,
            Setting::AudioEnabled(_) => Self::AudioEnabled,
            Setting::Gain(_) => Self::Gain,
            Setting::Agc(_) => Self::Agc,
        }
    }

    pub fn when(self, condition: bool) -> Fields {
        Fields(u32::from(condition) << self as u32)
    }
}

/// A set of [`Field`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fields(u32);

impl Fields {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);

    pub fn contains(self, field: Field) -> bool {
        self.0 & Self::from(field).0 != 0
    }

    pub(super) fn between(old: &State, new: &State) -> Self {
        Field::Brightness.when(old.brightness != new.brightness)
            | Field::OnBrightness.when(old.on_brightness != new.on_brightness)
            | Field::Scale.when(old.scale != new.scale)
            | Field::Effect.when(old.effect != new.effect)
            | Field::Intensity.when(old.intensity != new.intensity)
            | Field::Pixels.when(old.pixels != new.pixels)
            | Field::Text.when(old.text != new.text)
            | Field::Dots.when(old.dots != new.dots)
            | Field::Given.when(old.given != new.given)
    }
}

impl From<Field> for Fields {
    fn from(field: Field) -> Self {
        field.when(true)
    }
}

impl BitOr for Field {
    type Output = Fields;

    fn bitor(self, other: Self) -> Fields {
        Fields::from(self) | other.into()
    }
}

impl BitOr for Fields {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Fields {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
