//! `lumenctl animations`: lists the animations that the effect `play` can name.

use anyhow::Result;
use lumend_client::AnimationInfo;

use crate::context::Context;
use crate::daemon::{fetch, outputs, select};
use crate::terminal::table::{self, cell};

/// List the animations that the effect play can name
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lumenctl animations\n  lumenctl animations ring\n  lumenctl set logo --effect 'play candle smooth'"
)]
pub struct Args {
    /// Only those that this light can play
    #[arg(value_name = "LIGHT")]
    name: Option<String>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let lumend = context.connect().await?;
    let mut animations = lumend.animations().await?;
    if let Some(name) = &args.name {
        let lights = fetch::named(&lumend, &[name]).await?;
        let light = select::one(&lights, name)?;
        animations.retain(|animation| outputs::can_play(light, animation.pixels as usize));
    }
    let row = |animation: &AnimationInfo| {
        let pixels = if animation.pixels == 1 { cell("any") } else { cell(animation.pixels) };
        let seconds = f64::from(animation.length_ms) / 1000.0;
        [cell(&animation.name), pixels, cell(format!("{seconds}s"))]
    };
    let (out, titles) = (&context.out, ["ANIMATION", "PIXELS", "LENGTH"]);
    out.json_or(&animations, || table::print(out, titles, &[], animations.iter().map(row)))
}
