//! One kernel LED, as the configuration describes it.

use std::fmt;
use std::path::PathBuf;

use super::lookup::probe;
use super::{BorrowedLeds, Capabilities, LedWriter};
use crate::device::{DeviceKind, DeviceSpec, Location, OnExit, Shared, Writer};
use crate::frame::{Frame, KernelControls, Settings};
use crate::glob::is_pattern_for;

#[derive(Clone, Debug, PartialEq)]
pub struct KernelLedSpec {
    /// The name of its Chip object on D-Bus.
    pub name: String,
    /// The LED's folder, which is usually in `/sys/class/leds`. Its last part may be a glob.
    pub folder: PathBuf,
    /// The capabilities that were read from the LED, or a guess if it was absent.
    pub capabilities: Capabilities,
    pub on_exit: OnExit,
}

impl KernelLedSpec {
    /// Whether the LED is present, and sysfs now reports other capabilities than this spec has.
    pub fn differs_from_the_led(&self) -> bool {
        probe(&self.folder).is_some_and(|found| found != self.capabilities)
    }

    /// Whether an LED with this `name` would match [`Self::folder`].
    pub fn may_be_named(&self, name: &str) -> bool {
        is_pattern_for(&self.folder, name)
    }
}

impl DeviceKind for KernelLedSpec {
    fn name(&self) -> &str {
        &self.name
    }

    fn noun(&self) -> &'static str {
        "kernel LED"
    }

    fn model_name(&self) -> &'static str {
        "kernel-led"
    }

    /// The LED's driver may sleep in a write, so each LED gets its own route, and thus a thread.
    fn location(&self) -> Location {
        Location { route: format!("sysfs:{}", self.folder.display()), address: None }
    }

    fn equals(&self, other: &DeviceSpec) -> bool {
        other.of_kind() == Some(self)
    }

    fn dark_frame(&self) -> Frame {
        let kernel_controls = KernelControls::dark(self.capabilities.outputs());
        // A kernel LED's levels are all in `kernel_controls`, so its frame has 0 PWM channels.
        Frame { kernel_controls, ..Frame::dark(0, Settings::PLAIN) }
    }

    fn outputs(&self) -> Vec<u16> {
        (0..=u16::MAX).take(self.capabilities.outputs()).collect()
    }

    fn on_exit(&self) -> OnExit {
        self.on_exit
    }

    fn connect(&self, shared: &mut Shared) -> Box<dyn Writer> {
        let borrowed = shared.get::<BorrowedLeds>().clone();
        let pattern = self.folder.clone();
        let open_led = move || borrowed.open(&pattern);
        Box::new(LedWriter::new(self.clone(), Box::new(open_led)))
    }

    fn steps(&self, output: usize) -> u32 {
        self.capabilities.steps(output)
    }
}

impl fmt::Display for KernelLedSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the kernel's LED {}", self.folder.display())
    }
}
