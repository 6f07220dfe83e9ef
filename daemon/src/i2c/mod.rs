//! The way to the hardware: I2C adapters and GPIO lines.

mod fault;
pub mod gpio;
mod linux;
mod lock;
mod wire;

use std::fmt;
use std::path::PathBuf;

pub use fault::Fault;
pub use linux::LinuxAdapter;
pub use lock::lock_byte;
pub use wire::Wire;

/// Which adapter a chip hangs on. Each has a thread of its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bus {
    Device(PathBuf),
    /// An adapter's name, or a glob for the part of it that does not change.
    Named(String),
    Simulated,
    /// The folder of one of the kernel's LEDs.
    KernelLed(PathBuf),
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Device(path) => path.display().fmt(f),
            Self::Named(name) => name.fmt(f),
            Self::Simulated => "simulated".fmt(f),
            Self::KernelLed(folder) => write!(f, "sysfs:{}", folder.display()),
        }
    }
}

/// A bus master, real or simulated.
pub trait Adapter: Send + Sync {
    /// Takes sole charge of one address, for as long as the port lives.
    fn open(&self, address: u8) -> Result<Box<dyn Port>, Fault>;
}

/// The way to one chip. The chips cannot be read, and a read can hang them.
pub trait Port: Send {
    /// Sends one message: a register, and the values from there on.
    fn send(&mut self, message: &[u8]) -> Result<(), Fault>;
}
