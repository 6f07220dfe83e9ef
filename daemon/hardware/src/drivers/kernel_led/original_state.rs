//! Records the state that a kernel LED had before lumend took it over, and *gives the LED back* by
//! restoring that state. It consists of the LED's brightness, its trigger (the kernel code that
//! blinks it, if any) and that trigger's settings.

use serde::{Deserialize, Serialize};

use super::trigger::{NO_TRIGGER, TriggerList, is_class_file};
use super::trigger_settings::write_settings;
use super::{LedFiles, blink};
use crate::device::{Fault, OnExit};
use crate::frame::{Trigger, TriggerSetting};

/// An LED's original state, together with what a later daemon needs to know if this one crashes. It
/// is saved in a file, and is then called the LED's *record*.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OriginalState {
    trigger: Option<String>,
    /// The LED's brightness and intensity files, each as a name and its text.
    levels: Vec<(String, String)>,
    settings: Vec<TriggerSetting>,
    /// Whether a daemon has chosen not to give the LED back, because of its `on-exit` key.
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
        let is_outdated = |earlier: &Self| earlier.is_kept && earlier.is_foreign(&trigger);
        let earlier = led.original_state().filter(|earlier| !is_outdated(earlier));
        let original = earlier.unwrap_or_else(|| Self {
            levels: read_all(led, ["multi_intensity", "brightness"].map(Into::into)),
            settings: if trigger.is_some() { read_settings(led) } else { Vec::new() },
            trigger,
            ..Self::default()
        });
        Self { is_kept: false, on_exit, ..original }.store(led);
        Ok(())
    }

    /// Records the `active` trigger as the original one, unless the LED had a trigger already. This
    /// is for a default trigger that the kernel starts late, when its module loads.
    pub fn adopt_trigger(led: &mut dyn LedFiles, active: &str) {
        if let Some(original) = led.original_state().filter(|original| original.trigger.is_none()) {
            let settings = read_settings(led);
            Self { trigger: Some(active.into()), settings, ..original }.store(led);
        }
    }

    pub fn mark_as_dimmed(led: &mut dyn LedFiles) {
        if let Some(original) = led.original_state() {
            Self { has_dimmed: true, ..original }.store(led);
        }
    }

    /// Removes the LED's `active` trigger. If that is the original one, recorded settings whose
    /// files remain are dropped: those files belong to the LED's driver, and not to the trigger.
    pub fn remove_trigger(led: &mut dyn LedFiles, active: &str) -> Result<(), Fault> {
        led.write("trigger", NO_TRIGGER)?;
        if let Some(mut original) = led.original_state()
            && original.trigger.as_deref() == Some(active)
        {
            let trigger = Trigger { name: active.into(), settings: Vec::new() };
            let mut driver_files = led.list();
            // A file that is known to be the trigger's keeps its setting, even if it remains.
            if trigger.known_files().is_some() {
                driver_files.retain(|file| trigger.check_file(file).is_err());
            }
            original.settings.retain(|(file, _)| !driver_files.contains(file));
            original.store(led);
        }
        Ok(())
    }

    /// Notes that lumend is about to run `trigger`. Returns the original settings if that is also
    /// the original trigger, and otherwise none.
    pub fn note_own_trigger(led: &mut dyn LedFiles, trigger: &Trigger) -> Vec<TriggerSetting> {
        let mut original = led.original_state().unwrap_or_default();
        original.own_trigger = Some(trigger.name.clone());
        original.store(led);
        if original.trigger == original.own_trigger { original.settings } else { Vec::new() }
    }

    /// Notes that the LED is not given back now. The record stays, so a later daemon still can.
    pub fn mark_as_kept(led: &mut dyn LedFiles) {
        if let Some(original) = led.original_state() {
            Self { is_kept: true, ..original }.store(led);
        }
    }

    /// Restores the LED's original state. An LED that was never taken is left alone, and so is one
    /// that another program has given a different trigger since.
    pub fn give_back(led: &mut dyn LedFiles) -> Result<(), Fault> {
        let Some(original) = led.original_state() else { return Ok(()) };
        let active = TriggerList::read(led)?.active;
        if !original.is_foreign(&active) {
            if active.is_some() {
                led.write("trigger", NO_TRIGGER)?;
            }
            // The levels come first, since writing a brightness of 0 would remove the trigger.
            for (file, text) in &original.levels {
                led.write(file, text)?;
            }
            if let Some(trigger) = &original.trigger {
                original.restart_trigger(led, trigger)?;
            }
            write_settings(led, &original.settings)?;
        } else if active == original.trigger {
            // Another program has put the original trigger back, but not its settings.
            write_settings(led, &original.settings)?;
        }
        led.record_original_state(None);
        Ok(())
    }

    /// Starts the original `trigger`, and restores its blink level if lumend has lowered that.
    fn restart_trigger(&self, led: &mut dyn LedFiles, trigger: &str) -> Result<(), Fault> {
        if !self.has_dimmed {
            return led.write("trigger", trigger);
        }
        // The recorded brightness is 0 if it was read between two blinks.
        let recorded = self.levels.iter().find(|(file, _)| file == "brightness");
        let recorded = recorded.and_then(|(_, text)| text.parse().ok()).filter(|&level| level > 0);
        let level = recorded.unwrap_or(led.capabilities()?.max_brightness);
        if blink::starts_at_current_brightness(trigger) {
            led.write("brightness", &level.to_string())?;
        }
        led.write("trigger", trigger)?;
        if blink::is_dimmable(trigger) {
            blink::set_level(led, trigger, level)?;
        }
        Ok(())
    }

    /// Carries out the `on-exit` key that a daemon recorded before it crashed.
    pub fn finish_for_crashed_daemon(led: &mut dyn LedFiles) -> Result<(), Fault> {
        let Some(original) = led.original_state() else { return Ok(()) };
        if original.on_exit == OnExit::GiveBack {
            return Self::give_back(led);
        }
        if original.on_exit == OnExit::Off && !original.is_foreign(&TriggerList::read(led)?.active)
        {
            led.write("brightness", "0")?;
        }
        Self::mark_as_kept(led);
        Ok(())
    }

    /// Whether each recorded file is in the LED's folder, or in that of its `usbport` trigger. This
    /// matters since a stage reads the record with more rights than the daemon that wrote it.
    pub(super) fn names_only_own_files(&self) -> bool {
        let mut files = self.levels.iter().chain(&self.settings).map(|(file, _)| file);
        files.all(|file| !file.strip_prefix("ports/").unwrap_or(file).contains('/'))
    }

    /// Whether the LED has an `active` trigger that lumend did not start.
    fn is_foreign(&self, active: &Option<String>) -> bool {
        active.is_some() && *active != self.own_trigger
    }

    /// A record that has not changed is not written again, which spares flash memory.
    fn store(&self, led: &mut dyn LedFiles) {
        if led.original_state().as_ref() != Some(self) {
            led.record_original_state(Some(self));
        }
    }
}

/// Reads the files that may belong to the LED's trigger.
fn read_settings(led: &dyn LedFiles) -> Vec<TriggerSetting> {
    read_all(led, led.list().into_iter().filter(|file| !is_class_file(file)))
}

/// Reads each of the `files` that the LED has. One that cannot be read is skipped, since that is no
/// reason not to drive the LED.
fn read_all(led: &dyn LedFiles, files: impl IntoIterator<Item = String>) -> Vec<(String, String)> {
    files.into_iter().filter_map(|file| led.read(&file).ok()?.map(|text| (file, text))).collect()
}
