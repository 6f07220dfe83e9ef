//! The part of a frame for an LED in `/sys/class/leds`. A trigger is kernel code that runs such an
//! LED by itself, such as `heartbeat`.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

/// The name of one of a trigger's sysfs files, and the text to write to it.
pub type TriggerSetting = (String, String);

/// A kernel trigger, with the settings that it is to run with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trigger {
    pub name: String,
    pub settings: Vec<TriggerSetting>,
}

/// The wanted state of a kernel LED. It may have more than 255 steps, so it uses no channels.
/// An LED on a GPIO line has its one level here too.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KernelControls {
    /// The level of each output from 0 to 1, rounded to that output's steps.
    pub levels: SmallVec<[f64; 4]>,
    /// The trigger that is to run the LED. It is `None` whenever the levels are all dark.
    pub trigger: Option<Arc<Trigger>>,
    /// The light's brightness from 0 to 1. An LED with a hardware brightness key, such as a
    /// keyboard's backlight, needs this separately from its color.
    pub brightness: f64,
}

impl KernelControls {
    pub fn dark(outputs: usize) -> Self {
        Self { levels: smallvec![0.0; outputs], ..Self::default() }
    }
}
