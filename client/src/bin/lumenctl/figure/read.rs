//! Decoding a file, or standard input, frame by frame.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, RgbaImage,
};

/// What browsers give a frame that asks for no time.
const DEFAULT_DELAY: Duration = Duration::from_millis(100);
const MOST_BYTES: usize = 256 << 20;

pub type Frames = Box<dyn Iterator<Item = Result<(RgbaImage, Duration)>>>;

/// Each is decoded when it is asked for, so that a long animation takes little memory.
pub fn frames(path: &Path) -> Result<Frames> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= MOST_BYTES, "this is too large; the most is {} MiB", MOST_BYTES >> 20);
    let (format, bytes) = (image::guess_format(&bytes).ok(), Cursor::new(bytes));
    match format {
        Some(ImageFormat::Gif) => {
            let mut decoder = GifDecoder::new(bytes)?;
            decoder.set_limits(Limits::default())?;
            Ok(animation(decoder))
        }
        Some(ImageFormat::Png) => match PngDecoder::with_limits(bytes, Limits::default())? {
            decoder if decoder.is_apng()? => Ok(animation(checked(decoder)?.apng()?)),
            decoder => still(decoder),
        },
        Some(format @ (ImageFormat::Jpeg | ImageFormat::Bmp)) => {
            still(ImageReader::with_format(bytes, format).into_decoder()?)
        }
        _ => bail!("this is not a PNG, GIF, JPEG or BMP; convert it first"),
    }
}

/// A few bytes can claim to be a picture of any size.
fn checked<D: ImageDecoder>(decoder: D) -> Result<D> {
    let (width, height) = decoder.dimensions();
    ensure!(width > 0 && height > 0, "this has no pixels");
    Limits::default().reserve_buffer(width, height, image::ColorType::Rgba8)?;
    Ok(decoder)
}

fn still(mut decoder: impl ImageDecoder) -> Result<Frames> {
    let orientation = decoder.orientation()?;
    let mut picture = DynamicImage::from_decoder(checked(decoder)?)?;
    picture.apply_orientation(orientation);
    Ok(Box::new([Ok((picture.into_rgba8(), Duration::ZERO))].into_iter()))
}

fn animation(decoder: impl AnimationDecoder<'static>) -> Frames {
    Box::new(decoder.into_frames().map(|frame| {
        let frame = frame?;
        let delay = Some(frame.delay().into()).filter(|delay: &Duration| !delay.is_zero());
        Ok((frame.into_buffer(), delay.unwrap_or(DEFAULT_DELAY)))
    }))
}
