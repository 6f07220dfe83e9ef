//! The sources `time` and `clock`, which follow the local time.

use jiff::ZonedDateTime;
use lumend_core::input::{ClockFormat, DailySpan};
use tokio::sync::Notify;

use crate::sources::context::Reporter;
use crate::sources::wall_clock;

pub async fn follow_clock(format: ClockFormat, reporter: &Reporter) {
    wall_clock::follow(reporter, &Notify::new(), |now| format.read(now)).await;
}

pub async fn follow_span(span: DailySpan, reporter: &Reporter) {
    wall_clock::follow(reporter, &Notify::new(), |now| span.read(now)).await;
}

/// Follows the span that is the value of another `input`.
pub async fn follow_input(input: &str, reporter: &Reporter) {
    let value = reporter.context.followed_value(input);
    while value.text().is_none() {
        value.changed.notified().await;
    }
    let read = |now: &ZonedDateTime| {
        DailySpan::read_from_input(input, &value.text().unwrap_or_default(), now)
    };
    wall_clock::follow(reporter, &value.changed, read).await;
}
