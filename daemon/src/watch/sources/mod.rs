//! The kinds of source, with one file for each.

mod clock;
mod exists;
mod file;
mod property;
mod time;
mod unit;

use futures_util::FutureExt;

use super::context::Reporter;
use crate::input::Source;

/// Reports what `source` says, now and whenever that changes.
pub async fn follow(source: Source, reporter: Reporter) {
    // Each future is boxed, so that a task takes only the memory of its own kind.
    match source {
        Source::Exists(path) => exists::follow(path, &reporter).boxed_local(),
        Source::File(path) => file::follow(path, &reporter).boxed_local(),
        Source::Unit(unit) => unit::follow(unit, &reporter).boxed_local(),
        Source::Property(address) => property::follow(address, &reporter).boxed_local(),
        Source::Time(span) => time::follow(span, &reporter).boxed_local(),
        Source::Clock(format) => clock::follow(format, &reporter).boxed_local(),
    }
    .await;
}
