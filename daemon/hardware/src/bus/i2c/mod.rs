//! Access to I2C adapters.

mod bus_traffic;
mod connection;
mod linux;

use std::fmt;
use std::path::PathBuf;

pub use self::bus_traffic::BusTraffic;
pub use self::connection::Connection;
use crate::device::Fault;

/// The most values that an SMBus block write can carry. It is also the commonest limit of adapters.
const SMBUS_BLOCK: usize = 32;

/// The I2C bus that a chip is on, as the configuration names it. It is also the real [`Adapter`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bus {
    /// The path of the adapter's device node, such as `/dev/i2c-1`.
    Device(PathBuf),
    /// The adapter's name in sysfs, or a glob for the part of that name which does not change.
    Named(String),
    Simulated,
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Device(path) => path.display().fmt(f),
            Self::Named(name) => name.fmt(f),
            Self::Simulated => "simulated".fmt(f),
        }
    }
}

/// An I2C bus master, real or simulated.
pub trait Adapter: Send + Sync {
    /// Opens one address. No other lumend can open it for as long as the port lives.
    fn open(&self, address: u8) -> Result<Box<dyn Port>, Fault>;
}

/// An open address on an I2C bus. It can only write, since a read can hang the chips.
pub trait Port: Send {
    /// Sends one I2C message: a register number, and then the values from that register on.
    fn send(&mut self, message: &[u8]) -> Result<(), Fault>;
}
