//! One LED on a GPIO line, as the configuration describes it.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::GpioLedWriter;
use crate::bus::gpio::{LineSpec, LinuxLine};
use crate::device::{DeviceKind, DeviceSpec, Fault, Location, OnExit, Record, Shared, Writer};
use crate::frame::{Frame, KernelControls, Settings};

const MODEL: &str = "gpio";

#[derive(Clone, Debug, PartialEq)]
pub struct GpioLedSpec {
    /// The name of its Chip object on D-Bus.
    pub name: String,
    pub wiring: Wiring,
    /// Whether the line is left as it is when the daemon stops. Otherwise the LED is made dark.
    pub stays_lit_on_exit: bool,
}

/// How the LED is connected. The writer saves this as its notes in the device's record.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wiring {
    pub line: LineSpec,
    /// Whether the LED is lit while the line is low.
    pub is_active_low: bool,
}

impl GpioLedSpec {
    /// Describes an LED from the `Record` of an earlier process, well enough to switch it off.
    pub fn from_record(record: &Record) -> Option<Self> {
        if record.model != MODEL {
            return None;
        }
        let wiring = postcard::from_bytes(&record.notes).ok()?;
        Some(Self { name: record.name.clone(), wiring, stays_lit_on_exit: false })
    }
}

impl DeviceKind for GpioLedSpec {
    fn name(&self) -> &str {
        &self.name
    }

    fn noun(&self) -> &'static str {
        "GPIO LED"
    }

    fn model_name(&self) -> &'static str {
        MODEL
    }

    /// A line on an I2C expander sleeps in a write, so each line gets its own route and thread.
    fn location(&self) -> Location {
        let route = match &self.wiring.line {
            LineSpec::Named(name) => format!("gpio:{name}"),
            LineSpec::Offset { chip, line } => format!("gpio:{}:{line}", chip.display()),
        };
        Location { route, address: None }
    }

    fn equals(&self, other: &DeviceSpec) -> bool {
        other.of_kind() == Some(self)
    }

    /// The frame is that of an on/off kernel LED, so the engine rounds both alike.
    fn dark_frame(&self) -> Frame {
        Frame { kernel_controls: KernelControls::dark(1), ..Frame::dark(0, Settings::PLAIN) }
    }

    fn outputs(&self) -> Vec<u16> {
        vec![0]
    }

    fn steps(&self, _output: usize) -> u32 {
        1
    }

    fn on_exit(&self) -> OnExit {
        if self.stays_lit_on_exit { OnExit::Keep } else { OnExit::Off }
    }

    fn connect(&self, _: &mut Shared) -> Box<dyn Writer> {
        let line = LinuxLine::new(self.wiring.line.clone());
        Box::new(GpioLedWriter::new(self.wiring.clone(), Box::new(line)))
    }

    /// Nobody else can change a line that is held, and the kernel announces it if its chip goes.
    fn refresh_interval(&self) -> Option<Duration> {
        None
    }

    fn explain(&self, fault: &Fault) -> String {
        match fault {
            Fault::Gpio(reason) => {
                format!("{reason}; `gpioinfo` shows whether the line exists, and who has it")
            }
            _ => fault.to_string(),
        }
    }
}

impl fmt::Display for GpioLedSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the LED on {}", self.wiring.line)
    }
}
