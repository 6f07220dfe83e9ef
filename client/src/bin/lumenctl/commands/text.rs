use std::io::{self, BufRead};
use std::time::Duration;

use anyhow::{Result, ensure};
use lumend_client::{LightInfo, Lumend, State};
use tokio::time::{Instant, sleep, sleep_until};

use crate::context::Context;
use crate::{change, cli, retry, select};

const POLL: Duration = Duration::from_millis(25);

/// Show text on a matrix, scrolling if it does not fit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  lumenctl text sign 21.5°C
  lumenctl text sign --wait Build finished
  journalctl -f -o cat | lumenctl text sign")]
pub struct Args {
    /// The matrix
    name: String,
    /// The text; without any, each line of standard input in turn
    #[arg(allow_negative_numbers = true)]
    words: Vec<String>,
    /// Scroll once, and return when that is done
    #[arg(short, long)]
    wait: bool,
    /// Pixels per second
    #[arg(long, default_value_t = 20.0)]
    speed: f64,
    /// How long a line from standard input that fits stays, at least
    #[arg(long, value_name = "TIME", default_value = "500ms", value_parser = cli::duration)]
    hold: Duration,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    ensure!(
        light.matrix.is_some(),
        "{} is a {} light; text needs a matrix",
        light.name,
        light.kind.name()
    );
    change::mention_cover(&[light], &snapshot);
    if !args.words.is_empty() && args.words != ["-"] {
        show(&lumend, light, &args.words.join(" "), args.speed, args.wait).await?;
        return Ok(());
    }
    let mut free_at = Instant::now();
    for line in io::stdin().lock().split(b'\n') {
        let line = String::from_utf8_lossy(&line?).replace(['\r', '\0', '\u{feff}'], "");
        sleep_until(free_at).await;
        free_at = Instant::now() + args.hold;
        show(&lumend, light, &line, args.speed, true).await?;
    }
    Ok(())
}

async fn show(
    lumend: &Lumend,
    light: &LightInfo,
    text: &str,
    speed: f64,
    once: bool,
) -> Result<()> {
    let led = lumend.led(&light.name).await?;
    let is_scrolling = async || {
        retry::twice(async || led.effect().await).await.map(|effect| effect.starts_with("scroll"))
    };
    let matrix = lumend.matrix(&light.name).await?;
    let fits = retry::twice(async || matrix.fits(text).await).await?;
    let mut state = State::new().text(text);
    if retry::twice(async || led.brightness().await).await? == 0 {
        state = state.brightness(light.max_brightness);
    }
    if !fits {
        state = state.effect(format!("scroll speed={speed} repeat={}", if once { 1 } else { -1 }));
    } else if is_scrolling().await? {
        state = state.effect("none");
    }
    retry::twice(async || lumend.apply([(&light.name, state.clone())]).await).await?;
    change::latch(lumend, &[light]).await?;
    // Not the Finished signal, which never comes if another client ends the scroll.
    while once && !fits && is_scrolling().await? {
        sleep(POLL).await;
    }
    Ok(())
}
