//! Reads a `[chip.NAME]` table whose model is an addressable strip.

use std::path::{Path, PathBuf};

use lumend_dbus::text::quoted;
use lumend_hardware::drivers::strip::{MODELS, Model, StripSpec};

use super::keys;
use crate::config::Result;
use crate::config::gpio::line;
use crate::config::light::colors;
use crate::config::syntax::node::{Node, Value};
use crate::config::syntax::section::Section;
use crate::limits;

const KEYS: &[&str] =
    &["model", "bus", "length", "colors", "current", "speed", "refresh", "on-exit", "sdb-gpio"];

/// The model that a `[chip.NAME]` table names, if that is a strip.
pub fn model_of(table: &Node) -> Option<&'static Model> {
    let name = table.get("model")?;
    MODELS.iter().find(|model| name.is_word(model.name))
}

/// Reads those of the `nodes` that are strips.
pub fn read_all(nodes: &[Node]) -> Result<Vec<StripSpec>> {
    let mut strips: Vec<StripSpec> = Vec::new();
    for node in nodes {
        let Some(model) = model_of(node) else { continue };
        let strip = read(&Section::new(node, &[KEYS])?, model)?;
        if let Some(other) =
            strips.iter().find(|other| other.bus.is_some() && other.bus == strip.bus)
        {
            return Err(node.get("bus").unwrap_or(node).error(format!(
                "{} is on this bus already; make strips that are joined end to end one chip, with their whole length",
                quoted(&other.name)
            )));
        }
        if let Some(other) = strips.iter().find(|other| share_a_controller(other, &strip)) {
            node.get("bus").unwrap_or(node).warn(format!(
                "{} is on the same SPI controller; a strip has no chip select, so each shows the other's frames too",
                quoted(&other.name)
            ));
        }
        strips.push(strip);
        if strips.iter().map(|strip| strip.length).sum::<usize>() > limits::STRIP_PIXELS {
            return Err(node.get("length").unwrap_or(node).error(format!(
                "the strips are too long; the most is {} pixels in all",
                limits::STRIP_PIXELS
            )));
        }
    }
    Ok(strips)
}

/// The node `/dev/spidevB.C` is the chip select C of the controller B.
fn share_a_controller(a: &StripSpec, b: &StripSpec) -> bool {
    let controller = |strip: &StripSpec| {
        let bus = strip.bus.as_ref()?;
        bus.to_string_lossy().starts_with("/dev/spidev").then(|| bus.with_extension(""))
    };
    controller(a).is_some() && controller(a) == controller(b)
}

fn read(section: &Section<'_>, model: &'static Model) -> Result<StripSpec> {
    let defaults = StripSpec::new(
        keys::chip_name(section.node)?,
        model,
        bus(section.require("bus", "\"/dev/spidev0.0\"")?)?,
        section.require("length", "60")?.integer(1..=limits::STRIP_LENGTH)?,
    );
    Ok(StripSpec {
        wire_order: section
            .read("colors", |node| wire_order(node, model))?
            .unwrap_or(model.wire_order.to_vec()),
        current_ma: section.read("current", current)?.unwrap_or(defaults.current_ma),
        clock_hz: section
            .read("speed", |node| node.integer(model.protocol.clock_range()))?
            .unwrap_or(defaults.clock_hz),
        refresh: section.read("refresh", keys::refresh)?.flatten(),
        stays_lit_on_exit: keys::stays_lit_on_exit(section)?,
        power_line: section.read("sdb-gpio", line)?,
        ..defaults
    })
}

fn bus(node: &Node) -> Result<Option<PathBuf>> {
    let is_node = |text: &str| {
        (text.starts_with('/') && !text.starts_with("/dev/i2c")) || text.starts_with("spidev")
    };
    match &node.value {
        _ if node.is_word("simulated") => Ok(None),
        Value::Text(text) if is_node(text.trim()) && !text.contains(char::is_control) => {
            Ok(Some(Path::new("/dev").join(text.trim()).components().collect()))
        }
        _ => Err(node.expected("an SPI device such as \"/dev/spidev0.0\", or \"simulated\"")),
    }
}

fn wire_order(node: &Node, model: &Model) -> Result<Vec<usize>> {
    let given = colors::read(node)?;
    let own = model.colors();
    let order: Option<Vec<_>> =
        given.iter().map(|color| own.iter().position(|other| other == color)).collect();
    order.filter(|order| order.len() == own.len()).ok_or_else(|| {
        node.error(format!(
            "a pixel of the {} has {}; list those, in their order on the wire",
            model.name,
            colors::names(own)
        ))
    })
}

fn current(node: &Node) -> Result<f64> {
    match node.milliamps()? {
        milliamps @ ..=1000.0 => Ok(milliamps),
        _ => Err(node.expected("the current of one color of one pixel in mA, such as 20")),
    }
}
