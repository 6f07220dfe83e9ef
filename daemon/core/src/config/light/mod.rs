//! Builds a [`LightSpec`] from a light's outputs and from the keys that every light has, such as
//! `gamma` and `max-current`. The modules `led` and `matrix` work out the outputs and the shape
//! from their tables, and then call [`read`].

pub mod colors;
pub mod led;
pub mod matrix;
pub mod outputs;
pub mod state;

use lumend_hardware::device::{DeviceSpec, FineDimming};
use lumend_hardware::drivers::kernel_led::KernelLedSpec;
use lumend_hardware::frame::breath::ClockSource;
use lumend_hardware::frame::{Channel, Divider, DotMatrix, Rounding};

use super::{Node, Result, Value};
use crate::light::{Dimming, Gamma, Geometry, LightSpec, MatrixLayout, Output, PixelFormat};

pub const KEYS: &[&str] =
    &["gamma", "balance", "dimming", "max-current", "restore", "sysfs", "description"];
/// The keys that say what a light shows, at start or in a scene.
pub const STATE_KEYS: &[&str] =
    &["brightness", "scale", "effect", "color", "intensity", "pixels", "text", "dots"];

const GAMMAS: [(&str, Gamma); 4] = [
    ("auto", Gamma::Auto),
    ("linear", Gamma::Linear),
    ("datasheet-32", Gamma::Datasheet32),
    ("datasheet-64", Gamma::Datasheet64),
];

pub type DeviceOutput<'a> = (&'a DeviceSpec, Output);

/// Makes lights of the `unused` outputs of a device, which no table of the configuration names.
/// Each output of a chip becomes `CHIP_N`. A strip becomes one light, and only if all of it is
/// unused.
pub fn unnamed(device: &DeviceSpec, unused: Vec<DeviceOutput<'_>>) -> Vec<LightSpec> {
    let (name, colors) = (device.name(), device.pixel_colors());
    if colors.is_empty() {
        return unused.into_iter().map(unnamed_output).collect();
    }
    if unused.len() < device.outputs().len() {
        return Vec::new();
    }
    let shape = if unused.len() == colors.len() { Geometry::One } else { led::shape_by_name(name) };
    vec![with_defaults(name, &unused, shape, PixelFormat::Colors(colors.to_vec()))]
}

fn unnamed_output((device, output): DeviceOutput<'_>) -> LightSpec {
    let name = format!("{}_{}", device.name(), output.number);
    let Some(mode) = device.matrix_mode() else {
        return with_defaults(&name, &[(device, output)], Geometry::One, PixelFormat::Gray);
    };
    let grid = Geometry::Grid(MatrixLayout::plain(mode.columns(), mode.rows()).into());
    with_defaults(&name, &[(device, output)], grid, PixelFormat::OnOff)
}

/// Makes a light of the outputs that it has `taken`, of which there is at least one.
fn with_defaults(
    name: &str,
    taken: &[DeviceOutput<'_>],
    geometry: Geometry,
    format: PixelFormat,
) -> LightSpec {
    let (first, _) = taken[0];
    // Chips can run a light's breathing by themselves only if they share a clock.
    let has_one_clock = taken.iter().all(|(device, _)| clock_master(device) == clock_master(first));
    let breather = first.breather().filter(|_| geometry.matrix().is_none() && has_one_clock);
    let is_one_led =
        geometry == Geometry::One && taken.iter().all(|(device, _)| device.name() == first.name());
    let kernel_led = first.of_kind::<KernelLedSpec>().filter(|_| is_one_led);
    let is_on_off: Vec<_> =
        taken.iter().map(|(device, output)| device.steps(output.index.into()) == 1).collect();
    // A gamma curve is of no use unless some output can dim.
    let gamma = if is_on_off.contains(&false) { Gamma::Auto } else { Gamma::Linear };
    LightSpec {
        name: name.into(),
        description: String::new(),
        outputs: taken.iter().map(|(_, output)| output.clone()).collect(),
        dimming: default_dimming(taken, &format, &gamma),
        geometry,
        format,
        kernel_led: kernel_led.map(|led| led.folder.clone().into()),
        gamma,
        balance: Vec::new(),
        max_scale: 1.0,
        breath_support: breather.map(|breather| breather.support),
        on_off_outputs: if is_on_off.contains(&true) { is_on_off } else { Vec::new() },
        has_dividers: all_have(taken, FineDimming::Dividers),
        start: None,
        restore: false,
        sysfs: false,
    }
}

fn all_have(taken: &[DeviceOutput<'_>], way: FineDimming) -> bool {
    taken.iter().all(|(device, _)| device.fine_dimming() == Some(way))
}

/// A mixed color shifts its hue when it is dim, unless it gets finer steps than the PWM alone has.
/// A linear gamma asks for raw PWM values, so it does not get those steps.
fn default_dimming(taken: &[DeviceOutput<'_>], format: &PixelFormat, gamma: &Gamma) -> Dimming {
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
    table: &Node,
    taken: &[DeviceOutput<'_>],
    geometry: Geometry,
    format: PixelFormat,
) -> Result<LightSpec> {
    let mut light = with_defaults(&table.key, taken, geometry, format);
    // `auto` keeps the default, which is linear if no output can dim.
    if let Some(gamma) = table.read("gamma", gamma)?.filter(|gamma| *gamma != Gamma::Auto) {
        light.gamma = gamma;
    }
    let dimming = table.read_or("dimming", None, |node| dimming(node, taken))?;
    light.dimming = dimming.unwrap_or_else(|| default_dimming(taken, &light.format, &light.gamma));
    light.description = table.description()?;
    light.balance =
        table.read_or("balance", vec![], |node| colors::balance(node, &light.format))?;
    light.max_scale =
        table.read_or("max-current", 1.0, |node| max_scale(node, taken, light.dimming))?;
    light.restore = table.flag("restore")?;
    light.sysfs = table.flag("sysfs")?;
    if light.sysfs && (light.name.contains('/') || matches!(&*light.name, "." | "..")) {
        return table.fail("sysfs = true needs a name that can be a file's; rename the light");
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
        _ => node.fail(format!("{exponent} is out of range; use 0.1 to 10, such as 2.2")),
    }
}

/// Returns `None` for `auto`, which leaves the choice to [`default_dimming`].
fn dimming(node: &Node, taken: &[DeviceOutput<'_>]) -> Result<Option<Dimming>> {
    let choices = [("auto", None), ("plain", Some(Dimming::Plain)), ("fine", Some(Dimming::Fine))];
    let dimming = node.word(&choices)?;
    let can_be_fine = taken.iter().any(|(device, _)| device.fine_dimming().is_some());
    if dimming == Some(Dimming::Fine) && !can_be_fine {
        let (device, _) = taken[0];
        return node.fail(format!(
            "\"fine\" needs current dividers, which the {} lacks; remove this line",
            device.model_name()
        ));
    }
    Ok(dimming)
}

/// Reads `max-current`, as the fraction of full brightness that keeps every output within it.
fn max_scale(node: &Node, taken: &[DeviceOutput<'_>], dimming: Dimming) -> Result<f64> {
    let milliamps = node.milliamps()?;
    let mut highest_ma = 0.0f64;
    for (device, _) in taken {
        highest_ma = highest_ma.max(device.full_current_ma().map_err(|reason| node.error(reason))?);
    }
    // So large a number is probably in microamps, or is meant for all outputs together.
    if milliamps > highest_ma && milliamps >= 1000.0 {
        return node.fail(format!(
            "this is in mA, and for one output; write {} for that many microamps, or give a [supply] for the current of all outputs",
            milliamps / 1000.0
        ));
    }
    if milliamps > highest_ma {
        node.warn(format!("{milliamps} mA is more than an output can give, so it limits nothing"));
    }
    let scale = (milliamps / highest_ma).min(1.0);
    if let Some((_, output)) = taken.iter().find(|(device, _)| stays_dark(device, scale, dimming)) {
        return node.fail(format!(
            "{milliamps} mA is less than the darkest step, so {output} would stay dark; give more, in mA"
        ));
    }
    Ok(scale)
}

/// Whether full brightness, limited to this `scale`, rounds to zero on the device.
fn stays_dark(device: &DeviceSpec, scale: f64, dimming: Dimming) -> bool {
    if device.matrix_mode().is_some() {
        return scale * f64::from(DotMatrix::FULL) < 1.0;
    }
    lit_channel(device, scale, scale, dimming).pwm == 0
}

/// The channel of a lit output that is closest to `level`, and not above `ceiling`.
pub fn lit_channel(device: &DeviceSpec, level: f64, ceiling: f64, dimming: Dimming) -> Channel {
    // The darkest levels round up to the first step, if the ceiling allows, and not down to 0.
    let stays_lit = true;
    match device.fine_dimming() {
        Some(FineDimming::PixelLevels { .. }) if dimming == Dimming::Fine => {
            Channel::fine_in_pixel(level, stays_lit, ceiling)
        }
        Some(FineDimming::Dividers) => Channel::fine(level, stays_lit, ceiling),
        _ => Rounding::new(Divider::FULL, ceiling).channel(level, stays_lit),
    }
}
