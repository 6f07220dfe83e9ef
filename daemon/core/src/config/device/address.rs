//! Reads a chip's I2C address. The user gives either the `address` itself, or `ad-pin`, which says
//! what the chip's address pin is wired to.

use lumend_hardware::drivers::chip::Model;

use crate::config::{Node, Result, Value};

/// Each wiring of the pin, with the number that it adds to the model's first address.
const AD_PINS: [(&str, u8); 4] = [("gnd", 0), ("scl", 1), ("sda", 2), ("vcc", 3)];

pub fn read(table: &Node, model: &Model) -> Result<u8> {
    let (first, last) = model.addresses.clone().into_inner();
    let by_pin = table.read("ad-pin", |node| node.word(&AD_PINS))?.map(|offset| first + offset);
    // `address` may be missing if `ad-pin` gives it, or if the model has only one.
    match (by_pin, table.get("address")) {
        (Some(address), None) => return Ok(address),
        (None, None) if first == last => return Ok(first),
        _ => {}
    }
    let node = table.require("address", &format!("{first:#04x}, or ad-pin = \"gnd\""))?;
    let Some(number) = number(node) else { return node.expected("an address such as 0x3c") };
    let valid = |number: i64| u8::try_from(number).ok().filter(|at| model.addresses.contains(at));
    let name = model.name;
    // A valid address that agrees with any `ad-pin` returns early. The rest words the error.
    let complaint = if let Some(address) = valid(number) {
        let Some(by_pin) = by_pin.filter(|&by_pin| by_pin != address) else { return Ok(address) };
        format!("{address:#04x} disagrees with ad-pin, which gives {by_pin:#04x}; keep one")
    } else if let Some(shifted) = valid(number >> 1) {
        format!("{number:#04x} is an 8-bit address, with the R/W bit; did you mean {shifted:#04x}?")
    } else if let Some(hex) = i64::from_str_radix(&number.to_string(), 16).ok().and_then(valid) {
        format!("{number} is read as decimal; did you mean {hex:#04x}?")
    } else if first == last {
        format!("the {name} is always at {first:#04x}; remove this line")
    } else {
        format!("the {name} cannot be at {number:#04x}; use {first:#04x} to {last:#04x}")
    };
    node.fail(complaint)
}

/// Reads a TOML integer, or a text such as `"60"`, `"0x3c"` or `"3Ch"`.
fn number(node: &Node) -> Option<i64> {
    if let Value::Integer(number) = node.value {
        return Some(number);
    }
    let text = node.text().ok()?.trim().to_ascii_lowercase();
    let hex = text.strip_prefix("0x").or(text.strip_suffix('h'));
    hex.map_or(text.parse(), |digits| i64::from_str_radix(digits, 16)).ok()
}
