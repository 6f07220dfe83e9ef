//! Converts a picture, a GIF or an animation file to a [`Clip`], the frames for one light. On a
//! matrix, a picture is shrunk and centered, or scrolls by if it is a banner (very wide). On any
//! other light, it is stretched to one row of pixels.

mod clip;
mod decode;
mod foreground;
mod shrink;

use std::collections::BTreeSet;
use std::iter::Peekable;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use image::Pixel;
use image::imageops::{self, FilterType};
use lumend_animation::{Animation, EXTENSION};
use lumend_client::LightInfo;

pub use self::clip::Clip;
pub use self::foreground::Foreground;
use self::shrink::MatrixFormat;
use crate::daemon::outputs;
use crate::terminal::output::warn;

pub struct ImportOptions {
    /// Which pixels are to be lit, or `None` to guess.
    pub foreground: Option<Foreground>,
    /// How long a banner takes to move by one column, or `None` to shrink it to fit instead.
    pub banner_step: Option<Duration>,
}

type Frames = Peekable<decode::Frames>;

pub fn import(path: &Path, light: &LightInfo, options: ImportOptions) -> Result<Clip> {
    let bytes = decode::read(path)?;
    let (name, pixels) = (&light.name, outputs::pixel_count(light));
    if let Some(animation) = as_animation(path, &bytes)? {
        let width = animation.width();
        let fits = outputs::can_play(light, width);
        ensure!(fits, "its frames have {width} pixels, and {name} has {pixels}");
        return Ok(Clip::Animation(animation));
    }
    let mut frames = decode::frames(bytes)?.peekable();
    let has_segments = light.matrix.as_ref().is_some_and(|matrix| matrix.has_segments());
    ensure!(!has_segments, "{name} is made of seven-segment digits; use `lumenctl text`");
    ensure!(frames.peek().is_some(), "this has no frames");
    let Some(matrix) = &light.matrix else {
        return fit_to_row(frames, pixels, options.foreground.unwrap_or(Foreground::Bright));
    };
    let (has_levels, has_colors) = (matrix.depth > 1, outputs::per_pixel(light) > 1);
    let matrix =
        MatrixFormat { width: matrix.width, height: matrix.height, has_levels, has_colors };
    fit_to_matrix(frames, matrix, options)
}

/// Parses `bytes` as an animation file. If that fails, it is an error only if the file's extension
/// or one of its lines shows that it was meant as an animation.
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

fn fit_to_row(frames: Frames, length: usize, foreground: Foreground) -> Result<Clip> {
    let mut converted = Vec::new();
    let mut is_dark = true;
    for frame in frames {
        let (image, delay) = frame?;
        let row =
            imageops::resize(&foreground.isolate(image), length as u32, 1, FilterType::Triangle);
        let pixels: Vec<_> = row.pixels().map(|pixel| pixel.to_rgb().0).collect();
        is_dark &= pixels.iter().all(|&pixel| pixel == [0; 3]);
        converted.push((pixels, delay));
    }
    if is_dark {
        warn_that_every_pixel_is("off");
    }
    Ok(Clip::Frames(converted))
}

fn fit_to_matrix(mut frames: Frames, matrix: MatrixFormat, options: ImportOptions) -> Result<Clip> {
    let mut foreground = options.foreground;
    let mut converted = Vec::new();
    let mut banner = None;
    let mut levels = BTreeSet::new(); // Every byte value seen, to detect a blank result.
    while let Some((image, delay)) = frames.next().transpose()? {
        let rule = match foreground {
            Some(rule) => rule,
            None if matrix.has_colors => Foreground::guess_for_colors(&image),
            None => Foreground::guess(&image, matrix.can_contain(&image)),
        };
        // Keep the guess from the first frame that is not fully transparent. A new guess for each
        // frame could make a GIF flicker.
        if image.pixels().any(|pixel| pixel[3] > 0) {
            foreground = Some(rule);
        }
        let is_only_frame = converted.is_empty() && frames.peek().is_none();
        // `step` is `Some` if the picture is to scroll. It is then shrunk to fit the height only.
        let step = options.banner_step.filter(|_| is_only_frame && matrix.is_banner(&image));
        let max_width = if step.is_some() { u32::MAX } else { matrix.width };
        let image = matrix.shrink(&rule.isolate(image), max_width);
        levels.extend(image.iter().copied());
        let centered = matrix.place(&image, None);
        converted.push((centered, delay));
        banner = step.map(|step| Clip::Banner { image, matrix, step });
    }
    match Vec::from_iter(levels)[..] {
        [0] => warn_that_every_pixel_is("off"),
        [255] => warn_that_every_pixel_is("on"),
        _ => {}
    }
    Ok(banner.unwrap_or(Clip::Frames(converted)))
}

fn warn_that_every_pixel_is(state: &str) {
    let advice = "try --invert or --bright, or a picture with more contrast";
    warn(&format!("every pixel is {state}; {advice}"));
}
