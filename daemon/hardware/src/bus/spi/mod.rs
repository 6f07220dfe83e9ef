//! Access to SPI buses.

mod config_txt;
mod core_clock;
mod linux;

pub use self::core_clock::CoreClock;
pub use self::linux::Spidev;
use crate::device::Fault;

/// The size of spidev's buffer, unless the kernel's command line gives another.
const DEFAULT_BUFFER: usize = 4096;

/// The signal that a device needs on the bus.
#[derive(Clone, Copy)]
pub struct Signal {
    pub clock_hz: u32,
    /// Whether the device has no clock line, and reads each bit from the width of a pulse on MOSI.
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

    /// The longest transfer that [`Self::send`] is sure to accept.
    fn buffer_size(&self) -> usize;
}
