//! Reads the configuration files that are for this board, and merges them into one tree.

use std::path::PathBuf;

use super::left_out::LeftOut;
use super::syntax::files::{self, ConfigFiles};
use super::syntax::node::Node;
use super::{Result, animations, compatible, input};
use crate::effect::Animations;
use crate::limits;

/// The configuration files, parsed and merged. The [`Config`](super::Config) that they make also
/// depends on which kernel LEDs are present.
pub struct ConfigTree {
    pub(super) root: Node,
    pub(super) animations: Animations,
    pub(super) left_out: LeftOut,
    pub files_for_other_boards: Vec<PathBuf>,
}

impl ConfigTree {
    pub(super) fn new(mut root: Node, animations: Animations) -> Result<Self> {
        let left_out = LeftOut::take_from(&mut root)?;
        Ok(Self { root, animations, left_out, files_for_other_boards: Vec::new() })
    }

    pub fn read(source: &ConfigFiles) -> Result<Self> {
        let board = match source.compatible.is_empty() {
            true => compatible::names_of_this_board(),
            false => source.compatible.clone(),
        };
        let mut root = Node::empty_table();
        let mut total = files::SizeCounter::default();
        let mut files_for_other_boards = Vec::new();
        for path in source.files()? {
            let text = files::read_text(&path, limits::CONFIG_FILE_BYTES)?;
            total.add(&path, &text)?;
            let mut file = Node::parse(&text, &path.display().to_string())?;
            if path == source.main_file() {
                compatible::refuse_in_main_file(&file)?;
            }
            match compatible::take_from(&mut file, &board)? {
                true => root.merge(file),
                false => files_for_other_boards.push(path),
            }
        }
        let animations = animations::read(&source.main_file().with_file_name("animations"))?;
        Ok(Self { files_for_other_boards, ..Self::new(root, animations)? })
    }

    /// Warns of each input whose path lumend.service cannot see.
    pub fn warn_of_hidden_paths(&self) {
        input::warn_of_hidden_paths(self.tables("input"));
    }

    /// Logs a warning with the place of this `key` of a `scene`, or else with that of its table.
    pub fn warn_of_scene(&self, scene: &str, key: Option<&str>, message: &str) {
        if let Some(table) = self.tables("scene").iter().find(|table| &*table.key == scene) {
            key.and_then(|key| table.get(key)).unwrap_or(table).warn(message);
        }
    }

    fn tables(&self, kind: &str) -> &[Node] {
        self.root.get(kind).and_then(|tables| tables.entries().ok()).unwrap_or_default()
    }
}
