//! Checks the `model` of a `[chip.NAME]` table, and says why one is not known.

use lumend_dbus::text::{either, quoted};
use lumend_hardware::drivers::{chip, strip};

use crate::config::{Node, Result};

/// The other names under which strips are sold, each with the model that drives them.
const STRIP_ALIASES: [(&str, &str); 10] = [
    ("ws2812b", "ws2812"),
    ("ws2812c", "ws2812"),
    ("ws2813", "ws2812"),
    ("ws2813b", "ws2812"),
    ("ws2815", "ws2812"),
    ("ws2815b", "ws2812"),
    ("sk6812rgb", "ws2812"),
    ("sk6812w", "sk6812-rgbw"),
    ("apa102c", "apa102"),
    ("dotstar", "apa102"),
];

/// What comes before the digits in the part numbers of Lumissil, which was ISSI and Si-En, and of
/// other makers of LED drivers and pixels.
const PART_PREFIXES: [&str; 16] = [
    "is31fl", "is32fl", "is31lt", "is32lt", "sn", "apa", "aw", "ktd", "lp", "lpd", "max", "pca",
    "sk", "tlc", "tm", "ws",
];

/// The strip that the `model` key names, if it names one.
pub fn of_strip(model: &Node) -> Option<&'static strip::Model> {
    let written = plain(&model.text().ok()?);
    let alias = STRIP_ALIASES.iter().find(|(alias, _)| *alias == written);
    let name = alias.map_or(written, |(_, name)| plain(name));
    strip::MODELS.iter().find(|strip| plain(strip.name) == name)
}

pub fn check(model: &Node) -> Result<()> {
    let chips: Vec<_> = chip::models().map(|chip| chip.name).collect();
    if of_strip(model).is_some() || chips.iter().any(|name| model.is_word(name)) {
        return Ok(());
    }
    // In these two cases, the usual "did you mean" would suggest a part with another protocol.
    if model.is_word("sk6812") {
        return model.fail("write \"sk6812-rgbw\" if its pixels have white, and \"ws2812\" if not");
    }
    let written = model.text()?;
    // A last letter marks a revision of a part. A revision of a supported chip is not refused here,
    // so that "did you mean" can point to that chip.
    let name = plain(&written);
    let part = name.strip_suffix(|c: char| c.is_ascii_alphabetic()).unwrap_or(&name);
    let names: Vec<_> =
        chips.into_iter().chain(strip::MODELS.iter().map(|strip| strip.name)).collect();
    if is_part_number(part) && !names.contains(&part) {
        return model.fail(format!(
            "{} is not supported; if the kernel has a driver for it, name its LEDs with kernel-leds in an [led.NAME] table. lumend itself drives {}",
            quoted(&written),
            either(&names)
        ));
    }
    // No name matches, so `word` fails, with the usual error that suggests the nearest one.
    model.word(&names.into_iter().map(|name| (name, ())).collect::<Vec<_>>())
}

/// Turns `SK6812 RGBW` into `sk6812rgbw`.
fn plain(name: &str) -> String {
    name.trim().to_ascii_lowercase().replace([' ', '-', '_'], "")
}

/// Whether `name` has the form of a part's, such as `is31fl3194`, `ws2801` or `tlc59116`.
fn is_part_number(name: &str) -> bool {
    let prefix = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_known_maker = PART_PREFIXES.contains(&prefix);
    is_known_maker && (3..=5).contains(&(name.len() - prefix.len()))
}
