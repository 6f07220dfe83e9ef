//! Shows text on a matrix. A text that does not fit is moved by the daemon's `scroll` effect, so
//! this module decides when to start and stop that effect, and can wait until a scroll is over.

use std::time::Duration;

use anyhow::{Result, ensure};
use futures_util::{FutureExt, StreamExt};
use lumend_client::proxy::{LedProxy, MatrixProxy};
use lumend_client::{LightInfo, Lumend, State};
use tokio::time::{Instant, sleep};

use crate::daemon::{retry_once, wait_until_latched};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// How similar a new text must be to the old one, from 0 to 1, to continue its scroll. A clock
/// whose digits change then does not start again.
const MIN_SIMILARITY: f64 = 0.6;
/// The `repeat` of a scroll that never ends.
const FOREVER: i32 = -1;
const ONCE: i32 = 1;

#[derive(clap::Args)]
pub struct ScrollArgs {
    /// Pixels per second, or seven-segment digits [default: 20; 8 up or down; 3 digits]
    #[arg(long)]
    speed: Option<f64>,
    /// Scroll this way, even if the text fits
    #[arg(long, value_parser = ["left", "right", "up", "down"])]
    direction: Option<String>,
    /// Take over where a running scroll is [default: if the new text is much like the old]
    #[arg(long = "continue", conflicts_with = "restart")]
    continues: bool,
    /// Come in from the edge, even if the text is scrolling already
    #[arg(long)]
    restart: bool,
}

pub struct TextDisplay<'a> {
    lumend: &'a Lumend,
    light: &'a LightInfo,
    led: LedProxy<'static>,
    matrix: MatrixProxy<'static>,
    args: ScrollArgs,
}

fn require_matrix(light: &LightInfo) -> Result<()> {
    let (name, kind) = (&light.name, light.kind.name());
    ensure!(light.matrix.is_some(), "{name} is a {kind} light; text needs a matrix");
    Ok(())
}

pub fn is_scroll(effect: &str) -> bool {
    effect.starts_with("scroll")
}

/// Whether `effect` draws a picture of its own, which hides the light's Text and Pixels.
pub fn hides_picture(effect: &str, light: &LightInfo) -> bool {
    let draws_columns = effect.starts_with("meter") || effect.starts_with("wipe");
    effect.starts_with("play ") || (light.matrix.is_some() && draws_columns)
}

impl<'a> TextDisplay<'a> {
    pub async fn new(lumend: &'a Lumend, light: &'a LightInfo, args: ScrollArgs) -> Result<Self> {
        require_matrix(light)?;
        let led = lumend.led(&light.name).await?;
        let matrix = lumend.matrix(&light.name).await?;
        Ok(Self { lumend, light, led, matrix, args })
    }

    /// Leaves `text` on the matrix. A text that scrolls does so until it is replaced.
    pub async fn show(&self, text: &str) -> Result<()> {
        let scroll = self.scroll_for(text, FOREVER).await?;
        let running = self.effect().await?;
        let Some(scroll) = scroll else { return self.show_still(text).await };
        let continues = scroll == running
            && !self.args.restart
            && (self.args.continues
                || strsim::normalized_levenshtein(&self.text().await?, text) >= MIN_SIMILARITY);
        // Setting the effect again would restart the scroll.
        self.apply(text, if continues { None } else { Some(&scroll) }).await
    }

    /// Scrolls `text` by once, or shows it still for `hold` if it fits. Returns false if another
    /// client replaced it or turned the light off before the end.
    pub async fn show_once(&self, text: &str, hold: Duration) -> Result<bool> {
        let Some(scroll) = self.scroll_for(text, ONCE).await? else {
            self.show_still(text).await?;
            let end = Instant::now() + hold;
            while Instant::now() < end {
                if self.text().await? != text || self.brightness().await? == 0 {
                    return Ok(false);
                }
                sleep(POLL_INTERVAL.min(end - Instant::now())).await;
            }
            return Ok(true);
        };
        let mut endings = self.led.receive_finished().await?;
        self.apply(text, Some(&scroll)).await?;
        // The loop polls, because the Finished signal alone is ambiguous: an effect in a scene or a
        // claim sends it too, and a scroll that is replaced never does.
        loop {
            let has_ended = endings.next().now_or_never().is_some();
            if self.effect().await? != scroll || self.text().await? != text {
                // The daemon sends Finished no later than the frame that ends the scroll, so the
                // signal has arrived once that frame is visible.
                wait_until_latched(self.lumend, [self.light]).await?;
                return Ok(has_ended || endings.next().now_or_never().is_some());
            }
            sleep(POLL_INTERVAL).await;
        }
    }

    /// Returns the scroll effect for `text`, spelled as the daemon reports it, or `None` if the
    /// text should stand still.
    async fn scroll_for(&self, text: &str, repeat: i32) -> Result<Option<String>> {
        let has_segments = self.light.matrix.as_ref().is_some_and(|matrix| matrix.has_segments());
        let direction = match &self.args.direction {
            Some(direction) => direction,
            None if self.fits(text).await? => return Ok(None),
            None if !has_segments && self.has_lines_that_fit(text).await? => "up",
            None => "left",
        };
        let speed = self.args.speed.unwrap_or(match direction {
            _ if has_segments => 3.0,
            // Rows move more slowly, since a line of text has far fewer rows than columns.
            "up" | "down" => 8.0,
            _ => 20.0,
        });
        Ok(Some(format!("scroll speed={speed} direction={direction} repeat={repeat}")))
    }

    /// Whether `text` has a line break, and each of its lines fits by itself.
    async fn has_lines_that_fit(&self, text: &str) -> Result<bool> {
        for line in text.lines() {
            let is_only_line = line == text;
            if is_only_line || !self.fits(line).await? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    async fn show_still(&self, text: &str) -> Result<()> {
        let running = self.effect().await?;
        let is_in_the_way = is_scroll(&running) || hides_picture(&running, self.light);
        self.apply(text, is_in_the_way.then_some("none")).await
    }

    /// Sends `text`, with a new `effect` if one is given, and waits until the matrix shows it.
    async fn apply(&self, text: &str, effect: Option<&str>) -> Result<()> {
        let mut state = State::new().text(text);
        if let Some(effect) = effect {
            state = state.effect(effect);
        }
        // Turn the light on if it is off. Ending an effect would also turn it off.
        if effect == Some("none") || self.brightness().await? == 0 {
            state = state.brightness(retry_once(async || self.led.on_brightness().await).await?);
        }
        retry_once(async || self.lumend.apply([(&self.light.name, state.clone())]).await).await?;
        wait_until_latched(self.lumend, [self.light]).await
    }

    // `retry_once` repeats a call that gets no reply, as when the daemon changes its connection.
    async fn fits(&self, text: &str) -> Result<bool> {
        retry_once(async || self.matrix.fits(text).await).await
    }

    async fn text(&self) -> Result<String> {
        retry_once(async || self.matrix.text().await).await
    }

    async fn effect(&self) -> Result<String> {
        retry_once(async || self.led.effect().await).await
    }

    async fn brightness(&self) -> Result<u32> {
        retry_once(async || self.led.brightness().await).await
    }
}

/// Builds a state that shows `text`, and starts or stops the scroll effect so that the text scrolls
/// only if it does not fit. `effect` is the effect that the light has now.
pub async fn state(text: &str, light: &LightInfo, effect: &str, lumend: &Lumend) -> Result<State> {
    require_matrix(light)?;
    let fits = lumend.matrix(&light.name).await?.fits(text).await?;
    let state = State::new().text(text);
    Ok(if !fits && !is_scroll(effect) {
        state.effect("scroll")
    } else if fits && is_scroll(effect) {
        state.effect("none")
    } else if hides_picture(effect, light) {
        // Ending any effect but a scroll turns the light off, unless a brightness is given.
        state.effect("none").brightness(light.on_brightness)
    } else {
        state
    })
}
