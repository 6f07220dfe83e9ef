//! A device is a piece of hardware that has outputs: an I2C chip, or one LED of the kernel's.
//! D-Bus offers either kind as a Chip object.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use crate::chip::breath::BreathSupport;
use crate::chip::{ChipSpec, DEFAULT_REFRESH, Frame, Setting, Settings, Supply};
use crate::i2c::Bus;
use crate::kernel_led::{KernelLedSpec, OnExit};
use crate::refusal::Refusal;

/// The `Model` property of a kernel LED.
const KERNEL_LED_MODEL: &str = "kernel-led";

/// One device, as the configuration describes it.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "most devices are chips")]
pub enum DeviceSpec {
    Chip(ChipSpec),
    KernelLed(KernelLedSpec),
}

/// What a device is written through. Writes on one route block each other, so each route has a
/// thread of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum WriteRoute {
    I2c(Bus),
    /// The folder of a kernel LED. Its driver may sleep in a write, so it shares no thread.
    Sysfs(PathBuf),
}

/// Where a device is: its route, and its I2C address if it has one. Two descriptions with the
/// same location are of the same piece of hardware.
pub type Location = (WriteRoute, Option<u8>);

impl DeviceSpec {
    pub fn as_chip(&self) -> Option<&ChipSpec> {
        match self {
            Self::Chip(chip) => Some(chip),
            Self::KernelLed(_) => None,
        }
    }

    pub fn as_kernel_led(&self) -> Option<&KernelLedSpec> {
        match self {
            Self::KernelLed(led) => Some(led),
            Self::Chip(_) => None,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Chip(chip) => &chip.name,
            Self::KernelLed(led) => &led.name,
        }
    }

    pub fn model_name(&self) -> &'static str {
        self.as_chip().map_or(KERNEL_LED_MODEL, |chip| chip.model.name)
    }

    pub fn route(&self) -> WriteRoute {
        match self {
            Self::Chip(chip) => WriteRoute::I2c(chip.bus.clone()),
            Self::KernelLed(led) => WriteRoute::Sysfs(led.folder.clone()),
        }
    }

    pub fn location(&self) -> Location {
        (self.route(), self.as_chip().map(|chip| chip.address))
    }

    /// The outputs that have an LED, counted from 0.
    pub fn outputs(&self) -> Vec<u16> {
        match self {
            Self::Chip(chip) => chip.outputs(),
            Self::KernelLed(led) => (0..).take(led.capabilities.outputs()).collect(),
        }
    }

    /// How many levels above dark an output has.
    pub fn steps(&self, output: usize) -> u8 {
        self.as_kernel_led().map_or(255, |led| led.capabilities.steps(output))
    }

    /// Whether each output has a current divider beside its PWM.
    pub fn has_dividers(&self) -> bool {
        self.as_chip().is_some_and(|chip| chip.features().has_dividers)
    }

    /// The breaths that the device can run by itself, if it can run any.
    pub fn breath_support(&self) -> Option<&'static BreathSupport> {
        self.as_chip()?.features().breath_support
    }

    pub fn supply(&self) -> Option<&Supply> {
        self.as_chip()?.supply.as_ref()
    }

    /// How often a lit device is refreshed, if it ever is. A chip is then rewritten, and a kernel
    /// LED is checked to be still there.
    pub fn refresh_interval(&self) -> Option<Duration> {
        self.as_chip().map_or(Some(DEFAULT_REFRESH), |chip| chip.refresh)
    }

    pub fn on_exit(&self) -> OnExit {
        match self {
            Self::Chip(chip) if chip.stays_lit_on_exit => OnExit::Keep,
            Self::Chip(_) => OnExit::Off,
            Self::KernelLed(led) => led.on_exit,
        }
    }

    /// The frame that the device starts with: its configured settings, and every output dark.
    pub fn dark_frame(&self) -> Frame {
        match self {
            Self::Chip(chip) => Frame::dark(chip.features(), chip.settings),
            Self::KernelLed(led) => Frame::dark_kernel_led(led.capabilities.outputs() as u16),
        }
    }

    /// Gives `settings` with one `setting` changed, if a client may ask that of this device.
    pub fn allow(&self, settings: Settings, setting: Setting) -> Result<Settings, Refusal> {
        match (self, setting) {
            (Self::Chip(chip), _) => chip.allow(settings, setting),
            (Self::KernelLed(_), Setting::Enabled(enabled)) => Ok(Settings { enabled, ..settings }),
            (Self::KernelLed(_), _) => Err(setting.unsupported_by(KERNEL_LED_MODEL)),
        }
    }
}

/// Names the device and says where it is, for the log.
impl fmt::Display for DeviceSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Chip(ChipSpec { name, model, bus, address, .. }) => {
                write!(f, "chip {name} ({} at {address:#04x} on {bus})", model.name)
            }
            Self::KernelLed(led) => write!(f, "the kernel's LED {}", led.folder.display()),
        }
    }
}

/// The `Bus` property.
impl fmt::Display for WriteRoute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::I2c(bus) => bus.fmt(f),
            Self::Sysfs(folder) => write!(f, "sysfs:{}", folder.display()),
        }
    }
}
