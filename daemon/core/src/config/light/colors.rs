//! Reads the keys `colors` and `balance`. `colors` says which color each output of a pixel has, and
//! `balance` gives each color a gain from 0 to 1, so that their mix looks white.

use lumend_dbus::LedColor;

use super::DeviceOutput;
use crate::config::{Node, Result};
use crate::light::PixelFormat;

pub fn read(node: &Node) -> Result<Vec<LedColor>> {
    let choices: Vec<_> = LedColor::every().map(|color| (color.name, color)).collect();
    let colors = match from_initials(node) {
        Some(colors) => colors,
        None => node.list(|item| item.word(&choices))?,
    };
    if colors.len() > LedColor::ALL.len() {
        return node.fail(format!("a pixel has {} colors at most", LedColor::ALL.len()));
    }
    if let Some(at) = (0..colors.len()).find(|&at| colors[..at].contains(&colors[at])) {
        let name = colors[at].name;
        return node.fail(format!("{name} is listed twice; list the colors of one pixel"));
    }
    Ok(colors)
}

/// Reads a text such as `"GRB"` or `"rgbw"`. Returns `None` for any other value.
fn from_initials(node: &Node) -> Option<Vec<LedColor>> {
    let color_of = |initial| match initial {
        'r' => LedColor::from_name("red"),
        'g' => LedColor::from_name("green"),
        'b' => LedColor::from_name("blue"),
        'w' => LedColor::from_name("white"),
        _ => None,
    };
    let text = node.text().ok()?.trim().to_ascii_lowercase();
    if text.is_empty() { None } else { text.chars().map(color_of).collect() }
}

/// Returns the colors of a light with these outputs. A strip has colors of its own, which the
/// `colors` key may only repeat. On any other device, that key decides.
pub fn of_light(table: &Node, taken: &[DeviceOutput<'_>]) -> Result<Vec<LedColor>> {
    let given = table.read("colors", read)?;
    let Some((device, first)) = taken.first() else { return Ok(given.unwrap_or_default()) };
    let own = device.pixel_colors();
    if let Some((_, other)) = taken.iter().find(|(device, _)| device.pixel_colors() != own) {
        return table.fail(format!(
            "{first} and {other} are not the same sort of pixel, so they cannot share a light; make it two"
        ));
    }
    match given {
        None => Ok(own.to_vec()),
        Some(given) if own.is_empty() || given == own => Ok(given),
        Some(_) => table.place_of("colors").fail(format!(
            "a light on {} has {}; remove this line, and give the order on the wire as the chip's colors",
            device.name(),
            names(own)
        )),
    }
}

pub fn names(colors: &[LedColor]) -> String {
    colors.iter().map(|color| color.name).collect::<Vec<_>>().join(", ")
}

pub fn balance(node: &Node, format: &PixelFormat) -> Result<Vec<f64>> {
    let gains = node.list(|item| match item.number()? {
        gain @ 0.0..=1.0 => Ok(gain),
        _ => item.expected("a gain from 0 to 1"),
    })?;
    let (count, colors) = (gains.len(), format.colors().len().max(1));
    if count != colors {
        return node.fail(format!("it has {count} gains; give {colors}: one for each color"));
    }
    if gains.iter().all(|&gain| gain == 0.0) {
        return node.fail("with every gain at 0 the light stays dark; a gain of 1 changes nothing");
    }
    Ok(gains)
}
