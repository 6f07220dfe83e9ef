//! Reads the keys `colors` and `balance`, which LEDs, strips and matrices share.

use lumend_dbus::LedColor;

use crate::config::Result;
use crate::config::syntax::node::Node;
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
