//! The change log: what has happened in the engine since clients were last told, and since the
//! last render.

use std::collections::BTreeMap;

use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::Setting;

use super::schedule::RenderSchedule;
use super::{ClaimId, InputId, Light, LightId, SceneId, Transition};
use crate::light::LightState;

bitflags::bitflags! {
    /// The values of a light, a device, a scene or an input that can change. Most are D-Bus
    /// properties.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Fields: u32 {
        const BRIGHTNESS = 1;
        const ON_BRIGHTNESS = 1 << 1;
        const SCALE = 1 << 2;
        const EFFECT = 1 << 3;
        const INTENSITY = 1 << 4;
        const PIXELS = 1 << 5;
        const TEXT = 1 << 6;
        const DOTS = 1 << 7;
        /// Which keys clients have set. That is no property, but it goes into the state file.
        const EXPLICIT_KEYS = 1 << 8;
        const LAYER = 1 << 9;
        const OFFLOADED = 1 << 10;
        const ENABLED = 1 << 11;
        const BLANKED = 1 << 12;
        const PWM_FREQUENCY = 1 << 13;
        const CURRENT = 1 << 14;
        const AUDIO_ENABLED = 1 << 15;
        const GAIN = 1 << 16;
        const AGC = 1 << 17;
        /// A device's State and LastError.
        const HEALTH = 1 << 18;
        const ACTIVE = 1 << 19;
        const ANIMATIONS = 1 << 20;
        const VALUE = 1 << 21;
        /// An input's LastError.
        const INPUT_ERROR = 1 << 22;
        const READING = 1 << 23;
    }
}

impl Fields {
    /// These fields if `condition` holds, and otherwise none.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }

    /// The fields in which two states of a light differ.
    pub(super) fn between(old: &LightState, new: &LightState) -> Self {
        Self::BRIGHTNESS.when(old.brightness != new.brightness)
            | Self::ON_BRIGHTNESS.when(old.on_brightness != new.on_brightness)
            | Self::SCALE.when(old.scale != new.scale)
            | Self::EFFECT.when(old.effect != new.effect)
            | Self::INTENSITY.when(old.intensity != new.intensity)
            | Self::PIXELS.when(old.pixels != new.pixels)
            | Self::TEXT.when(old.text != new.text)
            | Self::DOTS.when(old.dots != new.dots)
            | Self::EXPLICIT_KEYS.when(old.explicit_keys != new.explicit_keys)
    }

    pub(super) fn of_setting(setting: Setting) -> Self {
        match setting {
            Setting::Enabled(_) => Self::ENABLED,
            Setting::Blanked(_) => Self::BLANKED,
            Setting::PwmFrequency(_) => Self::PWM_FREQUENCY,
            Setting::Current(_) => Self::CURRENT,
            Setting::AudioEnabled(_) => Self::AUDIO_ENABLED,
            Setting::Gain(_) => Self::GAIN,
            Setting::Agc(_) => Self::AGC,
        }
    }
}

/// An object whose fields can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangedObject {
    Manager,
    Light(LightId),
    Device(DeviceId),
    Scene(SceneId),
    Input(InputId),
}

/// Each part of the engine adds to this. Once a tick the D-Bus server empties it to send its
/// signals, and the renderer empties its schedule.
#[derive(Default)]
pub struct ChangeLog {
    pub changed: BTreeMap<ChangedObject, Fields>,
    /// The lights on which a finite effect has ended.
    pub finished: Vec<LightId>,
    pub claims_ended: Vec<ClaimId>,
    /// What has begun or ended and is still to be logged.
    pub transitions: Vec<Transition>,
    /// Whether anything that has `restore = true` has changed.
    pub needs_saving: bool,
    pub(super) schedule: RenderSchedule,
}

impl ChangeLog {
    /// Whether there is any signal to send.
    pub fn has_news(&self) -> bool {
        !self.changed.is_empty() || !self.finished.is_empty() || !self.claims_ended.is_empty()
    }

    /// Forgets the signals, for when there is no client to tell.
    pub fn discard_news(&mut self) {
        self.changed.clear();
        self.finished.clear();
        self.claims_ended.clear();
    }

    pub fn note(&mut self, subject: ChangedObject, fields: Fields) {
        if !fields.is_empty() {
            *self.changed.entry(subject).or_default() |= fields;
        }
    }

    pub(super) fn note_light(&mut self, light: &Light, fields: Fields) {
        let saved_fields = fields - Fields::LAYER - Fields::OFFLOADED;
        self.needs_saving |= light.spec.restore && !saved_fields.is_empty();
        self.note(ChangedObject::Light(light.id), fields);
    }

    pub(super) fn note_finished(&mut self, light: &Light, fields: Fields) {
        self.note_light(light, fields);
        self.finished.push(light.id);
    }
}
