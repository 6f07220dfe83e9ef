//! `lumenctl image`: shows a picture, a GIF or an animation file on a light, or prints it as an
//! animation. `image_import` converts the file to a clip, a list of frames. This file sends them to
//! the daemon one by one, each at its time.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use lumend_client::{Error, LightInfo, Lumend, Restarts, State};
use tokio::time::{Instant, timeout_at};

use crate::context::Context;
use crate::daemon::{outputs, retry_once, select, wait_until_latched};
use crate::hints;
use crate::image_import::{self, Clip, Foreground, ImportOptions};
use crate::terminal::output::warn;

/// Show a picture, a GIF or an animation's file on a light, or turn it into an animation
#[derive(clap::Args)]
#[command(
    after_help = "A picture is shrunk to fit a matrix and centered, and a wide banner scrolls by once. Its
figure is lit: what is not transparent, or what stands out from a light border, or else what is
bright. On a strip it is stretched to one row of colors.

Examples:
  lumenctl image sign heart.png
  lumenctl image ring fire.gif --loop
  lumenctl image ring fire.gif --export >/etc/lumend/animations/fire.animation"
)]
pub struct Args {
    /// The light
    name: String,
    /// A PNG, GIF, JPEG, BMP or .animation file, or - for standard input
    file: PathBuf,
    /// Light the dark pixels, whatever the ground
    #[arg(long, conflicts_with = "bright")]
    invert: bool,
    /// Light the bright pixels, whatever the ground
    #[arg(long)]
    bright: bool,
    /// Play what moves until interrupted, not just once
    #[arg(long = "loop")]
    repeats: bool,
    /// Shrink a banner to fit, instead of scrolling it
    #[arg(long)]
    fit: bool,
    /// Pixels per second, for a banner
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=1000))]
    speed: u32,
    /// Print it as an animation for this light, and leave the light as it is
    #[arg(long)]
    export: bool,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_to_lights(&[&args.name]).await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    let bright = args.bright.then_some(Foreground::Bright);
    let foreground = if args.invert { Some(Foreground::Dark) } else { bright };
    let banner_step = (!args.fit).then(|| Duration::from_secs(1) / args.speed);
    let clip = image_import::import(&args.file, light, ImportOptions { foreground, banner_step })
        .with_context(|| args.file.display().to_string())?;
    if args.export {
        return clip.export(&context.out);
    }
    hints::if_base_is_covered(&[light]);
    hints::if_forced_dark(&[light], &snapshot);

    // A clip is an intro that plays once, and then the range of frames that `--loop` repeats.
    let repeating = clip.repeating();
    let mut frames = repeating.clone().map(|number| clip.frame(number));
    let moves = repeating.len() > 1 && frames.any(|(_, length)| !length.is_zero());
    // Looping a still picture, or frames that take no time, would only keep the processor busy.
    let passes = if args.repeats && moves { usize::MAX } else { 1 };
    let intro = 0..repeating.start;
    let mut numbers = intro.chain(std::iter::repeat_n(repeating, passes).flatten()).peekable();
    let restarts = lumend.restarts().await?;
    let mut player = Player { lumend, restarts, light, status: DaemonStatus::Fresh };
    let mut due = Instant::now();
    while let Some(number) = numbers.next() {
        let (pixels, length) = clip.frame(number);
        player.wait_until(due).await?;
        due += length;
        // A frame that is already overdue is dropped, so that a slow bus causes no lag.
        if due > Instant::now() || numbers.peek().is_none() {
            player.show(frame_state(light, &pixels, &clip)).await?;
        }
    }
    ensure!(player.status != DaemonStatus::Away, Error::NotRunning);
    Ok(())
}

/// Sends frames to one light, through restarts of the daemon.
struct Player<'a> {
    lumend: Lumend,
    restarts: Restarts,
    light: &'a LightInfo,
    status: DaemonStatus,
}

#[derive(Clone, Copy, PartialEq)]
enum DaemonStatus {
    /// The daemon has had no frame yet, so the light may have an effect that must be ended.
    Fresh,
    Playing,
    Away,
}

impl Player<'_> {
    /// Sleeps until `moment`, and notes each stop and start of the daemon meanwhile.
    async fn wait_until(&mut self, moment: Instant) -> Result<()> {
        while let Ok(is_running) = timeout_at(moment, self.restarts.next()).await {
            self.status = if is_running? { DaemonStatus::Fresh } else { DaemonStatus::Away };
            if self.status == DaemonStatus::Away {
                warn("lumend has stopped; frames are dropped until it is back");
            }
        }
        Ok(())
    }

    /// Sends `frame`, or drops it if the daemon is not running.
    async fn show(&mut self, frame: State) -> Result<()> {
        // Asking first keeps D-Bus from starting a daemon that somebody has just stopped.
        if self.status == DaemonStatus::Away || !self.restarts.is_running().await? {
            return Ok(());
        }
        match self.send(frame).await {
            Err(error) if error.downcast_ref().is_some_and(Error::is_daemon_absent) => Ok(()),
            outcome => outcome,
        }
    }

    async fn send(&mut self, mut frame: State) -> Result<()> {
        let name = &self.light.name;
        if self.status == DaemonStatus::Fresh {
            frame = frame.effect("none");
        } else if self.light.matrix.is_some() {
            // Our last frame cleared the text, so any text is from another client.
            let matrix = self.lumend.matrix(name).await?;
            let text = retry_once(async || matrix.text().await).await?;
            ensure!(text.is_empty(), "the animation on {name} was cut off by a text");
        }
        self.lumend.apply([(name, frame)]).await?;
        wait_until_latched(&self.lumend, [self.light]).await?;
        self.status = DaemonStatus::Playing;
        Ok(())
    }
}

/// Builds the state in which `light` shows one frame, as the daemon's `play` effect would.
fn frame_state(light: &LightInfo, pixels: &[[u8; 3]], clip: &Clip) -> State {
    // A frame of one color fills the light.
    let pixels: Vec<_> = pixels.iter().copied().cycle().take(outputs::pixel_count(light)).collect();
    let curve = light.curve;
    // Converts a pixel's level to a Brightness, through the light's gamma curve. It scales the
    // maximum, since scaling the current Brightness would make each run dimmer than the last.
    let brightness_for = |level: u8| {
        let brightness = (f64::from(light.max_brightness) * curve.share(level)).round() as u32;
        if level > 0 { brightness.max(1) } else { 0 }
    };
    let is_one_pixel = light.strip.is_none() && light.matrix.is_none();
    if is_one_pixel && (light.color.is_none() || clip.takes_lights_color()) {
        let level = pixels[0].into_iter().max().unwrap_or(0);
        return State::new().brightness(brightness_for(level));
    }
    let mut values = outputs::values_from_colors(light, &pixels);
    if let Some(color) = light.color.as_ref().filter(|_| clip.takes_lights_color()) {
        // The clip is gray, and each gray stands for a level of the light's own color.
        values.clear();
        for [gray, ..] in pixels {
            let dimmed =
                |&value: &u32| curve.intensity(curve.share(value as u8) * curve.share(gray));
            values.extend(color.intensity.iter().map(dimmed));
        }
    } else if light.matrix.as_ref().is_some_and(|matrix| matrix.depth == 1) {
        // An on/off matrix lights the pixels that reach half of the peak. It has one dimmer for all
        // pixels, which an animation file sets to that peak.
        let peak = values.iter().copied().max().unwrap_or(0);
        for value in values.iter_mut().filter(|value| **value < peak.div_ceil(2)) {
            *value = 0;
        }
        if matches!(clip, Clip::Animation(_)) && peak > 0 {
            return State::new().pixels(values).brightness(brightness_for(peak));
        }
    }
    outputs::state_from_values(light, &values).brightness(light.on_brightness)
}
