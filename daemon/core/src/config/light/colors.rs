//! Reads the keys `colors` and `balance`, which LEDs, strips and matrices share.

use lumend_dbus::LedColor;

use super::AllocatedOutputs;
use crate::config::Result;
use crate::config::syntax::node::Node;
use crate::config::syntax::section::Section;
use crate::light::PixelFormat;

pub fn read(node: &Node) -> Result<Vec<LedColor>> {
    let choices: Vec<_> = LedColor::every().map(|color| (color.name, color)).collect();
    let colors = node.list(|item| item.word(&choices))?;
    if colors.len() > LedColor::ALL.len() {
        return Err(node.error(format!("a pixel has {} colors at most", LedColor::ALL.len())));
    }
    match colors.iter().enumerate().find(|(at, color)| colors[..*at].contains(color)) {
        Some((_, twice)) => {
            Err(node.error(format!("{} is listed twice; list the colors of one pixel", twice.name)))
        }
        None => Ok(colors),
    }
}

/// The colors of a light that has `taken` these outputs. A strip's pixels bring their own, and other
/// outputs get those of the light's key.
pub fn of_light(section: &Section<'_>, taken: &AllocatedOutputs<'_>) -> Result<Vec<LedColor>> {
    let given = section.read("colors", read)?;
    let Some((device, first)) = taken.first() else { return Ok(given.unwrap_or_default()) };
    let own = device.pixel_colors();
    if let Some((_, other)) = taken.iter().find(|(device, _)| device.pixel_colors() != own) {
        return Err(section.node.error(format!(
            "{first} and {other} are not the same sort of pixel, so they cannot share a light; make it two"
        )));
    }
    match (given, section.get("colors")) {
        (given, _) if own.is_empty() => Ok(given.unwrap_or_default()),
        (Some(given), Some(key)) if given != own => Err(key.error(format!(
            "a light on {} has {}; remove this line, and give the order on the wire as the chip's colors",
            device.name(),
            names(own)
        ))),
        _ => Ok(own.to_vec()),
    }
}

pub fn names(colors: &[LedColor]) -> String {
    colors.iter().map(|color| color.name).collect::<Vec<_>>().join(", ")
}

pub fn balance(node: &Node, format: &PixelFormat) -> Result<Vec<f64>> {
    let gains = node.list(|item| match item.number()? {
        gain @ 0.0..=1.0 => Ok(gain),
        _ => Err(item.expected("a gain from 0 to 1")),
    })?;
    let colors = format.colors().len().max(1);
    if gains.len() != colors {
        return Err(
            node.error(format!("it has {} gains; give {colors}: one for each color", gains.len()))
        );
    }
    if gains.contains(&0.0) {
        node.warn("a color with a gain of 0 stays dark");
    }
    Ok(gains)
}
