//! Reads a light's `gpio` key, which lists the GPIO lines that its LEDs are wired to. Each line
//! becomes a device with one output.

use lumend_dbus::text::quoted;
use lumend_hardware::bus::gpio::LineSpec;
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::drivers::chip::ChipSpec;
use lumend_hardware::drivers::gpio_led::{GpioLedSpec, Wiring};
use lumend_hardware::drivers::strip::StripSpec;

use super::{OwnOutputs, check_room, free_name, kernel_leds, stays_lit_on_exit};
use crate::config::light::colors;
use crate::config::{Node, Result, gpio};
use crate::input::{InputSpec, Source};

pub const KEY: &str = "gpio";

/// Adds a device for each GPIO line of an `[led.NAME]` table. Returns `None` if it lists none.
pub fn add_devices<'a>(
    table: &'a Node,
    devices: &mut Vec<DeviceSpec>,
    inputs: &[InputSpec],
) -> Result<Option<OwnOutputs<'a>>> {
    let Some(list) = table.get(KEY) else { return Ok(None) };
    table.refuse(
        &["outputs", kernel_leds::KEY],
        "a light has only one of outputs, kernel-leds and gpio; make it two lights",
    )?;
    table.refuse(
        &["max-current"],
        "a GPIO line is only on or off, so the LED's resistor sets its current; remove this key",
    )?;
    if list.items().is_empty() {
        return list.fail("the list is empty; `gpioinfo` lists the GPIO lines");
    }
    check_room(list, devices)?;
    let colors = table.read_or("colors", Vec::new(), colors::read)?;
    let is_active_low = table.flag("active-low")?;
    let stays_lit_on_exit = stays_lit_on_exit(table)?;
    let mut outputs = Vec::new();
    for item in list.items() {
        let line = gpio::line(item)?;
        if let Some(user) = user_of(&line, devices, inputs) {
            return item.fail(format!("{line} is {user}, and a line has one user; give another"));
        }
        let name = free_name(&name_of(&line), devices);
        let wiring = Wiring { line, is_active_low };
        outputs.push((devices.len(), 0));
        devices.push(DeviceSpec::new(GpioLedSpec { name, wiring, stays_lit_on_exit }));
    }
    Ok(Some(OwnOutputs { list, outputs, colors }))
}

/// Says what else the configuration uses the `line` for, if anything.
fn user_of(line: &LineSpec, devices: &[DeviceSpec], inputs: &[InputSpec]) -> Option<String> {
    for input in inputs {
        if matches!(&input.source, Some(Source::Gpio(gpio)) if gpio.line == *line) {
            return Some(format!("the source of the input {}", quoted(&input.name)));
        }
    }
    let is_line = |other: &Option<LineSpec>| other.as_ref() == Some(line);
    for device in devices {
        let chip = device.of_kind::<ChipSpec>();
        let strip = device.of_kind::<StripSpec>();
        if chip.is_some_and(|chip| is_line(&chip.sdb))
            || strip.is_some_and(|strip| is_line(&strip.power_line))
        {
            return Some(format!("the sdb-gpio of the chip {}", quoted(device.name())));
        }
        if chip.is_some_and(|chip| is_line(&chip.mark_line)) {
            return Some(format!("the breath-mark of the chip {}", quoted(device.name())));
        }
        if device.of_kind::<GpioLedSpec>().is_some_and(|led| led.wiring.line == *line) {
            return Some("an LED of a light already".into());
        }
    }
    None
}

/// A line that is given by its number gets a name such as `gpiochip0_17`.
fn name_of(line: &LineSpec) -> String {
    match line {
        LineSpec::Named(name) => name.clone(),
        LineSpec::Offset { chip, line } => {
            format!("{}_{line}", chip.file_name().unwrap_or_default().display())
        }
    }
}
