//! A simulated IS31FL3196, 3196A or 3199. Audio is not simulated, so audio mode shows the plain
//! levels.
//!
//! In what the datasheet calls one-shot mode, a group of three outputs breathes by itself. T0 is
//! its delay, T1 its rise, T2 its hold, T3 its fall and T4 its time off. The chip can signal a
//! moment of that cycle on a pin, which is called a mark.

use super::cycle::{Cycle, Phase};
use super::{Inputs, Led, LedOutput, Mark, NO_SUCH_REGISTER, SimModel, within};
use crate::clock::Millis;

const TIME_UNIT_MS: Millis = 260;

pub fn build(model: &str) -> Option<Box<dyn SimModel>> {
    let (outputs, is_3196a) = match model {
        "is31fl3196" | "sn3196" => (6, false),
        "is31fl3196a" => (6, true),
        "is31fl3199" | "sn3199" => (9, false),
        _ => return None,
    };
    Some(Box::new(Fl3196::new(outputs, is_3196a)))
}

struct Fl3196 {
    outputs: u8,
    is_3196a: bool,
    written: [u8; 0x26],
    /// The registers as of the last write to the data update register, 10h.
    data: [u8; 0x26],
    /// The registers as of the last write to the time update register, 26h.
    times: [u8; 0x26],
    /// The time of the last write to 26h, which starts the breaths. A shutdown clears it.
    started: Option<Millis>,
}

impl Fl3196 {
    fn new(outputs: u8, is_3196a: bool) -> Self {
        let mut written = [0; 0x26];
        written[0x01] = 0b0111_0111;
        written[0x02] = 0b111;
        Self { outputs, is_3196a, written, data: written, times: written, started: None }
    }

    /// The breathing cycle of the zero-based `channel`. The result is `None` unless the
    /// channel is in one-shot mode with a rise time that lets it breathe.
    fn cycle(&self, channel: usize) -> Option<Cycle> {
        let group = channel / 3;
        let ramps = self.times[0x1a + group];
        let t1 = match ramps & 0b111 {
            a @ 0..=4 => TIME_UNIT_MS << a,
            7 => 0,
            _ => return None,
        };
        let hold_code = ramps >> 4 & 0b111;
        let t2 = if hold_code == 0 { 0 } else { (TIME_UNIT_MS << hold_code) / 2 };
        let t3 = if ramps & 0x80 != 0 { 2 * t1 } else { t1 };
        let pause = |code: u8| TIME_UNIT_MS * Millis::from(code & 0x0f) * (1 << (code >> 4));
        let t = [pause(self.times[0x11 + channel]), t1, t2, t3, pause(self.times[0x1d + channel])];
        let bit = |register: usize, base: usize| self.written[register] >> (base + group) & 1 == 1;
        let stop = bit(0x05, 4).then_some(if bit(0x05, 0) { t1 + t2 + t3 } else { t1 });
        bit(0x03, 4).then_some(Cycle { t, stop })
    }

    fn is_slave(&self) -> bool {
        self.written[0x04] & 0x80 != 0
    }

    fn envelope(&self, channel: usize, Inputs { now, is_clocked }: Inputs) -> f64 {
        let Some(cycle) = self.cycle(channel) else {
            return 1.0;
        };
        let started = self.started.filter(|_| is_clocked || !self.is_slave());
        started.map_or(0.0, |started| cycle.phase(now.saturating_sub(started)).envelope())
    }
}

impl SimModel for Fl3196 {
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str> {
        let last = self.outputs - 1;
        let has_third_group = self.outputs == 9;
        let is_in_bank = |first: u8| (first..=first + last).contains(&register);
        let defined = match register {
            0x00 => 0b1,
            0x01 => 0b0111_0111,
            0x02 if has_third_group => 0b111,
            0x03 | 0x05 if has_third_group => 0b0111_0111,
            0x03 => 0b0011_0111,
            0x04 | 0x1a | 0x1b => 0b1111_0111,
            0x1c if has_third_group => 0b1111_0111,
            0x05 => 0b0011_0011,
            0x06 if value & 0b1111 > last => return Err("there is no such channel to mark"),
            0x06 if value & 0x10 != 0 && self.is_slave() => {
                return Err("a slave has no breathing mark");
            }
            0x06 => 0b0001_1111,
            _ if is_in_bank(0x07) => 0xff,
            0x10 => return within(0, value).map(|_| self.data = self.written),
            _ if is_in_bank(0x11) || is_in_bank(0x1d) => 0b0011_1111,
            0x26 => {
                within(0, value)?;
                self.times = self.written;
                self.started = (self.written[0x00] == 1).then_some(now);
                return Ok(());
            }
            0xff => return within(0, value).map(|_| self.power_on()),
            _ => return Err(NO_SUCH_REGISTER),
        };
        self.written[usize::from(register)] = within(defined, value)?;
        if self.written[0x00] == 0 {
            self.started = None;
        }
        Ok(())
    }

    fn led_output(&self, led: Led, inputs: Inputs) -> LedOutput {
        match led {
            Led::Out(n @ 1..) if n <= self.outputs.into() && self.written[0x00] == 1 => {
                let channel = usize::from(n - 1);
                let enabled = self.data[0x01 + channel / 6] >> [0, 1, 2, 4, 5, 6][channel % 6] & 1;
                let peak = f64::from(self.data[0x07 + channel] * enabled) / 255.0;
                let code = u32::from(self.written[0x04] >> 4 & 0b111);
                let milliamps = if code < 4 { 20 - 5 * code } else { 60 - 5 * code };
                let level = peak * self.envelope(channel, inputs);
                LedOutput { level, milliamps: Some(f64::from(milliamps)) }
            }
            _ => LedOutput::default(),
        }
    }

    fn leds(&self) -> Vec<Led> {
        (1..=self.outputs.into()).map(Led::Out).collect()
    }

    fn listens_in_hardware_shutdown(&self) -> bool {
        self.is_3196a
    }

    /// A chip that marks its breaths gives no clock, since both use the same pin.
    fn gives_clock(&self) -> bool {
        self.written[0x00] == 1 && !self.is_slave() && self.written[0x06] & 0x10 == 0
    }

    fn power_on(&mut self) {
        *self = Self::new(self.outputs, self.is_3196a);
    }

    fn hardware_shutdown(&mut self) {
        self.started = None;
    }

    fn auto_increments(&self) -> bool {
        self.outputs == 9
    }

    /// The V_BM pin is low from the end of T1 to the end of T3.
    fn mark(&self, now: Millis) -> Option<Mark> {
        let register = Some(self.written[0x06]).filter(|register| register & 0x10 != 0)?;
        let Some((cycle, started)) = self.cycle(usize::from(register & 0b1111)).zip(self.started)
        else {
            return Some(Mark { high: true, next_edge: None });
        };
        let elapsed = now.saturating_sub(started);
        Some(Mark {
            high: matches!(cycle.phase(elapsed), Phase::Dark | Phase::Rising(_)),
            next_edge: cycle.until_edge(elapsed).map(|wait| now + wait),
        })
    }
}
