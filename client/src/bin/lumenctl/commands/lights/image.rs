//! `lumenctl image`: shows a picture, a GIF or an animation's file on a light, or prints it as an
//! animation.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use lumend_client::{Error, LightInfo, Lumend, Restarts, State};
use tokio::time::{Instant, sleep_until};

use crate::context::Context;
use crate::daemon::retry::{retry_once, wait_until_latched};
use crate::daemon::{outputs, select};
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
    let (lumend, snapshot) = context.connect_and_snapshot().await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    let foreground = if args.invert {
        Some(Foreground::Dark)
    } else {
        args.bright.then_some(Foreground::Bright)
    };
    let banner_step = (!args.fit).then(|| Duration::from_secs(1) / args.speed);
    let options = ImportOptions { foreground, banner_step };
    let clip = image_import::import(&args.file, light, options)
        .with_context(|| args.file.display().to_string())?;
    if args.export {
        return Ok(clip.lines().try_for_each(|line| context.out.line(line))?);
    }
    hints::if_covered_by_layer(&[light]);
    hints::if_forced_dark(&[light], &snapshot);

    let [intro, repeating] = clip.parts();
    let takes_time = |number| {
        let (_, length) = clip.frame(number);
        !length.is_zero()
    };
    let moves = repeating.len() > 1 && repeating.clone().any(takes_time);
    let passes = if args.repeats && moves { usize::MAX } else { 1 };
    let mut numbers = intro.chain(std::iter::repeat_n(repeating, passes).flatten()).peekable();
    let mut player =
        Player { restarts: lumend.restarts().await?, lumend, light, status: DaemonStatus::Fresh };
    let mut due = Instant::now();
    while let Some(number) = numbers.next() {
        let (pixels, length) = clip.frame(number);
        player.wait_until(due).await?;
        due += length;
        // A frame whose time is over already is dropped, so that a slow bus causes no lag.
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
    /// The daemon has had no frame yet, so the light may be off or have an effect.
    Fresh,
    Playing,
    Away,
}

impl Player<'_> {
    async fn wait_until(&mut self, moment: Instant) -> Result<()> {
        loop {
            self.status = tokio::select! {
                biased;
                is_running = self.restarts.next() => if is_running? {
                    DaemonStatus::Fresh
                } else {
                    warn("lumend has stopped; frames are dropped until it is back");
                    DaemonStatus::Away
                },
                () = sleep_until(moment) => return Ok(()),
            };
        }
    }

    async fn show(&mut self, frame: State) -> Result<()> {
        // Asking first keeps the broker from starting a daemon that somebody has just stopped.
        if self.status == DaemonStatus::Away || !self.restarts.is_running().await? {
            return Ok(());
        }
        match self.send(frame).await {
            Ok(is_shown) => {
                ensure!(is_shown, "the animation on {} was cut off by a text", self.light.name)
            }
            Err(error) if error.is_daemon_absent() => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// Returns false if another client has put a text on the light.
    async fn send(&mut self, frame: State) -> lumend_client::Result<bool> {
        let Self { lumend, light, .. } = &*self;
        let state = if self.status == DaemonStatus::Fresh { frame.effect("none") } else { frame };
        if self.status == DaemonStatus::Playing && light.matrix.is_some() {
            let matrix = lumend.matrix(&light.name).await?;
            if !retry_once(async || matrix.text().await).await?.is_empty() {
                return Ok(false);
            }
        }
        lumend.apply([(&light.name, state)]).await?;
        wait_until_latched(lumend, &[light]).await?;
        self.status = DaemonStatus::Playing;
        Ok(true)
    }
}

/// The state in which `light` shows one frame as the effect `play` would. Where the frame's level
/// takes the place of Brightness, it counts from the maximum, so that each run does not start from
/// the last one's end.
fn frame_state(light: &LightInfo, pixels: &[[u8; 3]], clip: &Clip) -> State {
    let pixels: Vec<_> = pixels.iter().copied().cycle().take(outputs::pixel_count(light)).collect();
    let curve = light.curve;
    let brightness_for = |level: u8| {
        let steps = f64::from(light.max_brightness) * curve.share(level);
        (steps.round() as u32).max((level > 0).into())
    };
    let is_one_pixel = light.strip.is_none() && light.matrix.is_none();
    let mut values = outputs::values_from_colors(light, &pixels);
    match &light.color {
        color if is_one_pixel && (color.is_none() || clip.takes_lights_color()) => {
            let level = pixels[0].into_iter().max().unwrap_or(0);
            return State::new().brightness(brightness_for(level));
        }
        Some(color) if clip.takes_lights_color() => {
            let tinted = |&[level, ..]: &[u8; 3]| {
                let shares = color.intensity.iter().map(move |&value| curve.share(value as u8));
                shares.map(move |share| curve.intensity(share * curve.share(level)))
            };
            values = pixels.iter().flat_map(tinted).collect();
        }
        _ if light.matrix.as_ref().is_some_and(|matrix| matrix.depth == 1) => {
            let peak = values.iter().copied().max().unwrap_or(0);
            // An on/off matrix lights the pixels that reach half of the peak.
            for value in values.iter_mut().filter(|value| **value < peak.div_ceil(2)) {
                *value = 0;
            }
            if matches!(clip, Clip::Animation(_)) && peak > 0 {
                return State::new().pixels(values).brightness(brightness_for(peak));
            }
        }
        _ => {}
    }
    outputs::state_from_values(light, &values).brightness(light.on_brightness)
}
