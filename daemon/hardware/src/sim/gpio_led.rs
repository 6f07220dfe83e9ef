//! A simulated LED on a GPIO line.

use super::{SimLine, Simulator};

pub struct SimGpioLed {
    pub line: SimLine,
    /// Whether the LED is wired from the supply to the line, and not from the line to ground.
    pub is_active_low: bool,
}

impl Simulator for SimGpioLed {
    /// No current flows through a line that is not an output.
    fn output_level(&self, _output: u16) -> f64 {
        f64::from(self.line.is_output() && self.line.is_high() != self.is_active_low)
    }
}
