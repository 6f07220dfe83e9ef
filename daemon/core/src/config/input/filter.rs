//! Reads an input's `map` and `step`, which turn a raw reading into the input's value. A map is a
//! list of points to interpolate between, as in `[[0, 0], [100, 1]]`, or a table to look the
//! reading up in, as in `{ slow = "timer" }`. A step rounds a number. A map in the table `[map]`
//! has a name, by which any input can use it.

use std::collections::BTreeMap;

use lumend_dbus::text::{quoted, suggestion};

use super::value;
use crate::config::{Node, Result, Value};
use crate::input::{Filter, Map, Source, are_identical};

/// A table is searched linearly for each reading, so it must be short.
const MAX_TABLE_ENTRIES: usize = 1000;

/// The maps in the table `[map]`, by their names.
pub type NamedMaps<'a> = BTreeMap<&'a str, Map>;

pub fn read_named_maps(root: &Node) -> Result<NamedMaps<'_>> {
    let entries = root.get("map").map_or(Ok(&[][..]), Node::entries)?;
    entries.iter().map(|entry| Ok((&*entry.key, written_map(entry)?))).collect()
}

pub fn read(table: &Node, source: Option<&Source>, maps: &NamedMaps<'_>) -> Result<Filter> {
    let read_map = |node: &Node| match node.text() {
        Ok(name) => maps.get(&*name).cloned().ok_or_else(|| {
            let (hint, name) = (suggestion(&name, maps.keys().copied()), quoted(&name));
            node.error(format!(
                "there is no map {name}{hint}; every named map needs a line under [map]"
            ))
        }),
        Err(_) => written_map(node),
    };
    let filter = Filter { map: table.read("map", read_map)?, step: table.read("step", step)? };
    if let Some(Map::Table(..)) = filter.map {
        table.refuse(&["step"], "a map that is a table takes no step; remove this line")?;
    } else if source.is_some_and(|source| source.is_boolean() || matches!(source, Source::Unit(_)))
    {
        let message = "this source gives no number; remove this line, or use a map that is a table";
        table.refuse(&["map", "step"], message)?;
    }
    Ok(filter)
}

fn written_map(node: &Node) -> Result<Map> {
    if node.is_table() { lookup_table(node) } else { points(node) }
}

fn points(node: &Node) -> Result<Map> {
    const NEEDS_PAIRS: &str =
        "give two or more pairs of a reading and its value, as in [[0, 0], [100, 1]], or a table";
    let mut points = Vec::new();
    for item in node.items() {
        let [reading, value] = item.items() else { return item.fail(NEEDS_PAIRS) };
        points.push((reading.number()?, value));
    }
    if points.len() < 2 {
        return node.fail(NEEDS_PAIRS);
    }
    if !points.is_sorted_by(|(reading, _), (next, _)| reading < next) {
        return node
            .fail("the first number of each pair must be greater than that of the pair before");
    }
    let is_number = |node: &Node| matches!(node.value, Value::Integer(_) | Value::Float(_));
    if points.iter().all(|(_, value)| is_number(value)) {
        let numbers = points.into_iter().map(|(reading, value)| Ok((reading, value.number()?)));
        return numbers.collect::<Result<_>>().map(Map::Numbers);
    }
    if let Some((_, number)) = points.iter().find(|(_, value)| is_number(value)) {
        return number.fail("the values must be all numbers or all texts; put this one in quotes");
    }
    let texts = points.into_iter().map(|(reading, node)| Ok((reading, value(node)?)));
    texts.collect::<Result<_>>().map(Map::Texts)
}

fn lookup_table(node: &Node) -> Result<Map> {
    let entries = node.entries()?;
    if entries.is_empty() || entries.len() > MAX_TABLE_ENTRIES {
        return node.fail(format!(
            "a table takes 1 to {MAX_TABLE_ENTRIES} readings, as in {{ slow = \"timer\" }}"
        ));
    }
    let mut pairs = Vec::<(String, String)>::new();
    let mut fallback = None;
    for entry in entries {
        let reading = &*entry.key;
        // TOML reads the bare key `1.5` as the key `5` in a table `1`.
        if entry.is_table() {
            return entry.fail("a reading with a dot in it needs quotes, as in \"1.5\" = \"red\"");
        }
        if reading.trim().is_empty() {
            return entry.fail("an empty reading is no reading; give the input a default instead");
        }
        if let Some((earlier, _)) =
            pairs.iter().find(|(earlier, _)| are_identical(earlier, reading))
        {
            return entry
                .fail(format!("this is the same reading as {}; keep one", quoted(earlier)));
        }
        match reading {
            "*" => fallback = Some(value(entry)?),
            _ => pairs.push((reading.into(), value(entry)?)),
        }
    }
    Ok(Map::Table(pairs, fallback))
}

fn step(node: &Node) -> Result<f64> {
    let step = node.number()?;
    if step >= 1e-6 { Ok(step) } else { node.expected("a number of 0.000001 or more") }
}
