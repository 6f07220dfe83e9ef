//! Reads a chip's I2C address from its `address` and `ad-pin` keys.

use lumend_hardware::drivers::chip::Model;

use crate::config::Result;
use crate::config::syntax::node::Value;
use crate::config::syntax::section::Section;

const AD_PINS: [(&str, u8); 4] = [("gnd", 0), ("scl", 1), ("sda", 2), ("vcc", 3)];

pub fn read(section: &Section<'_>, model: &Model) -> Result<u8> {
    let (first, last) = model.addresses.clone().into_inner();
    let by_pin = section.read("ad-pin", |node| node.word(&AD_PINS))?.map(|offset| first + offset);
    let node = match (by_pin, section.get("address")) {
        (Some(address), None) => return Ok(address),
        (None, None) if first == last => return Ok(first),
        _ => section.require("address", &format!("{:#04x}, or ad-pin = \"gnd\"", first))?,
    };
    let number = match &node.value {
        Value::Integer(number) => Some(*number),
        Value::Text(text) => {
            let text = text.trim().to_ascii_lowercase();
            let hex = text.strip_prefix("0x").or(text.strip_suffix('h'));
            hex.map_or(text.parse(), |digits| i64::from_str_radix(digits, 16)).ok()
        }
        _ => None,
    };
    let number = number.ok_or_else(|| node.expected("an address such as 0x3c"))?;
    let possible =
        |number: i64| u8::try_from(number).ok().filter(|address| model.addresses.contains(address));
    let as_if_hex = i64::from_str_radix(&number.to_string(), 16).ok().and_then(possible);
    let complaint = match (possible(number), possible(number >> 1), as_if_hex) {
        (Some(address), ..) => match by_pin.filter(|&by_pin| by_pin != address) {
            Some(by_pin) => {
                format!("{address:#04x} disagrees with ad-pin, which gives {by_pin:#04x}; keep one")
            }
            None => return Ok(address),
        },
        (_, Some(shifted), _) => format!(
            "{number:#04x} is an 8-bit address, with the R/W bit; did you mean {shifted:#04x}?"
        ),
        (.., Some(hex)) => format!("{number} is read as decimal; did you mean {hex:#04x}?"),
        _ if first == last => {
            format!("the {} is always at {first:#04x}; remove this line", model.name)
        }
        _ => format!(
            "the {} cannot be at {number:#04x}; use {first:#04x} to {last:#04x}",
            model.name
        ),
    };
    Err(node.error(complaint))
}
