//! `lumenctl wait`: polls until the daemon answers and its chips are online.

use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use tokio::time::{sleep, timeout};

use crate::args::values;
use crate::context::Context;
use crate::daemon::select;

const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Wait until the daemon answers and its chips are online
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lumenctl wait ring --timeout 10s && lumenctl set ring --effect spin"
)]
pub struct Args {
    /// Wait only for the chips of these lights
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Wait only for the daemon
    #[arg(long, conflicts_with = "names")]
    daemon: bool,
    /// Fail after this long
    #[arg(short, long, value_name = "TIME", default_value = "30s", value_parser = values::duration)]
    timeout: Duration,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let mut last_error = anyhow!("lumend does not answer");
    let polling = async {
        while let Err(error) = check(&args, context).await {
            last_error = error;
            sleep(POLL_INTERVAL).await;
        }
    };
    // Even with a timeout of 0, there is time for one check.
    let is_ready = timeout(args.timeout.max(POLL_INTERVAL), polling).await.is_ok();
    ensure!(is_ready, "gave up after {:?}: {}", args.timeout, context.explain(&last_error));
    Ok(())
}

async fn check(args: &Args, context: &Context) -> Result<()> {
    let (_, snapshot) = context.connect_to_lights(&args.names).await?;
    // With no names, this selects every light.
    let lights = select::many(&snapshot.lights, &args.names)?;
    for chip in &snapshot.chips {
        let is_awaited = !args.daemon && lights.iter().any(|light| light.is_on_chip(&chip.name));
        ensure!(
            chip.is_online() || !is_awaited,
            "chip {} is offline: {}",
            chip.name,
            chip.last_error
        );
    }
    Ok(())
}
