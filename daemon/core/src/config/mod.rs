//! Turns the TOML configuration files into a checked [`Setup`]. Every error names the file and the
//! line, and says how to mend it.

mod animations;
mod board;
mod compatible;
mod device;
mod gpio;
mod input;
mod left_out;
mod light;
mod scene;
mod syntax;
mod tree;

use std::collections::HashMap;
use std::sync::Arc;

use lumend_dbus::names::path_element;
use lumend_dbus::text::quoted;
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::drivers::kernel_led::KnownLeds;

use self::board::Board;
use self::device::kernel_leds::KernelLedOutputs;
use self::device::{chip, supply};
use self::light::outputs::OutputAllocator;
pub use self::light::outputs::parse_ranges;
use self::light::{led, matrix};
pub use self::syntax::files::{ConfigFiles, read_text};
use self::syntax::node::Node;
use self::syntax::section::Section;
pub use self::tree::ConfigTree;
use crate::effect::Animations;
use crate::engine::{SceneSpec, Setup};
use crate::input::InputSpec;
use crate::light::LightSpec;
use crate::limits;

const KEYS: &[&str] = &["frame-rate", "chip", "supply", "led", "matrix", "board", "input", "scene"];
const DEFAULT_FRAME_RATE: u32 = 100;

/// The whole configuration, read and checked.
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

type Result<T> = std::result::Result<T, ConfigError>;

impl Config {
    pub fn load(source: &ConfigFiles) -> Result<Self> {
        Self::from_tree(&ConfigTree::read(source)?, &mut KnownLeds::default())
    }

    /// Reads a configuration from one `text`. Errors call it `file_name`.
    pub fn parse(text: &str, file_name: &str) -> Result<Self> {
        Self::parse_with(text, file_name, Animations::default())
    }

    /// As [`Self::parse`], with these `animations` in place of the shipped ones.
    pub fn parse_with(text: &str, file_name: &str, animations: Animations) -> Result<Self> {
        let tree = ConfigTree::new(Node::parse(text, file_name)?, animations)?;
        Self::from_tree(&tree, &mut KnownLeds::default())
    }

    pub fn from_tree(tree: &ConfigTree, known_leds: &mut KnownLeds) -> Result<Self> {
        let ConfigTree { root, animations, left_out, .. } = tree;
        let root = Section::new(root, &[KEYS])?;
        check_names(root.tables("input")?)?;
        let inputs = input::read_all(root.tables("input")?)?;
        scene::placeholders::refuse_misplaced(root.node, &inputs)?;
        let frame_rate = root.read("frame-rate", |node| node.integer(1..=limits::FRAME_RATE))?;
        let frame_rate = frame_rate.unwrap_or(DEFAULT_FRAME_RATE);

        let tables = HardwareTables::with_boards_expanded(&root)?;
        check_names(&tables.chips)?;
        let mut devices = device::read_chips(&tables.chips, &tables.boards)?;
        check_names(root.tables("supply")?)?;
        for node in root.tables("supply")? {
            supply::read(node, &mut devices, &tables.boards, left_out)?;
        }
        supply::give_own_budgets(&mut devices);

        let mut leds = Vec::new();
        for node in &tables.leds {
            let kernel_outputs = led::add_kernel_leds(node, &mut devices, known_leds)?;
            leds.push(LedTable { node, kernel_outputs });
        }
        let mut lights = read_lights(&devices, &leds, &tables.matrices)?;
        let light_nodes = tables.leds.iter().chain(&tables.matrices);
        for (light, node) in lights.iter_mut().zip(light_nodes) {
            light.start = light::state::at_start(node, light, animations)?;
        }

        let scenes = read_scenes(root.tables("scene")?, &lights, &inputs, tree)?;
        let setup = Setup { devices, lights, inputs, scenes, animations: animations.clone() };
        Ok(Self { frame_rate, setup })
    }
}

/// The tables of the chips and lights, followed by those that the `boards` stand for.
struct HardwareTables {
    chips: Vec<Node>,
    leds: Vec<Node>,
    matrices: Vec<Node>,
    boards: Vec<Board>,
}

impl HardwareTables {
    fn with_boards_expanded(root: &Section<'_>) -> Result<Self> {
        let mut tables = Self {
            chips: root.tables("chip")?.to_vec(),
            leds: root.tables("led")?.to_vec(),
            matrices: root.tables("matrix")?.to_vec(),
            boards: Vec::new(),
        };
        for node in root.tables("board")? {
            chip::check_count(&tables.chips)?;
            let board::BoardTables { chips, light, is_matrix, lookalikes } = board::expand(node)?;
            let chip_names = chips.iter().map(|chip| chip.key.to_string()).collect();
            tables.boards.push(Board { name: node.key.to_string(), chips: chip_names, lookalikes });
            tables.chips.extend(chips);
            if is_matrix { tables.matrices.push(light) } else { tables.leds.push(light) }
        }
        Ok(tables)
    }
}

fn read_scenes(
    nodes: &[Node],
    lights: &[LightSpec],
    inputs: &[InputSpec],
    tree: &ConfigTree,
) -> Result<Vec<Arc<SceneSpec>>> {
    check_names(nodes)?;
    let inputs = [inputs, &tree.left_out.stand_ins_for_inputs()].concat();
    let mut reader = scene::SceneReader::new(lights, &inputs, &tree.animations, &tree.left_out);
    nodes.iter().map(|node| reader.read(node).map(Arc::new)).collect()
}

/// An `[led.NAME]` table, with the outputs of its `kernel-leds` key if it has one.
struct LedTable<'a> {
    node: &'a Node,
    kernel_outputs: Option<KernelLedOutputs>,
}

/// Reads every light, and adds those of the unused outputs.
fn read_lights(
    devices: &[DeviceSpec],
    leds: &[LedTable<'_>],
    matrices: &[Node],
) -> Result<Vec<LightSpec>> {
    let mut names = NameRegistry::default();
    let mut allocator = OutputAllocator::new(devices);
    let mut lights = Vec::new();
    for LedTable { node, kernel_outputs } in leds {
        names.add(node)?;
        lights.push(led::read(node, kernel_outputs.as_ref(), &mut allocator)?);
    }
    let mut pixels = 0;
    for node in matrices {
        names.add(node)?;
        let light = matrix::read(node, &mut allocator)?;
        pixels += light.pixels();
        if pixels > limits::PIXELS {
            return Err(node.error(format!(
                "the matrices are too large; the most is {} pixels in all",
                limits::PIXELS
            )));
        }
        lights.push(light);
    }
    for LedTable { node, kernel_outputs } in leds {
        if let Some(kernel_outputs) = kernel_outputs {
            kernel_outputs.check_not_own(node, devices, &lights)?;
        }
    }
    for device in devices {
        for light in light::unnamed(device, allocator.unused(device)) {
            names.check_free_for_unnamed(&light.name)?;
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

/// The table that has each name in one folder of D-Bus objects.
#[derive(Default)]
struct NameRegistry<'a>(HashMap<String, &'a Node>);

impl<'a> NameRegistry<'a> {
    fn add(&mut self, node: &'a Node) -> Result<()> {
        let name = &*node.key;
        if name.is_empty() || name.len() > limits::NAME_BYTES || name.contains(char::is_control) {
            let max = limits::NAME_BYTES;
            return Err(
                node.error(format!("a name takes 1 to {max} bytes, and no control characters"))
            );
        }
        let element = path_element(name);
        match self.0.insert(element.clone(), node) {
            Some(other) => Err(node.error(format!(
                "this and {} ({}) would both be {element} on D-Bus; rename one",
                quoted(&other.key),
                other.origin
            ))),
            None => Ok(()),
        }
    }

    fn check_free_for_unnamed(&self, name: &str) -> Result<()> {
        let Some(node) = self.0.get(&path_element(name)) else { return Ok(()) };
        let name = quoted(name);
        Err(node.error(format!("the unnamed output {name} has this name on D-Bus; choose another")))
    }
}
