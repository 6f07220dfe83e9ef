//! Reads a scene's `when` key.

use lumend_dbus::text::{either, quoted, suggestion};

use crate::config::syntax::node::Node;
use crate::config::{ConfigError, Result};
use crate::engine::Lifetime;
use crate::input::{Clause, InputSpec, Source};

/// The values of a unit's ActiveState.
const UNIT_STATES: [&str; 8] = [
    "active",
    "inactive",
    "failed",
    "activating",
    "deactivating",
    "reloading",
    "maintenance",
    "refreshing",
];

pub fn read(node: &Node, inputs: &[InputSpec], lifetime: Lifetime) -> Result<Vec<Clause>> {
    let clauses = node.list(|item| {
        let clause = Clause::parse(&item.text()?).map_err(|reason| item.error(reason))?;
        let input = inputs
            .iter()
            .find(|input| input.name == clause.input)
            .ok_or_else(|| unknown_input(item, &clause.input, inputs))?;
        if clause.is_event() && !lifetime.ends_by_itself() {
            return Err(item.error(format!(
                "{} holds only for a moment; give the scene a timeout, or once = true",
                quoted(&clause.text)
            )));
        }
        warn_of_impossible_value(item, &clause, input);
        Ok(clause)
    })?;
    if clauses.is_empty() {
        return Err(node.error("the list is empty; give a clause, or remove this line"));
    }
    if clauses.iter().filter(|clause| clause.is_event()).count() > 1 {
        node.warn("all clauses must hold at once, so these inputs must change at the same moment; give each a scene of its own");
    }
    Ok(clauses)
}

pub fn unknown_input(node: &Node, name: &str, inputs: &[InputSpec]) -> ConfigError {
    let hint = suggestion(name, inputs.iter().map(|input| input.name.as_str()));
    node.error(format!("there is no input {}{hint}; each needs a table [input.NAME]", quoted(name)))
}

fn warn_of_impossible_value(node: &Node, clause: &Clause, input: &InputSpec) {
    let possible = match input.source {
        Some(Source::Unit(_)) => &UNIT_STATES[..],
        Some(Source::Exists(_) | Source::Time(_)) => &["true", "false"],
        _ => return,
    };
    let is_possible = |choice: &&String| {
        possible
            .iter()
            .chain([&input.default.as_str()])
            .any(|value| value.eq_ignore_ascii_case(choice))
    };
    if let Some(choice) = clause.choices().iter().find(|choice| !is_possible(choice)) {
        node.warn(format!(
            "{} is never {}; it is {}",
            input.name,
            quoted(choice),
            either(possible)
        ));
    }
}
