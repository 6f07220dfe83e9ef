//! `[led.NAME]`: single LEDs, multicolor LEDs and strips.

use lumend_dbus::LedColor;

use super::node::Node;
use super::outputs::Wiring;
use super::section::Section;
use super::{Result, light};
use crate::light::{Form, LightSpec};

const KEYS: &[&str] = &["outputs", "colors", "offset", "shape"];

pub fn read(node: &Node, wiring: &mut Wiring<'_>) -> Result<LightSpec> {
    let section = Section::new(node, &[KEYS, light::KEYS, light::STATE_KEYS])?;
    let outputs = section.require("outputs", "\"front:1\"")?;
    let mut taken = wiring.take_channels(outputs, &node.key)?;
    let colors = section.read("colors", colors)?.unwrap_or_default();
    let width = colors.len().max(1);
    if taken.is_empty() || taken.len() % width != 0 {
        return Err(outputs.error(format!(
            "{} outputs do not make whole pixels; give {width} for each",
            taken.len()
        )));
    }

    let pixels = (taken.len() / width) as i64;
    let offset = section.read("offset", |node| node.integer(1 - pixels..=pixels - 1))?;
    taken.rotate_left(offset.unwrap_or(0).rem_euclid(pixels) as usize * width);
    let looks_like_ring = offset.is_some() || node.key.to_lowercase().contains("ring");
    let is_ring = section
        .read("shape", |node| node.word(&[("line", false), ("ring", true)]))?
        .unwrap_or(looks_like_ring);
    light::read(&section, &taken, Form::Leds { colors, is_ring })
}

fn colors(node: &Node) -> Result<Vec<LedColor>> {
    let colors = node.list(|item| item.word(&LedColor::ALL.map(|color| (color.name, color))))?;
    match colors.iter().enumerate().find(|(at, color)| colors[..*at].contains(color)) {
        Some((_, twice)) => {
            Err(node.error(format!("{} is listed twice; list the colors of one pixel", twice.name)))
        }
        None => Ok(colors),
    }
}
