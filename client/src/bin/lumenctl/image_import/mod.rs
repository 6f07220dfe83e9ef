//! Converts a picture, a GIF or an animation's file to frames for one light, for `lumenctl image`.

mod clip;
mod decode;
mod foreground;
mod shrink;

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use image::imageops::{self, FilterType};
use image::{Pixel, RgbaImage};
use lumend_animation::{Animation, EXTENSION};
use lumend_client::LightInfo;

pub use self::clip::Clip;
pub use self::foreground::Foreground;
use self::shrink::{MatrixFormat, place_on_matrix};
use crate::daemon::outputs;
use crate::terminal::output::warn;

/// How a picture is fitted to its light.
#[derive(Clone, Copy)]
pub struct ImportOptions {
    /// Which pixels are to be lit. That is guessed if this is `None`.
    pub foreground: Option<Foreground>,
    /// How long each step of a banner takes. If this is `None`, a banner is shrunk to fit instead.
    pub banner_step: Option<Duration>,
}

pub fn import(path: &Path, light: &LightInfo, options: ImportOptions) -> Result<Clip> {
    let bytes = decode::read(path)?;
    let Some(animation) = as_animation(path, &bytes)? else {
        return from_image(decode::frames(bytes)?, light, options);
    };
    let width = animation.width();
    let pixels = outputs::pixel_count(light);
    ensure!(
        [1, pixels].contains(&width),
        "its frames have {width} pixels, and {} has {pixels}",
        light.name
    );
    Ok(Clip::Animation(animation))
}

/// Parses the file as an animation. The result is `None` if it is no animation, and neither its
/// name nor any line says that it is meant as one.
fn as_animation(path: &Path, bytes: &[u8]) -> Result<Option<Animation>> {
    if image::guess_format(bytes).is_ok() {
        return Ok(None);
    }
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let has_frame_line = text.lines().any(|line| Animation::parse(line).is_ok());
    let has_extension = path.extension().is_some_and(|own| own.eq_ignore_ascii_case(EXTENSION));
    match Animation::parse(&text) {
        Err(error) if has_frame_line || has_extension => Err(error.into()),
        parsed => Ok(parsed.ok()),
    }
}

fn from_image(frames: decode::Frames, light: &LightInfo, options: ImportOptions) -> Result<Clip> {
    let mut frames = frames.peekable();
    let mut foreground = options.foreground;
    let matrix_format = matrix_format_of(light)?;
    let mut converted = Vec::new();
    let mut banner = None;
    let mut levels = BTreeSet::new();
    while let Some((image, delay)) = frames.next().transpose()? {
        let Some(matrix_format) = matrix_format else {
            let pixels =
                in_one_row(&foreground.unwrap_or(Foreground::Bright).isolate(image), light);
            // A single color along a whole strip is no mistake. Adding 0 keeps it from causing the
            // warning that every pixel is on.
            levels.extend(pixels.iter().flatten().copied().chain([0]));
            converted.push((pixels, delay));
            continue;
        };
        // The foreground is guessed once, from the first frame that is not fully transparent. A
        // guess for each frame could make a GIF flicker.
        let guess = foreground.unwrap_or_else(|| match matrix_format.has_colors {
            true => Foreground::guess_for_colors(&image),
            false => Foreground::guess(&image, matrix_format.can_contain(&image)),
        });
        if image.pixels().any(|pixel| pixel[3] > 0) {
            foreground = Some(guess);
        }
        let is_banner = converted.is_empty()
            && frames.peek().is_none()
            && matrix_format.is_too_narrow_for(&image);
        let step = options.banner_step.filter(|_| is_banner);
        let max_width = if step.is_some() { u32::MAX } else { matrix_format.width };
        let shrunk = matrix_format.shrunk(&guess.isolate(image), max_width);
        levels.extend(shrunk.iter().copied());
        converted.push((place_on_matrix(&shrunk, matrix_format, None), delay));
        banner = step.map(|step| Clip::Banner(shrunk, matrix_format, step));
    }
    ensure!(!converted.is_empty(), "this has no frames");
    if let [level @ (0 | 255)] = Vec::from_iter(levels)[..] {
        let state = if level == 0 { "off" } else { "on" };
        warn(&format!(
            "every pixel is {state}; try --invert or --bright, or a picture with more contrast"
        ));
    }
    Ok(banner.unwrap_or(Clip::Frames(converted)))
}

/// Returns the size and depth of a matrix, or `None` for any other light.
fn matrix_format_of(light: &LightInfo) -> Result<Option<MatrixFormat>> {
    let Some(matrix) = &light.matrix else { return Ok(None) };
    if matrix.has_segments() {
        bail!("{} is made of seven-segment digits; use `lumenctl text`", light.name);
    }
    Ok(Some(MatrixFormat {
        width: matrix.width,
        height: matrix.height,
        has_levels: matrix.depth > 1,
        has_colors: light.led_colors().len() > 1,
    }))
}

/// Stretches an image to the pixels of a strip, or to the one pixel of an LED.
fn in_one_row(image: &RgbaImage, light: &LightInfo) -> Vec<[u8; 3]> {
    let row = imageops::resize(image, outputs::pixel_count(light) as u32, 1, FilterType::Triangle);
    row.pixels().map(|pixel| pixel.to_rgb().0).collect()
}
