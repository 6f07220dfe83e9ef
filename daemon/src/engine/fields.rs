//! The things about a light, a chip or a scene that can change.

use std::ops::{BitOr, BitOrAssign};

use crate::chip::Setting;
use crate::light::State;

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

    pub fn has_more_than(self, others: Self) -> bool {
        self.0 & !others.0 != 0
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
