//! Tells the foreground of an image, which is to be lit, from its background.

use image::{GrayImage, Luma, Pixel, Rgba, RgbaImage};

pub const HALF: u8 = 128;
/// Colors that differ by less than this count as the same, which allows for the noise in a JPEG.
const NEAR: u8 = 40;

/// The rule for which pixels of an image are its foreground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lighting {
    Bright,
    Dark,
    Opaque,
    /// The pixels that differ from a background of this color.
    Unlike([u8; 3]),
}

impl Lighting {
    /// Guesses the rule from the image's transparency and its outermost pixels. An image that is
    /// `drawn_to_size` fits the matrix as it is and has hardly any margin, so one black pixel on
    /// its edge is enough to make black the background.
    pub fn guess(picture: &RgbaImage, drawn_to_size: bool) -> Self {
        let opaque = || picture.pixels().filter(|pixel| pixel[3] >= HALF);
        if opaque().count() < picture.pixels().len() {
            // On a transparent background, a mostly bright shape keeps its dark details, such as
            // the eyes of a face. A dark shape is lit whole.
            let is_bright =
                2 * opaque().filter(|pixel| strength(pixel) >= HALF).count() > opaque().count();
            return if is_bright { Self::Bright } else { Self::Opaque };
        }
        let (width, height) = picture.dimensions();
        let is_outermost = |x, y| x == 0 || y == 0 || x == width - 1 || y == height - 1;
        let mut border: Vec<_> = picture
            .enumerate_pixels()
            .filter(|&(x, y, _)| is_outermost(x, y))
            .map(|(.., pixel)| pixel)
            .collect();
        border.sort_by_key(|pixel| pixel.to_luma().0);
        let Some(ground) = border.get(border.len() / 2).map(|pixel| pixel.to_rgb().0) else {
            return Self::Bright;
        };
        let share = |test: &dyn Fn(&Rgba<u8>) -> bool| {
            border.iter().filter(|pixel| test(pixel)).count() as f64 / border.len() as f64
        };
        let is_on_black =
            share(&|pixel| strength(pixel) < NEAR) > if drawn_to_size { 0.0 } else { 0.05 };
        let has_light_ground = ground.iter().any(|&part| part >= HALF)
            && share(&|pixel| contrast(pixel, ground) < NEAR) >= 0.6;
        let has_figure = picture.pixels().any(|pixel| contrast(pixel, ground) >= NEAR);
        if has_light_ground && has_figure && !is_on_black && !is_framed_black(picture) {
            Self::Unlike(ground)
        } else {
            Self::Bright
        }
    }

    /// Returns the image with its background black and its foreground bright.
    pub fn applied(self, mut picture: RgbaImage) -> RgbaImage {
        for pixel in picture.pixels_mut() {
            let gray = |level| Rgba([level, level, level, pixel[3]]);
            match self {
                Self::Bright => {}
                Self::Dark => pixel.invert(),
                Self::Opaque => *pixel = gray(255),
                Self::Unlike(ground) => *pixel = gray(contrast(pixel, ground)),
            }
        }
        over_black(picture)
    }
}

/// Whether the real background is black, and the light edge of the image is only a border that was
/// drawn around it.
fn is_framed_black(picture: &RgbaImage) -> bool {
    let is_black = |x, y| strength(&picture[(x, y)]) < NEAR;
    let black = picture.enumerate_pixels().filter(|&(x, y, _)| is_black(x, y));
    let bounds = black
        .map(|(x, y, _)| [x, y, x, y])
        .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]);
    bounds.is_some_and(|[left, top, right, bottom]| {
        let fills = |first: u32, last: u32, whole: u32| 10 * (last + 1 - first) >= 7 * whole;
        let (middle_x, inner_y) = (left.midpoint(right), top + (bottom - top) / 8);
        fills(left, right, picture.width())
            && fills(top, bottom, picture.height())
            && (left..=right).all(|x| is_black(x, top) && is_black(x, bottom))
            && (top..=bottom).all(|y| is_black(left, y) && is_black(right, y))
            // A black outline on white passes the tests above too, so the inside must be black as
            // well.
            && (is_black(middle_x, inner_y) || is_black(left + (right - left) / 8, top.midpoint(bottom)))
    })
}

/// Blends the image onto black, so that transparent pixels are dark.
fn over_black(mut picture: RgbaImage) -> RgbaImage {
    for Rgba([red, green, blue, alpha]) in picture.pixels_mut() {
        for part in [red, green, blue] {
            *part = (u16::from(*part) * u16::from(*alpha) / 255) as u8;
        }
    }
    picture
}

pub fn strength(pixel: &Rgba<u8>) -> u8 {
    contrast(pixel, [0; 3])
}

pub fn strengths(picture: &RgbaImage) -> GrayImage {
    GrayImage::from_fn(picture.width(), picture.height(), |x, y| Luma([strength(&picture[(x, y)])]))
}

fn contrast(pixel: &Rgba<u8>, ground: [u8; 3]) -> u8 {
    pixel.0.into_iter().zip(ground).map(|(own, ground)| own.abs_diff(ground)).max().unwrap_or(0)
}
