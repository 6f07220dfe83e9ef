//! `lumenctl snapshot`: saves a picture of what the lights show, as a PNG or an animated GIF.

use std::fs;
use std::io::Cursor;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame, ImageFormat};
use tokio::time::Instant;

use crate::args::values;
use crate::context::Context;
use crate::daemon::live::LiveLights;
use crate::preview::{Preview, reduce_to_palette};

const FRAME_TIME: Duration = Duration::from_millis(50);
const MAX_GIF_TIME: Duration = Duration::from_secs(60);
/// From 1, for the best colors, to 30, for the fastest encoding.
const ENCODER_SPEED: i32 = 10;

/// Save the picture that `watch` shows, as a PNG or an animated GIF
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lumenctl snapshot board.png\n  lumenctl snapshot show.gif ring sign --for 5s"
)]
pub struct Args {
    /// A name that ends in .png or .gif
    file: PathBuf,
    /// Only these lights, by name or glob
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// How long a GIF runs, up to a minute [default: 3s]
    #[arg(long = "for", value_name = "TIME", value_parser = values::duration)]
    time: Option<Duration>,
    /// The width to lay the lights out in, as of a terminal
    #[arg(long, default_value_t = 80, value_parser = clap::value_parser!(u16).range(20..=1100))]
    columns: u16,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let mut live = LiveLights::follow(context.connect().await?, args.names.clone()).await?;
    let file = args.file.display();
    let mut encoded = Vec::new();
    match ImageFormat::from_path(&args.file) {
        Ok(ImageFormat::Png) => {
            ensure!(args.time.is_none(), "a PNG holds one moment; for --for, end the name in .gif");
            let preview = Preview::of(&live.lights?, args.columns.into());
            let raster = preview.raster(preview.size());
            raster.write_to(&mut Cursor::new(&mut encoded), ImageFormat::Png)?;
        }
        Ok(ImageFormat::Gif) => record(&args, &mut live, &mut encoded).await?,
        _ => bail!("{file} is neither a PNG nor a GIF; end the name in .png or .gif"),
    }
    fs::write(&args.file, encoded).with_context(|| file.to_string())
}

/// Records a GIF into `encoded`. All frames are captured before any is drawn, since drawing cannot
/// keep up with the lights.
async fn record(args: &Args, live: &mut LiveLights, encoded: &mut Vec<u8>) -> Result<()> {
    let time = args.time.unwrap_or(Duration::from_secs(3));
    ensure!(time <= MAX_GIF_TIME, "{time:?} is too long for a GIF; the most is {MAX_GIF_TIME:?}");
    let mut previews = Vec::new();
    let start = Instant::now();
    let frame_count = (time.as_millis() / FRAME_TIME.as_millis()).max(1) as u32;
    for frame in 0..frame_count {
        previews.push(Preview::of(live.at(start + FRAME_TIME * frame).await?, args.columns.into()));
    }
    let size = previews[0].size(); // All frames of a GIF must share one size.
    let mut encoder = GifEncoder::new_with_speed(encoded, ENCODER_SPEED);
    encoder.set_repeat(Repeat::Infinite)?;
    let delay = Delay::from_saturating_duration(FRAME_TIME);
    for preview in previews {
        let mut raster = preview.raster(size);
        reduce_to_palette(&mut raster);
        let (left, top) = (0, 0);
        encoder.encode_frame(Frame::from_parts(raster, left, top, delay))?;
    }
    Ok(())
}
