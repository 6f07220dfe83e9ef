//! What the rest of the daemon may know about a device, whatever its kind.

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
/// The provided methods describe the plainest device: 255 steps on each output, no settings but
/// Enabled, and none of the parts that only some devices have.
pub trait DeviceKind: Any + Debug + Display + Send + Sync {
    fn name(&self) -> &str;

    /// What the daemon's status calls a device of this kind, such as `chip`.
    fn noun(&self) -> &'static str;

    fn model_name(&self) -> &'static str;

    fn location(&self) -> Location;

    /// Whether `other` is of the same kind, and equal.
    fn equals(&self, other: &DeviceSpec) -> bool;

    /// The frame that the device starts with: its configured settings, and every output dark.
    fn dark_frame(&self) -> Frame;

    fn on_exit(&self) -> OnExit;

    /// Prepares a writer for the real device. Nothing is opened yet, since that can block and so
    /// belongs on the worker's thread.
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

    /// Copies into `frame` what the device keeps over a reload, before which it was `old`. The
    /// settings that clients have made stay, unless the device was edited.
    fn carry_over(&self, old: &DeviceSpec, old_frame: &Frame, frame: &mut Frame) {
        if self.equals(old) {
            frame.settings = old_frame.settings;
        }
    }

    /// How often [`Writer::refresh`] is called while the device is lit, if
    /// it ever is.
    fn refresh_interval(&self) -> Option<Duration> {
        Some(DEFAULT_REFRESH)
    }

    /// Whether the device may show garbage after a loss of power. It is then refreshed even while
    /// it is dark.
    fn may_power_up_lit(&self) -> bool {
        false
    }

    /// The words for a `fault` of this device, in the log and in its LastError.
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

    fn fine_dimming(&self) -> Option<FineDimming> {
        None
    }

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

    /// The highest current that one output can carry. The error says why that is unknown, and what to
    /// do instead.
    pub fn full_current_ma(&self) -> Result<f64, String> {
        let unknown =
            || format!("the current of a {} is unknown; use scale to dim it", self.noun());
        self.current().ok_or_else(unknown)?.full_ma()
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

    /// What becomes of the device when it leaves the configuration. One that is on a `[supply]` must
    /// not stay lit, since its current would no longer be counted.
    pub fn on_removal(&self) -> OnExit {
        match self.supply {
            Some(Supply { name: Some(_), .. }) => OnExit::Off,
            _ => self.on_exit(),
        }
    }

    /// The device as its own type, for code that serves only that kind.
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
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// What the device is written through, which is its Bus property. Writes on one route block
    /// each other, so each route has a worker of its own.
    pub route: String,
    /// What tells the device from the others on its route.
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
