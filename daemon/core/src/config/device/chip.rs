//! Reads the `[chip.NAME]` tables of I2C chips.

use std::path::Path;

use lumend_dbus::text::quoted;
use lumend_hardware::bus::gpio::LineSpec;
use lumend_hardware::bus::i2c::Bus;
use lumend_hardware::drivers::chip::{
    ChannelSet, ChipSpec, ChipWiring, CurrentSource, Model, OutputLayout, WriteMode, models,
};
use lumend_hardware::frame::{Agc, MatrixMode, Milliamps, Setting, Settings};

use super::{address, cascade, keys};
use crate::config::Result;
use crate::config::gpio::line;
use crate::config::light::outputs::parse_range;
use crate::config::syntax::node::{Node, Value};
use crate::config::syntax::section::Section;
use crate::limits;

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

pub fn check_count(nodes: &[Node]) -> Result<()> {
    let Some(extra) = nodes.get(limits::CHIPS) else { return Ok(()) };
    Err(extra.error(format!("there are too many chips; the most is {}", limits::CHIPS)))
}

pub fn read_all(nodes: &[Node]) -> Result<Vec<ChipSpec>> {
    let mut chips: Vec<ChipSpec> = Vec::new();
    for node in nodes {
        let section = Section::new(node, &[OWN_KEYS, SHARED_KEYS])?;
        let chip = read(&section)?;
        if let Some(at) = chips.iter().position(|other| other.is_in_place_of(&chip)) {
            let cure = if chip.model.addresses.len() > 1 {
                "move one with its AD pin"
            } else {
                "put one on another bus"
            };
            let key = section.get("address").or(section.get("ad-pin")).unwrap_or(node);
            let (first, second) = (quoted(&chips[at].name), quoted(&chip.name));
            return Err(key.error(format!(
                "chips {first} ({}) and {second} are both at {:#04x} on {}; {cure}",
                nodes[at].origin, chip.address, chip.bus
            )));
        }
        chips.push(chip);
    }
    cascade::find_masters(&mut chips, nodes)?;
    Ok(chips)
}

fn read(section: &Section<'_>) -> Result<ChipSpec> {
    let name = keys::chip_name(section.node)?;
    let models: Vec<_> = models().map(|model| (model.name, model)).collect();
    let model = section.require("model", "\"is31fl3236a\"")?.word(&models)?;
    let features = &model.features;
    refuse_keys_of_other_models(section, model)?;
    let min_ohms = match features.current {
        CurrentSource::Resistor { min_ohms, .. } => min_ohms,
        CurrentSource::Register { .. } => 1,
    };
    let defaults = ChipSpec::new(name, model, bus(section.require("bus", "1")?)?);
    let is_slave = section
        .read("cascade", |node| node.word(&[("master", false), ("slave", true)]))?
        .unwrap_or(false);
    let (marked_channel, mark_line) = section
        .read("breath-mark", |node| breath_mark(node, is_slave, features.channels()))?
        .unzip();
    let allows_audio =
        section.get("audio").map(|node| !matches!(node.value, Value::Boolean(false)));
    let chip = ChipSpec {
        address: address::read(section, model)?,
        write_mode: section
            .read("writes", |node| node.word(&WRITES))?
            .unwrap_or(defaults.write_mode),
        refresh: section.read("refresh", keys::refresh)?.unwrap_or(defaults.refresh),
        stays_lit_on_exit: keys::stays_lit_on_exit(section)?,
        settings: settings(section, model)?,
        allows_audio: allows_audio.unwrap_or(defaults.allows_audio),
        r_ext_ohms: section.read("r-ext", |node| r_ext(node, min_ohms))?.or(defaults.r_ext_ohms),
        sdb: section.read("sdb-gpio", line)?,
        wiring: ChipWiring {
            is_slave,
            marked_channel,
            mode: section.read("mode", mode)?.unwrap_or(defaults.wiring.mode),
            matrices: section.read("matrices", matrices)?.unwrap_or(defaults.wiring.matrices),
            channels: section
                .read("outputs", |node| fitted(node, features.channels()))?
                .unwrap_or(defaults.wiring.channels),
        },
        mark_line: mark_line.flatten(),
        simulated_hz: section.read("simulated-speed", |node| node.integer(1..=5_000_000))?,
        ..defaults
    };
    match section.get("current").filter(|_| features.global_current().is_some()) {
        Some(node) => with_peak_limit(chip, node),
        None => Ok(chip),
    }
}

fn refuse_keys_of_other_models(section: &Section<'_>, model: &Model) -> Result<()> {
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
    for (key, is_known) in family_keys {
        if !is_known && let Some(node) = section.get(key) {
            let name = model.name;
            return Err(node.error(format!("the {name} has no such setting; remove this line")));
        }
    }
    Ok(())
}

/// Takes the `current` key of a chip that has a global current.
fn with_peak_limit(chip: ChipSpec, node: &Node) -> Result<ChipSpec> {
    let limit_ma = node.milliamps()?;
    let (most_ma, ohms) = chip.resistor_ma().zip(chip.r_ext_ohms).unwrap_or_default();
    let least_ma = most_ma / 256.0;
    if !(least_ma..=most_ma.ceil()).contains(&limit_ma) {
        return Err(node.error(format!(
            "with a resistor of {ohms} ohms an output can carry {:.1} to {most_ma:.0} mA; give a current in that range, or the right r-ext",
            (10.0 * least_ma).ceil() / 10.0
        )));
    }
    Ok(ChipSpec { peak_limit_ma: Some(limit_ma), ..chip })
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
        _ => Err(node.expected("a number, a path, an adapter's name or \"simulated\"")),
    }
}

fn settings(section: &Section<'_>, model: &Model) -> Result<Settings> {
    let mut settings = Settings::defaults(&model.features);
    let mut set = |node: Option<&Node>, read: fn(&Node) -> Result<Setting>| {
        if let Some(node) = node {
            settings = settings
                .with(read(node)?, model.name, &model.features)
                .map_err(|refusal| node.error(refusal))?;
        }
        Ok(())
    };
    set(section.get("pwm-frequency"), |node| node.count().map(Setting::PwmFrequency))?;
    let selects_current = model.features.global_current().is_none();
    set(section.get("current").filter(|_| selects_current), |node| {
        current(node).map(Setting::Current)
    })?;
    let Some(node) = section.get("audio") else { return Ok(settings) };
    match node.value {
        Value::Boolean(false) => {}
        // `audio = true` only allows audio. Setting it to off checks that the chip has an audio
        // input.
        Value::Boolean(true) => set(Some(node), |_| Ok(Setting::AudioEnabled(false)))?,
        Value::Table(_) => {
            let audio = Section::new(node, &[&["enabled", "gain", "agc"]])?;
            set(audio.get("enabled"), |node| node.boolean().map(Setting::AudioEnabled))?;
            set(audio.get("gain"), |node| node.integer(-6..=21).map(Setting::Gain))?;
            set(audio.get("agc"), |node| node.word(&Agc::NAMES).map(Setting::Agc))?;
        }
        _ => return Err(node.expected("true, false, or a table such as { enabled = true }")),
    }
    Ok(settings)
}

fn current(node: &Node) -> Result<Milliamps> {
    match 10.0 * node.number()? {
        tenths @ 0.0..1e9 if tenths.fract() == 0.0 => Ok(Milliamps::from_tenths(tenths as u32)),
        _ => Err(node.expected("a current in mA, such as 20")),
    }
}

/// Reads the chip's `outputs` key, which lists numbers and ranges such as `"1-7,9"`.
fn fitted(node: &Node, count: usize) -> Result<ChannelSet> {
    let mut channels = Vec::new();
    for item in node.items() {
        let text =
            if let Value::Integer(number) = item.value { number.to_string() } else { item.text()? };
        for part in text.split(',') {
            let exists = |number: u32| (1..=count).contains(&(number as usize));
            let (first, last) = parse_range(part)
                .filter(|&(first, last)| exists(first) && exists(last))
                .ok_or_else(|| {
                    item.expected(&format!("numbers from 1 to {count}, with commas and ranges"))
                })?;
            channels.extend((first.min(last)..=first.max(last)).map(|number| number as usize - 1));
        }
    }
    if channels.is_empty() {
        return Err(node.error("the list is empty; name the outputs that have an LED"));
    }
    Ok(channels.into_iter().collect())
}

fn r_ext(node: &Node, min: u32) -> Result<u32> {
    match node.count()? {
        ohms if ohms < min => Err(node.error(format!(
            "{ohms} ohms is too low for this chip; use {min} or more (3.3k is 3300)"
        ))),
        ohms => Ok(ohms),
    }
}

/// Reads the `breath-mark` key. Returns the marked channel, counted from 0, and the GPIO line that
/// the V_BM pin is wired to.
fn breath_mark(node: &Node, is_slave: bool, channels: usize) -> Result<(u8, Option<LineSpec>)> {
    if is_slave {
        return Err(node.error(
            "a slave has no breathing mark, since the pin is its clock input; put it on the master",
        ));
    }
    let section = Section::new(node, &[&["channel", "gpio"]])?;
    let channel: u8 = section.require("channel", "1")?.integer(1..=channels as u8)?;
    Ok((channel - 1, section.read("gpio", line)?))
}

fn mode(node: &Node) -> Result<MatrixMode> {
    let plain = node.text()?.replace('×', "x").replace(' ', "");
    Node { value: Value::Text(plain), ..node.clone() }.word(&MODES)
}

fn matrices(node: &Node) -> Result<[bool; 2]> {
    let numbers = node.list(|item| item.integer(1..=2))?;
    if numbers.is_empty() {
        return Err(node.error("the list is empty; use [1], [2] or [1, 2]"));
    }
    Ok([1, 2].map(|matrix| numbers.contains(&matrix)))
}
