//! Colors as text.

use lumend_dbus::LedColor;
use lumend_dbus::text::{quoted, suggestion};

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
