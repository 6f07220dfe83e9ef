//! Sends the log to the journal under systemd, and otherwise to standard error.

use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::SystemTime;
use std::{env, fmt, io};

use lumend_dbus::text::printable;
use tracing::field::{Field, Value, Visit};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Metadata, Subscriber};
use tracing_journald::{Priority, PriorityMappings};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{Layer, Registry};

/// Sets up the log. `LUMEND_LOG` may name a level in place of the `usual` one, and at `trace` every
/// I2C message is logged.
pub fn init(usual: Level) -> WarningCount {
    let name = env::var("LUMEND_LOG").ok().filter(|name| !name.is_empty());
    let named_level = name.map(|name| name.parse::<Level>());
    let max_level = match named_level {
        Some(Ok(level)) => level,
        Some(Err(_)) | None => usual,
    };
    let output = if is_journal() {
        journal().unwrap_or_else(|_| standard_error(Prefix::Priority))
    } else if max_level > Level::INFO {
        standard_error(Prefix::Time)
    } else {
        standard_error(Prefix::Program)
    };
    let warnings = WarningCount::default();
    tracing_subscriber::registry()
        .with(Escaping(output).with_filter(LevelFilter::from(max_level)))
        .with(warnings.clone().with_filter(LevelFilter::WARN))
        .init();
    if let Some(Err(_)) = named_level {
        tracing::warn!("LUMEND_LOG is ignored; use error, warn, info, debug or trace");
    }
    warnings
}

/// Counts the warnings, even those that `LUMEND_LOG` hides.
#[derive(Clone, Default)]
pub struct WarningCount(Arc<AtomicUsize>);

impl WarningCount {
    pub fn get(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

impl<S: Subscriber> Layer<S> for WarningCount {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        if *event.metadata().level() == Level::WARN {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }
}

/// Whether standard error is the journal. `JOURNAL_STREAM` can be inherited from a parent, so it
/// counts only if it matches this process's standard error.
fn is_journal() -> bool {
    let stderr = nix::sys::stat::fstat(io::stderr().as_fd());
    let identity = stderr.map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
    env::var("JOURNAL_STREAM").is_ok_and(|stream| Ok(stream) == identity)
}

type Output = Box<dyn Layer<Registry> + Send + Sync>;

/// An event's field `scene` becomes the journal's field `LUMEND_SCENE`.
fn journal() -> io::Result<Output> {
    let priorities = PriorityMappings {
        info: Priority::Informational,
        debug: Priority::Debug,
        ..PriorityMappings::new()
    };
    let layer = tracing_journald::layer()?;
    Ok(layer.with_field_prefix(Some("LUMEND".into())).with_priority_mappings(priorities).boxed())
}

fn standard_error(prefix: Prefix) -> Output {
    tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        // The layer would report a closed standard error on standard error, and panic.
        .log_internal_errors(false)
        .event_format(prefix)
        .boxed()
}

/// What comes before each message on standard error.
enum Prefix {
    Program,
    Time,
    /// The priority, as the journal reads it. This is for a journal whose socket is out of reach.
    Priority,
}

impl<N: for<'a> FormatFields<'a> + 'static> FormatEvent<Registry, N> for Prefix {
    fn format_event(
        &self,
        context: &FmtContext<'_, Registry, N>,
        mut line: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        // The numbers are syslog's priorities.
        let (priority, label) = match *event.metadata().level() {
            Level::ERROR => (3, "error: "),
            Level::WARN => (4, "warning: "),
            Level::INFO => (6, ""),
            _ => (7, ""),
        };
        match self {
            Self::Program => write!(line, "lumend: {label}")?,
            Self::Time => {
                write!(line, "{} {label}", humantime::format_rfc3339_micros(SystemTime::now()))?
            }
            Self::Priority => write!(line, "<{priority}>")?,
        }
        match self {
            Self::Priority => context.format_fields(line.by_ref(), event)?,
            // The other fields are for searching the journal, and repeat parts of the message.
            Self::Program | Self::Time => event.record(&mut Message(line.by_ref())),
        }
        writeln!(line)
    }
}

/// Writes an event's message alone.
struct Message<'a>(Writer<'a>);

impl Visit for Message<'_> {
    fn record_str(&mut self, field: &Field, value: &str) {
        if field.name() == "message" {
            // The line is made in memory, which cannot fail.
            let _ = self.0.write_str(value);
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}

/// Escapes the control characters in every field of an event, so that a text from a client or a
/// file can neither forge a line of the log nor drive the reader's terminal.
struct Escaping<L>(L);

impl<S: Subscriber, L: Layer<S>> Layer<S> for Escaping<L> {
    /// The fields of a span would reach the journal unescaped, so spans are left out.
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        !metadata.is_span()
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let fields = event.metadata().fields();
        let mut escaped = EscapedFields(vec![None; fields.len()]);
        event.record(&mut escaped);
        let values: Vec<_> = escaped.0.iter().map(|text| Some(text as &dyn Value)).collect();
        self.0.on_event(&Event::new(event.metadata(), &fields.value_set_all(&values)), context);
    }
}

/// The text of each field of one event, in the order of the fields.
struct EscapedFields(Vec<Option<String>>);

impl Visit for EscapedFields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.0[field.index()] = Some(printable(value));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}

#[test]
fn every_field_is_escaped() -> io::Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    let lines = tracing_subscriber::fmt::layer().with_writer(file.reopen()?);
    let log = tracing_subscriber::registry().with(Escaping(lines.event_format(Prefix::Priority)));
    tracing::subscriber::with_default(log, || tracing::warn!(scene = "a\nb", "c\n<0>{}", 1));
    assert_eq!(std::fs::read_to_string(file)?, "<4>c\\n<0>1 scene=\"a\\\\nb\"\n");
    Ok(())
}
