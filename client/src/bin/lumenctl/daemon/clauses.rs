//! Reads what lumenctl needs to know from the text of a scene's clauses.

use lumend_client::{ClauseInfo, SceneInfo};

/// The clauses, in any of the `scenes`, that ask about the input with this name.
pub fn about<'a>(input: &'a str, scenes: &'a [SceneInfo]) -> impl Iterator<Item = &'a ClauseInfo> {
    scenes.iter().flat_map(|scene| &scene.clauses).filter(move |clause| clause.input == input)
}

/// Whether the clause is `NAME changes`, which holds only at the moment of a change.
pub fn is_event(clause: &ClauseInfo) -> bool {
    clause
        .text
        .split_whitespace()
        .map(str::to_lowercase)
        .eq([clause.input.to_lowercase(), "changes".into()])
}

/// The words that make a difference to the clause. A clause that compares numbers has none.
pub fn values_of_interest(clause: &ClauseInfo) -> Vec<&str> {
    match clause.text.rsplit_once('=') {
        Some((_, choices)) => choices
            .split(" or ")
            .map(str::trim)
            .filter(|word| word.starts_with(char::is_alphabetic))
            .collect(),
        None if is_event(clause) || clause.text.contains(['<', '>']) => Vec::new(),
        None => vec!["true", "false"],
    }
}
