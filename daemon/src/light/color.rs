//! Between a color and the intensities of a light's dies.

use lumend_dbus::LedColor;
use lumend_dbus::text::{quoted, suggestion};

/// The most colors in one pixel: each may appear once.
pub const MOST_COLORS: usize = LedColor::ALL.len();

const WHITE: [u8; 3] = [255; 3];

/// Reads `#ff8000`, a CSS name or any other CSS color.
pub fn parse(text: &str) -> Result<[u8; 3], String> {
    let css = Some(text.trim()).filter(|text| text.len() <= 64 && text.is_ascii());
    if let Some([red, green, blue, 255]) =
        css.and_then(|text| csscolorparser::parse(text).ok()).map(|c| c.to_rgba8())
    {
        return Ok([red, green, blue]);
    }
    // Amber is a color of LEDs, though not of CSS.
    LedColor::from_name(text).map(|color| color.rgb).ok_or_else(|| {
        let hint = suggestion(text, LedColor::ALL.map(|color| color.name));
        format!(
            "{} is not an opaque color{hint}; use the form #ff8000, or a CSS name such as orange",
            quoted(text)
        )
    })
}

pub fn to_hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The intensities that come nearest to `rgb`; the first `colors.len()` count.
///
/// A white die takes the gray part, dies such as amber take what they can of the rest, and the
/// primaries make up the difference.
pub fn intensities(colors: &[LedColor], rgb: [u8; 3]) -> [u8; MOST_COLORS] {
    let primaries_in = |color: &LedColor| color.rgb.iter().filter(|&&part| part > 0).count();
    let can_mix_gray = colors.iter().any(|color| color.rgb == WHITE)
        || colors.iter().filter(|color| primaries_in(color) == 1).count() == 3;
    let gray = if can_mix_gray { rgb.into_iter().min().unwrap_or(0) } else { 0 };

    let mut result = [0; MOST_COLORS];
    let mut left = rgb;
    let mut gray_left = gray;
    for primaries in [3, 2, 1] {
        for (index, color) in
            colors.iter().enumerate().filter(|(_, color)| primaries_in(color) == primaries)
        {
            // Gray made of amber and blue would be tinted.
            let reserved = if primaries == 2 { gray_left } else { 0 };
            let room = left.iter().zip(color.rgb).filter(|&(_, part)| part > 0);
            let room = room.map(|(&left, part)| {
                u32::from(left.saturating_sub(reserved)) * 255 / u32::from(part)
            });
            result[index] = room.min().unwrap_or(0).min(255) as u8;
            for (left, used) in left.iter_mut().zip(color.at(result[index])) {
                *left = left.saturating_sub(used);
            }
            if primaries == 3 {
                gray_left = 0;
            }
        }
    }
    result
}
