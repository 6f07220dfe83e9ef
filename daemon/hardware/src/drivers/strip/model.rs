//! The models of addressable LED that a strip can be made of, and the protocol that each speaks.

use std::ops::RangeInclusive;

use lumend_dbus::LedColor;

use self::Protocol::{Clocked, OneWire};

// These are positions in `LedColor::ALL`.
const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;
const WHITE: usize = 3;

#[derive(Debug, PartialEq, Eq)]
pub struct Model {
    pub name: &'static str,
    pub protocol: Protocol,
    /// The usual order of the colors on the wire, as positions in [`Self::colors`].
    pub wire_order: &'static [usize],
    /// Whether lights default to `dimming = "fine"`, which dims with each pixel's 5-bit level too.
    pub dims_finely: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// Each bit is a short or a long pulse, and a pause makes all pixels change at once.
    OneWire,
    /// The strip has a clock line, and each pixel has a level of 5 bits beside its colors.
    Clocked,
}

impl Protocol {
    /// The SPI clocks in Hz that can drive such a strip.
    pub fn clock_range(self) -> RangeInclusive<u32> {
        match self {
            OneWire => 2_400_000..=16_000_000,
            Clocked => 10_000..=32_000_000,
        }
    }
}

pub const MODELS: [Model; 4] = [
    Model {
        name: "ws2812",
        protocol: OneWire,
        wire_order: &[GREEN, RED, BLUE],
        dims_finely: false,
    },
    Model {
        name: "sk6812-rgbw",
        protocol: OneWire,
        wire_order: &[GREEN, RED, BLUE, WHITE],
        dims_finely: false,
    },
    // An APA102's level is a second PWM, which is slow enough to flicker.
    Model {
        name: "apa102",
        protocol: Clocked,
        wire_order: &[BLUE, GREEN, RED],
        dims_finely: false,
    },
    // An SK9822's level sets its current, and so does not flicker.
    Model { name: "sk9822", protocol: Clocked, wire_order: &[BLUE, GREEN, RED], dims_finely: true },
];

impl Model {
    /// The colors of a pixel, in the order that frames and lights have them.
    pub fn colors(&self) -> &'static [LedColor] {
        &LedColor::ALL[..self.wire_order.len()]
    }
}
