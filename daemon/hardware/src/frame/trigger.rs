//! The part of a frame for an LED of the kernel's.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

/// The name of one of a trigger's files, and the text for it.
pub type TriggerSetting = (String, String);

/// A kernel trigger, with the settings that it is to run with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trigger {
    pub name: String,
    pub settings: Vec<TriggerSetting>,
}

/// What a kernel LED is given. It has no channels, since it may have any number of steps.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KernelControls {
    /// The level of each output from 0 to 1, rounded to that output's steps.
    pub levels: SmallVec<[f64; 4]>,
    /// The trigger that is to run the LED. It is `None` whenever the levels are all dark.
    pub trigger: Option<Arc<Trigger>>,
    /// The light's Brightness from 0 to 1, which an LED with a hardware key is told apart from its
    /// color.
    pub brightness: f64,
}

impl KernelControls {
    pub fn dark(outputs: usize) -> Self {
        Self { levels: smallvec![0.0; outputs], ..Self::default() }
    }
}
