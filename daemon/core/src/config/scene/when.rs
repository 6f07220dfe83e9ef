//! Reads a scene's `when` key, which is one condition or a list of conditions that must all hold.
//! It also warns of conditions that can hardly ever hold. An *event* is a clause `NAME changes`,
//! which holds only at the moment of the change.

use lumend_dbus::text::{either, quoted};

use crate::config::{Node, Result, input};
use crate::engine::When;
use crate::input::InputSpec;
use crate::input::condition::{self, Clause, Condition, Parsed};

/// Events are allowed only if the scene `ends_by_itself`, since no event would switch it off.
pub fn read(node: &Node, inputs: &[InputSpec], ends_by_itself: bool) -> Result<When> {
    let names: Vec<_> = inputs.iter().map(|input| input.name.as_str()).collect();
    let mut texts = Vec::new();
    let mut conditions = Vec::new();
    for item in node.items() {
        // The text is shown on D-Bus, which cannot carry a NUL.
        let text = item.text()?.replace('\0', "?");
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
        return node.fail("the list is empty; give a condition, or remove this line");
    }
    let condition = Condition::And(conditions);
    if needs_two_events(&condition) {
        node.warn("these inputs would have to change at the same moment; to follow either, write \"a changes or b changes\"");
    }
    Ok(When { texts, condition })
}

/// Whether some `and` in the `condition` joins two parts that each need an event.
fn needs_two_events(condition: &Condition) -> bool {
    let events = condition.parts().iter().filter(|part| needs_event(part)).count();
    (matches!(condition, Condition::And(_)) && events > 1)
        || condition.parts().iter().any(needs_two_events)
}

fn needs_event(condition: &Condition) -> bool {
    match condition {
        Condition::Or(parts) => parts.iter().all(needs_event),
        Condition::And(parts) => parts.iter().any(needs_event),
        _ => condition.has_event(),
    }
}

/// Warns if a `clause` compares its input with a value that the input can never have.
fn warn_of_impossible_value(node: &Node, clause: &Clause, inputs: &[InputSpec]) {
    let name = &clause.input;
    let Some(input) = input::find(inputs, name) else { return };
    let respell =
        |choice| Some((quoted(choice), input.filter.map.as_ref()?.spelling_of_color(choice)?));
    if let Some((choice, hex)) = clause.choices().find_map(respell) {
        node.warn(format!(
            "the map of {name} blends colors, and so never gives {choice}; write {hex}"
        ));
    }
    let Some(possible) = input.possible_values() else { return };
    if let Some(choice) = clause.choices().find(|choice| !input.can_be(choice)) {
        node.warn(format!("{name} is never {}; it is {}", quoted(choice), either(&possible)));
    }
}
