//! The part of a frame for an LED that the kernel can run by itself.

use std::sync::Arc;

/// The name of one of a trigger's files, and the text for it.
pub type TriggerSetting = (String, String);

/// A kernel trigger, with the settings that it is to run with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trigger {
    pub name: String,
    pub settings: Vec<TriggerSetting>,
}

/// What a kernel LED is given besides its levels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KernelControls {
    /// The trigger that is to run the LED. It is `None` whenever the levels are all dark.
    pub trigger: Option<Arc<Trigger>>,
    /// The light's Brightness from 0 to 255, which an LED with a hardware key is told apart from
    /// its color.
    pub brightness: u8,
}
