//! `lumenctl toggle`: turns lit lights off, and dark ones back on.

use std::time::Duration;

use anyhow::Result;
use lumend_client::{LightInfo, State};

use crate::args::values;
use crate::context::Context;
use crate::daemon::{apply, select, wait_until_latched};
use crate::hints;

/// Turn each light off if it is on, and else on again, as bright as it last was
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lumenctl toggle logo --fade 300ms")]
pub struct Args {
    /// Lights, by name or glob
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
    /// Get there gradually, over a time such as 500ms
    #[arg(short, long, value_name = "TIME", value_parser = values::duration)]
    fade: Option<Duration>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_to_lights(&args.names).await?;
    let lights = select::many(&snapshot.lights, &args.names)?;
    let state = |light: &LightInfo| {
        let state =
            State::new().brightness(if light.brightness > 0 { 0 } else { light.on_brightness });
        if let Some(fade) = args.fade { state.fade(fade) } else { state }
    };
    let states: Vec<_> = lights.iter().map(|light| (&light.name, state(light))).collect();
    apply(&lumend, &states).await?;
    hints::if_base_is_covered(&lights);
    // `lights` is from before the toggle, so those that were dark are the ones now coming on.
    let coming_on: Vec<_> = lights.iter().copied().filter(|light| light.brightness == 0).collect();
    hints::if_forced_dark(&coming_on, &snapshot);
    hints::if_black(&coming_on, &lumend).await?;
    wait_until_latched(&lumend, lights).await?;
    hints::if_dimmed_by_budget(&coming_on, &snapshot, &lumend).await
}
