//! Reads a `[chip.NAME]` table whose model is an addressable LED strip on SPI, such as a WS2812.

use std::path::{Path, PathBuf};

use lumend_dbus::text::quoted;
use lumend_hardware::drivers::strip::{Model, StripSpec};

use super::{chip_name, model, refresh, stays_lit_on_exit};
use crate::config::light::colors;
use crate::config::{Node, Result, Value, gpio};
use crate::limits::{STRIP_LENGTH, STRIP_PIXELS};

const KEYS: &[&str] =
    &["model", "bus", "length", "colors", "current", "speed", "refresh", "on-exit", "sdb-gpio"];

/// The model that a `[chip.NAME]` table names, if that is a strip.
pub fn model_of(table: &Node) -> Option<&'static Model> {
    model::of_strip(table.get("model")?)
}

/// Reads those of the `tables` that are strips.
pub fn read_all(tables: &[Node]) -> Result<Vec<StripSpec>> {
    let mut strips: Vec<StripSpec> = Vec::new();
    for table in tables {
        let Some(model) = model_of(table) else { continue };
        let strip = read(table, model)?;
        if strip.bus.is_some()
            && let Some(other) = strips.iter().find(|other| other.bus == strip.bus)
        {
            return table.place_of("bus").fail(format!(
                "{} is on this bus already; make strips that are joined end to end one chip, with their whole length",
                quoted(&other.name)
            ));
        }
        if controller(&strip).is_some()
            && let Some(other) = strips.iter().find(|other| controller(other) == controller(&strip))
        {
            return table.place_of("bus").fail(format!(
                "{} is on the same SPI controller, and a strip has no chip select; put one on another controller, or join them end to end as one chip",
                quoted(&other.name)
            ));
        }
        strips.push(strip);
        if strips.iter().map(|strip| strip.length).sum::<usize>() > STRIP_PIXELS {
            return table.place_of("length").fail(format!(
                "the strips are too long; the most is {STRIP_PIXELS} pixels in all"
            ));
        }
    }
    Ok(strips)
}

/// Returns `/dev/spidevB` for `/dev/spidevB.C`, which is the chip select C of the controller B.
fn controller(strip: &StripSpec) -> Option<PathBuf> {
    let bus = strip.bus.as_ref()?;
    bus.to_string_lossy().starts_with("/dev/spidev").then(|| bus.with_extension(""))
}

fn read(table: &Node, model: &'static Model) -> Result<StripSpec> {
    table.check_keys(&[KEYS])?;
    let name = chip_name(table)?;
    let bus = bus(table.require("bus", "\"/dev/spidev0.0\"")?)?;
    let length = table.require("length", "60")?.integer(1..=STRIP_LENGTH)?;
    let defaults = StripSpec::new(name, model, bus, length);
    let speed = |node: &Node| node.integer(model.protocol.clock_range());
    Ok(StripSpec {
        wire_order: table
            .read_or("colors", model.wire_order.to_vec(), |node| wire_order(node, model))?,
        current_ma: table.read_or("current", defaults.current_ma, current)?,
        clock_hz: table.read_or("speed", defaults.clock_hz, speed)?,
        refresh: table.read_or("refresh", None, refresh)?,
        stays_lit_on_exit: stays_lit_on_exit(table)?,
        power_line: table.read("sdb-gpio", gpio::line)?,
        ..defaults
    })
}

/// Reads the path of the SPI device. Returns `None` for a simulated strip.
fn bus(node: &Node) -> Result<Option<PathBuf>> {
    let may_be_spi = |text: &str| {
        (text.starts_with('/') && !text.starts_with("/dev/i2c")) || text.starts_with("spidev")
    };
    match &node.value {
        _ if node.is_word("simulated") => Ok(None),
        Value::Text(text) if may_be_spi(text.trim()) && !text.contains(char::is_control) => {
            Ok(Some(Path::new("/dev").join(text.trim()).components().collect()))
        }
        _ => node.expected("an SPI device such as \"/dev/spidev0.0\", or \"simulated\""),
    }
}

/// Reads the colors in the order in which they are sent, each as its position among the model's.
fn wire_order(node: &Node, model: &Model) -> Result<Vec<usize>> {
    let (given, own) = (colors::read(node)?, model.colors());
    let position = |color| own.iter().position(|other| other == color);
    match given.iter().map(position).collect::<Option<Vec<_>>>() {
        Some(order) if order.len() == own.len() => Ok(order),
        _ => node.fail(format!(
            "a pixel of the {} has {}; list those, in their order on the wire",
            model.name,
            colors::names(own)
        )),
    }
}

fn current(node: &Node) -> Result<f64> {
    match node.milliamps()? {
        milliamps @ ..=1000.0 => Ok(milliamps),
        _ => node.expected("the current of one color of one pixel in mA, such as 20"),
    }
}
