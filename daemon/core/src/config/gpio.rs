//! Reads the name of a GPIO line.

use std::path::{Path, PathBuf};

use lumend_hardware::bus::gpio::LineSpec;

use super::Result;
use super::syntax::node::{Node, Value};
use super::syntax::section::Section;

pub fn line(node: &Node) -> Result<LineSpec> {
    match &node.value {
        Value::Text(name) if !name.contains(char::is_control) => {
            return Ok(LineSpec::Named(name.clone()));
        }
        Value::Table(_) => {}
        _ => return Err(node.expected("a line's name, or { chip = \"gpiochip0\", line = 17 }")),
    }
    let section = Section::new(node, &[&["chip", "line"]])?;
    let chip = section.require("chip", "\"gpiochip0\"")?;
    let chip: PathBuf = match chip.value {
        Value::Integer(_) => format!("gpiochip{}", chip.count()?).into(),
        _ => chip.text()?.into(),
    };
    Ok(LineSpec::Offset {
        chip: Path::new("/dev").join(chip),
        line: section.require("line", "17")?.count()?,
    })
}
