//! Converts an image file to the pixel values of a matrix or a strip, for `lumenctl image`.

mod decode;
mod foreground;
mod shrink;

use image::imageops::{self, FilterType};
use image::{Pixel, Rgb, Rgba, RgbaImage};
use lumend_client::{LedColor, LightInfo};

pub use self::decode::frames;
pub use self::foreground::Foreground;
pub use self::shrink::{MatrixFormat, place_on_matrix};

/// Stretches an image to the single row of a strip, and returns a value for each of the strip's
/// outputs.
pub fn on_strip(image: &RgbaImage, light: &LightInfo) -> Vec<u8> {
    let (colors, length) =
        (light.led_colors(), light.strip.as_ref().map_or(1, |strip| strip.length));
    let outputs = |pixel: &Rgba<u8>| match pixel.to_rgb() {
        _ if colors.is_empty() => vec![foreground::strength(pixel)],
        Rgb(rgb) => LedColor::split(&colors, rgb)[..colors.len()].to_vec(),
    };
    imageops::resize(image, length, 1, FilterType::Triangle).pixels().flat_map(outputs).collect()
}
