//! A simulated IS31FL3196 or 3196A. The datasheet does not give the shape of a ramp; here it is
//! straight. No audio is simulated, so audio mode shows the plain levels.

use super::device::{Device, Glow, Inputs, Led, Mark, NO_SUCH_REGISTER, within};
use crate::clock::Millis;

const TAU: Millis = 260;

pub fn build(model: &str) -> Option<Box<dyn Device>> {
    matches!(model, "is31fl3196" | "is31fl3196a")
        .then(|| Box::new(Fl3196::new(model.ends_with('a'))) as _)
}

struct Fl3196 {
    is_a_model: bool,
    written: [u8; 0x23],
    /// As of the last write to 10h.
    data: [u8; 0x23],
    /// As of the last write to 26h.
    times: [u8; 0x23],
    /// When 26h was last written, unless a shutdown has come since.
    started: Option<Millis>,
}

/// Where a channel is in its cycle.
enum Phase {
    Dark,
    Rising(f64),
    Holding,
    Falling(f64),
}

/// One channel's T0 to T4, and the time at which a semiautomatic breath stops.
struct Cycle {
    t: [Millis; 5],
    stop: Option<Millis>,
}

impl Cycle {
    fn period(&self) -> Millis {
        self.t[1..].iter().sum::<Millis>().max(1)
    }

    /// The time since T1 last began.
    fn position(&self, elapsed: Millis) -> Option<Millis> {
        let running = elapsed.checked_sub(self.t[0])?;
        Some(self.stop.map_or(running % self.period(), |_| running))
    }

    fn phase(&self, elapsed: Millis) -> Phase {
        let [_, t1, t2, t3, _] = self.t;
        match self.position(elapsed) {
            Some(at) if at < t1 => Phase::Rising(at as f64 / t1 as f64),
            Some(at) if at < t1 + t2 || self.stop == Some(t1) => Phase::Holding,
            Some(at) if at < t1 + t2 + t3 => Phase::Falling((at - t1 - t2) as f64 / t3 as f64),
            _ => Phase::Dark,
        }
    }

    /// How long until T1 or T3 next ends.
    fn until_edge(&self, elapsed: Millis) -> Option<Millis> {
        let [t0, t1, t2, t3, _] = self.t;
        let Some(at) = self.position(elapsed) else {
            return Some(t0 + t1 - elapsed);
        };
        let edges = [t1, t1 + t2 + t3, self.period() + t1].into_iter();
        let mut coming =
            edges.filter(|&edge| edge > at && self.stop.is_none_or(|stop| edge <= stop));
        coming.next().map(|edge| edge - at)
    }
}

impl Fl3196 {
    fn new(is_a_model: bool) -> Self {
        let mut written = [0; 0x23];
        written[0x01] = 0b0111_0111;
        Self { is_a_model, written, data: written, times: written, started: None }
    }

    /// The cycle of the channel counted from 0, if it is in one-shot mode and may breathe.
    fn cycle(&self, channel: usize) -> Option<Cycle> {
        let group = channel / 3;
        let ramps = self.times[0x1a + group];
        let t1 = match ramps & 0b111 {
            a @ 0..=4 => TAU << a,
            7 => 0,
            _ => return None,
        };
        let t2 = (TAU << (ramps >> 4 & 0b111)) / 2 * Millis::from(ramps >> 4 & 0b111 != 0);
        let t3 = if ramps & 0x80 != 0 { 2 * t1 } else { t1 };
        let pause = |code: u8| TAU * Millis::from(code & 0x0f) * (1 << (code >> 4));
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
        match started.map_or(Phase::Dark, |started| cycle.phase(now.saturating_sub(started))) {
            Phase::Dark => 0.0,
            Phase::Rising(part) => part,
            Phase::Holding => 1.0,
            Phase::Falling(part) => 1.0 - part,
        }
    }
}

impl Device for Fl3196 {
    fn write(&mut self, register: u8, value: u8, now: Millis) -> Result<(), &'static str> {
        let defined = match register {
            0x00 => 0b1,
            0x01 => 0b0111_0111,
            0x03 => 0b0011_0111,
            0x04 | 0x1a | 0x1b => 0b1111_0111,
            0x05 => 0b0011_0011,
            0x06 if value & 0b111 > 5 => return Err("there is no such channel to mark"),
            0x06 if value & 0x10 != 0 && self.is_slave() => {
                return Err("a slave has no breathing mark");
            }
            0x06 => 0b0001_0111,
            0x07..=0x0c => 0xff,
            0x10 => return within(0, value).map(|_| self.data = self.written),
            0x11..=0x16 | 0x1d..=0x22 => 0b0011_1111,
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

    fn glow(&self, led: Led, inputs: Inputs) -> Glow {
        match led {
            Led::Out(n @ 1..=6) if self.written[0x00] == 1 => {
                let channel = usize::from(n - 1);
                let enabled = self.data[0x01] >> [0, 1, 2, 4, 5, 6][channel] & 1;
                let peak = f64::from(self.data[0x07 + channel] * enabled) / 255.0;
                let code = u32::from(self.written[0x04] >> 4 & 0b111);
                Glow {
                    level: peak * self.envelope(channel, inputs),
                    milliamps: Some(if code < 4 { 20 - 5 * code } else { 60 - 5 * code }),
                }
            }
            _ => Glow::default(),
        }
    }

    fn leds(&self) -> Vec<Led> {
        (1..=6).map(Led::Out).collect()
    }

    fn listens_in_hardware_shutdown(&self) -> bool {
        self.is_a_model
    }

    /// The mark takes the clock's pin.
    fn gives_clock(&self) -> bool {
        self.written[0x00] == 1 && !self.is_slave() && self.written[0x06] & 0x10 == 0
    }

    fn power_on(&mut self) {
        *self = Self::new(self.is_a_model);
    }

    fn hardware_shutdown(&mut self) {
        self.started = None;
    }

    fn auto_increments(&self) -> bool {
        false
    }

    /// V_BM is low from the end of T1 to the end of T3.
    fn mark(&self, now: Millis) -> Option<Mark> {
        let register = Some(self.written[0x06]).filter(|register| register & 0x10 != 0)?;
        let Some((cycle, started)) = self.cycle(usize::from(register & 0b111)).zip(self.started)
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
