//! `lumenctl image`: shows an image, or plays an animation, on a matrix or a strip.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use image::GrayImage;
use lumend_client::LightInfo;
use tokio::time::{Instant, sleep_until};

use crate::context::Context;
use crate::daemon::retry::{retry_once, wait_until_latched};
use crate::daemon::{outputs, select};
use crate::hints;
use crate::image_import::{self, Foreground, MatrixFormat};
use crate::terminal::output::warn;

/// Show a picture, or play an animation, on a matrix or a strip
#[derive(clap::Args)]
#[command(
    after_help = "A picture is shrunk to fit a matrix and centered, and a wide banner scrolls by once. Its
figure is lit: what is not transparent, or what stands out from a light border, or else what is
bright. On a strip it is stretched to one row of colors.

Examples:
  lumenctl image sign heart.png
  lumenctl image ring fire.gif --loop"
)]
pub struct Args {
    /// The matrix or strip
    name: String,
    /// A PNG, GIF, JPEG or BMP file, or - for standard input
    file: PathBuf,
    /// Light the dark pixels, whatever the ground
    #[arg(long, conflicts_with = "bright")]
    invert: bool,
    /// Light the bright pixels, whatever the ground
    #[arg(long)]
    bright: bool,
    /// Play an animation or a banner until interrupted, not just once
    #[arg(long = "loop")]
    repeats: bool,
    /// Shrink a banner to fit, instead of scrolling it
    #[arg(long)]
    fit: bool,
    /// Pixels per second, for a banner
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=1000))]
    speed: u32,
}

enum Animation {
    /// The pixel values of each frame, with how long the frame stays.
    Frames(Vec<(Vec<u8>, Duration)>),
    Banner(GrayImage, MatrixFormat),
}

impl Animation {
    fn len(&self) -> usize {
        match self {
            Self::Frames(frames) => frames.len(),
            Self::Banner(image, matrix_format) => (image.width() + matrix_format.width) as usize,
        }
    }

    fn frame(&self, index: usize, speed: u32) -> (Vec<u8>, Duration) {
        match self {
            Self::Frames(frames) => frames[index].clone(),
            Self::Banner(image, matrix_format) => {
                let left = i64::from(matrix_format.width) - 1 - index as i64;
                (
                    image_import::place_on_matrix(image, *matrix_format, Some(left)),
                    Duration::from_secs(1) / speed,
                )
            }
        }
    }
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_and_snapshot().await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    let matrix_format = matrix_format_of(light)?;
    let animation =
        read(&args, light, matrix_format).with_context(|| args.file.display().to_string())?;
    hints::if_covered_by_layer(&[light], &snapshot);
    hints::if_forced_dark(&[light], &snapshot);

    let passes = if args.repeats && animation.len() > 1 { usize::MAX } else { 1 };
    let matrix = lumend.matrix(&light.name).await?;
    let mut due = Instant::now();
    for (number, index) in std::iter::repeat_n(0..animation.len(), passes).flatten().enumerate() {
        let (values, delay) = animation.frame(index, args.speed);
        let mut state = outputs::state_from_values(light, &values);
        if number == 0 {
            state = state.effect("none").brightness(if light.brightness > 0 {
                light.brightness
            } else {
                light.on_brightness
            });
        }
        sleep_until(due).await;
        if number > 0 && matrix_format.is_some() {
            let text = retry_once(async || matrix.text().await).await?;
            ensure!(text.is_empty(), "the animation on {} was cut off by a text", light.name);
        }
        retry_once(async || lumend.apply([(&light.name, state.clone())]).await).await?;
        wait_until_latched(&lumend, &[light]).await?;
        due += delay;
    }
    Ok(())
}

/// Returns the size and depth of a matrix, or `None` for a strip. Fails for any other light.
fn matrix_format_of(light: &LightInfo) -> Result<Option<MatrixFormat>> {
    let name = &light.name;
    match (&light.matrix, &light.strip) {
        (Some(matrix), _) if matrix.has_segments() => {
            bail!("{name} is made of seven-segment digits; use `lumenctl text`")
        }
        (Some(matrix), _) => Ok(Some(MatrixFormat {
            width: matrix.width,
            height: matrix.height,
            has_levels: matrix.depth > 1,
        })),
        (_, Some(_)) => Ok(None),
        _ => bail!("{name} is a {} light; a picture needs a matrix or a strip", light.kind.name()),
    }
}

fn read(args: &Args, light: &LightInfo, matrix_format: Option<MatrixFormat>) -> Result<Animation> {
    let mut foreground =
        args.invert.then_some(Foreground::Dark).or(args.bright.then_some(Foreground::Bright));
    let mut frames = image_import::frames(&args.file)?.peekable();
    let (mut converted, mut banner, mut values) = (Vec::new(), None, BTreeSet::new());
    while let Some((image, delay)) = frames.next().transpose()? {
        let Some(matrix_format) = matrix_format else {
            let outputs = image_import::on_strip(
                &foreground.unwrap_or(Foreground::Bright).isolate(image),
                light,
            );
            // A single color along a whole strip is no mistake. Adding 0 keeps it from causing the
            // warning that every pixel is on.
            values.extend(outputs.iter().copied().chain([0]));
            converted.push((outputs, delay));
            continue;
        };
        // The foreground is guessed once, from the first frame that is not fully transparent. A
        // guess for each frame could make an animation flicker.
        let guess = foreground
            .unwrap_or_else(|| Foreground::guess(&image, matrix_format.can_contain(&image)));
        foreground = foreground.or(image.pixels().any(|pixel| pixel[3] > 0).then_some(guess));
        let scrolls = converted.is_empty()
            && frames.peek().is_none()
            && !args.fit
            && matrix_format.is_too_narrow_for(&image);
        let shrunk = matrix_format
            .shrunk(&guess.isolate(image), if scrolls { u32::MAX } else { matrix_format.width });
        values.extend(shrunk.iter().copied());
        converted.push((image_import::place_on_matrix(&shrunk, matrix_format, None), delay));
        banner = scrolls.then_some(Animation::Banner(shrunk, matrix_format));
    }
    ensure!(!converted.is_empty(), "this has no frames");
    if let [value @ (0 | 255)] = Vec::from_iter(values)[..] {
        let state = if value == 0 { "off" } else { "on" };
        warn(&format!(
            "every pixel is {state}; try --invert or --bright, or a picture with more contrast"
        ));
    }
    Ok(banner.unwrap_or(Animation::Frames(converted)))
}
