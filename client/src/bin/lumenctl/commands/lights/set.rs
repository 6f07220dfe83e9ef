//! `lumenctl set`: changes the base of lights, which is their own state beneath any scene or claim.
//! Afterwards it warns of anything that keeps the change from being seen.

use anyhow::{Result, bail, ensure};
use lumend_client::{Lumend, Snapshot};

use crate::args::change::{Change, Target};
use crate::args::values::Scale;
use crate::context::Context;
use crate::daemon::{apply, fetch, select, wait_until_latched};
use crate::hints;

/// Change lights, all in one frame, and return once that has latched; a fade runs on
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
    /// A dimmer that holds for claims and scenes too: 0 to 1, or a percentage of each light's most
    #[arg(short, long, allow_negative_numbers = true, value_parser = Scale::parse)]
    scale: Option<Scale>,
}

pub async fn run(Args { change, scale }: Args, context: &Context) -> Result<()> {
    let lumend = context.connect().await?;
    let (lights, level) = change.lights_and_level(&lumend).await?;
    let changes_look = change.color.is_some() || change.effect.is_some() || change.has_picture();
    let changes_state = level.is_some() || changes_look;
    ensure!(
        changes_state || scale.is_some(),
        "there is nothing to set; add a level such as on or 50%, or --color, --effect or --scale"
    );
    let mut states = Vec::new();
    // The lights that are not being turned off, and that a supply's budget could therefore dim.
    let mut lit = Vec::new();
    for light in &lights {
        // Without a level, a new picture or color turns a dark light on. With a color, a lit
        // light's brightness is sent too, so it stays on even if the same command ends its effect.
        let brightness = match level {
            Some(level) => Some(level.brightness_for(light, &lumend).await?),
            None if light.brightness > 0 => change.color.is_some().then_some(light.brightness),
            None if change.has_picture() => Some(light.on_brightness),
            None => change.color.is_some().then_some(light.max_brightness),
        };
        if brightness != Some(0) {
            lit.push(light);
        }
        let (name, max) = (&light.name, light.max_scale);
        let scale = scale.map(|scale| scale.resolve(max));
        if let Some(scale) = scale.filter(|&scale| scale > max) {
            bail!(
                "{name}: Scale {scale} is out of range; use 0 to {max}, or --scale 100% for each light's own most"
            );
        }
        let state = change.state(&lumend, light, brightness, Target::Base).await?;
        states.push((name, if let Some(scale) = scale { state.scale(scale) } else { state }));
    }
    apply(&lumend, &states).await?;
    let changed = fetch::existing(&lumend, select::names(&lights)).await?;
    let after = fetch::with_chips(&lumend, changed).await?;
    if changes_state {
        warn_if_invisible(&change, &after, &lumend).await?;
    }
    wait_until_latched(&lumend, &lights).await?;
    hints::if_dimmed_by_budget(&lit, &after, &lumend).await
}

async fn warn_if_invisible(change: &Change, after: &Snapshot, lumend: &Lumend) -> Result<()> {
    let mut lights: Vec<_> = after.lights.iter().collect();
    hints::if_base_is_covered(&lights);
    lights.retain(|light| light.brightness > 0);
    hints::if_change_is_invisible(change, &lights, |it| it.effect.clone(), after, lumend).await?;
    if change.color.is_none() {
        hints::if_black(&lights, lumend).await?;
    }
    Ok(())
}
