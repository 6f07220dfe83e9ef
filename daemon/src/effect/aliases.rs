//! Other names that people use for lumend's effects.

/// Suggests the effect that a user probably means by a `word` such as `blink`, which no spelling
/// check would find.
pub fn likely_effect(word: &str) -> Option<&'static str> {
    match &*word.to_ascii_lowercase() {
        "blink" | "blinking" | "flash" | "strobe" => Some("timer"),
        "pulse" | "fade" | "glow" => Some("breathe"),
        "off" | "solid" | "static" | "steady" => Some("none"),
        "on" => Some("default-on"),
        "comet" | "rotate" => Some("spin"),
        "progress" | "bar" => Some("meter"),
        "marquee" | "ticker" => Some("scroll"),
        _ => None,
    }
}
