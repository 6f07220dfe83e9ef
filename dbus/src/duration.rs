//! Parses the durations that users write: whole milliseconds, or a number with a unit.

use std::time::Duration;

use crate::text::quoted;

/// Reads `500`, `500ms`, `1.5s` or `2min` as milliseconds.
pub fn parse_millis(text: &str) -> Result<u32, String> {
    let duration = match text.trim().parse::<u64>() {
        Ok(millis) => Some(Duration::from_millis(millis)),
        // A long run of digits could overflow humantime's parser.
        Err(_) if text.len() > 24 => None,
        Err(_) => humantime::parse_duration(&text.to_ascii_lowercase()).ok(),
    };
    let Some(duration) = duration else {
        return Err(format!(
            "{} is not a duration; use whole milliseconds (500) or a unit (500ms, 1.5s, 2min)",
            quoted(text)
        ));
    };
    u32::try_from(duration.as_nanos().div_ceil(1_000_000))
        .map_err(|_| format!("{} is too long; the most is {} ms", quoted(text), u32::MAX))
}

/// Refuses a bare number so small that it was probably meant as seconds.
pub fn require_unit(text: &str) -> Result<(), String> {
    match text.trim().parse::<u32>() {
        Ok(number @ 1..100) => Err(format!(
            "{number} means {number} ms; write \"{number}s\" for seconds, or \"{number}ms\""
        )),
        _ => Ok(()),
    }
}

#[test]
fn durations_are_milliseconds_unless_they_have_a_unit() {
    let good = [("0", 0), ("250", 250), ("250ms", 250), ("1.5s", 1500), ("2MIN", 120_000)];
    for (text, millis) in good {
        assert_eq!(parse_millis(text), Ok(millis));
    }
    for text in ["", "-1", "1.5", "soon", "99999999999", "1e9s"] {
        assert!(parse_millis(text).is_err(), "{text}");
    }
}
