//! The tables of the D-Bus interfaces, and which object has which of them. `dbus/org.lumend1.xml`
//! documents lumend's own interfaces, and a test checks that it agrees with the tables.

mod chip;
mod input;
mod layer;
mod light;
mod manager;
mod numbers;
mod pages;
pub mod standard;
mod states;

use lumend_core::engine::Engine;
use lumend_core::light::LightSpec;
use lumend_core::pipeline::Pipeline;
use lumend_dbus::text::quoted;
use lumend_dbus::{ErrorKind, Kind};
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::refusal::Refusal;
use zbus::message::Header;

use self::chip::{AUDIO, CHIP};
pub use self::input::INPUT;
pub use self::layer::{CLAIM, SCENE};
use self::light::{COLOR, LED, MATRIX, STRIP};
use self::manager::MANAGER;
use self::standard::{INTROSPECTABLE, OBJECT_MANAGER, PEER, PROPERTIES};
use super::objects::members::{Interface, Method, Value, Values};
use super::objects::{Dictionary, Object};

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

    fn all_interfaces(self, engine: &Engine) -> impl Iterator<Item = &'static Interface> + Clone {
        let standard: &[&Interface] = match self {
            Self::Manager => &[&PROPERTIES, &INTROSPECTABLE, &PEER, &OBJECT_MANAGER],
            _ => &[&PROPERTIES, &INTROSPECTABLE, &PEER],
        };
        self.interfaces(engine).iter().chain(standard).copied()
    }

    /// Returns the object's interface with this name, or all of them if the name is empty.
    fn interfaces_named(
        self,
        name: &str,
        engine: &Engine,
    ) -> Result<impl Iterator<Item = &'static Interface> + Clone, Refusal> {
        let matches = move |interface: &&Interface| name.is_empty() || interface.name == name;
        let mut found = self.all_interfaces(engine).filter(matches).peekable();
        if found.peek().is_some() {
            return Ok(found);
        }
        let own: Vec<_> = self.interfaces(engine).iter().map(|interface| interface.name).collect();
        let (name, own) = (quoted(name), own.join(", "));
        let message = format!("this object has no interface {name}; its own are [{own}]");
        Err(Refusal::new(ErrorKind::UnknownInterface, message))
    }

    /// Looks up a call's method on this object, and checks the types of the call's arguments.
    pub fn find_method(
        self,
        call: &Header<'_>,
        engine: &Engine,
    ) -> Result<&'static Method, Refusal> {
        let interface = call.interface().map_or("", |name| name.as_str());
        let name = call.member().map_or("", |name| name.as_str());
        let mut methods = self.interfaces_named(interface, engine)?.flat_map(|found| found.methods);
        let Some(method) = methods.find(|method| method.name == name) else {
            let message = format!("there is no method {} here", quoted(name));
            return Err(Refusal::new(ErrorKind::UnknownMethod, message));
        };
        let wanted: String = method.in_args.iter().map(|&(_, signature)| signature).collect();
        let given = call.signature().to_string_no_parens();
        if given != wanted {
            let message =
                format!("{name} takes arguments of type \"{wanted}\", not {}", quoted(&given));
            return Err(Refusal::invalid(message));
        }
        Ok(method)
    }

    /// Reads every property of this object, by interface.
    pub fn values(self, pipeline: &Pipeline) -> Dictionary<&'static str, Values> {
        let of_interface = |interface: &&Interface| {
            let mut values = interface.values(pipeline, self, |_| true);
            // `GetManagedObjects` holds these lists for every object at once.
            values.entries.shrink_to_fit();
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

/// Collects items into a D-Bus array.
fn array<T: Into<Value> + zbus::Type>(items: impl Iterator<Item = T>) -> Value {
    items.collect::<Vec<_>>().into()
}

#[test]
fn no_two_methods_share_a_name_and_so_an_access_rule() {
    let names: Vec<_> =
        ALL.iter().flat_map(|interface| interface.methods).map(|method| method.name).collect();
    assert_eq!(std::collections::BTreeSet::from_iter(&names).len(), names.len());
}
