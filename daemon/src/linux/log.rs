//! Sends the log to the journal under systemd, and otherwise to standard error.

use std::os::fd::AsFd;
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

static WARNINGS: AtomicUsize = AtomicUsize::new(0);

/// Sets up the log. `LUMEND_LOG` may name another level, and `trace` logs every I2C message.
pub fn init(default_level: Level) {
    let name = env::var("LUMEND_LOG").ok().filter(|name| !name.is_empty());
    let named_level = name.map(|name| name.parse::<Level>());
    let max_level = if let Some(Ok(level)) = named_level { level } else { default_level };
    let output = if is_journal() {
        journal().unwrap_or_else(|_| standard_error(Prefix::Priority))
    } else if max_level > Level::INFO {
        // The levels above INFO are DEBUG and TRACE.
        standard_error(Prefix::Time)
    } else {
        standard_error(Prefix::Program)
    };
    tracing_subscriber::registry()
        .with(Escaping(output).with_filter(LevelFilter::from(max_level)))
        .with(WarningCounter.with_filter(LevelFilter::WARN))
        .init();
    if let Some(Err(_)) = named_level {
        tracing::warn!("LUMEND_LOG is ignored; use error, warn, info, debug or trace");
    }
}

/// The number of warnings so far, including those that `LUMEND_LOG` hides.
pub fn warning_count() -> usize {
    WARNINGS.load(Ordering::Relaxed)
}

struct WarningCounter;

impl<S: Subscriber> Layer<S> for WarningCounter {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        if *event.metadata().level() == Level::WARN {
            WARNINGS.fetch_add(1, Ordering::Relaxed);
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

/// Logs to the journal's socket. An event's field `scene` becomes `LUMEND_SCENE`.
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
        // If standard error is closed, the layer would try to say so there, and panic.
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
        // Only the journal gets the event's other fields, which repeat parts of the message.
        let message = text_of_message(event).unwrap_or_default();
        match self {
            Self::Program => writeln!(line, "lumend: {label}{message}"),
            Self::Time => {
                let time = humantime::format_rfc3339_micros(SystemTime::now());
                writeln!(line, "{time} {label}{message}")
            }
            Self::Priority => {
                write!(line, "<{priority}>")?;
                context.format_fields(line.by_ref(), event)?;
                writeln!(line)
            }
        }
    }
}

fn text_of_message(event: &Event<'_>) -> Option<String> {
    let field = event.metadata().fields().field("message")?;
    field_texts(event).swap_remove(field.index())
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
        let mut texts = field_texts(event);
        for text in texts.iter_mut().flatten() {
            *text = printable(text);
        }
        let values: Vec<_> = texts.iter().map(|text| Some(text as &dyn Value)).collect();
        let values = event.metadata().fields().value_set_all(&values);
        self.0.on_event(&Event::new(event.metadata(), &values), context);
    }
}

/// Returns the text of each field of an event, in the order of the fields.
fn field_texts(event: &Event<'_>) -> Vec<Option<String>> {
    let mut texts = FieldTexts(vec![None; event.metadata().fields().len()]);
    event.record(&mut texts);
    texts.0
}

struct FieldTexts(Vec<Option<String>>);

impl Visit for FieldTexts {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.0[field.index()] = Some(value.into());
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
