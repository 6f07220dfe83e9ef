//! Reads a scene's `when` key, which is one condition or a list of conditions that must all hold. It
//! refuses a clause that its input can never meet. An *event* is a clause `NAME changes`, which holds
//! only at the moment of the change.

use lumend_dbus::text::{either, quoted, shortened};

use crate::config::{Node, Result, input};
use crate::engine::When;
use crate::input::condition::{self, Clause, Condition, Test};
use crate::input::{InputSpec, Number};

/// Events are allowed only if the scene `ends_by_itself`, since no event would switch it off.
pub fn read(node: &Node, inputs: &[InputSpec], ends_by_itself: bool) -> Result<When> {
    let names: Vec<_> = inputs.iter().map(|input| input.name.as_str()).collect();
    let mut texts = Vec::new();
    let mut conditions = Vec::new();
    for item in node.items() {
        // The text is shown on D-Bus, which cannot carry a NUL.
        let text = item.text()?.replace('\0', "?");
        let condition = condition::parse(&text, &names)
            .map_err(|mistake| item.error_at(mistake.at, mistake.message))?;
        for clause in condition.clauses() {
            if clause.test == Test::Changes && !ends_by_itself {
                return item.fail(format!(
                    "\"{clause}\" holds only for a moment; give the scene a timeout, or once = true"
                ));
            }
            check_clause(clause, inputs).map_err(|reason| item.error(reason))?;
        }
        texts.push(text.trim().into());
        conditions.push(condition);
    }
    if conditions.is_empty() {
        return node.fail("the list is empty; give a condition, or remove this line");
    }
    let condition = Condition::And(conditions);
    if needs_two_events(&condition) {
        node.warn("these inputs would have to change in the same frame; to follow either, write \"a changes or b changes\"");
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

/// Fails if the `clause` asks for a value that its input can never have.
fn check_clause(clause: &Clause, inputs: &[InputSpec]) -> Result<(), String> {
    let Some(input) = input::find(inputs, &clause.input) else { return Ok(()) };
    let name = &input.name;
    match clause.test {
        Test::IsOneOf(_) | Test::IsNoneOf(_) => {
            clause.choices().try_for_each(|choice| check_choice(input, choice))
        }
        Test::IsTrue => match values_unless(input, |value| clause.holds(|_| value)) {
            Some(values) => Err(format!(
                "{name} is never true, but {values}; to ask whether it has a value, write {name} != ''"
            )),
            None => Ok(()),
        },
        Test::Compares(..) => {
            for input in clause.inputs().filter_map(|name| input::find(inputs, name)) {
                if let Some(values) = values_unless(input, |value| Number::read(value).is_some()) {
                    return Err(format!(
                        "{} is never a number, but {values}; compare an input that has no such map",
                        input.name
                    ));
                }
            }
            Ok(())
        }
        Test::Changes => Ok(()),
    }
}

/// Fails if the `input` can never equal `choice`, which is a value after `=` or `!=`.
fn check_choice(input: &InputSpec, choice: &str) -> Result<(), String> {
    let (name, wanted) = (&input.name, quoted(choice));
    // The default does not pass through the map, and so keeps a spelling such as `red`.
    let map = input.filter.map.as_ref().filter(|_| input.default != choice);
    if let Some(hex) = map.and_then(|map| map.spelling_of_color(choice)) {
        return Err(format!(
            "the map of {name} blends colors, and so never gives {wanted}; write {hex}"
        ));
    }
    match input.possible_values().filter(|_| !input.can_be(choice)) {
        Some(possible) => Err(format!("{name} is never {wanted}; it is {}", listed(&possible))),
        None => Ok(()),
    }
}

/// Lists the input's values for an error, if it is certain that none of them `is_wanted`. Only the
/// texts written in a map are tried, since a blend of two colors or percentages is one too.
fn values_unless(input: &InputSpec, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
    let texts = match &input.filter.map {
        Some(map) => map.texts(),
        None => input.possible_values()?,
    };
    let may_pass = texts.is_empty() || is_wanted(&input.default);
    (!may_pass && !texts.iter().any(|text| is_wanted(text))).then(|| listed(&texts))
}

fn listed(values: &[&str]) -> String {
    shortened(&either(values), 200)
}
