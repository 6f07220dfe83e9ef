//! Describes a device to the rest of the daemon. Each kind of device (chip, strip, kernel LED or
//! GPIO LED) implements [`DeviceKind`], and a [`DeviceSpec`] holds a device of any kind with its
//! power supply.

use std::any::Any;
use std::fmt::{Debug, Display};
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use lumend_dbus::LedColor;
use serde::{Deserialize, Serialize};

use super::{AudioInput, Breather, Current, Fault, FineDimming, Shared, Supply, Writer};
use crate::frame::{Frame, MatrixMode, Setting, Settings};
use crate::refusal::Refusal;

/// How often a lit device is refreshed, unless its configuration says otherwise.
pub const DEFAULT_REFRESH: Duration = Duration::from_secs(10);

/// One device as the configuration describes it. Its `Display` names it for the log.
///
/// The provided methods describe the simplest device: 255 steps on each output, no setting except
/// `enabled`, and no optional capabilities.
pub trait DeviceKind: Any + Debug + Display + Send + Sync {
    fn name(&self) -> &str;

    /// The word for this kind of device in messages, such as `chip`.
    fn noun(&self) -> &'static str;

    fn model_name(&self) -> &'static str;

    fn location(&self) -> Location;

    /// Whether `other` is of the same kind, and equal.
    fn equals(&self, other: &DeviceSpec) -> bool;

    /// The frame that the device starts with: its configured settings, and every output dark.
    fn dark_frame(&self) -> Frame;

    fn on_exit(&self) -> OnExit;

    /// Returns a writer for the real device. It opens nothing yet, since opening can block.
    fn connect(&self, shared: &mut Shared) -> Box<dyn Writer>;

    /// The outputs that have an LED, counted from 0 and in rising order.
    fn outputs(&self) -> Vec<u16> {
        (0..=u16::MAX).take(self.dark_frame().channels.len()).collect()
    }

    /// Says why a light cannot have the output with this `number`, which counts from 1.
    fn explain_missing_output(&self, number: u32) -> String {
        format!("has no output {number}; use 1 to {}", self.outputs().len())
    }

    /// How many levels above dark an output has. A PWM channel always has 255.
    fn steps(&self, _output: usize) -> u32 {
        255
    }

    /// Returns `settings` with one `setting` changed, or an error if a client may not ask for that.
    fn allow(&self, settings: Settings, setting: Setting) -> Result<Settings, Refusal> {
        match setting {
            Setting::Enabled(enabled) => Ok(Settings { enabled, ..settings }),
            _ => Err(setting.unsupported_by(self.model_name())),
        }
    }

    /// Copies into `frame` the parts of `old_frame` that survive a reload. Settings that clients
    /// have changed survive, unless the device's configuration differs from `old`.
    fn carry_over(&self, old: &DeviceSpec, old_frame: &Frame, frame: &mut Frame) {
        if self.equals(old) {
            frame.settings = old_frame.settings;
        }
    }

    /// How often [`Writer::refresh`] is called while the device is lit. `None` means never.
    fn refresh_interval(&self) -> Option<Duration> {
        Some(DEFAULT_REFRESH)
    }

    /// Whether the device may show garbage after a loss of power, and so is refreshed even if dark.
    fn may_power_up_lit(&self) -> bool {
        false
    }

    /// Describes a `fault` of this device, for the log and for its D-Bus property LastError.
    fn explain(&self, fault: &Fault) -> String {
        fault.to_string()
    }

    /// The colors of each pixel, if the device is made of pixels. A number in the configuration then
    /// names a pixel, which has an output for each color.
    fn pixel_colors(&self) -> &'static [LedColor] {
        &[]
    }

    /// The shape of the device's on/off matrices, or `None` if it has PWM outputs.
    fn matrix_mode(&self) -> Option<MatrixMode> {
        None
    }

    /// How the device can lower an output's current for finer steps at dim levels, if it can.
    fn fine_dimming(&self) -> Option<FineDimming> {
        None
    }

    /// The device's ability to fade its outputs up and down by itself, if it has that.
    fn breather(&self) -> Option<Breather<'_>> {
        None
    }

    fn audio_input(&self) -> Option<&AudioInput> {
        None
    }

    fn current(&self) -> Option<&dyn Current> {
        None
    }
}

/// A device of any kind, with its supply. Clones share the same description.
#[derive(Clone, Debug)]
pub struct DeviceSpec {
    kind: Arc<dyn DeviceKind>,
    pub supply: Option<Supply>,
}

impl DeviceSpec {
    pub fn new(device: impl DeviceKind) -> Self {
        Self { kind: Arc::new(device), supply: None }
    }

    pub fn on_supply(self, supply: Option<Supply>) -> Self {
        Self { supply, ..self }
    }

    /// The highest current of one output. If that is unknown, the error tells the user what to do.
    pub fn full_current_ma(&self) -> Result<f64, String> {
        match self.current() {
            Some(current) => current.full_ma(),
            None => {
                Err(format!("the current of a {} is unknown; use scale to dim it", self.noun()))
            }
        }
    }

    pub fn idle_ma(&self) -> f64 {
        self.current().map_or(0.0, Current::idle_ma)
    }

    /// The current in mA that the LEDs of `frame` draw, or 0 if that is unknown.
    pub fn leds_ma(&self, frame: &Frame) -> f64 {
        self.current().map_or(0.0, |current| current.load(frame) * current.ma_per_load())
    }

    /// Estimates the device's whole current in mA while it shows `frame`. A device in shutdown
    /// counts with its idle current, since a loss of power can wake it.
    pub fn draw_ma(&self, frame: &Frame) -> f64 {
        self.idle_ma() + self.leds_ma(frame)
    }

    /// What becomes of the device when it is removed from the configuration. A device on a
    /// `[supply]` must not stay lit, since its current would no longer be counted.
    pub fn on_removal(&self) -> OnExit {
        match self.supply {
            // A supply with no name is only the device's own default budget.
            Some(Supply { name: Some(_), .. }) => OnExit::Off,
            _ => self.on_exit(),
        }
    }

    /// Downcasts the device to its concrete type.
    pub fn of_kind<Kind: DeviceKind>(&self) -> Option<&Kind> {
        (&*self.kind as &dyn Any).downcast_ref()
    }
}

impl Deref for DeviceSpec {
    type Target = dyn DeviceKind;

    fn deref(&self) -> &Self::Target {
        &*self.kind
    }
}

impl PartialEq for DeviceSpec {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other) && self.supply == other.supply
    }
}

impl Display for DeviceSpec {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Display::fmt(&self.kind, f)
    }
}

/// Where a device is. Two descriptions with the same location are of the same piece of hardware.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// The bus, kernel LED or GPIO line that the device is written through. Writes on one route
    /// block each other, so each route has its own worker thread.
    pub route: String,
    /// The I2C address, or `None` for a device that is alone on its route.
    pub address: Option<u8>,
}

/// What becomes of a device when the daemon stops, or when a reload removes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OnExit {
    Off,
    Keep,
    /// A kernel LED gets back the trigger and the brightness that it had before lumend took it.
    #[default]
    GiveBack,
}
