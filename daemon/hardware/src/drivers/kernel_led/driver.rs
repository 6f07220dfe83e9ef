//! Sets a kernel LED by writing to its files, and skips the writes that would change nothing.

use std::sync::Arc;

use super::capabilities::FileValues;
use super::trigger::{NO_TRIGGER, TriggerList};
use super::{KernelLedSpec, LedFiles, LedSource, OriginalState, blink};
use crate::device::{Fault, OnExit};
use crate::frame::Trigger;

pub struct Driver {
    source: Box<dyn LedSource>,
    pub spec: KernelLedSpec,
    open_led: Option<OpenLed>,
    /// The triggers that the kernel had when the driver last looked.
    known_triggers: Option<Vec<String>>,
    has_warned_of_level: bool,
    /// The number of bytes that have been written to the LED's level files.
    pub bytes: u64,
}

/// An LED that the driver has opened, and whose original state is on record.
struct OpenLed {
    files: Box<dyn LedFiles>,
    /// What the LED was last set to. It is `None` before the first write.
    shown: Option<(FileValues, Option<Arc<Trigger>>)>,
    /// Whether another program or the firmware may have changed the LED since.
    needs_check: bool,
    bytes: u64,
}

impl Driver {
    pub fn new(source: Box<dyn LedSource>, spec: KernelLedSpec) -> Self {
        Self {
            source,
            spec,
            open_led: None,
            known_triggers: None,
            has_warned_of_level: false,
            bytes: 0,
        }
    }

    pub fn is_open(&self) -> bool {
        self.open_led.is_some()
    }

    /// Closes the LED, so that the next frame opens and examines it again. The record of its
    /// original state is kept.
    pub fn close(&mut self) {
        self.open_led = None;
    }

    /// Returns an error if the open LED has disappeared. If the kernel has started a trigger on it,
    /// the next call to [`Self::show`] takes it back.
    pub fn check(&mut self) -> Result<(), Fault> {
        let Some(open_led) = &mut self.open_led else { return Ok(()) };
        open_led.files.capabilities()?;
        open_led.notice_late_trigger(&mut self.known_triggers)
    }

    /// Makes the next call to [`Self::show`] undo whatever others have done to the LED.
    pub fn reassert(&mut self) {
        if let Some(open_led) = &mut self.open_led {
            open_led.needs_check = true;
        }
    }

    /// Sets the LED to `values`, or has `trigger` run it with those as its level.
    pub fn show(
        &mut self,
        values: FileValues,
        trigger: Option<&Arc<Trigger>>,
    ) -> Result<(), Fault> {
        if let Some(trigger) = trigger.filter(|trigger| !trigger.is_dimmable())
            && values.brightness < self.spec.capabilities.max_brightness
            && !self.has_warned_of_level
        {
            self.has_warned_of_level = true;
            tracing::warn!(
                "the trigger {} cannot be dimmed, so it lights the LED {} in full",
                trigger.name,
                self.spec.name
            );
        }
        let open_led = match &mut self.open_led {
            Some(open_led) => open_led,
            None => self.open_led.insert(OpenLed::take(&*self.source, &self.spec)?),
        };
        if open_led.must_set_trigger(trigger) {
            open_led.notice_late_trigger(&mut self.known_triggers)?;
        }
        let outcome = open_led.show(values, trigger, &self.spec);
        self.bytes += std::mem::take(&mut open_led.bytes);
        outcome
    }

    /// Does what the LED's `on-exit` key says. An LED that is not given back keeps its record, so
    /// that a later daemon can still restore it.
    pub fn leave(&mut self) -> Result<(), Fault> {
        let mut files = match self.open_led.take() {
            Some(open_led) => open_led.files,
            None => open_or_give_back(&*self.source)?,
        };
        match self.spec.on_exit {
            OnExit::GiveBack => OriginalState::give_back(&mut *files)?,
            OnExit::Keep | OnExit::Off => OriginalState::keep(&mut *files),
        }
        Ok(())
    }
}

fn open_or_give_back(source: &dyn LedSource) -> Result<Box<dyn LedFiles>, Fault> {
    let opened = source.open();
    if matches!(opened, Err(Fault::AmbiguousLed(_))) {
        source.give_back_matches()?;
    }
    opened
}

impl OpenLed {
    fn take(source: &dyn LedSource, spec: &KernelLedSpec) -> Result<Self, Fault> {
        let mut files = open_or_give_back(source)?;
        let found = files.capabilities()?;
        if found != spec.capabilities {
            return Err(Fault::LedDiffers(found.to_string()));
        }
        let is_untouched = files.original_state().is_none();
        if is_untouched
            && files.is_on_ethernet_port()
            && TriggerList::read(&*files)?.active.is_none()
        {
            tracing::warn!(
                "{spec} is on an Ethernet port; if the hardware blinks it, lumend cannot give that back, and it returns when the port's driver is loaded again"
            );
        }
        OriginalState::record(&mut *files, spec.on_exit)?;
        Ok(Self { files, shown: None, needs_check: true, bytes: 0 })
    }

    /// Records a default trigger that the kernel has started since its module was loaded, and has the
    /// LED checked. It is told from another program's trigger by not being among the `known` ones.
    fn notice_late_trigger(&mut self, known: &mut Option<Vec<String>>) -> Result<(), Fault> {
        let TriggerList { active, available } = TriggerList::read(&*self.files)?;
        let known_before = std::mem::replace(known, available);
        if let Some((active, known_before)) = active.zip(known_before)
            && !known_before.contains(&active)
        {
            OriginalState::adopt_trigger(&mut *self.files, &active);
            self.needs_check = true;
        }
        Ok(())
    }

    fn must_set_trigger(&self, wanted: Option<&Arc<Trigger>>) -> bool {
        self.needs_check
            || self.shown.as_ref().is_none_or(|(_, running)| running.as_ref() != wanted)
    }

    fn show(
        &mut self,
        values: FileValues,
        trigger: Option<&Arc<Trigger>>,
        spec: &KernelLedSpec,
    ) -> Result<(), Fault> {
        let wanted = (values, trigger.cloned());
        let is_repeat = self.shown.as_ref() == Some(&wanted);
        if is_repeat && !self.needs_check {
            return Ok(());
        }
        let (values, _) = &wanted;
        match trigger {
            Some(trigger) => self.run_trigger(trigger, values, spec)?,
            None => self.show_steady(values, is_repeat)?,
        }
        self.shown = Some(wanted);
        self.needs_check = false;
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
        // The file may be right already after a restart, or when only the color has changed. But a
        // repeated request is written in any case, since many drivers cannot read their hardware,
        // and the file then misses what the firmware does.
        let may_be_right = !is_repeat && (self.shown.is_none() || !values.intensities.is_empty());
        if may_be_right && self.holds("brightness", &brightness) {
            return Ok(());
        }
        self.write("brightness", &brightness)
    }

    /// A trigger that already runs is not started again, unless it was started with other settings.
    fn run_trigger(
        &mut self,
        trigger: &Arc<Trigger>,
        values: &FileValues,
        KernelLedSpec { capabilities, .. }: &KernelLedSpec,
    ) -> Result<(), Fault> {
        let level = values.brightness;
        let is_dimmable = trigger.is_dimmable();
        let is_dimmed = level < capabilities.max_brightness;
        let has_dimmed = self.files.original_state().is_some_and(|original| original.has_dimmed);
        if is_dimmed && is_dimmable && !has_dimmed {
            OriginalState::note_dimming(&mut *self.files);
        }

        let is_new = self.must_set_trigger(Some(trigger))
            && self.set_trigger(trigger, values, has_dimmed, capabilities.max_brightness)?;
        if self.set_intensities(values)? {
            blink::resume(&mut *self.files, &trigger.name)?;
        }
        let has_level = match &self.shown {
            // A level that an earlier trigger was given can still be waiting for its blink.
            _ if is_new => blink::starts_at_found_level(&trigger.name) && !has_dimmed,
            Some((shown, _)) => shown.brightness == level,
            None => self.holds("brightness", &level.to_string()),
        };
        if is_dimmable && !has_level && capabilities.max_brightness > 1 {
            blink::set_level(&mut *self.files, &trigger.name, level)?;
        }
        Ok(())
    }

    /// Gives the LED the `wanted` trigger and its settings. Returns whether it had to be started.
    fn set_trigger(
        &mut self,
        wanted: &Arc<Trigger>,
        values: &FileValues,
        has_dimmed: bool,
        max_brightness: u32,
    ) -> Result<bool, Fault> {
        let TriggerList { active, available } = TriggerList::read(&*self.files)?;
        if let Some(available) = available {
            wanted.check_among(&available).map_err(Fault::Trigger)?;
        }
        let can_stay = active.as_ref() == Some(&wanted.name) && self.can_stay(wanted);
        if let Some(active) = active.filter(|_| !can_stay) {
            OriginalState::remove_trigger(&mut *self.files, &active)?;
        }
        let inherited = OriginalState::note_own_trigger(&mut *self.files, wanted);
        // Only starting an unknown trigger tells which files are its own.
        let is_unknown = !can_stay && wanted.known_files().is_none();
        let foreign = if is_unknown { self.files.list() } else { Vec::new() };
        if !can_stay {
            // The levels come first, since a write to them can end a blink in hardware.
            self.set_intensities(values)?;
            let level = match wanted.name.as_str() {
                "timer" => Some(values.brightness),
                // netdev takes over the blinking that it finds in the hardware.
                "netdev" if self.files.is_on_ethernet_port() => None,
                "netdev" if has_dimmed && !wanted.settings.is_empty() => Some(max_brightness),
                // A trigger that waits for an event leaves the LED as it finds it.
                _ => Some(0),
            };
            if let Some(level) = level {
                self.write("brightness", &level.to_string())?;
            }
            self.files.write("trigger", &wanted.name)?;
        }
        let outcome = wanted.set_up(&mut *self.files, inherited, &foreign);
        if let Err(Fault::Trigger(_)) = outcome {
            self.files.write("trigger", NO_TRIGGER)?;
        }
        outcome.map(|()| !can_stay)
    }

    /// Whether the LED's trigger, which has the `wanted` one's name, need not be started again.
    fn can_stay(&self, wanted: &Arc<Trigger>) -> bool {
        match &self.shown {
            Some((_, running)) => running.as_ref() == Some(wanted),
            None => {
                let files = self.files.list();
                let is_own = |file| wanted.known_files().is_some() && files.contains(file);
                wanted.settings.iter().all(|(file, _)| is_own(file))
            }
        }
    }

    /// Sets the colors of a multicolor LED. Returns whether that took a write.
    fn set_intensities(&mut self, values: &FileValues) -> Result<bool, Fault> {
        let words: Vec<_> = values.intensities.iter().map(u32::to_string).collect();
        let text = words.join(" ");
        if words.is_empty() || self.holds("multi_intensity", &text) {
            return Ok(false);
        }
        self.write("multi_intensity", &text).map(|()| true)
    }

    fn holds(&self, file: &str, text: &str) -> bool {
        self.files.read(file).is_ok_and(|found| found.as_deref() == Some(text))
    }

    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault> {
        self.files.write(file, text)?;
        self.bytes += text.len() as u64 + 1;
        Ok(())
    }
}
