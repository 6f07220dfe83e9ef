//! A simulated strip of addressable LEDs, with the SPI bus that it is on. It decodes the bytes that
//! the real driver sends, and keeps the level of each LED for tests and the demo to read.

mod clocked;
mod one_wire;

use std::sync::{Arc, Mutex};

use nix::errno::Errno;

use self::clocked::ClockedDecoder;
use super::{SimLine, Simulator};
use crate::bus::spi::{Controller, Port, Signal};
use crate::device::Fault;
use crate::threads::lock;

/// The level from 0 to 1 of each LED of a pixel, in their order on the wire.
type Levels = [f64; 4];

/// What a test can make go wrong.
#[derive(Clone, Copy, Debug, Default)]
pub struct StripFaults {
    /// The device node is gone.
    pub is_missing: bool,
    /// Each transfer fails after this many bytes have gone out.
    pub fails_after: Option<usize>,
    /// The size of spidev's buffer. Without one, any transfer fits.
    pub bufsiz: Option<usize>,
}

/// Called after each transfer, on the worker's thread.
type Observer = Arc<dyn Fn(&[u8]) + Send + Sync>;

/// Clones share the same strip.
#[derive(Clone)]
pub struct SimStrip(Arc<Mutex<Inner>>);

#[derive(Default)]
struct Inner {
    /// This is `None` for a one-wire strip, which keeps no state between transfers.
    clocked: Option<ClockedDecoder>,
    /// The model's `order`, for a configuration that gives none.
    usual_order: &'static [usize],
    /// For each LED on the wire, whether it is red (0), green, blue or white (3).
    order: Vec<usize>,
    shown: Vec<Levels>,
    power_line: Option<SimLine>,
    /// The power line's count of falls when `follow_power` last ran. A new fall darkens the strip.
    power_losses: u64,
    faults: StripFaults,
    observer: Option<Observer>,
}

impl SimStrip {
    /// A strip with no pixels yet. An unknown `model` is taken for a WS2812.
    pub fn new(model: &str) -> Self {
        let (clocked, usual_order): (_, &[usize]) = match model {
            "apa102" | "sk9822" => (Some(ClockedDecoder::of_model(model)), &[2, 1, 0]),
            "sk6812-rgbw" => (None, &[1, 0, 2, 3]),
            _ => (None, &[1, 0, 2]),
        };
        let inner = Inner { clocked, usual_order, order: usual_order.into(), ..Inner::default() };
        Self(Arc::new(Mutex::new(inner)))
    }

    /// Extends the strip to `length` pixels. It never shrinks, just as a real strip does not at a
    /// reload. `order` is the order of the colors on the wire, if that is not the usual one.
    pub fn build(&self, length: usize, order: Option<&[usize]>, power_line: Option<SimLine>) {
        let mut inner = lock(&self.0);
        inner.follow_power();
        let length = length.max(inner.shown.len());
        inner.shown.resize(length, Levels::default());
        inner.order = order.unwrap_or(inner.usual_order).to_vec();
        inner.power_losses = power_line.as_ref().map_or(0, SimLine::falls);
        inner.power_line = power_line;
    }

    /// The level of each LED, pixel by pixel, as red, green, blue and any white.
    pub fn levels(&self) -> Vec<f64> {
        let mut inner = lock(&self.0);
        inner.follow_power();
        (0..inner.shown.len() * inner.order.len()).map(|led| inner.level(led)).collect()
    }

    pub fn set_faults(&self, faults: StripFaults) {
        lock(&self.0).faults = faults;
    }

    /// Takes the power away for a moment, unknown to the daemon.
    pub fn lose_power(&self) {
        lock(&self.0).lose_power();
    }

    pub fn observe(&self, observer: impl Fn(&[u8]) + Send + Sync + 'static) {
        lock(&self.0).observer = Some(Arc::new(observer));
    }

    /// Puts one transfer on the wire.
    pub fn receive(&self, bytes: &[u8], clock_hz: u32) {
        let mut inner = lock(&self.0);
        if inner.follow_power() {
            let Inner { clocked, usual_order, shown, .. } = &mut *inner;
            match clocked {
                Some(decoder) => decoder.receive(bytes, shown),
                None => one_wire::receive(bytes, clock_hz, usual_order.len(), shown),
            }
        }
        let observer = inner.observer.clone();
        drop(inner);
        observer.inspect(|observer| observer(bytes));
    }
}

impl Inner {
    /// Darkens the pixels if the power line has fallen. Returns whether they have power now.
    fn follow_power(&mut self) -> bool {
        let Some(line) = self.power_line.clone() else { return true };
        if std::mem::replace(&mut self.power_losses, line.falls()) != line.falls() {
            self.lose_power();
        }
        line.is_high()
    }

    fn lose_power(&mut self) {
        self.shown.fill(Levels::default());
        self.clocked.iter_mut().for_each(ClockedDecoder::lose_power);
    }

    fn level(&self, led: usize) -> f64 {
        let (pixel, color) = (led / self.order.len(), led % self.order.len());
        let on_wire = self.order.iter().position(|&other| other == color);
        self.shown.get(pixel).zip(on_wire).map_or(0.0, |(levels, on_wire)| levels[on_wire])
    }
}

impl Simulator for SimStrip {
    fn output_level(&self, output: u16) -> f64 {
        let mut inner = lock(&self.0);
        inner.follow_power();
        inner.level(output.into())
    }
}

impl Controller for SimStrip {
    fn open(&self, Signal { clock_hz, .. }: Signal) -> Result<Box<dyn Port>, Fault> {
        if lock(&self.0).faults.is_missing {
            return Err(Fault::NoSpidev);
        }
        Ok(Box::new(SimPort { strip: self.clone(), clock_hz }))
    }
}

struct SimPort {
    strip: SimStrip,
    clock_hz: u32,
}

impl Port for SimPort {
    fn send(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let faults = lock(&self.strip.0).faults;
        if faults.is_missing {
            return Err(Fault::NoSpidev);
        }
        if bytes.len() > self.buffer_size() {
            return Err(Fault::TransferTooLong(bytes.len()));
        }
        let sent = faults.fails_after.and_then(|count| bytes.get(..count)).unwrap_or(bytes);
        self.strip.receive(sent, self.clock_hz);
        if faults.fails_after.is_some() { Err(Fault::Spi(Errno::ETIMEDOUT)) } else { Ok(()) }
    }

    fn buffer_size(&self) -> usize {
        lock(&self.strip.0).faults.bufsiz.unwrap_or(usize::MAX)
    }
}
