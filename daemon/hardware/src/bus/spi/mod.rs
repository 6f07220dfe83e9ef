//! Access to SPI buses.

mod config_txt;
mod core_clock;
mod linux;

pub use self::core_clock::CoreClock;
pub use self::linux::Spidev;
use crate::device::Fault;

/// The size of spidev's buffer, unless the kernel's command line gives another.
pub const DEFAULT_BUFFER: usize = 4096;

/// What a device needs of the bus.
#[derive(Clone, Copy)]
pub struct Signal {
    pub clock_hz: u32,
    /// Whether the device has only MOSI, and goes by the widths of its pulses.
    pub is_timed: bool,
}

/// An SPI controller, real or simulated.
pub trait Controller: Send {
    /// Opens the bus in mode 0, with the highest bit first. No other lumend can open it for as long
    /// as the port lives.
    fn open(&self, signal: Signal) -> Result<Box<dyn Port>, Fault>;
}

/// An open SPI bus. It can only write, since a strip has no line on which to answer.
pub trait Port: Send {
    /// Sends `bytes` in one transfer. If they exceed the buffer, nothing is sent and the error is
    /// [`Fault::TransferTooLong`].
    fn send(&mut self, bytes: &[u8]) -> Result<(), Fault>;

    /// A length that [`Self::send`] is sure to take.
    fn buffer_size(&self) -> usize;
}
