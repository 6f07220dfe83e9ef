//! Shrinks an image to the size of a matrix, and restores the thin lines that averaging would fade
//! away. An image is never enlarged, so that pixel art stays as it was drawn.

use image::buffer::ConvertBuffer;
use image::imageops::{self, FilterType};
use image::{GrayImage, ImageBuffer, Luma, RgbImage, RgbaImage};

use super::foreground::{HALF_LEVEL, strengths};

/// A shrunk pixel that is at least this bright lies inside a filled shape, and not on a thin line.
const SOLID_LEVEL: u8 = 192;
/// An image with no pixel this bright counts as black with some noise.
const NOISE_FLOOR: u8 = 32;

#[derive(Clone, Copy)]
pub struct MatrixFormat {
    pub width: u32,
    pub height: u32,
    /// False for a matrix whose pixels are only on or off.
    pub has_levels: bool,
    pub has_colors: bool,
}

impl MatrixFormat {
    pub fn can_contain(self, image: &RgbaImage) -> bool {
        image.width() <= self.width && image.height() <= self.height
    }

    /// Whether the image is a banner: shrunk to the matrix's width, it would be less than half as
    /// tall as it could be.
    pub fn is_banner(self, image: &RgbaImage) -> bool {
        let (width, height) = (u64::from(image.width()), u64::from(image.height()));
        width * height.min(self.height.into()) > 2 * height * u64::from(self.width)
    }

    /// Returns the color of each pixel of the matrix, with `image` drawn on it. The image's left
    /// edge is at column `left`, or the image is centered if that is `None`.
    pub fn place(self, image: &RgbImage, left: Option<i64>) -> Vec<[u8; 3]> {
        let margin = |outer: u32, inner: u32| (i64::from(outer) - i64::from(inner)) / 2;
        let mut canvas = RgbImage::new(self.width, self.height);
        let left = left.unwrap_or(margin(self.width, image.width()));
        imageops::replace(&mut canvas, image, left, margin(self.height, image.height()));
        canvas.pixels().map(|pixel| pixel.0).collect()
    }

    /// Shrinks `image` to at most `max_width` and the matrix's height. On an on/off matrix, each
    /// pixel of the result is 0 or 255.
    pub fn shrink(self, image: &RgbaImage, max_width: u32) -> RgbImage {
        let (width, height) = (f64::from(image.width()), f64::from(image.height()));
        let ratio = (f64::from(max_width) / width).min(f64::from(self.height) / height).min(1.0);
        let [width, height] = [width, height].map(|side| ((side * ratio).round() as u32).max(1));
        // `strengths` makes a gray image from the strongest of each pixel's red, green and blue.
        let source = strengths(image);
        let resized = imageops::resize(image, width, height, FilterType::Triangle);
        let levels = strengths(&resized);
        if !self.has_levels {
            return to_on_off(&source, &levels, ratio).convert();
        }
        // Shrinking averages thin lines down to almost black, so the result is brightened again if
        // it has lost more than half its peak.
        let (before, after) = (brightest(&source), brightest(&levels));
        let mut shrunk: RgbImage =
            if self.has_colors { resized.convert() } else { levels.convert() };
        if after > 0 && after < before / 2 {
            for level in shrunk.iter_mut() {
                *level = (u16::from(*level) * u16::from(before) / u16::from(after)) as u8;
            }
        }
        shrunk
    }
}

fn brightest(image: &GrayImage) -> u8 {
    image.iter().copied().max().unwrap_or(0)
}

/// Decides which pixels are on, given the `levels` that come from shrinking `source` by `ratio`. A
/// pixel is on if it is bright enough, or if a thin line crosses it.
fn to_on_off(source: &GrayImage, levels: &GrayImage, ratio: f64) -> GrayImage {
    let (width, height) = levels.dimensions();
    // A dim image is judged against its own peak.
    let peak = brightest(source);
    let threshold = if (NOISE_FLOOR..HALF_LEVEL).contains(&peak) { peak / 2 } else { HALF_LEVEL };
    let is_bright = |at: (u32, u32)| levels[at][0] >= threshold;

    // The ink of a shrunk pixel is the number of bright source pixels within it.
    let mut ink = ImageBuffer::<Luma<u32>, Vec<u32>>::new(width, height);
    let scale =
        |at: u32, to: u32, from: u32| (u64::from(at) * u64::from(to) / u64::from(from)) as u32;
    for (x, y, _) in source.enumerate_pixels().filter(|(.., pixel)| pixel[0] >= threshold) {
        ink[(scale(x, width, source.width()), scale(y, height, source.height()))][0] += 1;
    }
    // A line across a pixel leaves an ink of about `1 / ratio`. We ask for 40% of that.
    let is_crossed = |at: (u32, u32)| ink[at][0] >= (0.4 / ratio).max(2.0) as u32;

    // Lines are restored only if shrinking has lost one. Otherwise visible lines would get thicker.
    let is_lost = |at| is_crossed(at) && !neighborhood(at, levels).any(is_bright);
    let restores_lines = levels.enumerate_pixels().any(|(x, y, _)| is_lost((x, y)));
    GrayImage::from_fn(width, height, |x, y| {
        let at = (x, y);
        // Beside a filled shape or a pixel with far more ink, the ink is only a fringe of that.
        let is_fringe_of =
            |other: (u32, u32)| levels[other][0] >= SOLID_LEVEL || ink[other][0] > 3 * ink[at][0];
        let is_on_line = is_crossed(at) && !neighborhood(at, levels).any(is_fringe_of);
        Luma([if is_bright(at) || (restores_lines && is_on_line) { 255 } else { 0 }])
    })
}

/// The 3 by 3 pixels around and including `(x, y)`, as far as they lie within `image`.
fn neighborhood((x, y): (u32, u32), image: &GrayImage) -> impl Iterator<Item = (u32, u32)> {
    let span = |at: u32, end: u32| at.saturating_sub(1)..end.min(at + 2);
    span(y, image.height()).flat_map(move |y| span(x, image.width()).map(move |x| (x, y)))
}
