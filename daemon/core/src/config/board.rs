//! Expands each `[board.NAME]` table into ordinary chip and light tables. A board is a ready-made
//! product, whose *preset* in `daemon/core/boards` has those tables. For `[board.hat]`, the
//! preset's `[chip.1]` becomes `[chip.hat_1]`, its one light is named `hat`, and the user's keys
//! override both.

use super::device::{self, chip};
use super::light::{self, led, matrix};
use super::{Node, Result, Value};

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

pub struct Board {
    pub name: String,
    pub chips: Vec<String>,
    /// The models of the boards that are easily mistaken for this one.
    pub lookalikes: Vec<String>,
}

/// The chip and light tables that the user has written, followed by those of the `boards`.
pub struct HardwareTables {
    pub chips: Vec<Node>,
    pub leds: Vec<Node>,
    pub matrices: Vec<Node>,
    pub boards: Vec<Board>,
}

impl HardwareTables {
    pub fn with_boards_expanded(root: &Node) -> Result<Self> {
        let mut tables = Self {
            chips: root.tables("chip")?.to_vec(),
            leds: root.tables("led")?.to_vec(),
            matrices: root.tables("matrix")?.to_vec(),
            boards: Vec::new(),
        };
        for board in root.tables("board")? {
            // Each board adds chips, so stop as soon as there are too many.
            device::check_count(&tables.chips)?;
            tables.add_board(board)?;
        }
        Ok(tables)
    }

    fn add_board(&mut self, board: &Node) -> Result<()> {
        let chip_keys = [CHIP_KEYS, chip::SHARED_KEYS].concat();
        let light_keys = [light::KEYS, light::STATE_KEYS].concat();
        let check_keys = |kind_keys: &[&str]| {
            board.check_keys(&[&["model"], &chip_keys, kind_keys, &light_keys])
        };
        // The kind of light is not known yet, so the keys of both kinds pass.
        check_keys(&[matrix::SHARED_KEYS, led::SHARED_KEYS].concat())?;
        let text = board.require("model", "\"scroll-phat\"")?.word(PRESETS)?;
        let mut preset = Node::parse(text, "preset")?;
        // An error in the preset's tables is reported at the user's `[board.NAME]`.
        preset.relocate(&board.origin);
        preset.check_keys(&[&["chip", "led", "matrix", "looks-like"]])?;

        let preset_chips = preset.tables("chip")?;
        if preset_chips.iter().any(|chip| chip.get("bus").is_none()) {
            board.require("bus", "1")?;
        }
        if preset_chips.len() > 1 {
            let message = "this board has several chips, at fixed addresses; remove this line";
            board.refuse(&["address"], message)?;
        }
        let mut chips = Vec::new();
        for chip in preset_chips {
            let name = format!("{}_{}", board.key, chip.key);
            self.chips.push(customize(chip, &name, board, &chip_keys));
            chips.push(name);
        }

        let (light, kind_keys, lights) = match (preset.tables("matrix")?, preset.tables("led")?) {
            ([matrix], []) => (matrix, matrix::SHARED_KEYS, &mut self.matrices),
            ([], [strip]) => (strip, led::SHARED_KEYS, &mut self.leds),
            _ => return board.fail("the preset must have one light"),
        };
        // Now that the kind of light is known, this refuses the keys of the other kind.
        check_keys(kind_keys)?;
        let mut light = customize(light, &board.key, board, &[kind_keys, &light_keys].concat());
        prefix_chips(&mut light, &board.key);
        lights.push(light);

        let lookalikes = preset.read_or("looks-like", Vec::new(), |node| node.list(Node::text))?;
        self.boards.push(Board { name: board.key.to_string(), chips, lookalikes });
        Ok(())
    }
}

/// Copies a `table` of a preset under a new `name`, with the `board`'s values for these `keys`.
fn customize(table: &Node, name: &str, board: &Node, keys: &[&str]) -> Node {
    let mut copy = Node { key: name.into(), ..table.clone() };
    copy.merge(Node::table(keys.iter().filter_map(|key| board.get(key)).cloned().collect()));
    copy
}

/// Turns `"1:7-9"` into `"BOARD_1:7-9"` throughout a preset's light. Each `source` or `outputs`
/// text of a preset names one chip, at its beginning.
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
