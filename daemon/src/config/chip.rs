//! `[chip.NAME]`

use std::path::{Path, PathBuf};
use std::time::Duration;

use lumend_dbus::text::quoted;

use super::node::{Node, Value};
use super::section::Section;
use super::{Result, cascade};
use crate::chip::{
    Agc, AudioBan, ChipSpec, ClockSource, Current, Fitting, Layout, MatrixMode, Model, OnExit,
    Setting, Settings, Writes, models,
};
use crate::i2c::Bus;
use crate::i2c::gpio::LineSpec;
use crate::limits;

/// The keys that a board passes on to its chips.
pub const SHARED_KEYS: &[&str] =
    &["bus", "writes", "refresh", "on-exit", "current", "sdb-gpio", "audio", "simulated-speed"];
const OWN_KEYS: &[&str] = &[
    "model",
    "address",
    "ad-pin",
    "pwm-frequency",
    "r-ext",
    "cascade",
    "master",
    "breath-mark",
    "mode",
    "matrices",
];

const AD_PINS: [(&str, u8); 4] = [("gnd", 0), ("scl", 1), ("sda", 2), ("vcc", 3)];
const WRITES: [(&str, Writes); 3] =
    [("burst", Writes::Burst), ("sparse", Writes::Sparse), ("single", Writes::Single)];
const MODES: [(&str, MatrixMode); 4] = [
    ("8x8", MatrixMode::Rows8Columns8),
    ("7x9", MatrixMode::Rows7Columns9),
    ("6x10", MatrixMode::Rows6Columns10),
    ("5x11", MatrixMode::Rows5Columns11),
];

pub fn check_count(nodes: &[Node]) -> Result<()> {
    let too_many = |extra: &Node| {
        extra.error(format!("there are too many chips; the most is {}", limits::CHIPS))
    };
    nodes.get(limits::CHIPS).map(too_many).map_or(Ok(()), Err)
}

pub fn read_all(nodes: &[Node]) -> Result<Vec<ChipSpec>> {
    check_count(nodes)?;
    let mut chips: Vec<ChipSpec> = Vec::new();
    for node in nodes {
        let section = Section::new(node, &[OWN_KEYS, SHARED_KEYS])?;
        let chip = read(&section)?;
        if let Some(at) = chips.iter().position(|other| other.is_in_place_of(&chip)) {
            return Err(section.get("address").or(section.get("ad-pin")).unwrap_or(node).error(
                format!(
                    "chips {} ({}) and {} are both at {:#04x} on {}; move one with its AD pin",
                    quoted(&chips[at].name),
                    nodes[at].origin,
                    quoted(&chip.name),
                    chip.address,
                    chip.bus
                ),
            ));
        }
        chips.push(chip);
    }
    cascade::find_masters(&mut chips, nodes)?;
    Ok(chips)
}

fn read(section: &Section<'_>) -> Result<ChipSpec> {
    let name = section.node.key.to_string();
    if name.contains([':', ',']) {
        return Err(section
            .node
            .error("a chip's name cannot hold \":\" or \",\", which lists of outputs use"));
    }
    let models: Vec<_> = models().map(|model| (model.name, model)).collect();
    let model = section.require("model", "\"is31fl3236a\"")?.word(&models)?;
    let abilities = &model.abilities;
    let least_ohms = match abilities.current {
        Current::Resistor { least_ohms, .. } => Some(least_ohms),
        Current::Register(_) => None,
    };
    let family_keys = [
        ("r-ext", least_ohms.is_some()),
        ("cascade", abilities.can_breathe),
        ("master", abilities.can_breathe),
        ("breath-mark", abilities.can_breathe),
        ("mode", abilities.layout == Layout::Matrices),
        ("matrices", abilities.layout == Layout::Matrices),
    ];
    if let Some(node) = family_keys.iter().filter(|key| !key.1).find_map(|key| section.get(key.0)) {
        return Err(node.error(format!("the {} has no such setting; remove this line", model.name)));
    }
    let default_writes = if abilities.takes_bursts { Writes::Burst } else { Writes::Single };
    let is_slave = section
        .read("cascade", |node| node.word(&[("master", false), ("slave", true)]))?
        .unwrap_or(false);
    let (marked_channel, mark_line) =
        section.read("breath-mark", |node| breath_mark(node, is_slave))?.unzip();
    let forbids_audio =
        section.get("audio").is_some_and(|node| matches!(node.value, Value::Boolean(false)));
    Ok(ChipSpec {
        name,
        model,
        bus: bus(section.require("bus", "1")?)?,
        address: address(section, model)?,
        writes: section.read("writes", |node| node.word(&WRITES))?.unwrap_or(default_writes),
        refresh: section.read("refresh", refresh)?.unwrap_or(Some(Duration::from_secs(10))),
        on_exit: section
            .read("on-exit", |node| node.word(&[("off", OnExit::Off), ("keep", OnExit::Keep)]))?
            .unwrap_or(OnExit::Off),
        settings: settings(section, model)?,
        audio_ban: forbids_audio.then_some(AudioBan::Configured),
        r_ext_ohms: section.read("r-ext", |node| r_ext(node, least_ohms.unwrap_or(1)))?,
        supply: None,
        sdb: section.read("sdb-gpio", line)?,
        fitting: Fitting {
            is_slave,
            marked_channel,
            mode: section.read("mode", mode)?.unwrap_or(MatrixMode::Rows8Columns8),
            matrices: section.read("matrices", matrices)?.unwrap_or([true, false]),
        },
        clock: ClockSource::Own,
        mark_line: mark_line.flatten(),
        simulated_hz: section.read("simulated-speed", |node| node.integer(1..=5_000_000))?,
    })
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
                Err(_) if text.starts_with('/') => Bus::Device(text.into()),
                Err(_) => Bus::Named(text.into()),
            })
        }
        _ => Err(node.expected("a number, a path, an adapter's name or \"simulated\"")),
    }
}

fn address(section: &Section<'_>, model: &Model) -> Result<u8> {
    let by_pin = section
        .read("ad-pin", |node| node.word(&AD_PINS))?
        .map(|offset| model.first_address + offset);
    let node = match (by_pin, section.get("address")) {
        (Some(address), None) => return Ok(address),
        _ => section
            .require("address", &format!("{:#04x}, or ad-pin = \"gnd\"", model.first_address))?,
    };
    let number = match &node.value {
        Value::Integer(number) => Some(*number),
        Value::Text(text) => {
            let text = text.trim().to_ascii_lowercase();
            let hex = text.strip_prefix("0x").or(text.strip_suffix('h'));
            hex.map_or(text.parse(), |digits| i64::from_str_radix(digits, 16)).ok()
        }
        _ => None,
    };
    let number = number.ok_or_else(|| node.expected("an address such as 0x3c"))?;
    let possible = |number: i64| {
        u8::try_from(number).ok().filter(|address| model.addresses().contains(address))
    };
    let (first, last) = model.addresses().into_inner();
    let as_if_hex = i64::from_str_radix(&number.to_string(), 16).ok().and_then(possible);
    let complaint = match (possible(number), possible(number >> 1), as_if_hex) {
        (Some(address), ..) => match by_pin.filter(|&by_pin| by_pin != address) {
            Some(by_pin) => {
                format!("{address:#04x} disagrees with ad-pin, which gives {by_pin:#04x}; keep one")
            }
            None => return Ok(address),
        },
        (_, Some(shifted), _) => format!(
            "{number:#04x} is an 8-bit address, with the R/W bit; did you mean {shifted:#04x}?"
        ),
        (.., Some(hex)) => format!("{number} is read as decimal; did you mean {hex:#04x}?"),
        _ => format!(
            "the {} cannot be at {number:#04x}; use {first:#04x} to {last:#04x}",
            model.name
        ),
    };
    Err(node.error(complaint))
}

fn settings(section: &Section<'_>, model: &Model) -> Result<Settings> {
    let mut settings = Settings::defaults(&model.abilities);
    let mut set = |node: Option<&Node>, read: fn(&Node) -> Result<Setting>| {
        if let Some(node) = node {
            settings = settings
                .with(read(node)?, model.name, &model.abilities)
                .map_err(|refusal| node.error(refusal))?;
        }
        Ok(())
    };
    set(section.get("pwm-frequency"), |node| node.count().map(Setting::PwmFrequency))?;
    set(section.get("current"), |node| node.count().map(Setting::Current))?;
    let Some(node) = section.get("audio") else { return Ok(settings) };
    match node.value {
        Value::Boolean(false) => {}
        // It allows audio, which takes a chip that has it.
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

fn refresh(node: &Node) -> Result<Option<Duration>> {
    if node.is_word("off") {
        return Ok(None);
    }
    match node.millis()? {
        short @ ..20 => Err(node.error(format!(
            "{short} ms would hog the bus; use 20 ms or more, such as \"10s\", or \"off\""
        ))),
        millis => Ok(Some(Duration::from_millis(millis.into()))),
    }
}

fn r_ext(node: &Node, least: u32) -> Result<u32> {
    match node.count()? {
        ohms if ohms < least => Err(node.error(format!(
            "{ohms} ohms is under the datasheet's minimum; use {least} or more (3.3k is 3300)"
        ))),
        ohms => Ok(ohms),
    }
}

fn line(node: &Node) -> Result<LineSpec> {
    match &node.value {
        Value::Text(name) if !name.contains(char::is_control) => {
            return Ok(LineSpec::Named(name.clone()));
        }
        Value::Table(_) => {}
        _ => return Err(node.expected("a line's name, or { chip = \"gpiochip0\", line = 17 }")),
    }
    let section = Section::new(node, &[&["chip", "line"]])?;
    let chip = section.require("chip", "\"gpiochip0\"")?;
    let chip: PathBuf = match chip.value {
        Value::Integer(_) => format!("gpiochip{}", chip.count()?).into(),
        _ => chip.text()?.into(),
    };
    Ok(LineSpec::Offset {
        chip: Path::new("/dev").join(chip),
        line: section.require("line", "17")?.count()?,
    })
}

/// The channel, counted from 0, and the line that V_BM is wired to.
fn breath_mark(node: &Node, is_slave: bool) -> Result<(u8, Option<LineSpec>)> {
    if is_slave {
        return Err(node.error(
            "a slave has no breathing mark, since the pin is its clock input; put it on the master",
        ));
    }
    let section = Section::new(node, &[&["channel", "gpio"]])?;
    let channel: u8 = section.require("channel", "1")?.integer(1..=6)?;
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
