//! Finds the local time zone as the C library does, from the environment variable `TZ`. [`path`]
//! gives the zone's file, [`read`] reads it, and [`without_file`] is the fallback if there is none.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Once;

use jiff::tz::TimeZone;

/// Returns `None` if there is no file, or if it holds no time zone.
pub fn read(file: &Path) -> Result<Option<TimeZone>, String> {
    if !file.is_file() {
        return Ok(None);
    }
    let bytes =
        fs::read(file).map_err(|error| format!("{} cannot be read: {error}", file.display()))?;
    Ok(TimeZone::tzif("local", &bytes).ok())
}

/// The zone that the variable `TZ` spells out, as in `CET-1CEST`, or else UTC.
pub fn without_file(tz: Option<&str>) -> TimeZone {
    static WARNING: Once = Once::new();
    let Some(name) = tz.filter(|name| !["", "UTC"].contains(name)) else {
        return TimeZone::UTC;
    };
    TimeZone::posix(name).unwrap_or_else(|_| {
        WARNING.call_once(|| {
            tracing::warn!("TZ names no known time zone, so UTC is used in place of {name}")
        });
        TimeZone::UTC
    })
}

/// The file of the time zone that the variable `TZ` names, or else the computer's own.
pub fn path(tz: Option<&str>) -> PathBuf {
    tz.map_or("/etc/localtime".into(), |name| {
        Path::new("/usr/share/zoneinfo").join(name.trim_start_matches(':'))
    })
}
