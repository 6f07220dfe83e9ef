//! The key `each`, which makes copies of its table. `[scene."port${n}"]` with `each = { n = "1-24" }`
//! becomes the tables `port1` to `port24`, in whose keys and texts `${n}` is replaced. Each file is
//! expanded as soon as it is parsed, so nothing else knows of this key.

use std::collections::HashSet;
use std::sync::Arc;

use lumend_dbus::text::quoted;

use super::size::Size;
use super::syntax::node::same_key;
use super::{Node, Result, Value};

/// Expands every table in a `file`, and adds the copies to the `size` of the configuration.
pub fn expand(file: &mut Node, size: &mut Size) -> Result<()> {
    let (keys_are_names, is_copy) = (false, false);
    Expander { size }.expand_within(file, keys_are_names, is_copy)
}

struct Expander<'a> {
    size: &'a mut Size,
}

/// One name in an `each`, with its values.
struct Variable<'a> {
    name: &'a str,
    values: Vec<Run<'a>>,
}

/// Some values of a variable. A range is kept as its ends, since it may be far too long to build.
enum Run<'a> {
    One(&'a Value),
    /// With a `width` above 0, the numbers are padded with zeros, as in `01-24`.
    Range {
        first: u32,
        last: u32,
        width: usize,
    },
}

/// The value of one variable in one copy.
struct Binding {
    /// The *mark* `${NAME}`, which the value replaces.
    mark: String,
    value: Value,
    /// The value as it is written into a longer text.
    text: String,
}

impl Expander<'_> {
    /// Replaces each table below `node` that has `each` by its copies. `keys_are_names` says that
    /// the user chooses the keys of `node`, as in `leds`, where `each` is only a name. `is_copy`
    /// says that `node` is, or is within, a copy.
    fn expand_within(
        &mut self,
        node: &mut Node,
        keys_are_names: bool,
        is_copy: bool,
    ) -> Result<()> {
        if is_copy {
            refuse_unknown_mark(node)?;
        }
        let is_table = node.is_table();
        let (Value::Table(children) | Value::List(children)) = &mut node.value else {
            return Ok(());
        };
        let mut has_copies = false;
        for mut child in std::mem::take(children) {
            let holds_names = is_table && !keys_are_names && child.holds_names();
            let each = if holds_names { None } else { child.remove("each") };
            if let Some(each) = each {
                has_copies = true;
                for mut copy in self.copies(&child, &each)? {
                    let (keys_are_names, is_copy) = (false, true);
                    self.expand_within(&mut copy, keys_are_names, is_copy)?;
                    children.push(copy);
                }
                continue;
            }
            // The keys of a map are readings, and one of them may be `each`.
            if !(holds_names && child.has_key_among(&["map"])) {
                self.expand_within(&mut child, holds_names, is_copy)?;
            }
            children.push(child);
        }
        if has_copies && is_table { refuse_repeated_key(children) } else { Ok(()) }
    }

    fn copies(&mut self, table: &Node, each: &Node) -> Result<Vec<Node>> {
        let variables = read_variables(each)?;
        let count = variables[0].count();
        let Size { words, bytes } = Size::of(table);
        let added = Size { words: words.saturating_mul(count), bytes: bytes.saturating_mul(count) };
        self.size
            .add(added)
            .map_err(|reason| each.error(format!("with {count} copies, {reason}")))?;

        let mut values: Vec<_> = variables.iter().map(Variable::bindings).collect();
        let mut copies = Vec::with_capacity(count);
        for _ in 0..count {
            let bindings: Vec<_> = values.iter_mut().filter_map(Iterator::next).collect();
            let described = bindings.iter().map(|own| format!("{} = {}", own.mark, own.text));
            let of_outer_table = table.origin.copy.iter().map(ToString::to_string);
            let label = of_outer_table.chain(described).collect::<Vec<_>>().join(", ");
            let mut copy = table.clone();
            self.fill_in(&mut copy, &bindings, &label.into())?;
            copies.push(copy);
        }
        Ok(copies)
    }

    /// Replaces the marks in and below `node`. Errors about these nodes will give the `label`.
    fn fill_in(&mut self, node: &mut Node, bindings: &[Binding], label: &Arc<str>) -> Result<()> {
        node.origin.copy = Some(label.clone());
        if let Some(key) = self.replace_marks(&node.key, bindings, node)? {
            node.key = key.into();
        }
        match &mut node.value {
            Value::Table(children) | Value::List(children) => {
                for child in children {
                    self.fill_in(child, bindings, label)?;
                }
            }
            Value::Text(text) => {
                let text = text.clone();
                // A mark that stands alone keeps its type, as in `address = "${a}"`.
                if let Some(whole) = bindings.iter().find(|binding| binding.mark == text) {
                    self.charge(whole.text.len(), node)?;
                    node.replace_text(whole.value.clone());
                } else if let Some(text) = self.replace_marks(&text, bindings, node)? {
                    node.replace_text(Value::Text(text));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Returns `None` if `text` has no mark. A value is never searched for marks itself.
    fn replace_marks(
        &mut self,
        text: &str,
        bindings: &[Binding],
        node: &Node,
    ) -> Result<Option<String>> {
        if !text.contains("${") {
            return Ok(None);
        }
        let mut result = String::new();
        let mut rest = text;
        while let Some(at) = rest.find("${") {
            result += &rest[..at];
            let binding = bindings.iter().find(|binding| rest[at..].starts_with(&binding.mark));
            // Any other `${` stays as it is, since it may belong to an inner `each`.
            let (mark, value) = binding.map_or(("${", "${"), |own| (&own.mark, &own.text));
            self.charge(value.len(), node)?;
            result += value;
            rest = &rest[at + mark.len()..];
        }
        Ok(Some(result + rest))
    }

    /// Counts inserted `bytes` towards the limit on the configuration's size.
    fn charge(&mut self, bytes: usize, node: &Node) -> Result<()> {
        self.size.add(Size { words: 0, bytes }).map_err(|reason| node.error(reason))
    }
}

/// Returns at least one variable. They all have the same number of values.
fn read_variables(each: &Node) -> Result<Vec<Variable<'_>>> {
    /// Each copy has a value for every name, so this bounds the work.
    const MAX_NAMES: usize = 16;
    let entries = each.entries().unwrap_or_default();
    if !(1..=MAX_NAMES).contains(&entries.len()) {
        return each.fail(format!(
            "give 1 to {MAX_NAMES} names with their values, as in each = {{ n = \"1-24\" }}"
        ));
    }
    let mut variables = Vec::<Variable<'_>>::new();
    for entry in entries {
        let variable = Variable { name: &entry.key, values: read_values(entry)? };
        if let Some(first) = variables.first().filter(|first| first.count() != variable.count()) {
            return entry.fail(format!(
                "this has {} values, and {} has {}; the names of one each go in step, so give them as many",
                variable.count(),
                quoted(first.name),
                first.count()
            ));
        }
        variables.push(variable);
    }
    Ok(variables)
}

fn read_values(entry: &Node) -> Result<Vec<Run<'_>>> {
    const FORMS: &str = "a range such as \"1-24\", or a list such as [\"wan\", \"lan\"]";
    match &entry.value {
        Value::Text(text) => match text.split(',').map(parse_range).collect() {
            Some(ranges) => Ok(ranges),
            None => entry.expected(FORMS),
        },
        Value::List(items) if items.is_empty() => entry.fail("the list is empty; give a value"),
        Value::List(items) => match items.iter().find(|item| item.value.as_text().is_none()) {
            Some(item) => item.expected("a text, a number, true or false"),
            None => Ok(items.iter().map(|item| Run::One(&item.value)).collect()),
        },
        _ => entry.expected(FORMS),
    }
}

/// Reads `7`, `1-24`, `24-1` or `01-24`.
fn parse_range(text: &str) -> Option<Run<'static>> {
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    let ends = [first.trim(), last.trim()];
    let padded = ends.iter().filter(|end| end.len() > 1 && end.starts_with('0'));
    let width = padded.map(|end| end.len()).max().unwrap_or(0);
    Some(Run::Range { first: ends[0].parse().ok()?, last: ends[1].parse().ok()?, width })
}

impl Run<'_> {
    fn count(&self) -> usize {
        match *self {
            Self::One(_) => 1,
            Self::Range { first, last, .. } => (first.abs_diff(last) as usize).saturating_add(1),
        }
    }

    fn value_at(&self, position: usize) -> Value {
        match *self {
            Self::One(value) => value.clone(),
            Self::Range { first, last, width } => {
                let direction = if first <= last { 1 } else { -1 };
                let number = i64::from(first) + direction * position as i64;
                if width > 0 {
                    Value::Text(format!("{number:0width$}"))
                } else {
                    Value::Integer(number)
                }
            }
        }
    }
}

impl Variable<'_> {
    fn count(&self) -> usize {
        self.values.iter().map(Run::count).fold(0, usize::saturating_add)
    }

    fn bindings(&self) -> impl Iterator<Item = Binding> {
        let values = self.values.iter().flat_map(|run| (0..run.count()).map(|at| run.value_at(at)));
        values.map(|value| Binding {
            mark: format!("${{{}}}", self.name),
            text: value.as_text().unwrap_or_default(),
            value,
        })
    }
}

/// Fails if a copy still has a mark, which is then misspelt. In a scene's `text`, `${price}` is a
/// dollar sign and a placeholder.
fn refuse_unknown_mark(node: &Node) -> Result<()> {
    let value = match &node.value {
        Value::Text(text) if !same_key(&node.key, "text") => text.as_str(),
        _ => "",
    };
    for text in [&*node.key, value] {
        if let Some((name, _)) = text.split_once("${").and_then(|(_, rest)| rest.split_once('}')) {
            return node.fail(format!("no each gives values for {}", quoted(name)));
        }
    }
    Ok(())
}

fn refuse_repeated_key(tables: &[Node]) -> Result<()> {
    let mut keys = HashSet::new();
    match tables.iter().find(|table| !keys.insert(&table.key)) {
        Some(table) => table.fail(
            "this file has two tables with this name; a table with each needs a name such as \"port${n}\", which is different for every copy",
        ),
        None => Ok(()),
    }
}
