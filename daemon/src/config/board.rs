//! `[board.NAME]`: a preset, written in the ordinary format, whose chips become `NAME_N`.

use super::node::{Node, Value, same_key};
use super::section::Section;
use super::{Result, chip, light, matrix};

const PRESETS: [(&str, &str); 2] = [
    ("micro-dot-phat", include_str!("../../boards/micro-dot-phat.toml")),
    ("scroll-phat", include_str!("../../boards/scroll-phat.toml")),
];

/// The tables of the board's chips and of its matrix, as if the user had written them out.
pub fn expand(board: &Node) -> Result<(Vec<Node>, Node)> {
    let matrix_keys = [matrix::SHARED_KEYS, light::KEYS, light::STATE_KEYS].concat();
    let section = Section::new(board, &[&["model"], chip::SHARED_KEYS, &matrix_keys])?;
    let mut preset =
        Node::parse(section.require("model", "\"scroll-phat\"")?.word(&PRESETS)?, "preset")?;
    section.require("bus", "1")?;
    preset.relocate(&board.origin);
    prefix_sources(&mut preset, &board.key);

    let adopt = |table: &Node, name: String, keys: &[&str]| {
        let overrides = keys.iter().filter_map(|key| section.get(key)).cloned().collect();
        let mut table = Node { key: name.into(), ..table.clone() };
        table.merge(Node { value: Value::Table(overrides), ..Node::empty_table() });
        table
    };
    let preset = Section::new(&preset, &[&["chip", "matrix"]])?;
    let chips = preset.tables("chip")?.iter();
    let chips =
        chips.map(|table| adopt(table, format!("{}_{}", board.key, table.key), chip::SHARED_KEYS));
    let matrix =
        preset.tables("matrix")?.first().ok_or_else(|| board.error("the preset has no matrix"))?;
    Ok((chips.collect(), adopt(matrix, board.key.to_string(), &matrix_keys)))
}

fn prefix_sources(node: &mut Node, board: &str) {
    match &mut node.value {
        Value::Text(source) if same_key(&node.key, "source") => {
            *source = format!("{board}_{source}")
        }
        Value::List(nodes) | Value::Table(nodes) => {
            nodes.iter_mut().for_each(|node| prefix_sources(node, board))
        }
        _ => {}
    }
}
