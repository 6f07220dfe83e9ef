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

/// Translates the name of a kernel trigger, such as `mmc0`, to the effect of lumend's that does the
/// same.
pub fn expand_alias(name: &str) -> Option<String> {
    let name = name.to_ascii_lowercase();
    let number_after =
        |stem| name.strip_prefix(stem).and_then(|number: &str| number.parse::<u16>().ok());
    match (&*name, number_after("mmc"), number_after("cpu")) {
        ("disk-read", ..) => Some("disk-activity read".into()),
        ("disk-write", ..) => Some("disk-activity write".into()),
        // The kernel gives the disk of an MMC card the number of its host.
        (_, Some(host), _) => Some(format!("disk-activity device=mmcblk{host}")),
        (_, _, Some(core)) => Some(format!("cpu core={core}")),
        _ => None,
    }
}
