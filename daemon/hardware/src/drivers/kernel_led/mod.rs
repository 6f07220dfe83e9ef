//! Drives the kernel's own LEDs in `/sys/class/leds`. Such an LED often has a *trigger*, which is
//! kernel code that blinks it. lumend records that trigger, sets the LED through its files, and
//! restores the trigger at the end.

mod blink;
mod borrowed;
mod capabilities;
mod folder;
mod known;
mod lookup;
mod open_led;
mod original_state;
mod spec;
mod sysfs;
mod trigger;
mod trigger_settings;
mod writer;

pub use self::borrowed::BorrowedLeds;
pub use self::capabilities::Capabilities;
pub use self::folder::{CLASS, HARDWARE_KEY_FILE};
pub use self::known::KnownLeds;
pub use self::lookup::{available_triggers, find_folder};
pub use self::original_state::OriginalState;
pub use self::spec::KernelLedSpec;
pub use self::trigger::NO_TRIGGER;
pub(crate) use self::writer::LedWriter;
use crate::device::Fault;

/// Opens a real or a simulated LED, and locks other lumend processes out until it is dropped.
pub type LedOpener = Box<dyn Fn() -> Result<Box<dyn LedFiles>, Fault> + Send>;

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
    /// Saves the record that [`Self::original_state`] returns. `None` deletes it.
    fn record_original_state(&mut self, original: Option<&OriginalState>);
}
