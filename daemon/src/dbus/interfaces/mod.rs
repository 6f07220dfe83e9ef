//! The tables of the D-Bus interfaces. `dbus/org.lumend1.xml` documents lumend's own, and a test
//! checks that the two agree.

mod chip;
mod input;
mod layer;
mod light;
mod manager;
mod numbers;
pub mod standard;
mod states;

use lumend_core::engine::Engine;
use lumend_core::light::LightSpec;
use lumend_core::pipeline::Pipeline;
use lumend_dbus::Kind;
use lumend_hardware::device::DeviceSpec;
use zbus::message::Header;

use self::chip::{AUDIO, CHIP};
pub use self::input::INPUT;
pub use self::layer::{CLAIM, SCENE};
use self::light::{COLOR, LED, MATRIX, STRIP};
use self::manager::MANAGER;
use self::standard::{INTROSPECTABLE, OBJECT_MANAGER, PEER, PROPERTIES};
use super::objects::Object;
use super::objects::members::{Arg, Interface, Method, ValuesByInterface};

const STATES: Arg = ("states", "a{sa{sv}}");

/// Every interface, with those that are called most first.
const ALL: [&Interface; 14] = [
    &PROPERTIES,
    &MANAGER,
    &LED,
    &COLOR,
    &STRIP,
    &MATRIX,
    &CLAIM,
    &SCENE,
    &INPUT,
    &CHIP,
    &AUDIO,
    &OBJECT_MANAGER,
    &INTROSPECTABLE,
    &PEER,
];

/// The method that a call names, on whichever object it is made. The access check needs it before
/// the object is looked up. No two methods have the same name, so the name alone decides.
pub fn method_called_by(header: &Header<'_>) -> Option<&'static Method> {
    let name = header.member()?.as_str();
    ALL.iter().flat_map(|interface| interface.methods).find(|method| method.name == name)
}

impl Object {
    /// The interfaces of this object, without the standard ones that every object has.
    pub fn interfaces(self, engine: &Engine) -> &'static [&'static Interface] {
        match self {
            Self::Ancestor(_) | Self::Folder(_) => &[],
            Self::Manager => &[&MANAGER],
            Self::Light(id) => engine.light(id).map_or(&[], |light| light_interfaces(&light.spec)),
            Self::Chip(id) => engine.device(id).map_or(&[], |device| chip_interfaces(&device.spec)),
            Self::Scene(_) => &[&SCENE],
            Self::Input(_) => &[&INPUT],
            Self::Claim(_) => &[&CLAIM],
        }
    }

    pub fn values(self, pipeline: &Pipeline) -> ValuesByInterface {
        let of_interface = |interface: &&Interface| {
            let mut values = interface.values(pipeline, self, &|_| true);
            // `GetManagedObjects` holds these lists for every object at once.
            values.0.shrink_to_fit();
            (interface.name, values)
        };
        self.interfaces(&pipeline.engine).iter().map(of_interface).collect()
    }
}

pub fn light_interfaces(spec: &LightSpec) -> &'static [&'static Interface] {
    match spec.kind() {
        Kind::Multicolor => &[&LED, &COLOR],
        Kind::Strip if spec.colors().is_empty() => &[&LED, &STRIP],
        Kind::Strip => &[&LED, &COLOR, &STRIP],
        Kind::Matrix if spec.colors().is_empty() => &[&LED, &MATRIX],
        Kind::Matrix => &[&LED, &COLOR, &MATRIX],
        _ => &[&LED],
    }
}

pub fn chip_interfaces(spec: &DeviceSpec) -> &'static [&'static Interface] {
    if spec.audio_input().is_some() { &[&CHIP, &AUDIO] } else { &[&CHIP] }
}

#[test]
fn no_two_methods_share_a_name_and_so_an_access_rule() {
    let names: Vec<_> =
        ALL.iter().flat_map(|interface| interface.methods).map(|method| method.name).collect();
    assert_eq!(std::collections::BTreeSet::from_iter(&names).len(), names.len());
}
