//! The kinds of source. Each file has a `follow` function, which is the task of one input.

mod exists;
mod file;
mod gpio;
mod property;
mod property_glob;
pub mod system;
mod time;
mod unit;
mod uptime;

use lumend_core::input::Source;
use tokio::sync::Notify;

use super::Reporter;

/// Reports the reading of `source`, now and whenever it changes. `is_public` is the input's `public`
/// key, which lets it read a file that is closed to some users.
pub async fn follow(source: Source, is_public: bool, reporter: Reporter) {
    // `time::follow` reads again when this is notified, which a fixed span or format never needs.
    let never_stale = Notify::new();
    match source {
        Source::Exists(path) => exists::follow(path, &reporter).await,
        Source::File(file) => file::follow(file, is_public, &reporter).await,
        // The engine passes the values of one input to another by itself.
        Source::From(_) => {}
        Source::Unit(unit) => unit::follow(unit, &reporter).await,
        Source::Property(address) => property::follow(address, &reporter).await,
        Source::Time(span) => time::follow(|now| span.read(now), &never_stale, &reporter).await,
        Source::TimeFrom(input) => time::follow_span_from(&input, &reporter).await,
        Source::Uptime(time) => uptime::follow(time, &reporter).await,
        Source::System(bus) => system::follow(bus, &reporter).await,
        Source::Gpio(line) => gpio::follow(line, &reporter).await,
        Source::Clock(format) => {
            time::follow(|now| format.read(now), &never_stale, &reporter).await
        }
    }
}
