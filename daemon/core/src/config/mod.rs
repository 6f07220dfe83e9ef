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
use crate::engine::Setup;
use crate::light::LightSpec;
use crate::limits;

const KEYS: &[&str] = &["frame-rate", "chip", "supply", "led", "matrix", "board", "input", "scene"];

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
        Self::from_tree(
            &ConfigTree::new(Node::parse(text, file_name)?, animations)?,
            &mut KnownLeds::default(),
        )
    }

    pub fn from_tree(
        ConfigTree { root, animations, left_out, .. }: &ConfigTree,
        known_leds: &mut KnownLeds,
    ) -> Result<Self> {
        let root = Section::new(root, &[KEYS])?;
        NameRegistry::default().add_all(root.tables("input")?)?;
        let inputs = input::read_all(root.tables("input")?)?;
        scene::placeholders::refuse_misplaced(root.node, &mut Vec::new(), &inputs)?;
        let frame_rate =
            root.read("frame-rate", |node| node.integer(1..=limits::FRAME_RATE))?.unwrap_or(100);
        let mut chip_nodes = root.tables("chip")?.to_vec();
        let mut led_nodes = root.tables("led")?.to_vec();
        let mut matrix_nodes = root.tables("matrix")?.to_vec();
        let mut boards = Vec::new();
        for node in root.tables("board")? {
            chip::check_count(&chip_nodes)?;
            let board::BoardTables { chips, light, is_matrix, lookalikes } = board::expand(node)?;
            let chip_names = chips.iter().map(|chip| chip.key.to_string()).collect();
            boards.push(Board { name: node.key.to_string(), chips: chip_names, lookalikes });
            chip_nodes.extend(chips);
            if is_matrix { matrix_nodes.push(light) } else { led_nodes.push(light) }
        }

        NameRegistry::default().add_all(&chip_nodes)?;
        let mut devices = device::read_chips(&chip_nodes, &boards)?;
        NameRegistry::default().add_all(root.tables("supply")?)?;
        for node in root.tables("supply")? {
            supply::read(node, &mut devices, &boards, left_out)?;
        }
        supply::give_own_budgets(&mut devices);

        let mut leds = Vec::new();
        for node in &led_nodes {
            leds.push(LedTable {
                node,
                kernel_outputs: led::add_kernel_leds(node, &mut devices, known_leds)?,
            });
        }
        let mut lights = read_lights(&devices, &leds, &matrix_nodes)?;
        for (light, node) in lights.iter_mut().zip(led_nodes.iter().chain(&matrix_nodes)) {
            light.start = light::state::at_start(node, light, animations)?;
        }

        NameRegistry::default().add_all(root.tables("scene")?)?;
        let nameable_inputs = [inputs.clone(), left_out.stand_ins_for_inputs()].concat();
        let mut reader = scene::SceneReader::new(&lights, &nameable_inputs, animations, left_out);
        let scenes = root.tables("scene")?.iter().map(|node| reader.read(node).map(Arc::new));
        let scenes = scenes.collect::<Result<_>>()?;
        Ok(Self {
            frame_rate,
            setup: Setup { devices, lights, inputs, scenes, animations: animations.clone() },
        })
    }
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
        names.add(&node.key, node)?;
        lights.push(led::read(node, kernel_outputs.as_ref(), &mut allocator)?);
    }
    let mut pixels = 0;
    for node in matrices {
        names.add(&node.key, node)?;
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
        kernel_outputs
            .iter()
            .try_for_each(|kernel_outputs| kernel_outputs.check_not_own(node, devices, &lights))?;
    }
    for light in devices.iter().flat_map(|device| light::unnamed(device, allocator.unused(device)))
    {
        names.check_free_for_unnamed(&light.name)?;
        lights.push(light);
    }
    Ok(lights)
}

/// Checks that the names in one folder of D-Bus objects are valid and give distinct object paths.
#[derive(Default)]
struct NameRegistry<'a>(HashMap<String, &'a Node>);

impl<'a> NameRegistry<'a> {
    fn add_all(&mut self, nodes: &'a [Node]) -> Result<()> {
        nodes.iter().try_for_each(|node| self.add(&node.key, node))
    }

    fn add(&mut self, name: &str, node: &'a Node) -> Result<()> {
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
        self.0.get(&path_element(name)).map_or(Ok(()), |node| {
            Err(node.error(format!(
                "the unnamed output {} has this name on D-Bus; choose another",
                quoted(name)
            )))
        })
    }
}
