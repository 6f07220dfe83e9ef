//! The [`Writer`] of a kernel LED. It opens the LED when the first frame comes, converts each frame
//! to the LED's own ranges, and leaves the writes to [`OpenLed`].

use super::open_led::OpenLed;
use super::{KernelLedSpec, LedOpener, OriginalState};
use crate::device::{Attempt, Fault, OnExit, WriteOutcome, Writer};
use crate::frame::{Frame, KernelControls, SupplyFactor};

pub struct LedWriter {
    spec: KernelLedSpec,
    open: LedOpener,
    led: Option<OpenLed>,
    is_refresh_due: bool,
    /// The triggers that the kernel offered at the last look, even before a reopening. With them,
    /// `notice_late_trigger` spots a default trigger whose module loaded after we took the LED.
    known_triggers: Option<Vec<String>>,
    has_warned_of_undimmable_trigger: bool,
    bytes: u64,
}

impl LedWriter {
    pub fn new(spec: KernelLedSpec, open: LedOpener) -> Self {
        Self {
            spec,
            open,
            led: None,
            is_refresh_due: false,
            known_triggers: None,
            has_warned_of_undimmable_trigger: false,
            bytes: 0,
        }
    }
}

impl Writer for LedWriter {
    fn write(&mut self, frame: &Frame, _: Attempt<'_>) -> Result<WriteOutcome, Fault> {
        if std::mem::take(&mut self.is_refresh_due)
            && let Some(led) = &mut self.led
        {
            // This read fails if the LED has disappeared.
            led.files.capabilities()?;
            led.notice_late_trigger(&mut self.known_triggers)?;
        }
        let KernelControls { levels, brightness, .. } = &frame.kernel_controls;
        // A disabled or blanked LED gets no levels, which makes it dark.
        let levels = if frame.is_running() { &levels[..] } else { &[] };
        let values = self.spec.capabilities.file_values(levels, *brightness);
        if let Some(trigger) = frame.trigger()
            && !trigger.is_dimmable()
            && values.brightness < self.spec.capabilities.max_brightness
            && !self.has_warned_of_undimmable_trigger
        {
            self.has_warned_of_undimmable_trigger = true;
            let (trigger, led) = (&trigger.name, &self.spec.name);
            tracing::warn!(
                "the trigger {trigger} cannot be dimmed, so it lights the LED {led} in full"
            );
        }
        let led = match &mut self.led {
            Some(led) => led,
            None => self.led.insert(OpenLed::take((self.open)()?, &self.spec)?),
        };
        if led.must_set_trigger(frame.trigger()) {
            led.notice_late_trigger(&mut self.known_triggers)?;
        }
        let outcome = led.show(values, frame.trigger());
        self.bytes += std::mem::take(&mut led.bytes);
        outcome.map(|()| WriteOutcome::Shown(SupplyFactor::FULL))
    }

    /// A refresh checks that the LED is still there, but does not rewrite it. The kernel does not
    /// lose its state, and another program may have set it on purpose.
    fn refresh(&mut self) {
        self.is_refresh_due = true;
    }

    /// Makes the next write undo changes by other programs. Returns true, as those are possible.
    fn reassert(&mut self) -> bool {
        if let Some(led) = &mut self.led {
            led.may_have_changed = true;
        }
        true
    }

    fn start_over(&mut self) {
        self.led = None;
    }

    fn ask_for_reset(&mut self) {
        self.led = None;
    }

    fn is_connected(&self) -> bool {
        self.led.is_some()
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }

    fn leave(&mut self) -> Result<(), Fault> {
        // A closed LED is opened for this, since it may have been taken earlier.
        let files = self.led.take().map_or_else(&self.open, |led| Ok(led.files));
        let outcome = files.and_then(|mut files| match self.spec.on_exit {
            OnExit::GiveBack => OriginalState::give_back(&mut *files),
            OnExit::Keep | OnExit::Off => {
                OriginalState::mark_as_kept(&mut *files);
                Ok(())
            }
        });
        match outcome {
            // The LED has disappeared, or its pattern now matches several LEDs. In that case `open`
            // has given back each one that was taken.
            Err(Fault::NoLed | Fault::AmbiguousLed(_)) => Ok(()),
            outcome => outcome,
        }
    }
}
