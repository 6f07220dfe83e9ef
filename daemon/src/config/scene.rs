//! Reads a `[scene.NAME]` table.

use std::collections::BTreeMap;

use lumend_dbus::duration;
use lumend_dbus::text::suggestion;

use super::syntax::node::{Node, Value};
use super::syntax::section::Section;
use super::{Result, light};
use crate::engine::SceneSpec;
use crate::light::{ConfiguredState, LightSpec, StateRole};

type Lights<'a> = BTreeMap<&'a str, &'a LightSpec>;

pub fn read(node: &Node, lights: &Lights<'_>) -> Result<SceneSpec> {
    let section = Section::new(node, &[&["priority", "active", "restore", "leds"]])?;
    let leds = section.require("leds", "{ ring = { color = \"red\" } }")?;
    if leds.entries()?.is_empty() {
        return Err(leds.error(
            "the scene names no light; add a line such as leds.ring = { color = \"red\" }",
        ));
    }
    Ok(SceneSpec {
        name: node.key.to_string(),
        priority: section.read("priority", |node| node.integer(i32::MIN..=i32::MAX))?.unwrap_or(0),
        starts_active: section.flag("active")?,
        restore: section.flag("restore")?,
        states: leds
            .entries()?
            .iter()
            .map(|node| Ok((node.key.to_string(), state(node, lights)?)))
            .collect::<Result<_>>()?,
    })
}

fn state(node: &Node, lights: &Lights<'_>) -> Result<ConfiguredState> {
    let spec = lights.get(&*node.key).ok_or_else(|| {
        let hint = suggestion(&node.key, lights.keys().copied());
        node.error(format!(
            "there is no such light{hint}; name an led, a matrix, a board or an output as CHIP_N"
        ))
    })?;
    let section = Section::new(node, &[light::STATE_KEYS, &["fade"]])?;
    if let Some(fade @ Node { value: Value::Integer(number), .. }) = section.get("fade") {
        duration::missing_unit_warning(&number.to_string()).inspect(|warning| fade.warn(warning));
    }
    light::state(&section, spec, StateRole::Layer, section.read("fade", Node::millis)?)
}
