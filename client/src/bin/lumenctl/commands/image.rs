use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use image::codecs::gif::GifDecoder;
use image::imageops::{self, FilterType};
use image::{
    AnimationDecoder, ImageDecoder, ImageFormat, ImageReader, Limits, Pixel, Rgb, Rgba, RgbaImage,
};
use lumend_client::{LedColor, LightInfo};
use tokio::time::{Instant, sleep_until};

use crate::context::Context;
use crate::{change, retry, select};

/// What browsers give a frame that asks for no time.
const DEFAULT_DELAY: Duration = Duration::from_millis(100);

/// Show a PNG, or play a GIF, on a matrix or a strip
#[derive(clap::Args)]
#[command(
    after_help = "A picture is shrunk to fit a matrix and centered, and its bright pixels are lit.
On a strip it is stretched to one row of colors.

Examples:
  lumenctl image sign heart.png
  lumenctl image ring fire.gif --loop"
)]
pub struct Args {
    /// The matrix or strip
    name: String,
    /// A PNG or GIF file
    file: PathBuf,
    /// Light the dark pixels instead
    #[arg(long)]
    invert: bool,
    /// Play an animation until interrupted, not just once
    #[arg(long = "loop")]
    repeats: bool,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    ensure!(
        light.matrix.is_some() || light.strip.is_some(),
        "{} is a {} light; a picture needs a matrix or a strip",
        light.name,
        light.kind.name()
    );
    let frames = read(&args.file, |picture| pixels(picture, light, args.invert))
        .with_context(|| args.file.display().to_string())?;
    change::mention_cover(&[light], &snapshot);

    let passes = if args.repeats && frames.len() > 1 { usize::MAX } else { 1 };
    let mut due = Instant::now();
    for (number, (values, delay)) in std::iter::repeat_n(&frames, passes).flatten().enumerate() {
        sleep_until(due).await;
        let mut state = change::raw_state(light, values);
        if number == 0 {
            state = state.effect("none").brightness(change::visible_brightness(light));
        }
        retry::twice(async || lumend.apply([(&light.name, state.clone())]).await).await?;
        change::latch(&lumend, &[light]).await?;
        due += *delay;
    }
    Ok(())
}

/// Each frame, converted as it is decoded so that a long animation takes little memory.
fn read(path: &Path, convert: impl Fn(RgbaImage) -> Vec<u8>) -> Result<Vec<(Vec<u8>, Duration)>> {
    let reader = ImageReader::new(BufReader::new(File::open(path)?)).with_guessed_format()?;
    match reader.format() {
        Some(ImageFormat::Png) => {
            Ok(vec![(convert(reader.decode()?.into_rgba8()), Duration::ZERO)])
        }
        Some(ImageFormat::Gif) => {
            let mut decoder = GifDecoder::new(reader.into_inner())?;
            decoder.set_limits(Limits::default())?;
            let timed = |frame: image::Frame| {
                let delay = Some(frame.delay().into()).filter(|delay: &Duration| !delay.is_zero());
                (convert(frame.into_buffer()), delay.unwrap_or(DEFAULT_DELAY))
            };
            Ok(decoder.into_frames().map(|frame| frame.map(timed)).collect::<Result<_, _>>()?)
        }
        _ => bail!("this is neither a PNG nor a GIF; convert it first"),
    }
}

fn pixels(mut picture: RgbaImage, light: &LightInfo, invert: bool) -> Vec<u8> {
    if invert {
        imageops::invert(&mut picture);
    }
    // What is transparent is dark.
    for Rgba([red, green, blue, alpha]) in picture.pixels_mut() {
        for part in [red, green, blue] {
            *part = (u16::from(*part) * u16::from(*alpha) / 255) as u8;
        }
    }
    let strongest = |pixel: &Rgba<u8>| pixel.to_rgb().0.into_iter().max().unwrap_or(0);
    if let Some(matrix) = &light.matrix {
        let fitted = fit(&picture, matrix.width, matrix.height);
        return fitted
            .pixels()
            .map(|pixel| if strongest(pixel) >= 128 { 255 } else { 0 })
            .collect();
    }
    let colors = light.led_colors();
    let row = imageops::resize(
        &picture,
        light.strip.as_ref().map_or(1, |strip| strip.length),
        1,
        FilterType::Triangle,
    );
    let outputs = |pixel: &Rgba<u8>| match pixel.to_rgb() {
        _ if colors.is_empty() => vec![strongest(pixel)],
        Rgb(rgb) => LedColor::split(&colors, rgb)[..colors.len()].to_vec(),
    };
    row.pixels().flat_map(outputs).collect()
}

/// Never enlarges, so that pixel art stays as it was drawn.
fn fit(picture: &RgbaImage, width: u32, height: u32) -> RgbaImage {
    let (own_width, own_height) = picture.dimensions();
    let ratio = (f64::from(width) / f64::from(own_width))
        .min(f64::from(height) / f64::from(own_height))
        .min(1.0);
    let [new_width, new_height] =
        [own_width, own_height].map(|side| ((f64::from(side) * ratio).round() as u32).max(1));
    let shrunk = imageops::resize(picture, new_width, new_height, FilterType::Triangle);
    let mut canvas = RgbaImage::new(width, height);
    imageops::replace(
        &mut canvas,
        &shrunk,
        i64::from(width - new_width) / 2,
        i64::from(height - new_height) / 2,
    );
    canvas
}
