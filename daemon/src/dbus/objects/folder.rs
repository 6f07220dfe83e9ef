//! The folders of objects below the manager.

use lumend_dbus::names::{self, ROOT, path_element};

/// This has a variant more than [`names::Folder`], which cannot grow without breaking programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folder {
    Leds,
    Chips,
    Scenes,
    Inputs,
    Claims,
}

impl Folder {
    pub const ALL: [Self; 5] = [Self::Leds, Self::Chips, Self::Scenes, Self::Inputs, Self::Claims];

    pub fn name(self) -> &'static str {
        match self {
            Self::Leds => names::Folder::Leds.name(),
            Self::Chips => names::Folder::Chips.name(),
            Self::Scenes => names::Folder::Scenes.name(),
            Self::Inputs => names::INPUTS,
            Self::Claims => names::Folder::Claims.name(),
        }
    }

    pub fn path(self, name: &str) -> String {
        format!("{ROOT}/{}/{}", self.name(), path_element(name))
    }
}
