//! A simulated IS31FL3190, 3191 or 3193. It powers up running, with every output enabled.

use super::cycle::Cycle;
use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, within};
use crate::clock::Millis;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    let (outputs, counts_up) = match model.strip_prefix("is31fl").or(model.strip_prefix("sn"))? {
        "3190" => (1, false),
        "3191" => (1, true),
        "3193" => (3, true),
        _ => return None,
    };
    Some(Box::new(Fl3193::new(outputs, counts_up)))
}

struct Fl3193 {
    outputs: u8,
    counts_up: bool,
    written: [u8; 0x1e],
    /// The registers as of the last write to the data update register, 07h.
    data: [u8; 0x1e],
    /// The registers as of the last write to the time update register, 1Ch.
    times: [u8; 0x1e],
    /// The time of the last write to 1Ch, which starts the breaths. A shutdown clears it.
    started: Option<Millis>,
}

impl Fl3193 {
    fn new(outputs: u8, counts_up: bool) -> Self {
        let mut written = [0; 0x1e];
        written[0x00] = 0x20;
        written[0x1d] = 0b111;
        Self { outputs, counts_up, written, data: written, times: written, started: None }
    }

    fn is_running(&self) -> bool {
        self.written[0x00] == 0x20
    }

    fn envelope(&self, channel: usize, now: Millis) -> f64 {
        if self.written[0x02] == 0 {
            return 1.0;
        }
        let [t0, up, down] = [0x0a, 0x10, 0x16].map(|first| self.times[first + channel]);
        let pause = |n: u8| if n == 0 { 0 } else { 65 << n };
        let t1 = 130 << (up >> 5);
        let t2 = pause(up >> 1 & 0x0f);
        let t3 = 130 << (down >> 5);
        let stop = match self.written[0x01] >> 4 {
            0b10 => Some(t1),
            0b11 => Some(t1 + t2 + t3),
            _ => None,
        };
        let cycle = Cycle { t: [pause(t0 >> 4), t1, t2, t3, pause(down >> 1 & 0x0f)], stop };
        self.started.map_or(0.0, |started| cycle.phase(now.saturating_sub(started)).envelope())
    }
}

impl SimModel for Fl3193 {
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str> {
        const TOO_LONG: &str = "there is no such time";
        let is_in_bank = |first: u8| (first..first + self.outputs).contains(&register);
        let defined = match register {
            0x00 if value != 0x20 && value != 0x01 => {
                return Err("only 20h and 01h are known to work");
            }
            0x00 => 0x21,
            0x01 => 0x30,
            0x02 => 0x20,
            0x03 if value > 0x10 => return Err("there is no such current"),
            0x03 => 0x1c,
            0x07 => return within(0, value).map(|_| self.data = self.written),
            0x1c => {
                within(0, value)?;
                self.times = self.written;
                self.started = self.is_running().then_some(now);
                return Ok(());
            }
            0x1d => (1 << self.outputs) - 1,
            0x2f => return within(0, value).map(|_| self.power_on()),
            _ if is_in_bank(0x04) => 0xff,
            _ if is_in_bank(0x0a) && value >> 4 > 10 => return Err(TOO_LONG),
            _ if is_in_bank(0x10) && value >> 1 & 0x0f > 8 => return Err(TOO_LONG),
            _ if is_in_bank(0x16) && value >> 1 & 0x0f > 10 => return Err(TOO_LONG),
            _ if is_in_bank(0x0a) => 0xf0,
            _ if is_in_bank(0x10) || is_in_bank(0x16) => 0xfe,
            _ => return Err(NO_SUCH_REGISTER),
        };
        self.written[usize::from(register)] = within(defined, value)?;
        if !self.is_running() {
            self.started = None;
        }
        Ok(())
    }

    fn led_output(&self, led: Led, inputs: Inputs) -> LedOutput {
        match led {
            Led::Out(n @ 1..) if n <= self.outputs.into() && self.is_running() => {
                let channel = usize::from(n - 1);
                let peak = self.data[0x04 + channel] * (self.data[0x1d] >> channel & 1);
                let level = f64::from(peak) / 255.0 * self.envelope(channel, inputs.now);
                let milliamps = [42.0, 10.0, 5.0, 30.0, 17.5][usize::from(self.written[0x03] / 4)];
                LedOutput { level, milliamps: Some(milliamps) }
            }
            _ => LedOutput::default(),
        }
    }

    fn leds(&self) -> Vec<Led> {
        (1..=self.outputs.into()).map(Led::Out).collect()
    }

    fn power_on(&mut self) {
        *self = Self::new(self.outputs, self.counts_up);
    }

    fn hardware_shutdown(&mut self) {
        self.started = None;
    }

    fn auto_increments(&self) -> bool {
        self.counts_up
    }
}
