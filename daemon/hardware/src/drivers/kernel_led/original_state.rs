//! Records the trigger and the brightness that a kernel LED had before lumend took it, and restores
//! them afterwards.

use serde::{Deserialize, Serialize};

use super::trigger::{NO_TRIGGER, TriggerList, is_class_file};
use super::trigger_settings::write_settings;
use super::{LedFiles, blink};
use crate::device::{Fault, OnExit};
use crate::frame::{Trigger, TriggerSetting};

/// What a kernel LED was doing before lumend took it, and what a later daemon needs to know if this
/// one crashes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OriginalState {
    trigger: Option<String>,
    /// The LED's brightness and intensity files, each as a name and its text.
    levels: Vec<(String, String)>,
    settings: Vec<TriggerSetting>,
    /// Whether a daemon left the LED as it was on purpose, because of its `on-exit` key.
    pub is_kept: bool,
    on_exit: OnExit,
    /// The trigger that lumend last started for a `kernel` effect. Any other trigger that the LED
    /// has is another program's.
    own_trigger: Option<String>,
    /// Whether lumend has run a trigger at less than full level. The kernel keeps that level for the
    /// triggers that follow.
    pub has_dimmed: bool,
}

impl OriginalState {
    /// Records the LED's state, unless an earlier record still holds. This comes before any write,
    /// so that a crash loses nothing.
    pub fn record(led: &mut dyn LedFiles, on_exit: OnExit) -> Result<(), Fault> {
        let trigger = TriggerList::read(led)?.active;
        // A record is out of date if lumend left the LED on purpose, and another program has since
        // given it a trigger.
        let is_outdated = |earlier: &Self| earlier.is_kept && !earlier.may_replace(&trigger);
        let earlier = led.original_state().filter(|earlier| !is_outdated(earlier));
        let original = earlier.unwrap_or_else(|| Self {
            levels: texts(led, ["multi_intensity", "brightness"].map(Into::into)),
            settings: if trigger.is_some() { settings_of(led) } else { Vec::new() },
            trigger,
            ..Self::default()
        });
        Self { is_kept: false, on_exit, ..original }.store(led);
        Ok(())
    }

    /// Takes the `active` trigger for the LED's original one, if it had none. This is for a default
    /// trigger that the kernel has started late.
    pub fn adopt_trigger(led: &mut dyn LedFiles, active: &str) {
        if let Some(original) = led.original_state().filter(|original| original.trigger.is_none()) {
            Self { trigger: Some(active.into()), settings: settings_of(led), ..original }
                .store(led);
        }
    }

    pub fn note_dimming(led: &mut dyn LedFiles) {
        if let Some(original) = led.original_state() {
            Self { has_dimmed: true, ..original }.store(led);
        }
    }

    /// Removes the LED's `active` trigger. If that is the original one, this also shows which of
    /// the recorded files were its own, since only those disappear with it.
    pub fn remove_trigger(led: &mut dyn LedFiles, active: &str) -> Result<(), Fault> {
        led.write("trigger", NO_TRIGGER)?;
        if let Some(mut original) =
            led.original_state().filter(|original| original.trigger.as_deref() == Some(active))
        {
            let trigger = Trigger { name: active.into(), settings: Vec::new() };
            let remaining_files = led.list();
            let is_known_as_its_own =
                |file: &str| trigger.known_files().is_some() && trigger.check_file(file).is_ok();
            // A file that remains belongs to the LED's driver, and is no setting of the trigger.
            original
                .settings
                .retain(|(file, _)| !remaining_files.contains(file) || is_known_as_its_own(file));
            original.store(led);
        }
        Ok(())
    }

    /// Notes that lumend is about to run `trigger`. If the LED had the same trigger before, returns
    /// its settings from then.
    pub fn note_own_trigger(led: &mut dyn LedFiles, trigger: &Trigger) -> Vec<TriggerSetting> {
        let mut original = led.original_state().unwrap_or_default();
        original.own_trigger = Some(trigger.name.clone());
        original.store(led);
        if original.trigger == original.own_trigger { original.settings } else { Vec::new() }
    }

    pub fn keep(led: &mut dyn LedFiles) {
        if let Some(original) = led.original_state() {
            Self { is_kept: true, ..original }.store(led);
        }
    }

    /// Restores the LED's original state. An LED that was never taken is left alone, and so is one
    /// that another program has given a different trigger since.
    pub fn give_back(led: &mut dyn LedFiles) -> Result<(), Fault> {
        let Some(original) = led.original_state() else { return Ok(()) };
        let active = TriggerList::read(led)?.active;
        let has_original_trigger = active.is_some() && active == original.trigger;
        let is_ours = original.may_replace(&active);
        if is_ours {
            if active.is_some() {
                led.write("trigger", NO_TRIGGER)?;
            }
            // The levels are written before the trigger, since writing a brightness of 0 removes
            // the trigger.
            for (file, text) in &original.levels {
                led.write(file, text)?;
            }
            if let Some(trigger) = &original.trigger {
                original.start_again(led, trigger)?;
            }
        }
        // If another program has put the original trigger back, that still lacks its settings.
        if is_ours || has_original_trigger {
            write_settings(led, &original.settings)?;
        }
        led.record_original_state(None);
        Ok(())
    }

    fn start_again(&self, led: &mut dyn LedFiles, trigger: &str) -> Result<(), Fault> {
        if !self.has_dimmed {
            return led.write("trigger", trigger);
        }
        // The recorded brightness is 0 if it was read between two blinks.
        let recorded = self.levels.iter().find(|(file, _)| file == "brightness");
        let recorded = recorded.and_then(|(_, text)| text.parse().ok()).filter(|&level| level > 0);
        let level = recorded.unwrap_or(led.capabilities()?.max_brightness);
        if blink::starts_at_found_level(trigger) {
            led.write("brightness", &level.to_string())?;
        }
        led.write("trigger", trigger)?;
        if blink::is_dimmable(trigger) {
            blink::set_level(led, trigger, level)?;
        }
        Ok(())
    }

    /// Leaves the LED as the `on-exit` key of a daemon that has crashed said.
    pub fn finish_for_crashed_daemon(led: &mut dyn LedFiles) -> Result<(), Fault> {
        let Some(original) = led.original_state() else { return Ok(()) };
        match original.on_exit {
            OnExit::GiveBack => return Self::give_back(led),
            OnExit::Off if original.may_replace(&TriggerList::read(led)?.active) => {
                led.write("brightness", "0")?
            }
            OnExit::Off | OnExit::Keep => {}
        }
        Self::keep(led);
        Ok(())
    }

    /// Whether each recorded file is in the LED's folder, or in that of its `usbport` trigger.
    pub(super) fn names_only_own_files(&self) -> bool {
        let mut files = self.levels.iter().chain(&self.settings).map(|(file, _)| file);
        files.all(|file| !file.strip_prefix("ports/").unwrap_or(file).contains('/'))
    }

    /// Whether the LED is as lumend left it, with no trigger from another program.
    fn may_replace(&self, active: &Option<String>) -> bool {
        active.is_none() || *active == self.own_trigger
    }

    /// A record that has not changed is not written again, which spares flash memory.
    fn store(&self, led: &mut dyn LedFiles) {
        if led.original_state().as_ref() != Some(self) {
            led.record_original_state(Some(self));
        }
    }
}

/// Reads the files that may belong to the LED's trigger.
fn settings_of(led: &dyn LedFiles) -> Vec<TriggerSetting> {
    texts(led, led.list().into_iter().filter(|file| !is_class_file(file)))
}

/// Reads each of the `files` that the LED has. One that cannot be read is skipped, since that is no
/// reason not to drive the LED.
fn texts(led: &dyn LedFiles, files: impl IntoIterator<Item = String>) -> Vec<(String, String)> {
    files.into_iter().filter_map(|file| led.read(&file).ok()?.map(|text| (file, text))).collect()
}
