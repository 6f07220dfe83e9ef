//! Reads the `[chip.NAME]` tables of I2C chips. The `model` decides which other keys a table may
//! have. Several keys are named after pins in the datasheets: `r-ext` is the resistor that sets the
//! output current, and `sdb-gpio` is the GPIO line on the chip's shutdown pin.

use std::path::Path;

use lumend_dbus::text::quoted;
use lumend_hardware::bus::gpio::LineSpec;
use lumend_hardware::bus::i2c::Bus;
use lumend_hardware::drivers::chip::{
    ChannelSet, ChipSpec, ChipWiring, CurrentSource, Model, OutputLayout, WriteMode, models,
};
use lumend_hardware::frame::{Agc, MatrixMode, Milliamps, Setting, Settings};

use super::{address, cascade, chip_name, refresh, stays_lit_on_exit};
use crate::config::light::outputs::parse_range;
use crate::config::{Node, Result, Value, gpio};

/// The keys that a `[board.NAME]` table also takes, and passes on to its chips.
pub const SHARED_KEYS: &[&str] = &[
    "bus",
    "writes",
    "refresh",
    "on-exit",
    "current",
    "r-ext",
    "sdb-gpio",
    "audio",
    "simulated-speed",
];
const OWN_KEYS: &[&str] = &[
    "model",
    "address",
    "ad-pin",
    "pwm-frequency",
    "outputs",
    "cascade",
    "master",
    "breath-mark",
    "mode",
    "matrices",
];

const WRITES: [(&str, WriteMode); 3] =
    [("burst", WriteMode::Burst), ("sparse", WriteMode::Sparse), ("single", WriteMode::Single)];
const MODES: [(&str, MatrixMode); 4] = [
    ("8x8", MatrixMode::Rows8Columns8),
    ("7x9", MatrixMode::Rows7Columns9),
    ("6x10", MatrixMode::Rows6Columns10),
    ("5x11", MatrixMode::Rows5Columns11),
];

pub fn read_all(tables: &[&Node]) -> Result<Vec<ChipSpec>> {
    let mut chips: Vec<ChipSpec> = Vec::new();
    for table in tables {
        let chip = read(table)?;
        if let Some(at) = chips.iter().position(|other| other.is_in_place_of(&chip)) {
            let can_move = chip.model.addresses.len() > 1;
            let cure = if can_move { "move one with its AD pin" } else { "put one on another bus" };
            let (first, second) = (quoted(&chips[at].name), quoted(&chip.name));
            return table.get("address").unwrap_or(table.place_of("ad-pin")).fail(format!(
                "chips {first} ({}) and {second} are both at {:#04x} on {}; {cure}",
                tables[at].origin, chip.address, chip.bus
            ));
        }
        chips.push(chip);
    }
    cascade::find_masters(&mut chips, tables)?;
    Ok(chips)
}

fn read(table: &Node) -> Result<ChipSpec> {
    table.check_keys(&[OWN_KEYS, SHARED_KEYS])?;
    let name = chip_name(table)?;
    let models: Vec<_> = models().map(|model| (model.name, model)).collect();
    let model = table.require("model", "\"is31fl3236a\"")?.word(&models)?;
    refuse_keys_of_other_models(table, model)?;
    let defaults = ChipSpec::new(name, model, bus(table.require("bus", "1")?)?);
    let count = model.features.channels();
    let is_slave =
        table.read_or("cascade", false, |node| node.word(&[("master", false), ("slave", true)]))?;
    let (marked_channel, mark_line) =
        table.read("breath-mark", |node| breath_mark(node, is_slave, count))?.unzip();
    // Both `true` and a table allow audio. `settings` checks the value.
    let allows_audio = |node: &Node| !matches!(node.value, Value::Boolean(false));
    let mut chip = ChipSpec {
        address: address::read(table, model)?,
        write_mode: table.read_or("writes", defaults.write_mode, |node| node.word(&WRITES))?,
        refresh: table.read_or("refresh", defaults.refresh, refresh)?,
        stays_lit_on_exit: stays_lit_on_exit(table)?,
        settings: settings(table, model)?,
        allows_audio: table.get("audio").map_or(defaults.allows_audio, allows_audio),
        r_ext_ohms: table.read("r-ext", |node| r_ext(node, model))?.or(defaults.r_ext_ohms),
        sdb: table.read("sdb-gpio", gpio::line)?,
        wiring: ChipWiring {
            is_slave,
            marked_channel,
            mode: table.read_or("mode", defaults.wiring.mode, mode)?,
            matrices: table.read_or("matrices", defaults.wiring.matrices, matrices)?,
            channels: table
                .read_or("outputs", defaults.wiring.channels, |node| outputs(node, count))?,
        },
        mark_line: mark_line.flatten(),
        simulated_hz: table.read("simulated-speed", |node| node.integer(1..=5_000_000))?,
        ..defaults
    };
    // Here `current` is a limit that depends on `r-ext`. On other models, `settings` reads it.
    if model.features.global_current().is_some()
        && let Some(node) = table.get("current")
    {
        chip.peak_limit_ma = Some(peak_limit(node, &chip)?);
    }
    Ok(chip)
}

fn refuse_keys_of_other_models(table: &Node, model: &Model) -> Result<()> {
    let features = &model.features;
    let family_keys = [
        ("r-ext", matches!(features.current, CurrentSource::Resistor { .. })),
        ("ad-pin", model.addresses.len() > 1),
        ("outputs", features.channels() > 0),
        ("cascade", features.has_clock_pin),
        ("master", features.has_clock_pin),
        ("breath-mark", features.has_clock_pin),
        ("mode", features.layout == OutputLayout::Matrices),
        ("matrices", features.layout == OutputLayout::Matrices),
    ];
    let unsupported: Vec<_> =
        family_keys.iter().filter(|(_, applies)| !applies).map(|&(key, _)| key).collect();
    table.refuse(&unsupported, format!("the {} has no such setting; remove this line", model.name))
}

/// Reads `current` for a chip with a global current register, which scales the current that the
/// resistor sets in 256 steps.
fn peak_limit(node: &Node, chip: &ChipSpec) -> Result<f64> {
    let limit_ma = node.milliamps()?;
    let (most_ma, ohms) = chip.resistor_ma().zip(chip.r_ext_ohms).unwrap_or_default();
    let least_ma = most_ma / 256.0;
    // The top is rounded up, so that the rounded number in the message is accepted.
    if !(least_ma..=most_ma.ceil()).contains(&limit_ma) {
        return node.fail(format!(
            "with a resistor of {ohms} ohms an output can carry {:.1} to {most_ma:.0} mA; give a current in that range, or the right r-ext",
            (10.0 * least_ma).ceil() / 10.0
        ));
    }
    Ok(limit_ma)
}

fn bus(node: &Node) -> Result<Bus> {
    let numbered = |number: u32| Bus::Device(format!("/dev/i2c-{number}").into());
    match &node.value {
        Value::Integer(_) => node.integer(0..=u32::from(u16::MAX)).map(numbered),
        _ if node.is_word("simulated") => Ok(Bus::Simulated),
        Value::Text(text) if !text.trim().is_empty() && !text.contains(char::is_control) => {
            let text = text.trim();
            Ok(match text.trim_start_matches("i2c-").parse() {
                Ok(number) => numbered(number),
                Err(_) if text.starts_with('/') => {
                    Bus::Device(Path::new(text).components().collect())
                }
                Err(_) => Bus::Named(text.into()),
            })
        }
        _ => node.expected("a number, a path, an adapter's name or \"simulated\""),
    }
}

/// Reads the start values of the settings that clients can also change.
fn settings(table: &Node, model: &Model) -> Result<Settings> {
    let mut settings = Settings::defaults(&model.features);
    let mut set = |table: &Node, key: &str, read: fn(&Node) -> Result<Setting>| -> Result<()> {
        let Some(node) = table.get(key) else { return Ok(()) };
        let changed = settings.with(read(node)?, model.name, &model.features);
        settings = changed.map_err(|refusal| node.error(refusal))?;
        Ok(())
    };
    set(table, "pwm-frequency", |node| node.count().map(Setting::PwmFrequency))?;
    if model.features.global_current().is_none() {
        set(table, "current", |node| current(node).map(Setting::Current))?;
    }
    let Some(audio) = table.get("audio") else { return Ok(settings) };
    match audio.value {
        Value::Boolean(false) => {}
        // `true` allows audio but leaves it off. The `set` fails if the chip has no audio input.
        Value::Boolean(true) => set(table, "audio", |_| Ok(Setting::AudioEnabled(false)))?,
        Value::Table(_) => {
            audio.check_keys(&[&["enabled", "gain", "agc"]])?;
            set(audio, "enabled", |node| node.boolean().map(Setting::AudioEnabled))?;
            set(audio, "gain", |node| node.integer(-6..=21).map(Setting::Gain))?;
            set(audio, "agc", |node| node.word(&Agc::NAMES).map(Setting::Agc))?;
        }
        _ => return audio.expected("true, false, or a table such as { enabled = true }"),
    }
    Ok(settings)
}

fn current(node: &Node) -> Result<Milliamps> {
    match 10.0 * node.number()? {
        tenths @ 0.0..1e9 if tenths.fract() == 0.0 => Ok(Milliamps::from_tenths(tenths as u32)),
        _ => node.expected("a current in mA, such as 20"),
    }
}

/// Reads which of the chip's `count` outputs have an LED, as in `"1-7,9"`. The set counts from 0.
fn outputs(node: &Node, count: usize) -> Result<ChannelSet> {
    let exists = |number: u32| (1..=count).contains(&(number as usize));
    let mut numbers = Vec::new();
    for item in node.items() {
        let text =
            if let Value::Integer(number) = item.value { number.to_string() } else { item.text()? };
        for part in text.split(',') {
            let Some((from, to)) = parse_range(part).filter(|&(a, b)| exists(a) && exists(b))
            else {
                return item
                    .expected(&format!("numbers from 1 to {count}, with commas and ranges"));
            };
            numbers.extend(from.min(to)..=from.max(to));
        }
    }
    if numbers.is_empty() {
        return node.fail("the list is empty; name the outputs that have an LED");
    }
    Ok(numbers.into_iter().map(|number| number as usize - 1).collect())
}

fn r_ext(node: &Node, model: &Model) -> Result<u32> {
    let ohms = node.count()?;
    match model.features.current {
        CurrentSource::Resistor { min_ohms, .. } if ohms < min_ohms => node.fail(format!(
            "{ohms} ohms is too low for this chip; use {min_ohms} or more (3.3k is 3300)"
        )),
        _ => Ok(ohms),
    }
}

/// Reads `breath-mark`, with which the chip signals one channel's breaths on its V_BM pin. Returns
/// that channel, counted from 0, and the GPIO line that the pin is wired to.
fn breath_mark(node: &Node, is_slave: bool, channels: usize) -> Result<(u8, Option<LineSpec>)> {
    if is_slave {
        return node.fail(
            "a slave has no breathing mark, since the pin is its clock input; put it on the master",
        );
    }
    node.check_keys(&[&["channel", "gpio"]])?;
    let channel: u8 = node.require("channel", "1")?.integer(1..=channels as u8)?;
    Ok((channel - 1, node.read("gpio", gpio::line)?))
}

/// Reads the size of the chip's matrices. `"8 × 8"` counts as `"8x8"`.
fn mode(node: &Node) -> Result<MatrixMode> {
    let plain = node.text()?.replace('×', "x").replace(' ', "");
    Node { value: Value::Text(plain), ..node.clone() }.word(&MODES)
}

/// Reads which of the chip's two matrices are connected.
fn matrices(node: &Node) -> Result<[bool; 2]> {
    let numbers = node.list(|item| item.integer(1..=2))?;
    if numbers.is_empty() {
        return node.fail("the list is empty; use [1], [2] or [1, 2]");
    }
    Ok([1, 2].map(|matrix| numbers.contains(&matrix)))
}
