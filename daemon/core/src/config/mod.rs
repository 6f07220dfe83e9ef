//! Turns the TOML configuration files into a [`Setup`], a configuration that has passed every
//! check.
//!
//! [`ConfigTree`] parses the files and merges them into one tree of [`Node`]s.
//! [`Config::from_tree`] then reads the tables. Every error names the file and the line, and says
//! how to fix it.

mod animations;
mod board;
mod device;
mod each;
mod gpio;
mod input;
mod left_out;
mod light;
mod scene;
mod size;
mod syntax;
mod tree;

use std::collections::HashMap;
use std::fmt::Display;

use lumend_dbus::names::path_element;
use lumend_dbus::text::quoted;
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::drivers::kernel_led::KnownLeds;

use self::board::HardwareTables;
use self::device::{gpio_leds, kernel_leds, supply};
use self::light::outputs::OutputAllocator;
pub use self::light::outputs::parse_ranges;
pub use self::syntax::files::{ConfigFiles, read_text};
use self::syntax::node::{Node, Value};
pub use self::tree::ConfigTree;
use crate::effect::Animations;
use crate::engine::Setup;
use crate::input::{InputSpec, SystemState};
use crate::light::LightSpec;
use crate::limits::{FRAME_RATE, NAME_BYTES, PIXELS};

const KEYS: &[&str] =
    &["frame-rate", "chip", "supply", "led", "matrix", "board", "map", "input", "scene"];
const DEFAULT_FRAME_RATE: u32 = 100;

#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    pub frame_rate: u32,
    pub setup: Setup,
}

#[derive(Debug, thiserror::Error)]
#[error("{place}: {message}")]
pub struct ConfigError {
    /// The place of the error, as `FILE`, `FILE:LINE` or `FILE:LINE:COLUMN`.
    place: String,
    message: String,
}

impl ConfigError {
    fn new(place: impl Display, message: impl Display) -> Self {
        Self { place: place.to_string(), message: message.to_string() }
    }
}

type Result<T, E = ConfigError> = std::result::Result<T, E>;

impl Config {
    pub fn load(source: &ConfigFiles) -> Result<Self> {
        Self::from_tree(&ConfigTree::read(source)?, &mut KnownLeds::default())
    }

    /// Reads a configuration from one `text`. Errors give `file_name` as their place.
    pub fn parse(text: &str, file_name: &str) -> Result<Self> {
        Self::parse_with(text, file_name, Animations::default())
    }

    /// As [`Self::parse`], with these `animations` in place of the shipped ones.
    pub fn parse_with(text: &str, file_name: &str, animations: Animations) -> Result<Self> {
        let tree = ConfigTree::of_text(text, file_name, animations)?;
        Self::from_tree(&tree, &mut KnownLeds::default())
    }

    /// The configuration that the stage for this `state` runs.
    pub fn for_stage(mut self, state: SystemState) -> Self {
        let inputs = self.setup.inputs.into_iter();
        self.setup.inputs = inputs.map(|input| input.in_stage(state)).collect();
        self
    }

    /// Reads and checks every table. `known_leds` remembers kernel LEDs that may be absent now.
    pub fn from_tree(tree: &ConfigTree, known_leds: &mut KnownLeds) -> Result<Self> {
        let ConfigTree { root, animations, left_out, .. } = tree;
        root.check_keys(&[KEYS])?;
        let inputs = input::read_all(root)?;
        let path_of_root = [];
        scene::placeholders::refuse_misplaced(root, &path_of_root, &inputs)?;
        let frame_rate =
            root.read_or("frame-rate", DEFAULT_FRAME_RATE, |node| node.integer(1..=FRAME_RATE))?;

        let tables = HardwareTables::with_boards_expanded(root)?;
        let mut devices = device::read_chips(&tables.chips, &tables.boards)?;
        supply::read_all(root.tables("supply")?, &mut devices, &tables.boards, left_out)?;

        let mut lights = read_lights(&tables, &mut devices, &inputs, known_leds)?;
        supply::require_room(root.tables("supply")?, &tables.chips, &devices, &lights)?;
        // The lights are in the order of these tables. Those after them have no table.
        for (light, table) in lights.iter_mut().zip(tables.leds.iter().chain(&tables.matrices)) {
            light.start = light::state::at_start(table, light, animations)?;
        }

        let scenes = scene::read_all(tree, &lights, &inputs)?;
        let setup = Setup { devices, lights, inputs, scenes, animations: animations.clone() };
        Ok(Self { frame_rate, setup })
    }
}

/// Returns the lights of the `led` tables, then those of the `matrix` tables, and then one for each
/// output that no table uses. The tables' kernel LEDs and GPIO LEDs are added to `devices`.
fn read_lights(
    tables: &HardwareTables,
    devices: &mut Vec<DeviceSpec>,
    inputs: &[InputSpec],
    known_leds: &mut KnownLeds,
) -> Result<Vec<LightSpec>> {
    let mut leds = Vec::new();
    for table in &tables.leds {
        let own_outputs = match gpio_leds::add_devices(table, devices, inputs)? {
            Some(on_lines) => Some(on_lines),
            None => kernel_leds::add_devices(table, devices, known_leds)?,
        };
        leds.push((table, own_outputs));
    }
    let mut names = NameRegistry::default();
    let mut allocator = OutputAllocator::new(devices);
    let mut lights = Vec::new();
    for (table, own_outputs) in &leds {
        names.add(table)?;
        lights.push(light::led::read(table, own_outputs.as_ref(), &mut allocator)?);
    }
    let mut pixels = 0;
    for table in &tables.matrices {
        names.add(table)?;
        let light = light::matrix::read(table, &mut allocator)?;
        pixels += light.pixels();
        if pixels > PIXELS {
            let message = format!("the matrices are too large; the most is {PIXELS} pixels in all");
            return table.fail(message);
        }
        lights.push(light);
    }
    // No light may drive a kernel LED that lumend itself creates for `sysfs = true`.
    for own_outputs in leds.iter().filter_map(|(_, outputs)| outputs.as_ref()) {
        own_outputs.refuse_feedback(devices, &lights)?;
    }
    for device in devices.iter() {
        for light in light::unnamed(device, allocator.unused(device)) {
            if let Some(table) = names.tables.get(&path_element(&light.name)) {
                return table.fail(format!(
                    "the unnamed output {} has this name on D-Bus; choose another",
                    quoted(&light.name)
                ));
            }
            lights.push(light);
        }
    }
    Ok(lights)
}

/// Checks that the names of some `tables` of one kind are valid, and give distinct object paths.
fn check_names(tables: &[Node]) -> Result<()> {
    let mut names = NameRegistry::default();
    tables.iter().try_for_each(|table| names.add(table))
}

/// Finds names that collide on D-Bus, where `a-b` and `a:b` both become the path element `a_b`.
#[derive(Default)]
struct NameRegistry<'a> {
    /// The table that has each path element.
    tables: HashMap<String, &'a Node>,
}

impl<'a> NameRegistry<'a> {
    fn add(&mut self, table: &'a Node) -> Result<()> {
        let name = &*table.key;
        if name.is_empty() || name.len() > NAME_BYTES || name.contains(char::is_control) {
            return table
                .fail(format!("a name takes 1 to {NAME_BYTES} bytes, and no control characters"));
        }
        let element = path_element(name);
        let Some(other) = self.tables.insert(element.clone(), table) else { return Ok(()) };
        table.fail(format!(
            "this and {} ({}) would both be {element} on D-Bus; rename one",
            quoted(&other.key),
            other.origin
        ))
    }
}
