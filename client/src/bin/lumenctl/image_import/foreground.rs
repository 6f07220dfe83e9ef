//! Separates the foreground of an image, which is to be lit, from its background. A black logo on
//! white, for example, should light the logo. A pixel's strength is its largest RGB component.

use image::{GrayImage, Luma, Pixel, Rgba, RgbaImage};

/// The threshold between dark and bright, and between transparent and opaque.
pub const HALF_LEVEL: u8 = 128;
/// Colors that differ by less than this count as the same, which allows for the noise in a JPEG.
const NOISE_TOLERANCE: u8 = 40;
const BLACK: [u8; 3] = [0; 3];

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
    /// Guesses the rule for a matrix of one color. `drawn_to_size` says that the image fits the
    /// matrix without scaling.
    pub fn guess(image: &RgbaImage, drawn_to_size: bool) -> Self {
        if let Some(shape) = shape_on_transparency(image) {
            // A mostly bright shape keeps its dark details, such as eyes. A dark one is lit whole.
            let bright = shape.iter().filter(|&&strength| strength >= HALF_LEVEL).count();
            return if 2 * bright > shape.len() { Self::Bright } else { Self::Opaque };
        }
        let (width, height) = image.dimensions();
        let mut edge = Vec::new();
        for (x, y, pixel) in image.enumerate_pixels() {
            if x == 0 || y == 0 || x == width - 1 || y == height - 1 {
                edge.push(pixel);
            }
        }
        // The background is taken to be the edge's pixel of median brightness.
        edge.sort_by_key(|pixel| pixel.to_luma().0);
        let Some(median) = edge.get(edge.len() / 2) else { return Self::Bright };
        let background = median.to_rgb().0;
        let share_of_edge = |color| {
            edge.iter().filter(|pixel| is_near(pixel, color)).count() as f64 / edge.len() as f64
        };
        // Some black on the edge means that the background is black. An image that is drawn to size
        // has hardly any margin, so there one black pixel is enough.
        let max_black_share = if drawn_to_size { 0.0 } else { 0.05 };
        let is_on_black = share_of_edge(BLACK) > max_black_share;
        let has_light_edge = strength(median) >= HALF_LEVEL && share_of_edge(background) >= 0.6;
        let has_foreground = image.pixels().any(|pixel| !is_near(pixel, background));
        let has_light_background =
            has_light_edge && has_foreground && !is_on_black && !is_black_with_a_border(image);
        if has_light_background { Self::DifferentFrom(background) } else { Self::Bright }
    }

    /// Chooses the rule for a matrix that has colors. It shows an image as it is, unless that is a
    /// black shape on a transparent background.
    pub fn guess_for_colors(image: &RgbaImage) -> Self {
        match shape_on_transparency(image) {
            Some(shape) if shape.iter().all(|&strength| strength < NOISE_TOLERANCE) => Self::Opaque,
            _ => Self::Bright,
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
            // Blend the pixel onto black, so that a transparent one is dark.
            let alpha = u16::from(pixel[3]);
            pixel.apply_without_alpha(|part| (u16::from(part) * alpha / 255) as u8);
        }
        image
    }
}

/// If `image` has transparent pixels, returns the strength of each opaque one.
fn shape_on_transparency(image: &RgbaImage) -> Option<Vec<u8>> {
    let opaque = image.pixels().filter(|pixel| pixel[3] >= HALF_LEVEL);
    let strengths: Vec<_> = opaque.map(strength).collect();
    (strengths.len() < image.pixels().len()).then_some(strengths)
}

/// Whether the real background is black, and the light edge of the image is only a border that was
/// drawn around it.
fn is_black_with_a_border(image: &RgbaImage) -> bool {
    let is_black = |x, y| is_near(&image[(x, y)], BLACK);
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
    // A thin black frame on white passes those tests too. So the black must also reach an eighth
    // of the way in, from the top or from the left.
    let is_black_inside = is_black(left.midpoint(right), top + (bottom - top) / 8)
        || is_black(left + (right - left) / 8, top.midpoint(bottom));
    is_large && has_outline && is_black_inside
}

fn is_near(pixel: &Rgba<u8>, color: [u8; 3]) -> bool {
    contrast(pixel, color) < NOISE_TOLERANCE
}

fn strength(pixel: &Rgba<u8>) -> u8 {
    contrast(pixel, BLACK)
}

pub fn strengths(image: &RgbaImage) -> GrayImage {
    GrayImage::from_fn(image.width(), image.height(), |x, y| Luma([strength(&image[(x, y)])]))
}

/// The largest difference between `pixel` and `color` in red, green or blue.
fn contrast(pixel: &Rgba<u8>, color: [u8; 3]) -> u8 {
    (0..3).map(|part| pixel[part].abs_diff(color[part])).max().unwrap_or(0)
}
