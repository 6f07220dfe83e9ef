//! Expands a `[board.NAME]` table. A board is a preset in the ordinary configuration format, and
//! its chips are named `NAME_N`.

use super::device::chip;
use super::light::{led, matrix};
use super::syntax::node::{Node, Value};
use super::syntax::section::Section;
use super::{Result, light};

macro_rules! preset {
    ($file:literal) => {
        include_str!(concat!("../../boards/", $file, ".toml"))
    };
}

const PRESETS: &[(&str, &str)] = &[
    ("charlieplex-16x9", preset!("charlieplex-16x9")),
    ("charlieplex-bonnet", preset!("charlieplex-bonnet")),
    ("gfx-hat", preset!("gfx-hat")),
    ("led-shim", preset!("led-shim")),
    ("ltp305", preset!("ltp305")),
    ("matrix-11x7", preset!("matrix-11x7")),
    ("micro-dot-phat", preset!("micro-dot-phat")),
    ("piglow", preset!("piglow")),
    ("respeaker-2mic", preset!("respeaker-2mic")),
    ("respeaker-4mic", preset!("respeaker-4mic")),
    ("rgb-matrix-13x9", preset!("rgb-matrix-13x9")),
    ("rgb-matrix-5x5", preset!("rgb-matrix-5x5")),
    ("scroll-hat-mini", preset!("scroll-phat-hd")),
    ("scroll-phat", preset!("scroll-phat")),
    ("scroll-phat-hd", preset!("scroll-phat-hd")),
];

/// The keys that a board passes on to its chip, though only some models have them.
const CHIP_KEYS: &[&str] = &["address", "speed"];

/// A board of the configuration, once its tables have joined the others.
pub struct Board {
    pub name: String,
    pub chips: Vec<String>,
    /// The models of the boards that are easily mistaken for this one.
    pub lookalikes: Vec<String>,
}

/// The chip and light tables that a board stands for, as if the user had written them out.
pub struct BoardTables {
    pub chips: Vec<Node>,
    pub light: Node,
    pub is_matrix: bool,
    /// The models of the boards that are easily mistaken for this one.
    pub lookalikes: Vec<String>,
}

pub fn expand(board: &Node) -> Result<BoardTables> {
    let section_with = |own: &[&str]| {
        Section::new(
            board,
            &[&["model"], CHIP_KEYS, chip::SHARED_KEYS, own, light::KEYS, light::STATE_KEYS],
        )
    };
    let section = section_with(&[matrix::SHARED_KEYS, led::SHARED_KEYS].concat())?;
    let mut preset =
        Node::parse(section.require("model", "\"scroll-phat\"")?.word(PRESETS)?, "preset")?;
    preset.relocate(&board.origin);
    let preset = Section::new(&preset, &[&["chip", "led", "matrix", "looks-like"]])?;

    // Copies a table of the preset under a new name, with the board's values for these keys.
    let adopt = |table: &Node, name: String, keys: &[&[&str]]| {
        let overrides = keys.concat().iter().filter_map(|key| section.get(key)).cloned().collect();
        let mut table = Node { key: name.into(), ..table.clone() };
        table.merge(Node { value: Value::Table(overrides), ..Node::empty_table() });
        table
    };
    let chips = preset.tables("chip")?;
    if chips.iter().any(|chip| chip.get("bus").is_none()) {
        section.require("bus", "1")?;
    }
    if let Some(address) = section.get("address").filter(|_| chips.len() > 1) {
        return Err(
            address.error("this board has several chips, at fixed addresses; remove this line")
        );
    }
    let chips = chips.iter().map(|table| {
        adopt(table, format!("{}_{}", board.key, table.key), &[CHIP_KEYS, chip::SHARED_KEYS])
    });
    let (table, own_keys, is_matrix) = match (preset.tables("matrix")?, preset.tables("led")?) {
        ([matrix], []) => (matrix, matrix::SHARED_KEYS, true),
        ([], [strip]) => (strip, led::SHARED_KEYS, false),
        _ => return Err(board.error("the preset must have one light")),
    };
    // Now that the kind of light is known, this refuses the keys of the other kind.
    section_with(own_keys)?;
    let mut light =
        adopt(table, board.key.to_string(), &[own_keys, light::KEYS, light::STATE_KEYS]);
    prefix_chips(&mut light, &board.key);
    let lookalikes = preset.read("looks-like", |node| node.list(Node::text))?.unwrap_or_default();
    Ok(BoardTables { chips: chips.collect(), light, is_matrix, lookalikes })
}

/// Puts the board's name before the chip names in a preset's light. Each `source` or `outputs` text
/// of a preset names one chip, at its beginning.
fn prefix_chips(node: &mut Node, board: &str) {
    match &mut node.value {
        Value::Text(text) if matches!(&*node.key, "source" | "outputs") => {
            *text = format!("{board}_{text}")
        }
        Value::List(nodes) | Value::Table(nodes) => {
            nodes.iter_mut().for_each(|node| prefix_chips(node, board))
        }
        _ => {}
    }
}
