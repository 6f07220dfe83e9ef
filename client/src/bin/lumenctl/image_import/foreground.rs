//! Tells the foreground of an image, which is to be lit, from its background.

use image::{GrayImage, Luma, Pixel, Rgba, RgbaImage};

pub const HALF_LEVEL: u8 = 128;
/// Colors that differ by less than this count as the same, which allows for the noise in a JPEG.
const NOISE_TOLERANCE: u8 = 40;

/// The rule for which pixels of an image are its foreground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Foreground {
    Bright,
    Dark,
    Opaque,
    /// The pixels that differ from a background of this color.
    DifferentFrom([u8; 3]),
}

impl Foreground {
    /// Guesses the rule from the image's transparency and its outermost pixels. An image that is
    /// `drawn_to_size` fits the matrix as it is and has hardly any margin, so one black pixel on
    /// its edge is enough to make black the background.
    pub fn guess(image: &RgbaImage, drawn_to_size: bool) -> Self {
        let opaque = || image.pixels().filter(|pixel| pixel[3] >= HALF_LEVEL);
        if opaque().count() < image.pixels().len() {
            // On a transparent background, a mostly bright shape keeps its dark details, such as
            // the eyes of a face. A dark shape is lit whole.
            let is_bright = 2 * opaque().filter(|pixel| strength(pixel) >= HALF_LEVEL).count()
                > opaque().count();
            return if is_bright { Self::Bright } else { Self::Opaque };
        }
        let (width, height) = image.dimensions();
        let is_outermost = |x, y| x == 0 || y == 0 || x == width - 1 || y == height - 1;
        let mut border: Vec<_> = image
            .enumerate_pixels()
            .filter(|&(x, y, _)| is_outermost(x, y))
            .map(|(.., pixel)| pixel)
            .collect();
        // The background is taken to be the border's pixel of median brightness.
        border.sort_by_key(|pixel| pixel.to_luma().0);
        let Some(background) = border.get(border.len() / 2).map(|pixel| pixel.to_rgb().0) else {
            return Self::Bright;
        };
        let share = |test: &dyn Fn(&Rgba<u8>) -> bool| {
            border.iter().filter(|pixel| test(pixel)).count() as f64 / border.len() as f64
        };
        let stray_black_share = if drawn_to_size { 0.0 } else { 0.05 };
        let is_on_black = share(&|pixel| strength(pixel) < NOISE_TOLERANCE) > stray_black_share;
        let has_light_background = background.iter().any(|&part| part >= HALF_LEVEL)
            && share(&|pixel| contrast(pixel, background) < NOISE_TOLERANCE) >= 0.6;
        let has_foreground =
            image.pixels().any(|pixel| contrast(pixel, background) >= NOISE_TOLERANCE);
        if has_light_background && has_foreground && !is_on_black && !is_black_with_a_border(image)
        {
            Self::DifferentFrom(background)
        } else {
            Self::Bright
        }
    }

    /// Chooses the rule for a matrix that has colors. It shows an image as it is, unless that is a
    /// black shape on a transparent background.
    pub fn guess_for_colors(image: &RgbaImage) -> Self {
        let mut opaque = image.pixels().filter(|pixel| pixel[3] >= HALF_LEVEL);
        let has_transparency = opaque.clone().count() < image.pixels().len();
        if has_transparency && opaque.all(|pixel| strength(pixel) < NOISE_TOLERANCE) {
            Self::Opaque
        } else {
            Self::Bright
        }
    }

    /// Returns the image with its background black and its foreground bright.
    pub fn isolate(self, mut image: RgbaImage) -> RgbaImage {
        for pixel in image.pixels_mut() {
            let gray = |level| Rgba([level, level, level, pixel[3]]);
            match self {
                Self::Bright => {}
                Self::Dark => pixel.invert(),
                Self::Opaque => *pixel = gray(255),
                Self::DifferentFrom(background) => *pixel = gray(contrast(pixel, background)),
            }
        }
        over_black(image)
    }
}

/// Whether the real background is black, and the light edge of the image is only a border that was
/// drawn around it.
fn is_black_with_a_border(image: &RgbaImage) -> bool {
    let is_black = |x, y| strength(&image[(x, y)]) < NOISE_TOLERANCE;
    let mut black = image.enumerate_pixels().filter(|&(x, y, _)| is_black(x, y));
    let Some((mut left, top, _)) = black.next() else { return false };
    // Pixels come row by row, so the first black one is at the top, and the last at the bottom.
    let (mut right, mut bottom) = (left, top);
    for (x, y, _) in black {
        left = left.min(x);
        right = right.max(x);
        bottom = y;
    }
    // The black pixels must span 70% of the image each way, and have an unbroken outline.
    let fills = |first: u32, last: u32, whole: u32| 10 * (last + 1 - first) >= 7 * whole;
    let is_large = fills(left, right, image.width()) && fills(top, bottom, image.height());
    let has_outline = (left..=right).all(|x| is_black(x, top) && is_black(x, bottom))
        && (top..=bottom).all(|y| is_black(left, y) && is_black(right, y));
    // A black outline on white has all that too, so the inside must be black as well.
    let is_black_inside = is_black(left.midpoint(right), top + (bottom - top) / 8)
        || is_black(left + (right - left) / 8, top.midpoint(bottom));
    is_large && has_outline && is_black_inside
}

/// Blends the image onto black, so that transparent pixels are dark.
fn over_black(mut image: RgbaImage) -> RgbaImage {
    for Rgba([red, green, blue, alpha]) in image.pixels_mut() {
        for part in [red, green, blue] {
            *part = (u16::from(*part) * u16::from(*alpha) / 255) as u8;
        }
    }
    image
}

pub fn strength(pixel: &Rgba<u8>) -> u8 {
    contrast(pixel, [0; 3])
}

pub fn strengths(image: &RgbaImage) -> GrayImage {
    GrayImage::from_fn(image.width(), image.height(), |x, y| Luma([strength(&image[(x, y)])]))
}

fn contrast(pixel: &Rgba<u8>, background: [u8; 3]) -> u8 {
    let parts = pixel.0.into_iter().zip(background);
    parts.map(|(own, background)| own.abs_diff(background)).max().unwrap_or(0)
}
