//! What the rest of the daemon may know about a device, whatever its kind.

use std::any::Any;
use std::fmt::{Debug, Display};
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use lumend_dbus::LedColor;
use serde::{Deserialize, Serialize};

use super::{Connection, Fault, Hardware, Supply};
use crate::common::refusal::Refusal;
use crate::frame::breath::{BreathSupport, ClockSource};
use crate::frame::{Frame, MatrixMode, Milliamps, Setting, Settings};

/// How often a lit device is refreshed, unless its configuration says otherwise.
pub const DEFAULT_REFRESH: Duration = Duration::from_secs(10);

/// One device as the configuration describes it. Its `Display` names it for the log.
///
/// The provided methods describe the plainest device: 255 steps on each output, no settings but
/// Enabled, no effects of its own, and an unknown current.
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

    /// Prepares a writer for the real device, or for its simulator. Nothing is opened yet, since
    /// that can block and so belongs on the worker's thread.
    fn connect(&self, hardware: &mut Hardware) -> Connection;

    /// Joins the device to `all` the others, once each of them is connected.
    fn connect_to_others(&self, _all: &[DeviceSpec], _hardware: &Hardware) {}

    /// The outputs that have an LED, counted from 0 and in rising order.
    fn outputs(&self) -> Vec<u16> {
        (0..=u16::MAX).take(self.dark_frame().channels.len()).collect()
    }

    /// The colors of each pixel, if the device is made of pixels. A number in the configuration then
    /// names a pixel, which has an output for each color.
    fn pixel_colors(&self) -> &'static [LedColor] {
        &[]
    }

    /// Says why a light cannot have the output with this `number`, which counts from 1.
    fn explain_missing_output(&self, number: u32) -> String {
        format!("has no output {number}; use 1 to {}", self.outputs().len())
    }

    /// How many levels above dark an output has.
    fn steps(&self, _output: usize) -> u8 {
        255
    }

    /// Whether each output has a current divider beside its PWM.
    fn has_dividers(&self) -> bool {
        false
    }

    /// Whether each pixel has a level beside its PWM, which fine dimming can use as a divider.
    fn has_pixel_levels(&self) -> bool {
        false
    }

    fn dims_finely_by_default(&self) -> bool {
        false
    }

    /// The shape of the device's on/off matrices, or `None` if it has PWM outputs.
    fn matrix_mode(&self) -> Option<MatrixMode> {
        None
    }

    /// The breaths that the device can run by itself, if it can run any.
    fn breath_support(&self) -> Option<&'static BreathSupport> {
        None
    }

    /// The clock that times those breaths.
    fn clock(&self) -> &ClockSource {
        &ClockSource::Own
    }

    /// Whether the pin that could give other devices its clock marks its breaths instead.
    fn marks_breaths(&self) -> bool {
        false
    }

    fn has_audio_input(&self) -> bool {
        false
    }

    /// The currents among which a client may choose.
    fn current_choices(&self) -> &'static [Milliamps] {
        &[]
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

    fn supply(&self) -> Option<&Supply> {
        None
    }

    /// The same device on a `supply`, unless its kind cannot be on one.
    fn on_supply(&self, _supply: Supply) -> Option<DeviceSpec> {
        None
    }

    /// Whether the device could draw amperes, and so has a budget even if it is on no supply.
    fn needs_budget(&self) -> bool {
        false
    }

    /// The highest current that one output can carry, if that is known.
    fn full_current_ma(&self) -> Option<f64> {
        None
    }

    /// Says why [`Self::full_current_ma`] is unknown, and what to do instead.
    fn explain_unknown_current(&self) -> String {
        format!("the current of a {} is unknown; use scale to dim it", self.noun())
    }

    /// The current that the device draws with every LED off.
    fn idle_ma(&self) -> f64 {
        0.0
    }

    /// A number that is proportional to the average current which the LEDs of `frame` draw.
    fn load(&self, frame: &Frame) -> f64 {
        if frame.is_running() {
            frame.channels.iter().map(|channel| channel.level()).sum()
        } else {
            0.0
        }
    }

    /// The current in mA that one unit of [`Self::load`] stands for, or 0 if that is unknown.
    fn ma_per_load(&self) -> f64 {
        self.full_current_ma().unwrap_or(0.0)
    }

    /// Estimates the device's whole current in mA while it shows `frame`. A device in shutdown
    /// counts with its idle current, since a loss of power can wake it.
    fn draw_ma(&self, frame: &Frame) -> f64 {
        self.idle_ma() + self.load(frame) * self.ma_per_load()
    }

    /// How often [`Writer::refresh`](super::Writer::refresh) is called while the device is lit, if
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
}

/// A device of any kind. Clones share the same description.
#[derive(Clone, Debug)]
pub struct DeviceSpec(Arc<dyn DeviceKind>);

impl DeviceSpec {
    pub fn new(device: impl DeviceKind) -> Self {
        Self(Arc::new(device))
    }

    /// What becomes of the device when it leaves the configuration. One that is on a `[supply]` must
    /// not stay lit, since its current would no longer be counted.
    pub fn on_removal(&self) -> OnExit {
        match self.supply() {
            Some(Supply { name: Some(_), .. }) => OnExit::Off,
            _ => self.on_exit(),
        }
    }

    /// The device as its own type, for code that serves only that kind.
    pub fn of_kind<Kind: DeviceKind>(&self) -> Option<&Kind> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl Deref for DeviceSpec {
    type Target = dyn DeviceKind;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl PartialEq for DeviceSpec {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Display for DeviceSpec {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Display::fmt(&self.0, f)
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
