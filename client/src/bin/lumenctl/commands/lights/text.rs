//! `lumenctl text`: shows text on a matrix. The text comes from the arguments, or line by line from
//! standard input. Those lines are shown in turn, or with `--latest` each replaces the one before.

use std::io;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use lumend_dbus::text::quoted;
use tokio::sync::{mpsc, watch};
use tokio::time::sleep;

use crate::args::{hyphens, values};
use crate::context::Context;
use crate::daemon::select;
use crate::hints;
use crate::matrix_text::{ScrollArgs, TextDisplay};
use crate::terminal::lines;

const DEFAULT_HOLD: Duration = Duration::from_millis(500);

/// Show text on a matrix, scrolling if it does not fit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  lumenctl text sign -5.0°C
  lumenctl text sign --wait Build finished
  journalctl -f -o cat | lumenctl text sign
  while sleep 1; do date +%T; done | lumenctl text sign --latest")]
pub struct Args {
    /// The matrix
    name: String,
    /// The text; without any, each line of standard input in turn
    words: Vec<String>,
    /// Scroll once, and return when that is done; fail if another sender cuts it off
    #[arg(short, long)]
    wait: bool,
    /// Show each line of standard input at once, in place of the one before
    #[arg(long, conflicts_with_all = ["wait", "words"])]
    latest: bool,
    /// How long a text that fits stays, with --wait or from standard input [default: 500ms; 0 with --latest]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    hold: Option<Duration>,
    #[command(flatten)]
    scroll_args: ScrollArgs,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    refuse_unknown_flag(&args.words)?;
    let name = hyphens::unescape(&args.name);
    let (lumend, snapshot) = context.connect_to_lights(&[&name]).await?;
    let light = select::one(&snapshot.lights, &name)?;
    let display = TextDisplay::new(&lumend, light, args.scroll_args).await?;
    hints::if_base_is_covered(&[light]);
    hints::if_forced_dark(&[light], &snapshot);
    if args.latest {
        return show_latest(&display, args.hold.unwrap_or_default()).await;
    }
    let words: Vec<_> = args.words.iter().map(|word| hyphens::unescape(word)).collect();
    let text = lines::strip_escapes(&words.join(" "));
    let hold = args.hold.unwrap_or(DEFAULT_HOLD);
    let is_complete = if words.is_empty() || words == ["-"] {
        show_in_turn(&display, hold, args.wait).await?
    } else if args.wait {
        display.show_once(&text, hold).await?
    } else {
        return display.show(&text).await;
    };
    ensure!(is_complete, "a message on {} was cut off by another sender", light.name);
    Ok(())
}

/// Refuses a word such as `--color`, which may be a flag or a text. `hyphens::escape` has replaced
/// its first hyphen, unless the user put it after `--` to say that it is text.
fn refuse_unknown_flag(escaped_words: &[String]) -> Result<()> {
    let looks_like_flag = |word: &&String| {
        let name = word.strip_prefix(hyphens::MINUS).and_then(|rest| rest.strip_prefix('-'));
        name.is_some_and(|name| name.starts_with(char::is_alphabetic))
    };
    if let Some(word) = escaped_words.iter().find(looks_like_flag) {
        bail!(
            "{} is no flag of `lumenctl text`; put `--` before it to show it, or use `lumenctl set --text`, which takes a color and a level",
            quoted(&hyphens::unescape(word))
        );
    }
    Ok(())
}

/// Shows each line of standard input in turn. Returns whether every line was shown to its end.
async fn show_in_turn(display: &TextDisplay<'_>, hold: Duration, waits: bool) -> Result<bool> {
    let (sender, mut queue) = mpsc::channel(1);
    let reader = read_input(move |line| sender.blocking_send(line).is_ok());
    let mut is_complete = true;
    // Without `--wait`, the last line stays on the matrix, and no line at all leaves it blank. This
    // is `None` if another client cut that line off, whose text then stays.
    let mut last = Some(String::new());
    while let Some(line) = queue.recv().await {
        last = display.show_once(&line, hold).await?.then_some(line);
        is_complete &= last.is_some();
    }
    if !waits && let Some(line) = last {
        display.show(&line).await?;
    }
    finish(reader).map(|()| is_complete)
}

async fn show_latest(display: &TextDisplay<'_>, hold: Duration) -> Result<()> {
    let (sender, mut latest) = watch::channel(String::new());
    let reader = read_input(move |line| sender.send(line).is_ok());
    while latest.changed().await.is_ok() {
        let line = latest.borrow_and_update().clone();
        display.show(&line).await?;
        sleep(hold).await;
    }
    finish(reader)
}

/// Passes the lines of standard input to `take` until it returns false. Reading blocks, so it gets
/// a thread of its own.
fn read_input(take: impl FnMut(String) -> bool + Send + 'static) -> JoinHandle<io::Result<()>> {
    thread::spawn(move || lines::read(io::stdin().lock(), take))
}

fn finish(reader: JoinHandle<io::Result<()>>) -> Result<()> {
    Ok(reader.join().map_err(|_| anyhow!("standard input cannot be read"))??)
}
