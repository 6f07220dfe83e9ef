//! `lumenctl watch`: draws the lights in the terminal, and redraws them as they change. Without a
//! terminal, or with `--frames` or `--json`, it prints a few frames one after another instead.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::Result;
use crossterm::{cursor, execute, terminal};
use lumend_dbus::text::printable;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::{Instant, sleep};
use unicode_width::UnicodeWidthStr;

use crate::context::Context;
use crate::daemon::live::LiveLights;
use crate::preview::Preview;
use crate::terminal::keys::{KeyReader, QUIT_KEYS};

const REDRAW_INTERVAL: Duration = Duration::from_millis(33);
const PRINT_INTERVAL: Duration = Duration::from_millis(250);
const DEFAULT_PRINTED_FRAMES: u32 = 3;
const PRINTED_COLUMNS: usize = 80;
const CLEAR_LINE: &str = "\x1b[K";
const CLEAR_BELOW: &str = "\x1b[J";

/// Show a live picture of the lights; q leaves
#[derive(clap::Args)]
#[command(after_help = "Without a terminal, it prints a few frames and exits.

Examples:
  lumenctl watch
  lumenctl watch ring sign")]
pub struct Args {
    /// Only these lights, by name or glob
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Print this many frames, and exit
    #[arg(long, value_name = "COUNT")]
    frames: Option<u32>,
    /// A line to show below the picture; may be repeated
    #[arg(long, value_name = "TEXT")]
    caption: Vec<String>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let mut live = LiveLights::follow(context.connect().await?, args.names).await?;
    if context.out.is_terminal && args.frames.is_none() && !context.out.wants_json {
        return show_until_quit(&mut live, &args.caption, context).await;
    }
    for frame in 0..args.frames.unwrap_or(DEFAULT_PRINTED_FRAMES) {
        let pause = if frame == 0 { Duration::ZERO } else { PRINT_INTERVAL };
        let lights = live.at(Instant::now() + pause).await?;
        if context.out.wants_json {
            context.out.json_line(&lights)?;
        } else {
            context
                .out
                .line(Preview::of(lights, PRINTED_COLUMNS).lines(&context.out).join("\n") + "\n")?;
        }
    }
    args.caption.iter().try_for_each(|line| context.out.line(printable(line)))
}

async fn show_until_quit(
    live: &mut LiveLights,
    captions: &[String],
    context: &Context,
) -> Result<()> {
    // Signals are caught, so that the terminal is restored before the program ends.
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hangup = signal(SignalKind::hangup())?;
    let mut keys = io::stdin().is_terminal().then(KeyReader::listen).transpose()?;
    let _screen = AlternateScreen::enter()?;
    tokio::select! {
        outcome = redraw(live, captions, context) => return outcome,
        Some(()) = quit_key(&mut keys) => {}
        _ = interrupt.recv() => {}
        _ = terminate.recv() => {}
        _ = hangup.recv() => {}
    }
    Ok(())
}

/// Redraws the screen whenever the lights or the terminal's size change. It ends only by an error.
async fn redraw(live: &mut LiveLights, captions: &[String], context: &Context) -> Result<()> {
    let mut last_drawn = None;
    let mut resizes = signal(SignalKind::window_change())?;
    loop {
        let (columns, rows) = match terminal::size() {
            Ok((columns @ 1.., rows @ 1..)) => (usize::from(columns), usize::from(rows)),
            _ => (80, 24),
        };
        let mut lines = match &live.lights {
            Ok(lights) => Preview::of(lights, columns).lines(&context.out),
            Err(error) => vec![printable(&context.explain(error))],
        };
        // The terminal wraps long captions itself, so that they can be copied in one piece.
        let caption_rows: usize = captions.iter().map(|line| 1 + line.width() / columns).sum();
        let room = rows.saturating_sub(caption_rows + 1).max(1); // A blank row precedes them.
        if lines.len() > room {
            let notice = "(more: name some lights, or enlarge the window)";
            lines.truncate(room - 1);
            lines.push(notice.chars().take(columns).collect());
        }
        lines.push(String::new());
        lines.extend(captions.iter().map(|line| printable(line)));
        let text = lines.join(&format!("{CLEAR_LINE}\r\n"));
        let drawn = Some((columns, rows, text.clone()));
        if drawn != last_drawn {
            write!(io::stdout(), "{}{text}{CLEAR_BELOW}", cursor::MoveTo(0, 0))?;
            io::stdout().flush()?;
            last_drawn = drawn;
        }
        sleep(REDRAW_INTERVAL).await;
        tokio::select! {
            outcome = live.changed() => outcome?,
            _ = resizes.recv() => {}
        }
    }
}

/// Waits for a key that quits. Returns `None` if there is no input, or no more.
async fn quit_key(keys: &mut Option<KeyReader>) -> Option<()> {
    while !QUIT_KEYS.contains(&keys.as_mut()?.next().await?) {}
    Some(())
}

/// Keeps the terminal on its alternate screen, with the cursor hidden, until it is dropped.
struct AlternateScreen;

impl AlternateScreen {
    fn enter() -> io::Result<Self> {
        let screen = Self; // Made first, so that it restores the terminal if the next line fails.
        execute!(io::stdout(), terminal::EnterAlternateScreen, cursor::Hide)?;
        Ok(screen)
    }
}

impl Drop for AlternateScreen {
    fn drop(&mut self) {
        // Leaving the alternate screen fails only if the terminal is gone.
        let _ = execute!(io::stdout(), cursor::Show, terminal::LeaveAlternateScreen);
    }
}
