//! The kernel's own LEDs, in /sys/class/leds. One is borrowed from its trigger, driven through its
//! files, and given back.

mod capabilities;
mod driver;
mod known;
mod loan;
mod notes;
mod spec;
mod sysfs;

pub use self::capabilities::Capabilities;
pub use self::driver::Driver;
pub use self::known::KnownLeds;
pub use self::loan::Loan;
pub use self::notes::Notes;
pub use self::spec::{KernelLedSpec, OnExit};
pub use self::sysfs::{CLASS, SysfsLed, give_back_forgotten, probe};
use crate::fault::Fault;

/// The place of an LED, real or simulated. The LED may come and go.
pub trait Place: Send + Sync {
    /// Takes sole charge of the LED that is there now, for as long as the folder lives.
    fn open(&self) -> Result<Box<dyn Folder>, Fault>;
}

/// The files of one LED. Once that has gone they stay dead, though another may take its place.
pub trait Folder: Send {
    fn capabilities(&self) -> Result<Capabilities, Fault>;
    /// `None` if it has no such file.
    fn read(&self, file: &str) -> Result<Option<String>, Fault>;
    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault>;
    /// The loan that was noted for this very LED, perhaps by an earlier daemon.
    fn loan(&self) -> Option<Loan>;
    fn note(&mut self, loan: Option<&Loan>);
}
