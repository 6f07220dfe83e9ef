//! Reads what the `[chip.NAME]` tables of all models have in common.

use std::time::Duration;

use crate::config::Result;
use crate::config::syntax::node::Node;
use crate::config::syntax::section::Section;

pub fn chip_name(table: &Node) -> Result<String> {
    if table.key.contains([':', ',']) {
        return Err(
            table.error("a chip's name cannot hold \":\" or \",\", which lists of outputs use")
        );
    }
    Ok(table.key.to_string())
}

pub fn stays_lit_on_exit(section: &Section<'_>) -> Result<bool> {
    let keeps = section.read("on-exit", |node| node.word(&[("off", false), ("keep", true)]))?;
    Ok(keeps.unwrap_or(false))
}

pub fn refresh(node: &Node) -> Result<Option<Duration>> {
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
