//! One proxy for each interface of `org.lumend1`. [`crate::Lumend`] hands them out by name, and
//! `org.lumend1.xml` has the full rules of each member.
#![allow(missing_docs, reason = "the macro leaves what it makes for signals undocumented")]

use std::collections::{BTreeMap, HashMap};

use zbus::{OwnedObjectPath, OwnedVariant, Result, Variant, proxy};

use crate::State;

/// At `/org/lumend1`, which is also an `org.freedesktop.DBus.ObjectManager`.
#[proxy(interface = "org.lumend1.Manager", default_service = "org.lumend1")]
pub trait Manager {
    /// The daemon's version.
    #[zbus(property(emits_changed_signal = "const"))]
    fn version(&self) -> Result<String>;
    /// For each effect: its name, what it does, its keys as `key=default`, and an example.
    #[zbus(property(emits_changed_signal = "const"))]
    fn effect_table(&self) -> Result<Vec<(String, String, Vec<String>, String)>>;
    /// Changes the base state of any number of lights.
    fn apply(&self, states: &BTreeMap<String, State>) -> Result<()>;
    /// Puts a layer over some lights.
    fn claim(
        &self,
        states: &BTreeMap<String, State>,
        priority: i32,
        timeout_ms: u32,
    ) -> Result<OwnedObjectPath>;
    /// Returns when all that was accepted before it, from any caller, has latched.
    fn sync(&self) -> Result<()>;
    /// As Sync, but only for the chips of these lights.
    fn sync_lights(&self, names: &[&str]) -> Result<()>;
    /// The Shown of these lights, or of all, once any differs from what it was at the frame `after`.
    fn await_shown(&self, names: &[&str], after: u64) -> Result<(u64, BTreeMap<String, Vec<u8>>)>;
    /// Reads the configuration again.
    #[zbus(allow_interactive_auth)]
    fn reload(&self) -> Result<()>;
}

/// Every light, at `/org/lumend1/leds/NAME`.
#[proxy(interface = "org.lumend1.Led", default_service = "org.lumend1")]
pub trait Led {
    /// The name in the configuration, or `CHIP_N` for an output that has none.
    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> Result<String>;
    /// `single`, `multicolor`, `strip` or `matrix`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn kind(&self) -> Result<String>;
    /// The chip outputs as `CHIP:N`, in the order of Shown.
    #[zbus(property(emits_changed_signal = "const"))]
    fn outputs(&self) -> Result<Vec<String>>;
    /// 255; 128 for a matrix on a 3730; 31 or 63 with a datasheet gamma.
    #[zbus(property(emits_changed_signal = "const"))]
    fn max_brightness(&self) -> Result<u32>;
    /// 1, or less with `max-current`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn max_scale(&self) -> Result<f64>;
    /// 0 to MaxBrightness.
    #[zbus(property)]
    fn brightness(&self) -> Result<u32>;
    #[zbus(property)]
    fn set_brightness(&self, brightness: u32) -> Result<()>;
    /// The base's last Brightness above zero; MaxBrightness at first.
    #[zbus(property)]
    fn on_brightness(&self) -> Result<u32>;
    /// 0 to MaxScale: a dimmer over all layers.
    #[zbus(property)]
    fn scale(&self) -> Result<f64>;
    #[zbus(property)]
    fn set_scale(&self, scale: f64) -> Result<()>;
    /// `NAME key=value ...`.
    #[zbus(property)]
    fn effect(&self) -> Result<String>;
    #[zbus(property)]
    fn set_effect(&self, effect: &str) -> Result<()>;
    /// The effects that this light accepts.
    #[zbus(property(emits_changed_signal = "const"))]
    fn effects(&self) -> Result<Vec<String>>;
    /// The chip is running the effect by itself.
    #[zbus(property)]
    fn offloaded(&self) -> Result<bool>;
    /// The scene or claim that shows, or `/` for the base.
    #[zbus(property)]
    fn layer(&self) -> Result<OwnedObjectPath>;
    /// What the light puts out now, Scale included, from 0 to 255: one byte for each output, or for
    /// each pixel of a matrix.
    #[zbus(property(emits_changed_signal = "false"))]
    fn shown(&self) -> Result<Vec<u8>>;
    /// Fires the `oneshot` effect that shows, or else the base's.
    fn shot(&self) -> Result<()>;
    /// A finite effect has ended, in the base or in any layer.
    #[zbus(signal)]
    fn finished(&self) -> Result<()>;
}

/// Lights with colors.
#[proxy(interface = "org.lumend1.Color", default_service = "org.lumend1")]
pub trait Color {
    /// The colors of one pixel, in wiring order.
    #[zbus(property(emits_changed_signal = "const"))]
    fn colors(&self) -> Result<Vec<String>>;
    /// 0 to 255 for each of Colors.
    #[zbus(property)]
    fn intensity(&self) -> Result<Vec<u32>>;
    #[zbus(property)]
    fn set_intensity(&self, intensity: &[u32]) -> Result<()>;
    /// Another view of Intensity.
    #[zbus(property)]
    fn color(&self) -> Result<String>;
    #[zbus(property)]
    fn set_color(&self, color: &str) -> Result<()>;
}

/// Strips and rings.
#[proxy(interface = "org.lumend1.Strip", default_service = "org.lumend1")]
pub trait Strip {
    /// The number of pixels.
    #[zbus(property(emits_changed_signal = "const"))]
    fn length(&self) -> Result<u32>;
    /// `line` or `ring`, for programs that draw it.
    #[zbus(property(emits_changed_signal = "const"))]
    fn shape(&self) -> Result<String>;
    /// One intensity for each output, in the order of Colors.
    #[zbus(property)]
    fn pixels(&self) -> Result<Vec<u8>>;
    #[zbus(property)]
    fn set_pixels(&self, pixels: &[u8]) -> Result<()>;
}

/// Matrices.
#[proxy(interface = "org.lumend1.Matrix", default_service = "org.lumend1")]
pub trait Matrix {
    /// In pixels, as the picture is seen.
    #[zbus(property(emits_changed_signal = "const"))]
    fn width(&self) -> Result<u32>;
    /// In pixels, as the picture is seen.
    #[zbus(property(emits_changed_signal = "const"))]
    fn height(&self) -> Result<u32>;
    /// 1, or 8 where a byte of Pixels is an intensity.
    #[zbus(property(emits_changed_signal = "const"))]
    fn depth(&self) -> Result<u8>;
    /// `dots`, or `segments`: a column for each digit, and rows for a to g and the point.
    #[zbus(property(emits_changed_signal = "const"))]
    fn layout(&self) -> Result<String>;
    /// In the shape of Pixels: 0 where there is no LED, as between digits.
    #[zbus(property(emits_changed_signal = "const"))]
    fn present(&self) -> Result<Vec<u8>>;
    /// The first column of the tile that each decimal point belongs to.
    #[zbus(property(emits_changed_signal = "const"))]
    fn dot_columns(&self) -> Result<Vec<u32>>;
    /// One byte for each pixel, row by row; 0 is off.
    #[zbus(property)]
    fn pixels(&self) -> Result<Vec<u8>>;
    #[zbus(property)]
    fn set_pixels(&self, pixels: &[u8]) -> Result<()>;
    /// Any Unicode text.
    #[zbus(property)]
    fn text(&self) -> Result<String>;
    #[zbus(property)]
    fn set_text(&self, text: &str) -> Result<()>;
    /// One byte for each decimal point, from left to right; 0 is off.
    #[zbus(property)]
    fn dots(&self) -> Result<Vec<u8>>;
    #[zbus(property)]
    fn set_dots(&self, dots: &[u8]) -> Result<()>;
    /// As Shown, for the decimal points.
    #[zbus(property(emits_changed_signal = "false"))]
    fn shown_dots(&self) -> Result<Vec<u8>>;
    /// Whether all of a text would be seen without scrolling.
    fn fits(&self, text: &str) -> Result<bool>;
    /// The Pixels and Dots that look like a text when it stands still.
    fn render(&self, text: &str) -> Result<(Vec<u8>, Vec<u8>)>;
}

/// Every chip, at `/org/lumend1/chips/NAME`.
#[proxy(interface = "org.lumend1.Chip", default_service = "org.lumend1")]
pub trait Chip {
    /// The name in the configuration.
    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> Result<String>;
    /// Such as `is31fl3236a`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn model(&self) -> Result<String>;
    /// A device's path, an adapter's name, or `simulated`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn bus(&self) -> Result<String>;
    /// The 7-bit address.
    #[zbus(property(emits_changed_signal = "const"))]
    fn address(&self) -> Result<u8>;
    /// `online` or `offline`.
    #[zbus(property)]
    fn state(&self) -> Result<String>;
    /// The last fault and its likely cause.
    #[zbus(property)]
    fn last_error(&self) -> Result<String>;
    /// False puts the chip in shutdown.
    #[zbus(property)]
    fn enabled(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_enabled(&self, enabled: bool) -> Result<()>;
    /// 323x: true darkens all outputs at once.
    #[zbus(property)]
    fn blanked(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_blanked(&self, blanked: bool) -> Result<()>;
    /// 3235A, 3236A: 3000 or 22000 Hz.
    #[zbus(property)]
    fn pwm_frequency(&self) -> Result<u32>;
    #[zbus(property)]
    fn set_pwm_frequency(&self, pwm_frequency: u32) -> Result<()>;
    /// 319x, 3730: mA, up to the configured current; 18 stands for 17.5.
    #[zbus(property)]
    fn current(&self) -> Result<u32>;
    #[zbus(property)]
    fn set_current(&self, current: u32) -> Result<()>;
    /// What it draws now in mA, estimated from its datasheet; 0 if that is unknown.
    #[zbus(property(emits_changed_signal = "false"))]
    fn draw(&self) -> Result<f64>;
    /// The name of its supply, or empty.
    #[zbus(property(emits_changed_signal = "const"))]
    fn supply(&self) -> Result<String>;
    /// That supply's `max-current`, or 0.
    #[zbus(property(emits_changed_signal = "const"))]
    fn supply_budget(&self) -> Result<f64>;
    /// 1, or less while the budget dims its outputs.
    #[zbus(property(emits_changed_signal = "false"))]
    fn supply_factor(&self) -> Result<f64>;
    /// Frames written, rewrites included.
    #[zbus(property(emits_changed_signal = "false"))]
    fn frames(&self) -> Result<u64>;
    /// Bytes on the wire, address bytes included.
    #[zbus(property(emits_changed_signal = "false"))]
    fn bytes(&self) -> Result<u64>;
    /// Attempts that failed.
    #[zbus(property(emits_changed_signal = "false"))]
    fn errors(&self) -> Result<u64>;
    /// Writes the reset register, and then restores the chip's state.
    #[zbus(allow_interactive_auth)]
    fn reset(&self) -> Result<()>;
    /// Changes several settings: all of them, or none.
    #[zbus(allow_interactive_auth)]
    fn configure(&self, settings: &BTreeMap<&str, Variant<'_>>) -> Result<()>;
    /// With `breath-mark`: the V_BM pin changed.
    #[zbus(signal)]
    fn breath_mark(&self, high: bool) -> Result<()>;
}

/// The 3196, the 3199 and the 3730, beside Chip.
#[proxy(interface = "org.lumend1.Audio", default_service = "org.lumend1")]
pub trait Audio {
    /// The audio input modulates the LEDs.
    #[zbus(property)]
    fn enabled(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_enabled(&self, enabled: bool) -> Result<()>;
    /// dB in steps of 3: 0 to 21 on a 3196 or 3199; -6, or 0 to 18, on a 3730.
    #[zbus(property)]
    fn gain(&self) -> Result<i32>;
    #[zbus(property)]
    fn set_gain(&self, gain: i32) -> Result<()>;
    /// 3196, 3199: `off`, `fast` or `slow`.
    #[zbus(property)]
    fn agc(&self) -> Result<String>;
    #[zbus(property)]
    fn set_agc(&self, agc: &str) -> Result<()>;
}

/// Every scene, at `/org/lumend1/scenes/NAME`.
#[proxy(interface = "org.lumend1.Scene", default_service = "org.lumend1")]
pub trait Scene {
    /// The name in the configuration.
    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> Result<String>;
    /// The highest priority that names a light shows on it, the newest on a tie.
    #[zbus(property(emits_changed_signal = "const"))]
    fn priority(&self) -> Result<i32>;
    /// The scene lies over its lights.
    #[zbus(property)]
    fn active(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_active(&self, active: bool) -> Result<()>;
    /// What it lays over each light.
    #[zbus(property(emits_changed_signal = "false"))]
    fn states(&self) -> Result<HashMap<String, HashMap<String, OwnedVariant>>>;
}

/// Every claim, at `/org/lumend1/claims/N`.
#[proxy(interface = "org.lumend1.Claim", default_service = "org.lumend1")]
pub trait Claim {
    /// The unique bus name of the connection that made it.
    #[zbus(property(emits_changed_signal = "const"))]
    fn owner(&self) -> Result<String>;
    /// As a scene's.
    #[zbus(property(emits_changed_signal = "const"))]
    fn priority(&self) -> Result<i32>;
    /// The user who made it.
    #[zbus(property(emits_changed_signal = "const"))]
    fn uid(&self) -> Result<u32>;
    /// The name of the process that made it.
    #[zbus(property(emits_changed_signal = "const"))]
    fn program(&self) -> Result<String>;
    /// How much longer it lasts; 0 with no timeout.
    #[zbus(property(emits_changed_signal = "false"))]
    fn remaining_ms(&self) -> Result<u32>;
    /// What it lays over each light.
    #[zbus(property(emits_changed_signal = "false"))]
    fn states(&self) -> Result<HashMap<String, HashMap<String, OwnedVariant>>>;
    /// As Apply, on the claim's layer: other keys and lights stay, and new lights join the claim.
    fn update(&self, states: &BTreeMap<String, State>) -> Result<()>;
    /// Ends the claim.
    fn release(&self) -> Result<()>;
}
