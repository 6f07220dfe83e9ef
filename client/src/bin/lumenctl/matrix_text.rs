//! Shows text on a matrix: decides whether and how it scrolls, and waits until it has been shown.

use std::time::Duration;

use anyhow::{Result, ensure};
use futures_util::{FutureExt, StreamExt};
use lumend_client::proxy::{LedProxy, MatrixProxy};
use lumend_client::{LightInfo, Lumend, State};
use tokio::time::{Instant, sleep};

use crate::daemon::retry::{retry_once, wait_until_latched};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// How similar a new text must be to the old one, from 0 to 1, to continue its scroll. A clock
/// whose digits change then does not start again.
const MIN_SIMILARITY: f64 = 0.6;
/// The default speed of a vertical scroll, in rows per second. It is slower than a horizontal one,
/// since a line of text has far fewer rows than columns.
const VERTICAL_SPEED: f64 = 8.0;
/// The `repeat` of a scroll that never ends.
const FOREVER: i32 = -1;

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
    scroll_args: &'a ScrollArgs,
}

pub fn require_matrix(light: &LightInfo) -> Result<()> {
    ensure!(
        light.matrix.is_some(),
        "{} is a {} light; text needs a matrix",
        light.name,
        light.kind.name()
    );
    Ok(())
}

pub fn is_scroll(effect: &str) -> bool {
    effect.starts_with("scroll")
}

/// Whether `effect` draws a picture of its own, which hides the light's Text and Pixels.
pub fn hides_picture(effect: &str, light: &LightInfo) -> bool {
    effect.starts_with("play ") || (light.matrix.is_some() && effect.starts_with("meter"))
}

/// Makes `state` end the light's effect. It needs a `brightness`, since the light would otherwise
/// go off.
pub fn without_effect(state: State, brightness: u32) -> State {
    state.effect("none").brightness(brightness)
}

impl<'a> TextDisplay<'a> {
    pub async fn new(
        lumend: &'a Lumend,
        light: &'a LightInfo,
        scroll_args: &'a ScrollArgs,
    ) -> Result<Self> {
        require_matrix(light)?;
        let led = lumend.led(&light.name).await?;
        let matrix = lumend.matrix(&light.name).await?;
        Ok(Self { lumend, light, led, matrix, scroll_args })
    }

    /// Leaves `text` on the matrix. A text that scrolls does so until it is replaced.
    pub async fn show(&self, text: &str) -> Result<()> {
        let scroll = self.scroll_for(text, FOREVER).await?;
        let is_running = scroll == Some(self.effect().await?);
        let continues_scroll = is_running
            && !self.scroll_args.restart
            && (self.scroll_args.continues
                || strsim::normalized_levenshtein(&self.text().await?, text) >= MIN_SIMILARITY);
        match scroll {
            Some(_) if continues_scroll => self.apply(text, None).await,
            Some(scroll) => self.apply(text, Some(scroll)).await,
            None => self.show_still(text).await,
        }
    }

    /// Scrolls `text` by once, or shows it still for `hold` if it fits. Returns false if another
    /// client replaced it or turned the light off before the end.
    pub async fn show_once(&self, text: &str, hold: Duration) -> Result<bool> {
        let Some(scroll) = self.scroll_for(text, 1).await? else {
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
        self.apply(text, Some(scroll.clone())).await?;
        // The loop polls, because the Finished signal alone is ambiguous: an effect in a scene or a
        // claim sends it too, and a scroll that is replaced never does.
        loop {
            let has_ended = endings.next().now_or_never().is_some();
            if self.effect().await? != scroll || self.text().await? != text {
                // The daemon sends Finished no later than the frame that ends the scroll, so the
                // signal has arrived once that frame has latched.
                wait_until_latched(self.lumend, &[self.light]).await?;
                return Ok(has_ended || endings.next().now_or_never().is_some());
            }
            sleep(POLL_INTERVAL).await;
        }
    }

    /// Returns the scroll effect for `text`, spelled as the daemon reports it, or `None` if the
    /// text should stand still.
    async fn scroll_for(&self, text: &str, repeat: i32) -> Result<Option<String>> {
        let has_segments = self.light.matrix.as_ref().is_some_and(|matrix| matrix.has_segments());
        let direction = match &self.scroll_args.direction {
            Some(direction) => direction,
            None if self.fits(text).await? => return Ok(None),
            None if !has_segments && self.has_lines_that_fit(text).await? => "up",
            None => "left",
        };
        let speed = self.scroll_args.speed.unwrap_or(match direction {
            _ if has_segments => 3.0,
            "up" | "down" => VERTICAL_SPEED,
            _ => 20.0,
        });
        Ok(Some(format!("scroll speed={speed} direction={direction} repeat={repeat}")))
    }

    /// Whether `text` has a line break, and each of its lines fits by itself.
    async fn has_lines_that_fit(&self, text: &str) -> Result<bool> {
        for line in text.lines() {
            if line == text || !self.fits(line).await? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    async fn show_still(&self, text: &str) -> Result<()> {
        let running = self.effect().await?;
        let is_in_the_way = is_scroll(&running) || hides_picture(&running, self.light);
        self.apply(text, is_in_the_way.then(|| "none".into())).await
    }

    async fn apply(&self, text: &str, effect: Option<String>) -> Result<()> {
        let ends_effect = effect.as_deref() == Some("none");
        let mut state = State::new().text(text);
        if let Some(effect) = effect {
            state = state.effect(effect);
        }
        if ends_effect || self.brightness().await? == 0 {
            state = state.brightness(retry_once(async || self.led.on_brightness().await).await?);
        }
        retry_once(async || self.lumend.apply([(&self.light.name, state.clone())]).await).await?;
        Ok(wait_until_latched(self.lumend, &[self.light]).await?)
    }

    async fn fits(&self, text: &str) -> Result<bool> {
        Ok(retry_once(async || self.matrix.fits(text).await).await?)
    }

    async fn text(&self) -> Result<String> {
        Ok(retry_once(async || self.matrix.text().await).await?)
    }

    async fn effect(&self) -> Result<String> {
        Ok(retry_once(async || self.led.effect().await).await?)
    }

    async fn brightness(&self) -> Result<u32> {
        Ok(retry_once(async || self.led.brightness().await).await?)
    }
}

/// Adds `text` to `state`, and starts or stops the scroll effect so that the text scrolls only if
/// it does not fit. `running` is the effect that the light has now.
pub async fn with_text(
    state: State,
    text: &str,
    light: &LightInfo,
    running: &str,
    lumend: &Lumend,
) -> Result<State> {
    require_matrix(light)?;
    let fits = lumend.matrix(&light.name).await?.fits(text).await?;
    Ok(match (fits, is_scroll(running)) {
        (true, true) => state.text(text).effect("none"),
        (true, false) if hides_picture(running, light) => {
            without_effect(state.text(text), light.on_brightness)
        }
        (false, false) => state.text(text).effect("scroll"),
        _ => state.text(text),
    })
}
