//! One proxy for each interface of `org.lumend1`. [`crate::Lumend`] hands them out by name, and
//! `org.lumend1.xml` has the full rules of each member. A light's *base* is its own state, and a
//! *layer* is the state that a scene or a claim lays over it.
#![allow(missing_docs, reason = "the macro leaves what it makes for signals undocumented")]

use std::collections::{BTreeMap, HashMap};

use zbus::fdo::ManagedObjects;
use zbus::{OwnedObjectPath, OwnedVariant, Result, Variant, proxy};

use crate::State;

/// One field of an effect: its `key=default`, its kind, its unit and its choices.
pub type EffectField = (String, String, String, Vec<String>);
/// One layer of a light: its path, its name, its priority, whether it is transparent, and its
/// RemainingMs.
pub type StackRow = (OwnedObjectPath, String, i32, bool, u32);
/// A value of an input, and a raw reading that the input's `map` and `step` turn into that value.
pub type InputExample = (String, String);

/// The daemon as a whole. Its object, `/org/lumend1`, is also an
/// `org.freedesktop.DBus.ObjectManager`.
#[proxy(interface = "org.lumend1.Manager", default_service = "org.lumend1")]
pub trait Manager {
    /// The daemon's version.
    #[zbus(property(emits_changed_signal = "const"))]
    fn version(&self) -> Result<String>;
    /// The configured number of frames per second.
    #[zbus(property(emits_changed_signal = "false"))]
    fn frame_rate(&self) -> Result<u32>;
    /// The frames per second while the daemon has too much to render, and otherwise 0.
    #[zbus(property(emits_changed_signal = "false"))]
    fn reduced_frame_rate(&self) -> Result<f64>;
    /// A row for each effect: its name, what it does, its keys as `key=default`, and an example.
    #[zbus(property(emits_changed_signal = "const"))]
    fn effect_table(&self) -> Result<Vec<(String, String, Vec<String>, String)>>;
    /// A row for each effect: its name, a text that starts it, and its fields.
    #[zbus(property(emits_changed_signal = "const"))]
    fn effect_fields(&self) -> Result<Vec<(String, String, Vec<EffectField>)>>;
    /// Each input's name, with values that are worth trying and a reading that gives each.
    #[zbus(property(emits_changed_signal = "false"))]
    fn input_examples(&self) -> Result<Vec<(String, Vec<InputExample>)>>;
    /// The last changes of scenes, newest first: the milliseconds since then, the scene, whether it
    /// came on, and the cause in words.
    #[zbus(property(emits_changed_signal = "false"))]
    fn scene_history(&self) -> Result<Vec<(u64, String, bool, String)>>;
    /// A row for each animation: its name, its pixels per frame, and its length in milliseconds.
    #[zbus(property)]
    fn animations(&self) -> Result<Vec<(String, u32, u32)>>;
    /// Changes the base state of any number of lights.
    fn apply(&self, states: &BTreeMap<String, State>) -> Result<()>;
    /// Lays `states` over some lights, and returns the path of the new claim. A `timeout_ms` of 0
    /// means no timeout.
    fn claim(
        &self,
        states: &BTreeMap<String, State>,
        priority: i32,
        timeout_ms: u32,
    ) -> Result<OwnedObjectPath>;
    /// Makes a claim with any of the options `Priority`, `TimeoutMs`, `Once` and `FadeOut`.
    fn claim_with(
        &self,
        states: &BTreeMap<String, State>,
        options: &BTreeMap<&str, Variant<'_>>,
    ) -> Result<OwnedObjectPath>;
    /// Sets some inputs by their names, all in one frame. If one is refused, none is set.
    fn set_inputs(&self, values: &HashMap<String, String>) -> Result<()>;
    /// Returns the effect that a kernel trigger's name such as `mmc0` stands for, or else "".
    fn expand_alias(&self, name: &str) -> Result<String>;
    /// The values that conditions compare the named input with by `=` or `!=`.
    fn input_choices(&self, name: &str) -> Result<Vec<String>>;
    /// One page of the objects at `paths`, after the first `skip`, and whether there are more.
    fn get_objects(&self, paths: &[String], skip: u32) -> Result<(ManagedObjects, bool)>;
    /// Returns when the chips show every change that any caller made before this call.
    fn sync(&self) -> Result<()>;
    /// Waits like Sync, but only for the chips of the named lights.
    fn sync_lights(&self, names: &[&str]) -> Result<()>;
    /// Waits until the Shown of a named light differs from what it was in frame number `after`.
    /// Returns the new frame's number and each light's Shown. No names means all lights.
    fn await_shown(&self, names: &[&str], after: u64) -> Result<(u64, BTreeMap<String, Vec<u8>>)>;
    /// Makes the daemon read its configuration again.
    #[zbus(allow_interactive_auth)]
    fn reload(&self) -> Result<()>;
}

/// The interface that every light has, at `/org/lumend1/leds/NAME`.
#[proxy(interface = "org.lumend1.Led", default_service = "org.lumend1")]
pub trait Led {
    /// The light's name in the configuration, or `CHIP_N` for an output that has none.
    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> Result<String>;
    /// The configuration's `description`, which may be empty.
    #[zbus(property(emits_changed_signal = "const"))]
    fn description(&self) -> Result<String>;
    /// The kind of light: `single`, `multicolor`, `strip` or `matrix`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn kind(&self) -> Result<String>;
    /// The light's outputs as `CHIP:N`, in the order of Shown.
    #[zbus(property(emits_changed_signal = "const"))]
    fn outputs(&self) -> Result<Vec<String>>;
    /// The highest Brightness: usually 255, but 128 for a matrix on a 3730, and 31 or 63 with a
    /// datasheet gamma.
    #[zbus(property(emits_changed_signal = "const"))]
    fn max_brightness(&self) -> Result<u32>;
    /// The highest Scale: 1, or less if the light has a `max-current`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn max_scale(&self) -> Result<f64>;
    /// What an intensity means as light. It is the name of a [`Curve`](crate::Curve).
    #[zbus(property(emits_changed_signal = "const"))]
    fn curve(&self) -> Result<String>;
    /// The brightness of the base, from 0 to MaxBrightness.
    #[zbus(property)]
    fn brightness(&self) -> Result<u32>;
    #[zbus(property)]
    fn set_brightness(&self, brightness: u32) -> Result<()>;
    /// The last Brightness above zero that the base had. It starts as MaxBrightness.
    #[zbus(property)]
    fn on_brightness(&self) -> Result<u32>;
    /// A dimmer that applies to all layers, from 0 to MaxScale.
    #[zbus(property)]
    fn scale(&self) -> Result<f64>;
    #[zbus(property)]
    fn set_scale(&self, scale: f64) -> Result<()>;
    /// The effect of the base, as `NAME key=value ...`.
    #[zbus(property)]
    fn effect(&self) -> Result<String>;
    #[zbus(property)]
    fn set_effect(&self, effect: &str) -> Result<()>;
    /// The effects that this light accepts.
    #[zbus(property(emits_changed_signal = "const"))]
    fn effects(&self) -> Result<Vec<String>>;
    /// Whether the chip is running the effect in hardware.
    #[zbus(property)]
    fn offloaded(&self) -> Result<bool>;
    /// The path of the topmost scene or claim on the light, or `/` for the base.
    #[zbus(property)]
    fn layer(&self) -> Result<OwnedObjectPath>;
    /// The paths of all scenes and claims on the light, from the top down.
    #[zbus(property(emits_changed_signal = "false"))]
    fn layers(&self) -> Result<Vec<OwnedObjectPath>>;
    /// A [`StackRow`] for each of Layers.
    #[zbus(property(emits_changed_signal = "false"))]
    fn stack(&self) -> Result<Vec<StackRow>>;
    /// The names of the scenes that are on and that dim the light.
    #[zbus(property(emits_changed_signal = "false"))]
    fn dimmed_by(&self) -> Result<Vec<String>>;
    /// The factor from 0 to 1 by which scenes dim the light.
    #[zbus(property(emits_changed_signal = "false"))]
    fn dim(&self) -> Result<f64>;
    /// What the light puts out now, Scale included, from 0 to 255: one byte for each output, or for
    /// each pixel of a matrix.
    #[zbus(property(emits_changed_signal = "false"))]
    fn shown(&self) -> Result<Vec<u8>>;
    /// Makes a step in Brightness visible. Returns `to`, or if the light would look the same there
    /// as at `from`, the nearest Brightness beyond `to` at which it looks different.
    fn visible_step(&self, from: u32, to: u32) -> Result<u32>;
    /// Returns what an effect would draw by itself (`colors`, `background` or `picture`), and any
    /// reasons why it may not do what was meant.
    fn describe_effect(&self, effect: &str) -> Result<(Vec<String>, Vec<String>)>;
    /// Fires the `oneshot` effect that shows, or else the base's.
    fn shot(&self) -> Result<()>;
    /// Signals that a finite effect has ended, in the base or in any layer.
    #[zbus(signal)]
    fn finished(&self) -> Result<()>;
}

/// The interface of lights that have colors.
#[proxy(interface = "org.lumend1.Color", default_service = "org.lumend1")]
pub trait Color {
    /// The colors of one pixel, in wiring order.
    #[zbus(property(emits_changed_signal = "const"))]
    fn colors(&self) -> Result<Vec<String>>;
    /// The intensity of each of Colors, from 0 to 255.
    #[zbus(property)]
    fn intensity(&self) -> Result<Vec<u32>>;
    #[zbus(property)]
    fn set_intensity(&self, intensity: &[u32]) -> Result<()>;
    /// The color that Intensity mixes, as text such as `#ff8000`. Setting either changes the other.
    #[zbus(property)]
    fn color(&self) -> Result<String>;
    #[zbus(property)]
    fn set_color(&self, color: &str) -> Result<()>;
}

/// The interface of strips and rings.
#[proxy(interface = "org.lumend1.Strip", default_service = "org.lumend1")]
pub trait Strip {
    /// The number of pixels.
    #[zbus(property(emits_changed_signal = "const"))]
    fn length(&self) -> Result<u32>;
    /// The strip's shape, for programs that draw it: `line` or `ring`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn shape(&self) -> Result<String>;
    /// One intensity for each output, in the order of Colors.
    #[zbus(property)]
    fn pixels(&self) -> Result<Vec<u8>>;
    #[zbus(property)]
    fn set_pixels(&self, pixels: &[u8]) -> Result<()>;
}

/// The interface of matrices and seven-segment displays.
#[proxy(interface = "org.lumend1.Matrix", default_service = "org.lumend1")]
pub trait Matrix {
    /// In pixels, as the picture is seen.
    #[zbus(property(emits_changed_signal = "const"))]
    fn width(&self) -> Result<u32>;
    /// In pixels, as the picture is seen.
    #[zbus(property(emits_changed_signal = "const"))]
    fn height(&self) -> Result<u32>;
    /// The bits per pixel: 1 for on and off, or 8 where a byte of Pixels is an intensity.
    #[zbus(property(emits_changed_signal = "const"))]
    fn depth(&self) -> Result<u8>;
    /// The kind of display: `dots` or `segments`. With `segments`, each column is a digit, and the
    /// rows are segments a to g and the point.
    #[zbus(property(emits_changed_signal = "const"))]
    fn layout(&self) -> Result<String>;
    /// One byte for each pixel, row by row. It is 0 where there is no LED, as between digits.
    #[zbus(property(emits_changed_signal = "const"))]
    fn present(&self) -> Result<Vec<u8>>;
    /// The first column of the tile that each decimal point belongs to.
    #[zbus(property(emits_changed_signal = "const"))]
    fn dot_columns(&self) -> Result<Vec<u32>>;
    /// One byte for each pixel, or for each color of each pixel, row by row; 0 is off.
    #[zbus(property)]
    fn pixels(&self) -> Result<Vec<u8>>;
    #[zbus(property)]
    fn set_pixels(&self, pixels: &[u8]) -> Result<()>;
    /// The text on the matrix, which may be any Unicode.
    #[zbus(property)]
    fn text(&self) -> Result<String>;
    #[zbus(property)]
    fn set_text(&self, text: &str) -> Result<()>;
    /// One byte for each decimal point, from left to right; 0 is off.
    #[zbus(property)]
    fn dots(&self) -> Result<Vec<u8>>;
    #[zbus(property)]
    fn set_dots(&self, dots: &[u8]) -> Result<()>;
    /// What each decimal point puts out now, on the same scale as Shown.
    #[zbus(property(emits_changed_signal = "false"))]
    fn shown_dots(&self) -> Result<Vec<u8>>;
    /// Whether all of a text would be seen without scrolling.
    fn fits(&self, text: &str) -> Result<bool>;
    /// Returns the Pixels and Dots that look like `text` when it stands still.
    fn render(&self, text: &str) -> Result<(Vec<u8>, Vec<u8>)>;
}

/// The interface of every I2C chip, SPI strip, kernel LED and GPIO LED, at `/org/lumend1/chips/NAME`.
#[proxy(interface = "org.lumend1.Chip", default_service = "org.lumend1")]
pub trait Chip {
    /// The name in the configuration.
    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> Result<String>;
    /// The chip's model, such as `is31fl3236a`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn model(&self) -> Result<String>;
    /// The chip's I2C bus: a device node's path, an adapter's name, or `simulated`.
    #[zbus(property(emits_changed_signal = "const"))]
    fn bus(&self) -> Result<String>;
    /// The chip's 7-bit I2C address.
    #[zbus(property(emits_changed_signal = "const"))]
    fn address(&self) -> Result<u8>;
    /// Whether the chip answers: `online` or `offline`.
    #[zbus(property)]
    fn state(&self) -> Result<String>;
    /// The last fault and its likely cause.
    #[zbus(property)]
    fn last_error(&self) -> Result<String>;
    /// Whether the chip is enabled. False puts it in shutdown.
    #[zbus(property)]
    fn enabled(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_enabled(&self, enabled: bool) -> Result<()>;
    /// Whether all outputs are blanked at once, on a 323x.
    #[zbus(property)]
    fn blanked(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_blanked(&self, blanked: bool) -> Result<()>;
    /// The PWM frequency of a 3235A or 3236A: 3000 or 22000 Hz.
    #[zbus(property)]
    fn pwm_frequency(&self) -> Result<u32>;
    #[zbus(property)]
    fn set_pwm_frequency(&self, pwm_frequency: u32) -> Result<()>;
    /// The output current of a 319x or 3730 in mA, up to the configured one. 18 stands for 17.5.
    #[zbus(property)]
    fn current(&self) -> Result<u32>;
    #[zbus(property)]
    fn set_current(&self, current: u32) -> Result<()>;
    /// The current that the chip draws now in mA, estimated from its datasheet, or 0 if unknown.
    #[zbus(property(emits_changed_signal = "false"))]
    fn draw(&self) -> Result<f64>;
    /// The name of the chip's supply, or an empty string if it has none.
    #[zbus(property(emits_changed_signal = "const"))]
    fn supply(&self) -> Result<String>;
    /// The `max-current` of the chip's supply in mA, or else its default budget, or 0.
    #[zbus(property(emits_changed_signal = "const"))]
    fn supply_budget(&self) -> Result<f64>;
    /// The factor by which the supply's budget dims the chip's outputs. It is 1 within the budget.
    #[zbus(property(emits_changed_signal = "false"))]
    fn supply_factor(&self) -> Result<f64>;
    /// The number of frames written to the chip, rewrites included.
    #[zbus(property(emits_changed_signal = "false"))]
    fn frames(&self) -> Result<u64>;
    /// The number of bytes sent to the chip, address bytes included.
    #[zbus(property(emits_changed_signal = "false"))]
    fn bytes(&self) -> Result<u64>;
    /// The number of attempts to write to the chip that failed.
    #[zbus(property(emits_changed_signal = "false"))]
    fn errors(&self) -> Result<u64>;
    /// What SupplyFactor will come down to, once every light on the supply is at its peak.
    fn peak_supply_factor(&self) -> Result<f64>;
    /// Resets the chip through its reset register, and then rewrites its registers.
    #[zbus(allow_interactive_auth)]
    fn reset(&self) -> Result<()>;
    /// Changes several settings. If any is wrong, nothing changes.
    #[zbus(allow_interactive_auth)]
    fn configure(&self, settings: &BTreeMap<&str, Variant<'_>>) -> Result<()>;
    /// Signals that the V_BM pin has changed, on a chip that is configured with `breath-mark`.
    #[zbus(signal)]
    fn breath_mark(&self, high: bool) -> Result<()>;
}

/// The interface of a chip with an audio input: a 3196, a 3199 or a 3730.
#[proxy(interface = "org.lumend1.Audio", default_service = "org.lumend1")]
pub trait Audio {
    /// Whether the audio input modulates the LEDs.
    #[zbus(property)]
    fn enabled(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_enabled(&self, enabled: bool) -> Result<()>;
    /// The audio gain in dB, in steps of 3: 0 to 21 on a 3196 or 3199, and -6 or 0 to 18 on a 3730.
    #[zbus(property)]
    fn gain(&self) -> Result<i32>;
    #[zbus(property)]
    fn set_gain(&self, gain: i32) -> Result<()>;
    /// The automatic gain control of a 3196 or 3199: `off`, `fast` or `slow`.
    #[zbus(property)]
    fn agc(&self) -> Result<String>;
    #[zbus(property)]
    fn set_agc(&self, agc: &str) -> Result<()>;
}

/// One row of a scene's Condition. It has the fields of [`crate::ConditionInfo`], in their order.
pub type ConditionRow = (u32, String, String, bool, u32, Vec<(String, String)>, Vec<String>);

/// The interface of every scene, at `/org/lumend1/scenes/NAME`.
#[proxy(interface = "org.lumend1.Scene", default_service = "org.lumend1")]
pub trait Scene {
    /// The name in the configuration.
    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> Result<String>;
    /// The configuration's `description`, which may be empty.
    #[zbus(property(emits_changed_signal = "const"))]
    fn description(&self) -> Result<String>;
    /// The scene's priority. Of the scenes and claims on a light, the highest priority wins, and
    /// the newest on a tie.
    #[zbus(property(emits_changed_signal = "const"))]
    fn priority(&self) -> Result<i32>;
    /// The items of the scene's `when`. Its inputs switch the scene on while all of them hold.
    #[zbus(property(emits_changed_signal = "const"))]
    fn when(&self) -> Result<Vec<String>>;
    /// A row for each item of When: its text, the first input that it names, that input's value,
    /// and whether the item holds.
    #[zbus(property(emits_changed_signal = "false"))]
    fn clauses(&self) -> Result<Vec<(String, String, String, bool)>>;
    /// The tree of the scene's `when`. [`crate::ConditionInfo`] describes the fields of a row.
    #[zbus(property(emits_changed_signal = "false"))]
    fn condition(&self) -> Result<Vec<ConditionRow>>;
    /// Whether the scene lies over its lights.
    #[zbus(property)]
    fn active(&self) -> Result<bool>;
    #[zbus(property)]
    fn set_active(&self, active: bool) -> Result<()>;
    /// The milliseconds until the scene goes off by itself, or 0 if it will not.
    #[zbus(property(emits_changed_signal = "false"))]
    fn remaining_ms(&self) -> Result<u32>;
    /// The names of the lights that the scene dims.
    #[zbus(property(emits_changed_signal = "false"))]
    fn dimmed(&self) -> Result<Vec<String>>;
    /// The state that this layer gives each of its lights, by the light's name.
    #[zbus(property(emits_changed_signal = "false"))]
    fn states(&self) -> Result<HashMap<String, HashMap<String, OwnedVariant>>>;
}

/// The interface of every input, at `/org/lumend1/inputs/NAME`.
#[proxy(interface = "org.lumend1.Input", default_service = "org.lumend1")]
pub trait Input {
    /// The name in the configuration.
    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> Result<String>;
    /// The configuration's `description`, which may be empty.
    #[zbus(property(emits_changed_signal = "const"))]
    fn description(&self) -> Result<String>;
    /// Where the value comes from, such as `file /run/heat`. It is empty for an input that clients
    /// set.
    #[zbus(property(emits_changed_signal = "const"))]
    fn source(&self) -> Result<String>;
    /// Whether a client may write Value.
    #[zbus(property(emits_changed_signal = "const"))]
    fn settable(&self) -> Result<bool>;
    /// The input's value, after `map` and `step`.
    #[zbus(property)]
    fn value(&self) -> Result<String>;
    #[zbus(property)]
    fn set_value(&self, value: &str) -> Result<()>;
    /// What the source or a client last gave, before `map` and `step`.
    #[zbus(property)]
    fn reading(&self) -> Result<String>;
    /// Why the input has no value, or why its value does not suit a scene. Empty if all is well.
    #[zbus(property)]
    fn last_error(&self) -> Result<String>;
    /// The kind of LastError: `no-value` or `unfit`. It is empty if all is well.
    #[zbus(property)]
    fn fault(&self) -> Result<String>;
}

/// The interface of every claim, at `/org/lumend1/claims/N`.
#[proxy(interface = "org.lumend1.Claim", default_service = "org.lumend1")]
pub trait Claim {
    /// The unique D-Bus name of the connection that made the claim.
    #[zbus(property(emits_changed_signal = "const"))]
    fn owner(&self) -> Result<String>;
    /// The claim's priority, which ranks it among the scenes and other claims on a light.
    #[zbus(property(emits_changed_signal = "const"))]
    fn priority(&self) -> Result<i32>;
    /// The id of the user who made the claim.
    #[zbus(property(emits_changed_signal = "const"))]
    fn uid(&self) -> Result<u32>;
    /// The name of the process that made the claim.
    #[zbus(property(emits_changed_signal = "const"))]
    fn program(&self) -> Result<String>;
    /// The milliseconds until the claim ends by itself, or 0 if it will not.
    #[zbus(property(emits_changed_signal = "false"))]
    fn remaining_ms(&self) -> Result<u32>;
    /// The state that this layer gives each of its lights, by the light's name.
    #[zbus(property(emits_changed_signal = "false"))]
    fn states(&self) -> Result<HashMap<String, HashMap<String, OwnedVariant>>>;
    /// Changes the claim's states as Apply changes the base. Values and lights that are not named
    /// stay as they are, and new lights join the claim.
    fn update(&self, states: &BTreeMap<String, State>) -> Result<()>;
    /// Ends the claim.
    fn release(&self) -> Result<()>;
}
