//! The rest of the computer: its logs, its service manager, its kernel and its sleep.

pub mod hotplug;
pub mod log;
pub mod logind;
pub mod marks;
pub mod procfs;
mod readable;
pub mod systemd;
pub mod timer;
pub mod uleds;

use tokio::sync::{mpsc, oneshot};

/// Something that the daemon's main loop must act on.
#[derive(Debug)]
pub enum Event {
    Stop,
    Reload,
    /// The sender is dropped once the chips are dark.
    Sleep(oneshot::Sender<()>),
    Wake,
    /// The LED of this name has come or gone; without one, any may have.
    KernelLedMoved(Option<String>),
    /// Time for another try at /dev/uleds.
    SysfsRetry,
    SysfsBrightness {
        light: String,
        brightness: u32,
    },
    BreathMark {
        chip: String,
        is_high: bool,
    },
}

pub type Events = mpsc::Sender<Event>;
