use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::Result;
use crossterm::{cursor, execute, terminal};
use lumend_client::Lumend;
use lumend_dbus::text::printable;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::sleep;
use unicode_width::UnicodeWidthStr;

use crate::context::Context;
use crate::keys::{Keys, QUITTING};
use crate::picture::Picture;
use crate::select;

const LIVE_INTERVAL: Duration = Duration::from_millis(33);
const PRINTED_INTERVAL: Duration = Duration::from_millis(250);
const CLEAR_LINE: &str = "\x1b[K";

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
    let (lumend, snapshot) = context.open().await?;
    select::many(&snapshot.lights, &args.names)?;
    if context.out.is_terminal && args.frames.is_none() && !context.out.wants_json {
        return live(&args, &lumend, context).await;
    }
    for frame in 0..args.frames.unwrap_or(3) {
        sleep(PRINTED_INTERVAL * frame.min(1)).await;
        let snapshot = lumend.snapshot().await?;
        let lights = select::many(&snapshot.lights, &args.names)?;
        if context.out.wants_json {
            context.out.line(serde_json::to_string(&lights)?)?;
        } else {
            context.out.line(Picture::of(&lights, 80).lines(&context.out).join("\n") + "\n")?;
        }
    }
    Ok(args.caption.iter().try_for_each(|line| context.out.line(printable(line)))?)
}

async fn live(args: &Args, lumend: &Lumend, context: &Context) -> Result<()> {
    let [interrupt, terminate, hangup] =
        [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup()].map(signal);
    let (mut interrupt, mut terminate, mut hangup) = (interrupt?, terminate?, hangup?);
    let mut keys = io::stdin().is_terminal().then(Keys::listen).transpose()?;
    let _screen = Screen::enter()?;
    tokio::select! {
        outcome = redraw(args, lumend, context) => return outcome,
        Some(()) = quit_key(&mut keys) => {}
        _ = interrupt.recv() => {}
        _ = terminate.recv() => {}
        _ = hangup.recv() => {}
    }
    Ok(())
}

/// Asks for everything anew each time, and so follows reloads, restarts and resizes.
async fn redraw(args: &Args, lumend: &Lumend, context: &Context) -> Result<()> {
    let mut on_screen = Default::default();
    loop {
        let size =
            terminal::size().ok().filter(|size| size.0 > 0 && size.1 > 0).unwrap_or((80, 24));
        let (columns, rows) = (usize::from(size.0), usize::from(size.1));
        let drawn = lumend.snapshot().await.map_err(anyhow::Error::from).and_then(|snapshot| {
            Ok(Picture::of(&select::many(&snapshot.lights, &args.names)?, columns)
                .lines(&context.out))
        });
        let mut lines = drawn.unwrap_or_else(|error| vec![printable(&context.explain(&error))]);

        // Captions wrap by themselves, so that one can be copied in one piece.
        let caption_rows: usize = args.caption.iter().map(|line| 1 + line.width() / columns).sum();
        let room = rows.saturating_sub(caption_rows + 1).max(1);
        if lines.len() > room {
            lines.truncate(room - 1);
            lines.push(
                "(more: name some lights, or enlarge the window)".chars().take(columns).collect(),
            );
        }
        lines.push(String::new());
        lines.extend(args.caption.iter().map(|line| printable(line)));
        let frame = (size, lines.join(&format!("{CLEAR_LINE}\r\n")));
        if frame != on_screen {
            write!(io::stdout(), "{}{}\x1b[J", cursor::MoveTo(0, 0), frame.1)?;
            io::stdout().flush()?;
            on_screen = frame;
        }
        sleep(LIVE_INTERVAL).await;
    }
}

async fn quit_key(keys: &mut Option<Keys>) -> Option<()> {
    while !QUITTING.contains(&keys.as_mut()?.next().await?) {}
    Some(())
}

/// The terminal's other screen, for as long as this lives.
struct Screen;

impl Screen {
    fn enter() -> io::Result<Self> {
        let screen = Self;
        execute!(io::stdout(), terminal::EnterAlternateScreen, cursor::Hide)?;
        Ok(screen)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // If this fails, the terminal is gone.
        let _ = execute!(io::stdout(), cursor::Show, terminal::LeaveAlternateScreen);
    }
}
