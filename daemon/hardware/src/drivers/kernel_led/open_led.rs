//! Sets a kernel LED through its sysfs files, and skips the writes that would change nothing.
//!
//! The LED is either steady, at the level in its `brightness` file, or run by a *trigger*: kernel
//! code, such as `heartbeat`, that blinks it and is selected through the `trigger` file.

use std::sync::Arc;

use super::capabilities::FileValues;
use super::trigger::{NO_TRIGGER, TriggerList};
use super::trigger_settings::apply_settings;
use super::{KernelLedSpec, LedFiles, OriginalState, blink};
use crate::device::Fault;
use crate::frame::Trigger;

/// An LED that lumend has taken over, and whose [`OriginalState`] is on record.
pub struct OpenLed {
    pub files: Box<dyn LedFiles>,
    max_brightness: u32,
    /// The values that the LED was last set to, or `None` before the first frame.
    last_values: Option<FileValues>,
    last_trigger: Option<Arc<Trigger>>,
    /// Whether another program or the firmware may have changed the LED since it was last set.
    pub may_have_changed: bool,
    /// The bytes written to `brightness` and `multi_intensity`, for the caller's statistics.
    pub bytes: u64,
}

impl OpenLed {
    /// Checks that the LED is of the sort that `spec` describes, and records its original state.
    pub fn take(mut files: Box<dyn LedFiles>, spec: &KernelLedSpec) -> Result<Self, Fault> {
        let found = files.capabilities()?;
        if found != spec.capabilities {
            return Err(Fault::LedDiffers(found.to_string()));
        }
        if files.original_state().is_none()
            && files.is_on_ethernet_port()
            && TriggerList::read(&*files)?.active.is_none()
        {
            tracing::warn!(
                "{spec} is on an Ethernet port; if the hardware blinks it, lumend cannot give that back, and it returns when the port's driver is loaded again"
            );
        }
        OriginalState::record(&mut *files, spec.on_exit)?;
        Ok(Self {
            files,
            max_brightness: found.max_brightness,
            last_values: None,
            last_trigger: None,
            may_have_changed: true,
            bytes: 0,
        })
    }

    /// The kernel starts an LED's default trigger when the trigger's module loads, which can be
    /// after lumend took the LED. So an active trigger that was not among the `known` ones at the
    /// last call is recorded as the LED's original one, and the next frame replaces it.
    pub fn notice_late_trigger(&mut self, known: &mut Option<Vec<String>>) -> Result<(), Fault> {
        let TriggerList { active, available } = TriggerList::read(&*self.files)?;
        let known_before = std::mem::replace(known, available);
        if let Some((active, known_before)) = active.zip(known_before)
            && !known_before.contains(&active)
        {
            OriginalState::adopt_trigger(&mut *self.files, &active);
            self.may_have_changed = true;
        }
        Ok(())
    }

    pub fn must_set_trigger(&self, wanted: Option<&Arc<Trigger>>) -> bool {
        self.may_have_changed || self.last_trigger.as_ref() != wanted
    }

    /// Sets the LED to `values`, or has `trigger` blink it with those values.
    pub fn show(
        &mut self,
        values: FileValues,
        trigger: Option<&Arc<Trigger>>,
    ) -> Result<(), Fault> {
        let is_repeat =
            self.last_values.as_ref() == Some(&values) && self.last_trigger.as_ref() == trigger;
        if is_repeat && !self.may_have_changed {
            return Ok(());
        }
        match trigger {
            Some(trigger) => self.show_trigger(trigger, &values)?,
            None => self.show_steady(&values, is_repeat)?,
        }
        self.last_values = Some(values);
        self.last_trigger = trigger.cloned();
        self.may_have_changed = false;
        Ok(())
    }

    fn show_steady(&mut self, values: &FileValues, is_repeat: bool) -> Result<(), Fault> {
        if self.must_set_trigger(None)
            && let Some(active) = TriggerList::read(&*self.files)?.active
        {
            OriginalState::remove_trigger(&mut *self.files, &active)?;
        }
        self.set_intensities(values)?;
        let brightness = values.brightness.to_string();
        // Skip the write if the file holds the value already, as it may after a restart, or when
        // only the color has changed. But a repeat of the last values is always written: many
        // drivers cannot read their hardware, so the file does not show what the firmware has done.
        let may_be_right = self.last_values.is_none() || !values.intensities.is_empty();
        if !is_repeat && may_be_right && self.holds("brightness", &brightness) {
            return Ok(());
        }
        self.write("brightness", &brightness)
    }

    fn show_trigger(&mut self, trigger: &Arc<Trigger>, values: &FileValues) -> Result<(), Fault> {
        let level = values.brightness;
        // The kernel passes the blink level of one trigger on to the next. So record a level below
        // full, which later triggers, and the original one, must then override.
        let was_dimmed = self.files.original_state().is_some_and(|original| original.has_dimmed);
        if trigger.is_dimmable() && level < self.max_brightness && !was_dimmed {
            OriginalState::mark_as_dimmed(&mut *self.files);
        }
        let was_started = self.must_set_trigger(Some(trigger))
            && self.set_trigger(trigger, values, was_dimmed)?;
        // A write of the colors can end a blink that runs in hardware, so restart it.
        if self.set_intensities(values)? {
            blink::resume(&mut *self.files, &trigger.name)?;
        }
        let is_level_right = if was_started {
            // `set_trigger` has set the level for such a trigger, but an earlier trigger's dimmed
            // level may still override it.
            blink::starts_at_current_brightness(&trigger.name) && !was_dimmed
        } else if let Some(last_values) = &self.last_values {
            last_values.brightness == level
        } else {
            self.holds("brightness", &level.to_string())
        };
        if trigger.is_dimmable() && !is_level_right && self.max_brightness > 1 {
            blink::set_level(&mut *self.files, &trigger.name, level)?;
        }
        Ok(())
    }

    /// Gives the LED the `wanted` trigger and its settings. Returns whether it had to be started.
    fn set_trigger(
        &mut self,
        wanted: &Arc<Trigger>,
        values: &FileValues,
        was_dimmed: bool,
    ) -> Result<bool, Fault> {
        let TriggerList { active, available } = TriggerList::read(&*self.files)?;
        if let Some(available) = available {
            wanted.check_among(&available).map_err(Fault::Trigger)?;
        }
        let must_start = active.as_ref() != Some(&wanted.name) || !self.can_keep_running(wanted);
        if must_start && let Some(active) = active {
            OriginalState::remove_trigger(&mut *self.files, &active)?;
        }
        let original_settings = OriginalState::note_own_trigger(&mut *self.files, wanted);
        // The files of an unknown trigger are those that appear when it starts.
        let is_unknown = must_start && wanted.known_files().is_none();
        let files_before = if is_unknown { self.files.list() } else { Vec::new() };
        if must_start {
            // The levels come first, since a write to them can end a blink in hardware.
            self.set_intensities(values)?;
            let start_level = match wanted.name.as_str() {
                "timer" => Some(values.brightness),
                // No write, so that netdev finds the port's hardware blinking and keeps it.
                "netdev" if self.files.is_on_ethernet_port() => None,
                // Otherwise netdev would inherit the dimmed level.
                "netdev" if was_dimmed && !wanted.settings.is_empty() => Some(self.max_brightness),
                // Start dark, since a trigger that waits for an event leaves the LED as it is.
                _ => Some(0),
            };
            if let Some(level) = start_level {
                self.write("brightness", &level.to_string())?;
            }
            self.files.write("trigger", &wanted.name)?;
        }
        let outcome = apply_settings(&mut *self.files, wanted, original_settings, &files_before);
        if let Err(Fault::Trigger(_)) = outcome {
            self.files.write("trigger", NO_TRIGGER)?;
        }
        outcome.map(|()| must_start)
    }

    /// Whether the active trigger, which has the same name as `wanted`, can do without a restart.
    fn can_keep_running(&self, wanted: &Arc<Trigger>) -> bool {
        if self.last_values.is_some() {
            return self.last_trigger.as_ref() == Some(wanted);
        }
        // The trigger ran before we opened the LED. It stays if we can write each of its settings.
        let files = self.files.list();
        let is_triggers_file = |file| wanted.known_files().is_some() && files.contains(file);
        wanted.settings.iter().all(|(file, _)| is_triggers_file(file))
    }

    /// Sets the colors of a multicolor LED. Returns whether that took a write.
    fn set_intensities(&mut self, values: &FileValues) -> Result<bool, Fault> {
        let text = values.intensities.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
        if text.is_empty() || self.holds("multi_intensity", &text) {
            return Ok(false);
        }
        self.write("multi_intensity", &text).map(|()| true)
    }

    fn holds(&self, file: &str, text: &str) -> bool {
        self.files.read(file).is_ok_and(|found| found.as_deref() == Some(text))
    }

    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault> {
        self.files.write(file, text)?;
        self.bytes += (text.len() + "\n".len()) as u64;
        Ok(())
    }
}
