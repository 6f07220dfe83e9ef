use anyhow::{Result, ensure};
use lumend_client::State;

use crate::change::{self, Change};
use crate::context::Context;

/// Change lights, all in one frame, and return once that has latched
#[derive(clap::Args)]
#[command(
    override_usage = "lumenctl set [OPTIONS] <NAME>... [LEVEL]",
    after_help = "Examples:
  lumenctl set front_1 181
  lumenctl set 'front_*' +10%
  lumenctl set logo --color orange --fade 1s
  lumenctl set logo --effect 'breathe period=4s'"
)]
pub struct Args {
    #[command(flatten)]
    change: Change,
    /// A dimmer from 0 to 1 that holds for claims and scenes too
    #[arg(short, long, allow_negative_numbers = true)]
    scale: Option<f64>,
}

pub async fn run(Args { change, scale }: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let (lights, level) = change.lights_and_level(&snapshot)?;
    ensure!(
        level.is_some()
            || scale.is_some()
            || change.color.is_some()
            || change.effect.is_some()
            || change.has_picture(),
        "there is nothing to set; add a level such as on or 50%, or --color, --effect or --scale"
    );
    let mut states = Vec::new();
    for light in &lights {
        let brightness = match level {
            Some(level) => Some(level.brightness(light.brightness, light.max_brightness)),
            None if light.brightness > 0 => change.color.as_ref().map(|_| light.brightness),
            None if change.has_picture() => Some(light.on_brightness),
            None => change.color.as_ref().map(|_| light.max_brightness),
        };
        let state = change.state(&lumend, light, brightness, &light.effect).await?;
        states.push((&light.name, scale.into_iter().fold(state, State::scale)));
    }
    lumend.apply(states).await?;
    if scale.is_none() {
        change::mention_cover(&lights, &snapshot);
    }
    Ok(change::latch(&lumend, &lights).await?)
}
