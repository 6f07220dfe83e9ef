//! The kinds of source, with one file for each.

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

use super::context::Reporter;

/// Reports what `source` says, now and whenever that changes.
pub async fn follow(source: Source, is_public: bool, reporter: Reporter) {
    match source {
        Source::Exists(path) => exists::follow(path, &reporter).await,
        Source::File(path, combine) => file::follow(path, combine, is_public, &reporter).await,
        Source::Unit(unit) => unit::follow(unit, &reporter).await,
        Source::Property(address) if address.has_glob() => {
            property_glob::follow(address, &reporter).await
        }
        Source::Property(address) => property::follow(address, &reporter).await,
        Source::Time(span) => time::follow_span(span, &reporter).await,
        Source::TimeFrom(input) => time::follow_input(&input, &reporter).await,
        Source::Uptime(time) => uptime::follow(time, &reporter).await,
        Source::System(bus) => system::follow(bus, &reporter).await,
        Source::Gpio(line) => gpio::follow(line, &reporter).await,
        Source::Clock(format) => time::follow_clock(format, &reporter).await,
    }
}
