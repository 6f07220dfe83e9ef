//! Reads a scene's `when` key.

use lumend_dbus::text::{either, quoted};

use crate::config::Result;
use crate::config::syntax::node::Node;
use crate::engine::When;
use crate::input::InputSpec;
use crate::input::condition::{self, Clause, Condition, Parsed};

/// Only a scene that `ends_by_itself` may ask whether an input changes.
pub fn read(node: &Node, inputs: &[InputSpec], ends_by_itself: bool) -> Result<When> {
    let names: Vec<_> = inputs.iter().map(|input| input.name.as_str()).collect();
    let mut texts = Vec::new();
    let mut conditions = Vec::new();
    for item in node.items() {
        let text = item.text()?;
        // D-Bus cannot carry a NUL, and no value has one.
        let text = text.replace('\0', "?");
        let Parsed { condition, warnings } = condition::parse(&text, &names, ends_by_itself)
            .map_err(|mistake| item.error_at(mistake.at, mistake.message))?;
        for warning in &warnings {
            tracing::warn!("{}", item.error_at(warning.at, &warning.message));
        }
        if warnings.is_empty() {
            for clause in condition.clauses() {
                warn_of_impossible_value(item, clause, inputs);
            }
        }
        texts.push(text.trim().into());
        conditions.push(condition);
    }
    if conditions.is_empty() {
        return Err(node.error("the list is empty; give a condition, or remove this line"));
    }
    let condition = Condition::And(conditions);
    if needs_two_events(&condition) {
        node.warn("these inputs would have to change at the same moment; to follow either, write \"a changes or b changes\"");
    }
    Ok(When { texts, condition })
}

fn needs_two_events(condition: &Condition) -> bool {
    fn is_only_an_event(condition: &Condition) -> bool {
        match condition {
            Condition::Or(parts) => parts.iter().all(is_only_an_event),
            Condition::And(parts) => parts.iter().any(is_only_an_event),
            _ => condition.has_event(),
        }
    }
    let events = condition.parts().iter().filter(|part| is_only_an_event(part));
    (matches!(condition, Condition::And(_)) && events.count() > 1)
        || condition.parts().iter().any(needs_two_events)
}

fn warn_of_impossible_value(node: &Node, clause: &Clause, inputs: &[InputSpec]) {
    let Some(input) = inputs.iter().find(|input| input.name == clause.input) else { return };
    for choice in clause.choices() {
        if let Some(hex) = input.filter.map.as_ref().and_then(|map| map.spelling_of_color(choice)) {
            let (name, choice) = (&input.name, quoted(choice));
            node.warn(format!(
                "the map of {name} blends colors, and so never gives {choice}; write {hex}"
            ));
            break;
        }
    }
    let Some(possible) = input.possible_values() else { return };
    if let Some(choice) = clause.choices().find(|choice| !input.can_be(choice)) {
        let (name, choice) = (&input.name, quoted(choice));
        node.warn(format!("{name} is never {choice}; it is {}", either(&possible)));
    }
}
