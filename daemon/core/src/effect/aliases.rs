//! Other names for lumend's effects. The names of the kernel's LED triggers are accepted as
//! aliases. Everyday words such as `blink` are refused, with a hint at the right name.

/// Returns the effect that a user probably means by an everyday `word`.
pub fn likely_effect(word: &str) -> Option<&'static str> {
    match &*word.to_ascii_lowercase() {
        "blink" | "blinking" | "flash" | "strobe" => Some("timer"),
        "pulse" | "fade" | "glow" => Some("breathe"),
        "solid" | "static" | "steady" => Some("none"),
        "dark" | "black" => Some("off"),
        "on" => Some("default-on"),
        "comet" | "rotate" => Some("spin"),
        "progress" | "bar" => Some("meter"),
        "marquee" | "ticker" => Some("scroll"),
        _ => None,
    }
}

/// Returns the text of the effect that does the same as the kernel trigger `name`.
pub fn expand_alias(name: &str) -> Option<String> {
    let name = name.to_ascii_lowercase();
    let number_after = |prefix| name.strip_prefix(prefix)?.parse::<u16>().ok();
    if let Some(host) = number_after("mmc") {
        // The kernel names the card in MMC host N `mmcblkN`.
        return Some(format!("disk-activity device=mmcblk{host}"));
    }
    match name.as_str() {
        "disk-read" => Some("disk-activity read".into()),
        "disk-write" => Some("disk-activity write".into()),
        _ => number_after("cpu").map(|core| format!("cpu core={core}")),
    }
}
