use std::io::{self, Read};
use std::time::Duration;

use anyhow::{Result, bail};
use lumend_client::ClaimGuard;
use tokio::time::{Instant, sleep_until};

use crate::context::Context;
use crate::{change, retry, select};

/// Show raw frames from standard input, under a claim
#[derive(clap::Args)]
#[command(
    after_help = "A frame is one byte for each output, in the order of the light's colors, or one for each
pixel of a matrix, row by row. The claim ends with the input.

Example:
  ffmpeg -re -i clip.mp4 -vf scale=12:1 -f rawvideo -pix_fmt rgb24 - | lumenctl stream ring"
)]
pub struct Args {
    /// The light
    name: String,
    /// The highest priority that names a light shows on it
    #[arg(short, long, default_value_t = 0, allow_negative_numbers = true)]
    priority: i32,
    /// Frames per second at most [default: as fast as the chip latches them]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=1000))]
    fps: Option<u32>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    let size = light.shown.len();
    let interval = args.fps.map_or(Duration::ZERO, |fps| Duration::from_secs(1) / fps);
    let mut claim: Option<ClaimGuard> = None;
    let mut due = Instant::now();
    loop {
        let mut frame = Vec::with_capacity(size);
        match io::stdin().take(size as u64).read_to_end(&mut frame)? {
            0 => break,
            part if part < size => bail!(
                "the input ended {part} bytes into a frame; a frame of {} has {size}",
                light.name
            ),
            _ => {}
        }
        let states = [(&light.name, change::raw_state(light, &frame))];
        match &claim {
            Some(claim) => retry::twice(async || claim.update(states.clone()).await).await?,
            None => claim = Some(lumend.claim(states, args.priority).await?),
        }
        change::latch(&lumend, &[light]).await?;
        due = (due + interval).max(Instant::now());
        sleep_until(due).await;
    }
    if let Some(claim) = claim {
        claim.release().await?;
    }
    Ok(())
}
