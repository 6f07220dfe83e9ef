//! Collects the consequences of changes to the engine, so that many changes can share one signal
//! and one frame. Every part of the engine adds to the `ChangeLog`. Once a tick, the D-Bus server
//! takes its *news*, which are the signals to send, and the renderer takes its schedule.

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
        /// Which keys clients have set. This is not a property, but the state file stores it.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangedObject {
    Manager,
    Light(LightId),
    Device(DeviceId),
    Scene(SceneId),
    Input(InputId),
}

#[derive(Default)]
pub struct ChangeLog {
    pub changed: BTreeMap<ChangedObject, Fields>,
    /// The lights on which an effect has run to its end.
    pub finished: Vec<LightId>,
    pub claims_ended: Vec<ClaimId>,
    /// The scenes and claims that have begun or ended, and are still to be logged.
    pub transitions: Vec<Transition>,
    /// Whether anything that has `restore = true` has changed.
    pub needs_saving: bool,
    pub(super) schedule: RenderSchedule,
}

impl ChangeLog {
    pub fn has_news(&self) -> bool {
        !self.changed.is_empty() || !self.finished.is_empty() || !self.claims_ended.is_empty()
    }

    /// Forgets the signals, for when there is no client to tell.
    pub fn discard_news(&mut self) {
        self.changed.clear();
        self.finished.clear();
        self.claims_ended.clear();
    }

    pub fn note(&mut self, object: ChangedObject, fields: Fields) {
        if !fields.is_empty() {
            *self.changed.entry(object).or_default() |= fields;
        }
    }

    /// As [`Self::note`], and also asks for a save if the state file stores any of the `fields`.
    pub(super) fn note_light(&mut self, light: &Light, fields: Fields) {
        let saved_fields = fields - Fields::LAYER - Fields::OFFLOADED;
        self.needs_saving |= light.spec.restore && !saved_fields.is_empty();
        self.note(ChangedObject::Light(light.id), fields);
    }
}
