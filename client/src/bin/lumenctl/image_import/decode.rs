//! Decodes a PNG, GIF, JPEG or BMP from a file or standard input, frame by frame.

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

/// How long a frame with a delay of 0 stays. Web browsers use the same time.
const DEFAULT_DELAY: Duration = Duration::from_millis(100);
const MAX_BYTES: usize = 256 << 20;

/// Each frame of an image, and how long it shows. A still image has one frame, of no length.
pub type Frames = Box<dyn Iterator<Item = Result<(RgbaImage, Duration)>>>;

/// Reads the file at `path`, or standard input for `-`.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= MAX_BYTES, "this is too large; the most is {} MiB", MAX_BYTES >> 20);
    Ok(bytes)
}

/// Returns the frames of an image file. Each is decoded on demand, so that a long GIF takes little
/// memory.
pub fn frames(bytes: Vec<u8>) -> Result<Frames> {
    let format = image::guess_format(&bytes).ok();
    let bytes = Cursor::new(bytes);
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
        // The caller has already tried the bytes as an animation in lumend's own format.
        _ => bail!("this is not a PNG, GIF, JPEG or BMP, nor an animation; convert it first"),
    }
}

/// Refuses an image with no pixels or too many. A file of a few bytes can declare any size.
fn checked<D: ImageDecoder>(decoder: D) -> Result<D> {
    let (width, height) = decoder.dimensions();
    ensure!(width > 0 && height > 0, "this has no pixels");
    Limits::default().reserve_buffer(width, height, image::ColorType::Rgba8)?;
    Ok(decoder)
}

fn still(mut decoder: impl ImageDecoder) -> Result<Frames> {
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(checked(decoder)?)?;
    image.apply_orientation(orientation);
    Ok(Box::new([Ok((image.into_rgba8(), Duration::ZERO))].into_iter()))
}

fn animation(decoder: impl AnimationDecoder<'static>) -> Frames {
    Box::new(decoder.into_frames().map(|frame| {
        let frame = frame?;
        let delay = Duration::from(frame.delay());
        Ok((frame.into_buffer(), if delay.is_zero() { DEFAULT_DELAY } else { delay }))
    }))
}
