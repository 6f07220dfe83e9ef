//! A simulated IS31FL3190, 3191 or 3193. It powers up running, with every output enabled. In
//! one-shot mode its outputs *breathe*: the chip fades them up and down by itself.

use super::cycle::Cycle;
use super::{Inputs, Led, LedOutput, NO_SUCH_REGISTER, SimModel, checked};
use crate::clock::Millis;

const SHUTDOWN: usize = 0x00;
const BREATH_STOP: usize = 0x01;
const MODE: usize = 0x02;
const CURRENT: usize = 0x03;
const PWM: usize = 0x04;
const ENABLES: usize = 0x1d;
/// The value of [`SHUTDOWN`] while the chip runs.
const RUNNING: u8 = 0x20;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    let (outputs, auto_increments) =
        match model.strip_prefix("is31fl").or(model.strip_prefix("sn"))? {
            "3190" => (1, false),
            "3191" => (1, true),
            "3193" => (3, true),
            _ => return None,
        };
    Some(Box::new(Fl3193::new(outputs, auto_increments)))
}

struct Fl3193 {
    outputs: u8,
    auto_increments: bool,
    /// The last value written to each register. Some take effect only through the copies below.
    written: [u8; 0x1e],
    /// The registers as of the last write to the data update register, 07h.
    data: [u8; 0x1e],
    /// The registers as of the last write to the time update register, 1Ch.
    times: [u8; 0x1e],
    /// The time of the last write to 1Ch, which starts the breaths. A shutdown clears it.
    started: Option<Millis>,
}

impl Fl3193 {
    fn new(outputs: u8, auto_increments: bool) -> Self {
        let mut written = [0; 0x1e];
        written[SHUTDOWN] = RUNNING;
        written[ENABLES] = 0b111;
        Self { outputs, auto_increments, written, data: written, times: written, started: None }
    }

    fn is_running(&self) -> bool {
        self.written[SHUTDOWN] == RUNNING
    }

    /// The level of a `channel` as a fraction of its PWM. It is 1 unless the channel breathes.
    fn breath_level(&self, channel: usize, now: Millis) -> f64 {
        let is_one_shot = self.written[MODE] != 0;
        if !is_one_shot {
            return 1.0;
        }
        // The datasheet's times T0 to T4 are the delay, rise, hold, fall and off of a breath.
        let [t0, t1_t2, t3_t4] = [0x0a, 0x10, 0x16].map(|first| self.times[first + channel]);
        let ramp_ms = |code: u8| 130 << code;
        let pause_ms = |code: u8| if code == 0 { 0 } else { 65 << code };
        let (rise, hold) = (ramp_ms(t1_t2 >> 5), pause_ms(t1_t2 >> 1 & 0x0f));
        let (fall, off) = (ramp_ms(t3_t4 >> 5), pause_ms(t3_t4 >> 1 & 0x0f));
        let stop = match self.written[BREATH_STOP] >> 4 {
            0b10 => Some(rise),
            0b11 => Some(rise + hold + fall),
            _ => None,
        };
        let cycle = Cycle { delay: pause_ms(t0 >> 4), rise, hold, fall, off, stop };
        self.started.map_or(0.0, |started| cycle.level(now.saturating_sub(started)))
    }
}

impl SimModel for Fl3193 {
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str> {
        const TOO_LONG: &str = "there is no such time";
        let is_in_bank = |first: u8| (first..first + self.outputs).contains(&register);
        let defined_bits = match register {
            0x00 if value != 0x20 && value != 0x01 => {
                return Err("only 20h and 01h are known to work");
            }
            0x00 => 0x21, // Shutdown
            0x01 => 0x30, // Where a single breath stops
            0x02 => 0x20, // One-shot mode
            0x03 if value > 0x10 => return Err("there is no such current"),
            0x03 => 0x1c,                    // Current
            0x07 | 0x1c | 0x2f => 0,         // Data update, time update, and reset
            0x1d => (1 << self.outputs) - 1, // Enable bits
            _ if is_in_bank(0x04) => 0xff,   // PWM
            _ if is_in_bank(0x0a) && value >> 4 > 10 => return Err(TOO_LONG),
            _ if is_in_bank(0x10) && value >> 1 & 0x0f > 8 => return Err(TOO_LONG),
            _ if is_in_bank(0x16) && value >> 1 & 0x0f > 10 => return Err(TOO_LONG),
            _ if is_in_bank(0x0a) => 0xf0,                     // T0
            _ if is_in_bank(0x10) || is_in_bank(0x16) => 0xfe, // T1 and T2, or T3 and T4
            _ => return Err(NO_SUCH_REGISTER),
        };
        checked(defined_bits, value)?;
        match register {
            0x07 => self.data = self.written,
            0x1c => (self.times, self.started) = (self.written, Some(now)),
            0x2f => self.power_on(),
            _ => self.written[usize::from(register)] = value,
        }
        if !self.is_running() {
            self.started = None;
        }
        Ok(())
    }

    fn led_output(&self, led: Led, inputs: Inputs) -> Option<LedOutput> {
        let channel = led.channel(self.outputs.into())?;
        let enabled = self.data[ENABLES] >> channel & 1;
        let peak = f64::from(self.data[PWM + channel] * enabled) / 255.0;
        let level = peak * self.breath_level(channel, inputs.now);
        let milliamps = [42.0, 10.0, 5.0, 30.0, 17.5][usize::from(self.written[CURRENT] >> 2)];
        self.is_running().then_some(LedOutput { level, milliamps: Some(milliamps) })
    }

    fn leds(&self) -> Vec<Led> {
        (1..=self.outputs.into()).map(Led::Out).collect()
    }

    fn power_on(&mut self) {
        *self = Self::new(self.outputs, self.auto_increments);
    }

    fn hardware_shutdown(&mut self) {
        self.started = None;
    }

    fn auto_increments(&self) -> bool {
        self.auto_increments
    }
}
