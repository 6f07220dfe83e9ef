//! Writes the log to standard error. Each line has a priority if standard error is the systemd
//! journal.

use std::fmt::{self, Write as _};
use std::io::{self, Write as _};
use std::os::fd::AsFd;
use std::time::SystemTime;

use lumend_dbus::text::printable;
use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Metadata, Subscriber, span};

/// Sets up the log. `LUMEND_LOG` may name a level, and at `trace` every I2C message is logged.
pub fn init() {
    let named = std::env::var("LUMEND_LOG").ok().filter(|name| !name.is_empty());
    let level = named.as_deref().map(str::parse::<Level>).transpose();
    let max_level = *level.as_ref().unwrap_or(&None).as_ref().unwrap_or(&Level::INFO);
    tracing::subscriber::set_global_default(Log { max_level, is_journal: is_journal() })
        .expect("the log is set up only once");
    if level.is_err() {
        tracing::warn!("LUMEND_LOG is ignored; use error, warn, info, debug or trace");
    }
}

/// Whether standard error is the journal. `JOURNAL_STREAM` can be inherited from a parent, so it
/// counts only if it matches this process's standard error.
fn is_journal() -> bool {
    let stderr = nix::sys::stat::fstat(io::stderr().as_fd());
    let identity = stderr.map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
    std::env::var("JOURNAL_STREAM").is_ok_and(|stream| Ok(stream) == identity)
}

struct Log {
    max_level: Level,
    is_journal: bool,
}

impl Log {
    /// The text that comes before a message of this level.
    fn prefix(&self, level: Level) -> String {
        let (priority, label) = match level {
            Level::ERROR => (3, "error: "),
            Level::WARN => (4, "warning: "),
            Level::INFO => (6, ""),
            _ => (7, ""),
        };
        if self.is_journal {
            format!("<{priority}>")
        } else if self.max_level > Level::INFO {
            format!("{} {label}", humantime::format_rfc3339_micros(SystemTime::now()))
        } else {
            format!("lumend: {label}")
        }
    }
}

impl Subscriber for Log {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        *metadata.level() <= self.max_level
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(self.max_level.into())
    }

    fn event(&self, event: &Event<'_>) {
        let (prefix, mut message) = (self.prefix(*event.metadata().level()), String::new());
        // The daemon's events have one field, which is their message. A String takes any write.
        event.record(&mut |_: &Field, value: &dyn fmt::Debug| _ = write!(message, "{value:?}"));
        // If standard error is closed, there is nowhere left to say so.
        let _ = io::stderr().write_all(format!("{prefix}{}\n", printable(&message)).as_bytes());
    }

    // The daemon makes no spans. tracing-subscriber would keep a registry of them all the same,
    // which costs memory.
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}
