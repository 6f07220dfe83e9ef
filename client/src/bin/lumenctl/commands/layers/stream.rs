//! `lumenctl stream`: shows raw frames from standard input on one light. The frames go into a
//! claim, a temporary layer over the light, so the light is back as it was when the input ends.

use std::io::{self, Read};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use futures_util::future::OptionFuture;
use lumend_client::{ClaimStatus, ErrorKind, LightInfo, Lumend, ReturningClaim};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

use crate::context::Context;
use crate::daemon::{outputs, select};
use crate::hints;
use crate::terminal::output::warn;

/// The pause after each frame that is dropped while the daemon is not running. Without it, input
/// from a file would be used up in a moment.
const DROPPED_FRAME_PAUSE: Duration = Duration::from_millis(20);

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
    let (lumend, snapshot) = context.connect_to_lights(&[&args.name]).await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    let size = light.shown.len(); // `shown` has the layout of a frame.
    let interval = args.fps.map_or(Duration::ZERO, |fps| Duration::from_secs(1) / fps);
    hints::if_forced_dark(&[light], &snapshot);
    let mut stream =
        Stream { lumend: &lumend, light, priority: args.priority, claim: None, is_away: false };
    let mut frames = read_frames(size);
    let mut due = Instant::now();
    loop {
        let frame = tokio::select! {
            frame = frames.recv() => frame.transpose()?,
            Some(status) = OptionFuture::from(stream.claim.as_mut().map(ReturningClaim::changed)) => {
                stream.handle_status(status)?;
                continue;
            }
        };
        let Some(frame) = frame else { break };
        let (length, name) = (frame.len(), &light.name);
        ensure!(
            length == size,
            "the input ended {length} bytes into a frame; a frame of {name} has {size}"
        );
        let is_shown = stream.show(&frame).await?;
        let pause = if is_shown { Duration::ZERO } else { DROPPED_FRAME_PAUSE };
        due = (due + interval).max(Instant::now() + pause);
        sleep_until(due).await;
    }
    let Some(claim) = stream.claim else { return Ok(()) };
    Ok(claim.release().await?)
}

struct Stream<'a> {
    lumend: &'a Lumend,
    light: &'a LightInfo,
    priority: i32,
    /// Made with the first frame, and made again by the library whenever the daemon restarts.
    claim: Option<ReturningClaim>,
    /// Whether the daemon has stopped, and the user has been told so.
    is_away: bool,
}

impl Stream<'_> {
    /// Sends one frame and waits until it is shown. Returns false if the frame was dropped because
    /// the daemon is not running.
    async fn show(&mut self, frame: &[u8]) -> Result<bool> {
        match self.send(frame).await {
            // The claim's D-Bus object has gone.
            Err(error) if error.kind() == Some(ErrorKind::UnknownObject) => {
                bail!("the claim on {} was released", self.light.name)
            }
            Err(error) if error.is_daemon_absent() => Ok(false),
            outcome => Ok(outcome?),
        }
    }

    async fn send(&mut self, frame: &[u8]) -> lumend_client::Result<bool> {
        let states = [(&self.light.name, outputs::state_from_values(self.light, frame))];
        let claim = match &self.claim {
            Some(claim) => claim.update(states).await.map(|()| claim)?,
            None => self.claim.insert(self.lumend.returning_claim(states, self.priority).await?),
        };
        if !matches!(claim.status(), ClaimStatus::Held(_)) {
            return Ok(false);
        }
        self.lumend.sync_lights(&[&self.light.name]).await.map(|()| true)
    }

    fn handle_status(&mut self, status: ClaimStatus) -> Result<()> {
        let was_away = std::mem::replace(&mut self.is_away, matches!(status, ClaimStatus::Away));
        if self.is_away && !was_away {
            warn("lumend has stopped; frames are dropped until it is back");
        }
        match status {
            ClaimStatus::Released => bail!("the claim on {} was released", self.light.name),
            ClaimStatus::Refused(refusal) => Err(refusal.into()),
            _ => Ok(()),
        }
    }
}

/// Reads frames of `size` bytes from standard input, in a thread of its own since reading blocks.
/// The last frame may be short.
fn read_frames(size: usize) -> mpsc::Receiver<io::Result<Vec<u8>>> {
    let (sender, frames) = mpsc::channel(1);
    std::thread::spawn(move || {
        loop {
            let mut frame = Vec::with_capacity(size);
            let read = io::stdin().take(size as u64).read_to_end(&mut frame);
            if matches!(read, Ok(0)) || sender.blocking_send(read.map(|_| frame)).is_err() {
                return;
            }
        }
    });
    frames
}
