//! Writes the log to standard error. Each line has a priority if standard error is the systemd
//! journal.

use std::fmt;
use std::os::fd::AsFd;
use std::time::SystemTime;

use lumend_dbus::text::printable;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

/// Sets up the log. `LUMEND_LOG` may name a level, and at `trace` every I2C message is logged.
pub fn init() {
    let named = std::env::var("LUMEND_LOG").ok().filter(|name| !name.is_empty());
    let level = named.as_deref().map(str::parse::<Level>).transpose();
    let max_level = *level.as_ref().unwrap_or(&None).as_ref().unwrap_or(&Level::INFO);
    let format = Line { is_journal: is_journal(), has_time: max_level > Level::INFO };
    tracing_subscriber::fmt()
        .with_max_level(max_level)
        .with_writer(std::io::stderr)
        // The subscriber would report a closed standard error on standard error, and panic.
        .log_internal_errors(false)
        .event_format(format)
        .init();
    if level.is_err() {
        tracing::warn!("LUMEND_LOG is ignored; use error, warn, info, debug or trace");
    }
}

/// Whether standard error is the journal. `JOURNAL_STREAM` can be inherited from a parent, so it
/// counts only if it matches this process's standard error.
fn is_journal() -> bool {
    let stderr = nix::sys::stat::fstat(std::io::stderr().as_fd());
    let identity = stderr.map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
    std::env::var("JOURNAL_STREAM").is_ok_and(|stream| Ok(stream) == identity)
}

/// The format of a log line.
struct Line {
    is_journal: bool,
    has_time: bool,
}

impl<S, N> FormatEvent<S, N> for Line
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let (priority, label) = match *event.metadata().level() {
            Level::ERROR => (3, "error: "),
            Level::WARN => (4, "warning: "),
            Level::INFO => (6, ""),
            _ => (7, ""),
        };
        if self.is_journal {
            write!(out, "<{priority}>")?;
        } else if self.has_time {
            write!(out, "{} {label}", humantime::format_rfc3339_micros(SystemTime::now()))?;
        } else {
            write!(out, "lumend: {label}")?;
        }
        let mut message = String::new();
        context.format_fields(Writer::new(&mut message), event)?;
        writeln!(out, "{}", printable(&message))
    }
}
