//! Reads a GPIO line, which is written as its name or as `{ chip = "gpiochip0", line = 17 }`.

use std::path::Path;

use lumend_hardware::bus::gpio::LineSpec;

use super::{Node, Result, Value};

pub fn line(node: &Node) -> Result<LineSpec> {
    match &node.value {
        // An empty name would match the first line that has none.
        Value::Text(name) if !name.is_empty() && !name.contains(char::is_control) => {
            Ok(LineSpec::Named(name.clone()))
        }
        Value::Table(_) => {
            node.check_keys(&[&["chip", "line"]])?;
            let chip = node.require("chip", "\"gpiochip0\"")?;
            let chip = match chip.value {
                Value::Integer(_) => format!("gpiochip{}", chip.count()?),
                _ => chip.text()?,
            };
            let line = node.require("line", "17")?.count()?;
            Ok(LineSpec::Offset { chip: Path::new("/dev").join(chip), line })
        }
        _ => node.expected("a line's name, or { chip = \"gpiochip0\", line = 17 }"),
    }
}
