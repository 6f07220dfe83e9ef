//! Drives the kernel's own LEDs in `/sys/class/leds`. lumend takes an LED from its trigger, sets it
//! through its files, and restores it at the end.

mod blink;
mod borrowed;
mod capabilities;
mod driver;
mod folder;
mod known;
mod lookup;
mod original_state;
mod recovery;
mod spec;
mod sysfs;
mod trigger;
mod trigger_settings;
mod writer;

pub use self::borrowed::BorrowedLeds;
pub use self::capabilities::Capabilities;
pub use self::folder::{CLASS, HARDWARE_KEY_FILE};
pub use self::known::KnownLeds;
pub use self::lookup::{available_triggers, find_folder, probe};
pub use self::original_state::OriginalState;
pub use self::spec::KernelLedSpec;
pub use self::trigger::NO_TRIGGER;
pub(crate) use self::writer::LedWriter;
use crate::device::Fault;

/// Where a kernel LED can be opened, real or simulated. The LED itself may come and go.
pub trait LedSource: Send + Sync {
    /// Opens the LED that is there now. No other lumend can open it for as long as the result
    /// lives.
    fn open(&self) -> Result<Box<dyn LedFiles>, Fault>;

    /// Gives back whichever of the LEDs that match lumend has taken. Once a second one matches a glob,
    /// the first is no longer driven, and must not stay without its trigger.
    fn give_back_matches(&self) -> Result<(), Fault> {
        Ok(())
    }
}

/// The files of one open LED. Once that LED has disappeared they keep failing, even if another LED
/// appears under the same name.
pub trait LedFiles: Send {
    fn capabilities(&self) -> Result<Capabilities, Fault>;
    /// Reads one file, without its line end. The result is `None` if the LED has no such file.
    fn read(&self, file: &str) -> Result<Option<String>, Fault>;
    fn write(&mut self, file: &str, text: &str) -> Result<(), Fault>;
    /// The names of the files that root could write, which include those of the active trigger.
    fn list(&self) -> Vec<String>;
    /// Whether the LED belongs to an Ethernet port, whose hardware may blink it without a trigger.
    fn is_on_ethernet_port(&self) -> bool;
    /// The original state that this or an earlier daemon has recorded for this same LED.
    fn original_state(&self) -> Option<OriginalState>;
    fn record_original_state(&mut self, original: Option<&OriginalState>);
}
