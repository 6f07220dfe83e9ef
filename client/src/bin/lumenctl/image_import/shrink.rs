//! Shrinks an image to the size of a matrix. An image is never enlarged, so that pixel art stays as
//! it was drawn.

use image::buffer::ConvertBuffer;
use image::imageops::{self, FilterType};
use image::{GrayImage, Luma, RgbImage, RgbaImage};

use super::foreground::{HALF_LEVEL, strengths};

/// A shrunk pixel that is at least this bright lies inside a filled shape, and not on a thin line.
const SOLID_LEVEL: u8 = 192;
/// An image with no pixel this bright counts as black with some noise.
const NOISE_FLOOR: u8 = 32;

#[derive(Clone, Copy)]
pub struct MatrixFormat {
    pub width: u32,
    pub height: u32,
    pub has_levels: bool,
    pub has_colors: bool,
}

impl MatrixFormat {
    pub fn can_contain(self, image: &RgbaImage) -> bool {
        image.width() <= self.width && image.height() <= self.height
    }

    /// Whether the image is a banner: shrunk to the matrix's width, it would be less than half as
    /// tall as it could be.
    pub fn is_too_narrow_for(self, image: &RgbaImage) -> bool {
        let (width, height) = (u64::from(image.width()), u64::from(image.height()));
        width * height.min(self.height.into()) > 2 * height * u64::from(self.width)
    }

    /// Shrinks an image to at most the matrix's height and the given `width`. On an on/off matrix,
    /// each pixel of the result is 0 or 255.
    pub fn shrunk(self, image: &RgbaImage, width: u32) -> RgbImage {
        let ratio = |max: u32, own: u32| f64::from(max) / f64::from(own);
        let ratio = ratio(width, image.width()).min(ratio(self.height, image.height())).min(1.0);
        let [width, height] = [image.width(), image.height()]
            .map(|side| ((f64::from(side) * ratio).round() as u32).max(1));
        let source = strengths(image);
        let resized = imageops::resize(image, width, height, FilterType::Triangle);
        let levels = strengths(&resized);
        if !self.has_levels {
            return switched(&source, &levels, ratio).convert();
        }
        // Shrinking averages thin lines down to almost black, so the result is brightened again if
        // it has lost more than half its peak.
        let (before, after) = (brightest(&source), brightest(&levels));
        let mut shrunk: RgbImage =
            if self.has_colors { resized.convert() } else { levels.convert() };
        if (1..before / 2).contains(&after) {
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

/// Decides which pixels are on, given the `levels` that come from shrinking the `source` by
/// `ratio`.
fn switched(source: &GrayImage, levels: &GrayImage, ratio: f64) -> GrayImage {
    let (width, height) = levels.dimensions();
    let peak = brightest(source);
    let threshold = if (NOISE_FLOOR..HALF_LEVEL).contains(&peak) { peak / 2 } else { HALF_LEVEL };
    let inked = ink_counts(source, threshold, (width, height));
    // A line that crosses a matrix pixel covers about `1 / ratio` pixels of the source.
    // Covering 40% of that counts as crossing.
    let least = (0.4 / ratio).max(2.0) as u32;
    let around = |(x, y): (u32, u32)| {
        let span = |at: u32, end: u32| at.saturating_sub(1)..end.min(at + 2);
        span(y, height).flat_map(move |y| span(x, width).map(move |x| (x, y)))
    };
    let ink = |(x, y): (u32, u32)| inked[(y * width + x) as usize];
    let is_lit = |place: (u32, u32)| levels[place][0] >= threshold;
    // Thin lines are restored only if shrinking has lost some. Otherwise lines that are already
    // visible would get thicker.
    let is_lost = |place| ink(place) >= least && !around(place).any(is_lit);
    let loses_lines = levels.enumerate_pixels().any(|(x, y, _)| is_lost((x, y)));
    let is_on_line = |place| {
        ink(place) >= least
            && around(place)
                .all(|other| levels[other][0] < SOLID_LEVEL && 3 * ink(place) >= ink(other))
    };
    GrayImage::from_fn(width, height, |x, y| {
        Luma([255 * u8::from(is_lit((x, y)) || (loses_lines && is_on_line((x, y))))])
    })
}

/// Counts, for each pixel of the shrunk size, the source pixels within it that reach `threshold`.
fn ink_counts(source: &GrayImage, threshold: u8, (width, height): (u32, u32)) -> Vec<u32> {
    let mut counts = vec![0; (width * height) as usize];
    let place = |at: u32, small: u32, large: u32| {
        (u64::from(at) * u64::from(small) / u64::from(large)) as u32
    };
    for (x, y, _) in source.enumerate_pixels().filter(|(.., pixel)| pixel[0] >= threshold) {
        let (column, row) = (place(x, width, source.width()), place(y, height, source.height()));
        counts[(row * width + column) as usize] += 1;
    }
    counts
}

/// Returns the color of each pixel of the matrix with the image on it. The image's left edge is at
/// column `left`, or the image is centered if that is `None`.
pub fn place_on_matrix(
    image: &RgbImage,
    matrix_format: MatrixFormat,
    left: Option<i64>,
) -> Vec<[u8; 3]> {
    let margin = |outer: u32, inner: u32| (i64::from(outer) - i64::from(inner)) / 2;
    let mut canvas = RgbImage::new(matrix_format.width, matrix_format.height);
    let left = left.unwrap_or(margin(matrix_format.width, image.width()));
    imageops::replace(&mut canvas, image, left, margin(matrix_format.height, image.height()));
    canvas.pixels().map(|pixel| pixel.0).collect()
}
