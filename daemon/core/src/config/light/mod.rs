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
use lumend_hardware::frame::{Channel, Divider, DotMatrix, Rounding};

use super::Result;
use super::syntax::node::{Node, Value};
use super::syntax::section::Section;
use crate::light::{Dimming, Gamma, Geometry, LightSpec, MatrixLayout, Output, PixelFormat};

pub const KEYS: &[&str] =
    &["gamma", "balance", "dimming", "max-current", "restore", "sysfs", "description"];
pub const STATE_KEYS: &[&str] =
    &["brightness", "scale", "effect", "color", "intensity", "pixels", "text", "dots"];

const GAMMAS: [(&str, Gamma); 4] = [
    ("auto", Gamma::Auto),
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
    // An LED that cannot dim has no use for a curve, and goes by the color's own numbers.
    let gamma =
        if on_off_outputs.clone().all(|is_on_off| is_on_off) { Gamma::Linear } else { Gamma::Auto };
    LightSpec {
        name,
        description: String::new(),
        outputs: taken.iter().map(|(_, output)| output.clone()).collect(),
        dimming: usual_dimming(taken, &format, &gamma),
        geometry,
        format,
        kernel_led: first_device
            .of_kind::<KernelLedSpec>()
            .filter(|_| is_one_led)
            .map(|led| led.folder.clone().into()),
        gamma,
        balance: Vec::new(),
        max_scale: 1.0,
        breath_support: breather.map(|breather| breather.support),
        on_off_outputs: if on_off_outputs.clone().any(|is_on_off| is_on_off) {
            on_off_outputs.collect()
        } else {
            Vec::new()
        },
        has_dividers: all_have(taken, FineDimming::Dividers),
        start: None,
        restore: false,
        sysfs: false,
    }
}

fn all_have(taken: &[(&DeviceSpec, Output)], way: FineDimming) -> bool {
    taken.iter().all(|(device, _)| device.fine_dimming() == Some(way))
}

/// A dim color needs finer steps than a dim light of one color does, or its hue would shift. With a
/// linear gamma, the values are meant as the PWM's own.
fn usual_dimming(taken: &[(&DeviceSpec, Output)], format: &PixelFormat, gamma: &Gamma) -> Dimming {
    if all_have(taken, FineDimming::PixelLevels { is_default: true }) {
        Dimming::Fine
    } else if format.colors().len() > 1 && *gamma != Gamma::Linear {
        Dimming::Auto
    } else {
        Dimming::Plain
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
    let written_gamma = section.read("gamma", gamma)?.filter(|gamma| *gamma != Gamma::Auto);
    let gamma = written_gamma.unwrap_or(defaults.gamma.clone());
    let dimming = section.read("dimming", |node| dimming(node, taken))?.flatten();
    let dimming = dimming.unwrap_or_else(|| usual_dimming(taken, &defaults.format, &gamma));
    let light = LightSpec {
        description: section.description()?,
        gamma,
        balance: section
            .read("balance", |node| colors::balance(node, &defaults.format))?
            .unwrap_or_default(),
        max_scale: section
            .read("max-current", |node| max_scale(node, taken, dimming))?
            .unwrap_or(1.0),
        dimming,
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
        0.1..=10.0 => Ok(Gamma::power(exponent)),
        _ => Err(node.error(format!("{exponent} is out of range; use 0.1 to 10, such as 2.2"))),
    }
}

/// The result is `None` for `auto`, which leaves the choice to lumend.
fn dimming(node: &Node, taken: &AllocatedOutputs<'_>) -> Result<Option<Dimming>> {
    let dimming = node.word(&[
        ("auto", None),
        ("plain", Some(Dimming::Plain)),
        ("fine", Some(Dimming::Fine)),
    ])?;
    if dimming == Some(Dimming::Fine)
        && taken.iter().all(|(device, _)| device.fine_dimming().is_none())
    {
        return Err(node.error(format!(
            "\"fine\" needs current dividers, which the {} lacks; remove this line",
            taken[0].0.model_name()
        )));
    }
    Ok(dimming)
}

fn max_scale(node: &Node, taken: &AllocatedOutputs<'_>, dimming: Dimming) -> Result<f64> {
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
            Some(FineDimming::PixelLevels { .. }) if dimming == Dimming::Fine => {
                Channel::fine_in_pixel(max_scale, true, max_scale)
            }
            Some(FineDimming::Dividers) => Channel::fine(max_scale, true, max_scale),
            _ => Rounding::new(Divider::FULL, max_scale).channel(max_scale, true),
        };
        brightest.pwm == 0
    };
    if let Some((_, output)) = taken.iter().find(stays_dark) {
        node.warn(format!("{milliamps} mA is less than the darkest step, so {output} stays dark"));
    }
    Ok(max_scale)
}
