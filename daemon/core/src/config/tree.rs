//! Reads the configuration files, and merges them into one tree in which later files override
//! earlier ones. A file with a line such as `compatible = "raspberrypi,4-model-b"` counts only on a
//! board whose device tree has that name.

use std::fs;
use std::path::PathBuf;

use super::left_out::LeftOut;
use super::size::Size;
use super::{ConfigError, ConfigFiles, Node, Result, animations, each, input, read_text};
use crate::effect::Animations;
use crate::limits::CONFIG_FILE_BYTES;

/// `/proc/device-tree` leads here, but the service's sandbox hides that link.
const DEVICE_TREE_FILE: &str = "/sys/firmware/devicetree/base/compatible";

/// The configuration files, parsed and merged. The [`Config`](super::Config) that they make also
/// depends on which kernel LEDs are present.
pub struct ConfigTree {
    pub(super) root: Node,
    pub(super) animations: Animations,
    /// The names of the tables that have `enabled = false`, which are no longer in `root`.
    pub(super) left_out: LeftOut,
    pub files_for_other_boards: Vec<PathBuf>,
}

impl ConfigTree {
    fn new(mut root: Node, animations: Animations) -> Result<Self> {
        let left_out = LeftOut::take_from(&mut root)?;
        Ok(Self { root, animations, left_out, files_for_other_boards: Vec::new() })
    }

    pub(super) fn of_text(text: &str, file_name: &str, animations: Animations) -> Result<Self> {
        let mut root = Node::parse(text, file_name)?;
        each::expand(&mut root, &mut Size::default())?;
        Self::new(root, animations)
    }

    pub fn read(source: &ConfigFiles) -> Result<Self> {
        let board_names = board_names(source);
        let mut root = Node::table(Vec::new());
        let mut size = Size::default();
        let mut files_for_other_boards = Vec::new();
        for path in source.files()? {
            let text = read_text(&path, CONFIG_FILE_BYTES)?;
            // The totals are checked before the file is parsed, which takes much more memory.
            size.add(Size::of_text(&text))
                .map_err(|reason| ConfigError::new(path.display(), reason))?;
            let mut file = Node::parse(&text, &path.display().to_string())?;
            match file.remove("compatible") {
                Some(key) if path == source.main_file() => {
                    return key.fail("the main file is for every board; move what is for some to a file in conf.d");
                }
                Some(key) if !names_board(&key, &board_names)? => files_for_other_boards.push(path),
                _ => {
                    // A table with the key `each` becomes its copies, which count toward `size`.
                    each::expand(&mut file, &mut size)?;
                    root.merge(file);
                }
            }
        }
        let animations = animations::read(&source.main_file().with_file_name("animations"))?;
        Ok(Self { files_for_other_boards, ..Self::new(root, animations)? })
    }

    /// Warns of each input whose path lumend.service cannot see.
    pub fn warn_of_hidden_paths(&self) {
        input::warn_of_hidden_paths(self.root.tables("input").unwrap_or_default());
    }

    /// Makes an error at the line of this `key` of a scene, or else at the scene's heading.
    /// `position` is the scene's in the setup, which keeps the order of the tables.
    pub fn error_in_scene(&self, position: usize, key: Option<&str>, message: &str) -> ConfigError {
        let scenes = self.root.tables("scene").unwrap_or_default();
        let table = scenes.get(position).unwrap_or(&self.root);
        key.map_or(table, |key| table.place_of(key)).error(message)
    }
}

/// Returns the names from `--compatible`, or else from the device tree, if the computer has one.
fn board_names(source: &ConfigFiles) -> Vec<String> {
    if !source.compatible.is_empty() {
        return source.compatible.clone();
    }
    let bytes = fs::read(DEVICE_TREE_FILE).unwrap_or_default();
    String::from_utf8_lossy(&bytes).split_terminator('\0').map(Into::into).collect()
}

/// Whether a `compatible` key lists one of the `board`'s names. Case is ignored, as in the kernel.
fn names_board(key: &Node, board: &[String]) -> Result<bool> {
    let wanted = key.list(Node::text)?;
    if wanted.is_empty() || wanted.iter().any(|name| name.trim().is_empty()) {
        return key
            .fail("give a board's name from its device tree, such as \"raspberrypi,4-model-b\"");
    }
    Ok(wanted.iter().any(|name| board.iter().any(|own| own.eq_ignore_ascii_case(name.trim()))))
}
