//! Every model that lumend drives.

use super::abilities::{Abilities, Current};
use super::model::{Model, Protocol};
use super::{fl323x, fl3193, fl3196, fl3218, fl3730, fl3731};
use crate::i2c::Fault;

/// The I2C chips.
pub fn models() -> impl Iterator<Item = &'static Model> {
    let families: [&[Model]; 6] = [
        &fl323x::MODELS,
        &fl3218::MODELS,
        &fl3196::MODELS,
        &fl3193::MODELS,
        &fl3730::MODELS,
        &fl3731::MODELS,
    ];
    families.into_iter().flatten()
}

/// An LED in /sys/class/leds, as a chip with an output for each color. It has no registers:
/// `kernel_led` drives it.
pub static KERNEL_LED: Model = Model {
    name: "kernel-led",
    addresses: 0..=0,
    abilities: Abilities::plain(lumend_dbus::LedColor::ALL.len() as u8, Current::Unknown, 0.0),
    protocol: Protocol::plain(|_, _| Err(Fault::Unsupported), None),
};
