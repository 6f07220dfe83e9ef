//! The key `compatible`, which makes a file of `conf.d` count only on some boards.

use std::fs;

use super::Result;
use super::syntax::node::Node;

const KEY: &str = "compatible";
/// `/proc/device-tree` leads here, but the service's sandbox hides that link.
const DEVICE_TREE_FILE: &str = "/sys/firmware/devicetree/base/compatible";

/// The names that this board's device tree gives it. A computer with no tree has none.
pub fn names_of_this_board() -> Vec<String> {
    let bytes = fs::read(DEVICE_TREE_FILE).unwrap_or_default();
    String::from_utf8_lossy(&bytes).split_terminator('\0').map(Into::into).collect()
}

/// Removes the key from the top of a `file`, and returns whether the file is for a board with these
/// names. The kernel compares such names in any letter case too.
pub fn take_from(file: &mut Node, board: &[String]) -> Result<bool> {
    let Some(key) = file.remove(KEY) else { return Ok(true) };
    let wanted = key.list(Node::text)?;
    if wanted.is_empty() || wanted.iter().any(|name| name.trim().is_empty()) {
        return Err(key
            .error("give a board's name from its device tree, such as \"raspberrypi,4-model-b\""));
    }
    Ok(wanted.iter().any(|name| board.iter().any(|own| own.eq_ignore_ascii_case(name.trim()))))
}

pub fn refuse_in_main_file(file: &Node) -> Result<()> {
    match file.get(KEY) {
        Some(key) => Err(key
            .error("the main file is for every board; move what is for some to a file in conf.d")),
        None => Ok(()),
    }
}
