//! A simulated IS31FL3196, 3196A or 3199. Audio is not simulated, so audio mode shows plain levels.
//!
//! In what the datasheet calls one-shot mode, a group of three outputs *breathes*: the chip fades
//! them up and down by itself. It can signal the phase of one breath on a pin, which is the *mark*.

use super::cycle::Cycle;
use super::{Inputs, Led, LedOutput, Mark, NO_SUCH_REGISTER, SimModel, checked};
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
        // Every output is enabled at power-up.
        written[0x01] = 0b0111_0111;
        written[0x02] = 0b111;
        Self { outputs, is_3196a, written, data: written, times: written, started: None }
    }

    /// The timing of the breath on `channel`, or `None` if the channel is steady.
    fn cycle(&self, channel: usize) -> Option<Cycle> {
        let group = channel / 3;
        let ramps = self.times[0x1a + group];
        let rise = match ramps & 0b111 {
            code @ 0..=4 => TIME_UNIT_MS << code,
            7 => 0,
            _ => return None, // Codes 5 and 6 switch the breath off.
        };
        let hold_code = ramps >> 4 & 0b111;
        let hold = if hold_code == 0 { 0 } else { (TIME_UNIT_MS << hold_code) / 2 };
        let fall = if ramps & 0x80 != 0 { 2 * rise } else { rise };
        let pause_ms = |code: u8| (TIME_UNIT_MS * Millis::from(code & 0x0f)) << (code >> 4);
        let [delay, off] = [0x11, 0x1d].map(|first| pause_ms(self.times[first + channel]));
        // A flag has one bit for each group, from bit `first` of its register upwards.
        let group_bit = |register: usize, first| self.written[register] >> (first + group) & 1 == 1;
        let is_one_shot = group_bit(0x03, 4);
        let (stops, stops_dark) = (group_bit(0x05, 4), group_bit(0x05, 0));
        let stop = stops.then_some(if stops_dark { rise + hold + fall } else { rise });
        is_one_shot.then_some(Cycle { delay, rise, hold, fall, off, stop })
    }

    fn is_running(&self) -> bool {
        self.written[0x00] == 1
    }

    /// Whether the chip takes its clock from another chip.
    fn is_slave(&self) -> bool {
        self.written[0x04] & 0x80 != 0
    }

    /// The level of a `channel` as a fraction of its PWM.
    fn breath_level(&self, channel: usize, Inputs { now, is_clocked }: Inputs) -> f64 {
        let Some(cycle) = self.cycle(channel) else { return 1.0 };
        let started = self.started.filter(|_| is_clocked || !self.is_slave());
        started.map_or(0.0, |started| cycle.level(now.saturating_sub(started)))
    }
}

impl SimModel for Fl3196 {
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str> {
        let has_third_group = self.outputs == 9;
        let is_in_bank = |first: u8| (first..first + self.outputs).contains(&register);
        let defined_bits = match register {
            0x00 => 0b1,                                   // Shutdown
            0x01 => 0b0111_0111,                           // Enable bits
            0x02 if has_third_group => 0b111,              // More enable bits
            0x03 | 0x05 if has_third_group => 0b0111_0111, // As below, for three groups
            0x03 => 0b0011_0111,                           // One-shot mode, and audio
            0x04 => 0b1111_0111,                           // Slave mode, current, and audio gain
            0x05 => 0b0011_0011,                           // Where a single breath stops
            0x06 if value & 0x0f >= self.outputs => return Err("there is no such channel to mark"),
            0x06 if value & 0x10 != 0 && self.is_slave() => {
                return Err("a slave has no breathing mark");
            }
            0x06 => 0b0001_1111,        // Mark
            0x10 | 0x26 | 0xff => 0,    // Data update, time update, and reset
            0x1a | 0x1b => 0b1111_0111, // Rise, hold and fall of a group
            0x1c if has_third_group => 0b1111_0111,
            _ if is_in_bank(0x07) => 0xff, // PWM
            _ if is_in_bank(0x11) || is_in_bank(0x1d) => 0b0011_1111, // Delay, or time off
            _ => return Err(NO_SUCH_REGISTER),
        };
        checked(defined_bits, value)?;
        match register {
            0x10 => self.data = self.written,
            0x26 => (self.times, self.started) = (self.written, Some(now)),
            0xff => self.power_on(),
            _ => self.written[usize::from(register)] = value,
        }
        if !self.is_running() {
            self.started = None;
        }
        Ok(())
    }

    fn led_output(&self, led: Led, inputs: Inputs) -> Option<LedOutput> {
        let channel = led.channel(self.outputs.into())?;
        // An enable register has the bits of six outputs, and skips bit 3.
        let enabled = self.data[0x01 + channel / 6] >> [0, 1, 2, 4, 5, 6][channel % 6] & 1;
        let peak = f64::from(self.data[0x07 + channel] * enabled) / 255.0;
        let level = peak * self.breath_level(channel, inputs);
        let current_code = usize::from(self.written[0x04] >> 4 & 0b111);
        let milliamps = [20.0, 15.0, 10.0, 5.0, 40.0, 35.0, 30.0, 25.0][current_code];
        self.is_running().then_some(LedOutput { level, milliamps: Some(milliamps) })
    }

    fn leds(&self) -> Vec<Led> {
        (1..=self.outputs.into()).map(Led::Out).collect()
    }

    fn listens_in_hardware_shutdown(&self) -> bool {
        self.is_3196a
    }

    /// A chip that marks its breaths gives no clock, since both use the same pin.
    fn gives_clock(&self) -> bool {
        self.is_running() && !self.is_slave() && self.written[0x06] & 0x10 == 0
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

    /// The pin is low from the end of the rise to the end of the fall.
    fn mark(&self, now: Millis) -> Option<Mark> {
        let is_enabled = self.written[0x06] & 0x10 != 0;
        let channel = is_enabled.then_some(usize::from(self.written[0x06] & 0x0f))?;
        let Some((cycle, started)) = self.cycle(channel).zip(self.started) else {
            return Some(Mark { high: true, next_edge: None });
        };
        let elapsed = now.saturating_sub(started);
        let next_edge = cycle.until_edge(elapsed).map(|wait| now + wait);
        Some(Mark { high: !cycle.is_holding_or_falling(elapsed), next_edge })
    }
}
