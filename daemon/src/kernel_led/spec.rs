//! One kernel LED, as the configuration describes it.

use std::path::PathBuf;

use super::Capabilities;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq)]
pub struct KernelLedSpec {
    /// The name of its Chip object on D-Bus.
    pub name: String,
    /// The LED's folder, which is usually in `/sys/class/leds`. Its last part may be a glob.
    pub folder: PathBuf,
    /// What the LED was found to be, or is guessed to be while it is absent.
    pub capabilities: Capabilities,
    pub on_exit: OnExit,
}

/// What becomes of a kernel LED when the daemon stops, or when a reload removes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OnExit {
    Off,
    Keep,
    /// The LED gets back the trigger and the brightness that it had before lumend took it.
    #[default]
    GiveBack,
}
