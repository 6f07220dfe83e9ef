//! `lumenctl shot`: makes lights that have the `oneshot` effect blink once.

use anyhow::Result;

use crate::context::Context;
use crate::daemon::{select, wait_until_latched};
use crate::hints;

/// Fire the oneshot effect of some lights
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lumenctl set front_1 --effect oneshot && lumenctl shot front_1"
)]
pub struct Args {
    /// Lights, by name or glob
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_to_lights(&args.names).await?;
    let lights = select::many(&snapshot.lights, &args.names)?;
    for light in &lights {
        lumend.led(&light.name).await?.shot().await?;
    }
    hints::if_forced_dark(&lights, &snapshot);
    wait_until_latched(&lumend, lights).await
}
