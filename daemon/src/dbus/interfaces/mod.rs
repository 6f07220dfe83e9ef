//! lumend's own interfaces. `dbus/org.lumend1.xml` documents them, and a test holds the two together.

mod chip;
mod layer;
mod light;
mod manager;

use lumend_dbus::Kind;
use lumend_dbus::names::Folder;

use self::chip::{AUDIO, CHIP};
pub use self::layer::{CLAIM, SCENE};
use self::light::{COLOR, LED, MATRIX, STRIP};
use self::manager::MANAGER;
use super::interface::{Arg, Interface, ValuesByInterface};
use super::objects::Object;
use crate::chip::ChipSpec;
use crate::engine::Engine;
use crate::light::LightSpec;
use crate::pipeline::Pipeline;

const STATES: Arg = ("states", "a{sa{sv}}");

impl Object {
    /// Its interfaces, but for the standard ones.
    pub fn interfaces(self, engine: &Engine) -> &'static [&'static Interface] {
        match self {
            Self::Ancestor(_) | Self::Folder(_) => &[],
            Self::Manager => &[&MANAGER],
            Self::In(Folder::Leds, index) => light_interfaces(&engine.lights()[index].spec),
            Self::In(Folder::Chips, index) => chip_interfaces(&engine.chips()[index].spec),
            Self::In(Folder::Scenes, _) => &[&SCENE],
            Self::In(Folder::Claims, _) => &[&CLAIM],
        }
    }

    pub fn values(self, pipeline: &Pipeline) -> ValuesByInterface {
        let interfaces = self.interfaces(&pipeline.engine).iter();
        interfaces
            .map(|interface| (interface.name, interface.values(pipeline, self.index(), |_| true)))
            .collect()
    }
}

pub fn light_interfaces(spec: &LightSpec) -> &'static [&'static Interface] {
    match spec.kind() {
        Kind::Multicolor => &[&LED, &COLOR],
        Kind::Strip if spec.colors().is_empty() => &[&LED, &STRIP],
        Kind::Strip => &[&LED, &COLOR, &STRIP],
        Kind::Matrix => &[&LED, &MATRIX],
        _ => &[&LED],
    }
}

pub fn chip_interfaces(spec: &ChipSpec) -> &'static [&'static Interface] {
    if spec.abilities().audio.is_some() { &[&CHIP, &AUDIO] } else { &[&CHIP] }
}
