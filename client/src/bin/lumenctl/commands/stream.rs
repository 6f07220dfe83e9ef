use std::io::{self, Read};
use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::FutureExt;
use lumend_client::{ClaimGuard, ErrorKind, LightInfo, Lumend, State};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};
use zbus::fdo::DBusProxy;

use crate::context::Context;
use crate::output::note;
use crate::restarts::{self, Restarts};
use crate::{change, notes, select};

/// So that a file is not used up in a moment while the daemon is away.
const DROPPING_INTERVAL: Duration = Duration::from_millis(20);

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
    notes::if_held_dark(&[light], &snapshot);
    let restarts = Restarts::follow(&lumend).await?;
    let mut stream = Stream {
        lumend: &lumend,
        light,
        priority: args.priority,
        claim: None,
        restarts,
        is_there: true,
    };
    let (mut frames, mut last, mut due) = (read_frames(size), None, Instant::now());
    loop {
        tokio::select! {
            frame = frames.recv() => match frame.transpose()? {
                None => break,
                Some(part) if part.len() < size => bail!(
                    "the input ended {} bytes into a frame; a frame of {} has {size}",
                    part.len(),
                    light.name
                ),
                frame => last = frame,
            },
            // The next frame may be long in coming, so a new daemon gets the last one.
            is_there = stream.restarts.next() => stream.follow(is_there?).await,
        }
        let Some(frame) = &last else { continue };
        let is_shown = stream.show(change::raw_state(light, frame)).await?;
        let pause = if is_shown { Duration::ZERO } else { DROPPING_INTERVAL };
        due = (due + interval).max(Instant::now() + pause);
        sleep_until(due).await;
    }
    stream.catch_up().await?;
    if let Some(claim) = stream.claim {
        claim.release().await?;
    }
    Ok(())
}

struct Stream<'a> {
    lumend: &'a Lumend,
    light: &'a LightInfo,
    priority: i32,
    claim: Option<ClaimGuard>,
    restarts: Restarts,
    is_there: bool,
}

impl Stream<'_> {
    /// Says whether the frame was shown. While the daemon is away, frames are dropped.
    async fn show(&mut self, state: State) -> Result<bool> {
        self.catch_up().await?;
        while self.is_there {
            let Err(error) = self.send(state.clone()).await else { return Ok(true) };
            if !self.catch_up().await? {
                return match error.kind() {
                    Some(ErrorKind::UnknownObject) => {
                        bail!("the claim on {} was released", self.light.name)
                    }
                    _ => Err(error.into()),
                };
            }
        }
        Ok(false)
    }

    async fn send(&mut self, state: State) -> lumend_client::Result<()> {
        let states = [(&self.light.name, state)];
        match &self.claim {
            Some(claim) => claim.update(states).await?,
            None => self.claim = Some(self.lumend.claim(states, self.priority).await?),
        }
        self.lumend.sync_lights(&[&self.light.name]).await
    }

    /// Takes in the daemon's comings and goings, and says whether there were any.
    async fn catch_up(&mut self) -> Result<bool> {
        // The bus sends them in order with this answer.
        DBusProxy::new(self.lumend.connection()).await?.get_id().await?;
        let mut any = false;
        while let Some(is_there) = self.restarts.next().now_or_never().transpose()? {
            self.follow(is_there).await;
            any = true;
        }
        Ok(any)
    }

    async fn follow(&mut self, is_there: bool) {
        if std::mem::replace(&mut self.is_there, is_there) && !is_there {
            note("lumend has stopped; frames are dropped until it is back");
        }
        if let Some(claim) = self.claim.take() {
            match is_there && restarts::has_claim(self.lumend, claim.id()).await {
                true => self.claim = Some(claim),
                false => claim.detach(),
            }
        }
    }
}

/// In a thread of its own, since reading blocks. The last may be short.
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
