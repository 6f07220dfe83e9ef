//! Reads an input's `map` and `step`.

use lumend_dbus::text::quoted;

use super::value;
use crate::config::Result;
use crate::config::syntax::node::{Node, Value};
use crate::config::syntax::section::Section;
use crate::input::{Filter, Map, Source, are_equal};

/// A table is searched from its start for each reading.
const MAX_TABLE_ENTRIES: usize = 1000;

pub fn read(section: &Section<'_>, source: Option<&Source>) -> Result<Filter> {
    let filter = Filter { map: section.read("map", map)?, step: section.read("step", step)? };
    let is_table = matches!(filter.map, Some(Map::Table(..)));
    if let Some(key) = section.get("step").filter(|_| is_table) {
        return Err(key.error("a map that is a table takes no step; remove this line"));
    }
    let gives_no_number =
        source.is_some_and(|source| source.is_boolean() || matches!(source, Source::Unit(_)));
    match section.get("map").filter(|_| !is_table).or(section.get("step")) {
        Some(key) if gives_no_number => Err(key
            .error("this source gives no number; remove this line, or use a map that is a table")),
        _ => Ok(filter),
    }
}

fn map(node: &Node) -> Result<Map> {
    match &node.value {
        Value::Table(entries) => table(node, entries),
        _ => list(node),
    }
}

fn list(node: &Node) -> Result<Map> {
    let expected = |node: &Node| {
        node.error("give two or more pairs of a reading and its value, as in [[0, 0], [100, 1]], or a table")
    };
    let mut points = Vec::new();
    for item in node.items() {
        let [reading, value] = item.items() else { return Err(expected(item)) };
        points.push((reading.number()?, value));
    }
    if points.len() < 2 {
        return Err(expected(node));
    }
    if !points.is_sorted_by(|(reading, _), (next, _)| reading < next) {
        return Err(node
            .error("the first number of each pair must be greater than that of the pair before"));
    }
    let is_number = |node: &Node| matches!(node.value, Value::Integer(_) | Value::Float(_));
    if points.iter().all(|(_, value)| is_number(value)) {
        let numbers = points.into_iter().map(|(reading, value)| Ok((reading, value.number()?)));
        return numbers.collect::<Result<_>>().map(Map::Numbers);
    }
    if let Some((_, number)) = points.iter().find(|(_, value)| is_number(value)) {
        return Err(
            number.error("the values must be all numbers or all texts; put this one in quotes")
        );
    }
    let texts = points.into_iter().map(|(reading, node)| Ok((reading, value(node)?)));
    texts.collect::<Result<_>>().map(Map::Texts)
}

fn table(node: &Node, entries: &[Node]) -> Result<Map> {
    if entries.is_empty() || entries.len() > MAX_TABLE_ENTRIES {
        return Err(node.error(format!(
            "a table takes 1 to {MAX_TABLE_ENTRIES} readings, as in {{ slow = \"timer\" }}"
        )));
    }
    let mut pairs = Vec::<(String, String)>::new();
    let mut other = None;
    for entry in entries {
        if let Value::Table(_) = entry.value {
            return Err(
                entry.error("a reading with a dot in it needs quotes, as in \"1.5\" = \"red\"")
            );
        }
        if entry.key.trim().is_empty() {
            return Err(
                entry.error("an empty reading is no reading; give the input a default instead")
            );
        }
        if let Some((earlier, _)) = pairs.iter().find(|(earlier, _)| are_equal(earlier, &entry.key))
        {
            return Err(
                entry.error(format!("this is the same reading as {}; keep one", quoted(earlier)))
            );
        }
        match &*entry.key {
            "*" => other = Some(value(entry)?),
            reading => pairs.push((reading.into(), value(entry)?)),
        }
    }
    Ok(Map::Table(pairs, other))
}

fn step(node: &Node) -> Result<f64> {
    match node.number()? {
        step if step >= 1e-6 => Ok(step),
        _ => Err(node.expected("a number of 0.000001 or more")),
    }
}
