//! Reads the keys that every kind of light has. The modules below read the
//! `[led.NAME]` and `[matrix.NAME]` tables.

pub mod colors;
pub mod led;
pub mod matrix;
pub mod outputs;
pub mod state;

use lumend_hardware::device::{DeviceSpec, FineDimming};
use lumend_hardware::drivers::kernel_led::KernelLedSpec;
use lumend_hardware::frame::breath::ClockSource;
use lumend_hardware::frame::{Channel, Divider, DotMatrix};

use super::Result;
use super::syntax::node::{Node, Value};
use super::syntax::section::Section;
use crate::light::{Gamma, Geometry, LightSpec, MatrixLayout, Output, PixelFormat};

pub const KEYS: &[&str] =
    &["gamma", "balance", "dimming", "max-current", "restore", "sysfs", "description"];
pub const STATE_KEYS: &[&str] =
    &["brightness", "scale", "effect", "color", "intensity", "pixels", "text", "dots"];

const GAMMAS: [(&str, Gamma); 3] = [
    ("linear", Gamma::Linear),
    ("datasheet-32", Gamma::Datasheet32),
    ("datasheet-64", Gamma::Datasheet64),
];

/// The outputs that a light has been given, each with its device.
pub type AllocatedOutputs<'a> = Vec<(&'a DeviceSpec, Output)>;

/// Makes the lights for the `unused` outputs of a device, which no table of the configuration names.
/// A strip becomes one light, and only if all of it is unused.
pub fn unnamed(device: &DeviceSpec, unused: Vec<Output>) -> Vec<LightSpec> {
    let colors = device.pixel_colors();
    if colors.is_empty() {
        return unused.into_iter().map(|output| unnamed_output(device, output)).collect();
    }
    if unused.len() < device.outputs().len() {
        return Vec::new();
    }
    let geometry = led::geometry(unused.len() / colors.len(), led::is_called_ring(device.name()));
    let taken: Vec<_> = unused.into_iter().map(|output| (device, output)).collect();
    vec![plain(device.name().into(), &taken, geometry, PixelFormat::Colors(colors.to_vec()))]
}

/// Makes the light `CHIP_N`.
fn unnamed_output(device: &DeviceSpec, output: Output) -> LightSpec {
    let (geometry, format) = match device.matrix_mode() {
        Some(mode) => (
            Geometry::Grid(MatrixLayout::plain(mode.columns(), mode.rows()).into()),
            PixelFormat::OnOff,
        ),
        None => (Geometry::One, PixelFormat::Gray),
    };
    plain(format!("{}_{}", device.name(), output.number), &[(device, output)], geometry, format)
}

fn plain(
    name: String,
    taken: &[(&DeviceSpec, Output)],
    geometry: Geometry,
    format: PixelFormat,
) -> LightSpec {
    let is_matrix = geometry.matrix().is_some();
    let has_one_clock =
        taken.iter().all(|(device, _)| clock_master(device) == clock_master(taken[0].0));
    let on_off_outputs =
        taken.iter().map(|(device, output)| device.steps(output.index.into()) == 1);
    let is_one_led = geometry == Geometry::One
        && taken.iter().all(|(_, output)| output.device == taken[0].1.device);
    let (first_device, _) = taken[0];
    let breather = first_device.breather().filter(|_| !is_matrix && has_one_clock);
    let all_have = |way| taken.iter().all(|(device, _)| device.fine_dimming() == Some(way));
    LightSpec {
        name,
        description: String::new(),
        outputs: taken.iter().map(|(_, output)| output.clone()).collect(),
        geometry,
        format,
        kernel_led: first_device
            .of_kind::<KernelLedSpec>()
            .filter(|_| is_one_led)
            .map(|led| led.folder.clone().into()),
        gamma: Gamma::Linear,
        balance: Vec::new(),
        max_scale: 1.0,
        breath_support: breather.map(|breather| breather.support),
        on_off_outputs: if on_off_outputs.clone().any(|is_on_off| is_on_off) {
            on_off_outputs.collect()
        } else {
            Vec::new()
        },
        has_dividers: all_have(FineDimming::Dividers),
        dims_finely: all_have(FineDimming::PixelLevels { is_default: true }),
        start: None,
        restore: false,
        sysfs: false,
    }
}

/// The name of the chip whose clock times this device's breaths.
fn clock_master(device: &DeviceSpec) -> &str {
    match device.breather().map(|breather| breather.clock) {
        Some(ClockSource::Master(master)) => master,
        _ => device.name(),
    }
}

pub fn read(
    section: &Section<'_>,
    taken: &AllocatedOutputs<'_>,
    geometry: Geometry,
    format: PixelFormat,
) -> Result<LightSpec> {
    let defaults = plain(section.node.key.to_string(), taken, geometry, format);
    let is_fine =
        section.read("dimming", |node| dims_finely(node, taken))?.unwrap_or(defaults.dims_finely);
    let light = LightSpec {
        description: section.description()?,
        gamma: section.read("gamma", gamma)?.unwrap_or(Gamma::Linear),
        balance: section
            .read("balance", |node| colors::balance(node, &defaults.format))?
            .unwrap_or_default(),
        max_scale: section
            .read("max-current", |node| max_scale(node, taken, is_fine))?
            .unwrap_or(1.0),
        dims_finely: is_fine,
        restore: section.flag("restore")?,
        sysfs: section.flag("sysfs")?,
        ..defaults
    };
    if light.sysfs && (light.name.contains('/') || matches!(&*light.name, "." | "..")) {
        return Err(section
            .node
            .error("sysfs = true needs a name that can be a file's; rename the light"));
    }

    Ok(light)
}

fn gamma(node: &Node) -> Result<Gamma> {
    let exponent = match &node.value {
        Value::Text(text) => match text.trim().parse() {
            Ok(number) => number,
            Err(_) => return node.word(&GAMMAS),
        },
        _ => node.number()?,
    };
    match exponent {
        1.0 => Ok(Gamma::Linear),
        0.1..=10.0 => Ok(Gamma::Power(exponent)),
        _ => Err(node.error(format!("{exponent} is out of range; use 0.1 to 10, such as 2.2"))),
    }
}

fn dims_finely(node: &Node, taken: &AllocatedOutputs<'_>) -> Result<bool> {
    let is_fine = node.word(&[("plain", false), ("fine", true)])?;
    if is_fine && taken.iter().all(|(device, _)| device.fine_dimming().is_none()) {
        return Err(node.error(format!(
            "\"fine\" needs current dividers, which the {} lacks; remove this line",
            taken[0].0.model_name()
        )));
    }
    Ok(is_fine)
}

fn max_scale(node: &Node, taken: &AllocatedOutputs<'_>, dims_finely: bool) -> Result<f64> {
    let milliamps = node.milliamps()?;
    let mut max_scale = 1.0f64;
    for (device, _) in taken {
        let full_ma = device.full_current_ma().map_err(|reason| node.error(reason))?;
        max_scale = max_scale.min(milliamps / full_ma);
    }
    let mut full = taken.iter().filter_map(|(device, _)| device.full_current_ma().ok());
    if full.all(|full| milliamps > full) {
        let hint = if milliamps >= 1000.0 {
            format!("; it is in mA, so write {} for that many microamps", milliamps / 1000.0)
        } else {
            String::new()
        };
        node.warn(format!(
            "{milliamps} mA is more than an output can give, so it limits nothing{hint}"
        ));
    }
    let stays_dark = |(device, _): &&(&DeviceSpec, Output)| {
        if device.matrix_mode().is_some() {
            return max_scale * f64::from(DotMatrix::FULL) < 1.0;
        }
        let brightest = match device.fine_dimming() {
            Some(FineDimming::PixelLevels { .. }) if dims_finely => {
                Channel::fine_in_pixel(max_scale, max_scale)
            }
            Some(FineDimming::Dividers) => Channel::fine(max_scale, max_scale),
            _ => Channel::plain(max_scale, max_scale, Divider::Full),
        };
        brightest.pwm == 0
    };
    if let Some((_, output)) = taken.iter().find(stays_dark) {
        node.warn(format!("{milliamps} mA is less than the darkest step, so {output} stays dark"));
    }
    Ok(max_scale)
}
