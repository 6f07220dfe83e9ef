//! The types that describe a D-Bus interface as a table of properties, methods and signals. The
//! tables are in `dbus/interfaces`, and serve both to run calls and to write introspection XML.

use lumend_core::engine::{Claim, Device, Fields, Input, Light, Scene};
use lumend_core::light::MatrixLayout;
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::DeviceStatus;
use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use super::call::Call;
use super::{Dictionary, Object};
use crate::dbus::access::permission::Access;

pub type Value = Variant<'static>;
/// Property values by name.
pub type Values = Dictionary<&'static str, Value>;

/// The name and the D-Bus signature of one argument.
pub type Arg = (&'static str, &'static str);

pub struct Interface {
    pub name: &'static str,
    pub properties: &'static [Property],
    pub methods: &'static [Method],
    /// The name and the arguments of each signal.
    pub signals: &'static [(&'static str, &'static [Arg])],
}

/// Reads a property. Each variant belongs to one kind of object.
#[derive(Clone, Copy)]
#[expect(clippy::enum_variant_names, reason = "the tables use them beside Light and the like")]
pub enum Getter {
    OfManager(fn(&Pipeline) -> Value),
    OfLight(fn(&Light, &Pipeline) -> Value),
    OfMatrix(fn(&Light, &MatrixLayout) -> Value),
    OfChip(fn(&Device, &Pipeline) -> Value),
    OfChipStatus(fn(DeviceStatus) -> Value),
    OfScene(fn(&Scene, &Pipeline) -> Value),
    OfInput(fn(&Input, &Pipeline) -> Value),
    OfClaim(fn(&Claim, &Pipeline) -> Value),
}

/// Writes a property. The `&str` is the property's name.
type Setter = fn(&mut Call<'_>, &str, &Variant<'_>) -> Result<(), Refusal>;

pub struct Property {
    pub name: &'static str,
    pub signature: &'static str,
    pub announced: Announced,
    get: Getter,
    pub set: Option<Setter>,
}

/// Whether a property's changes are announced with the signal `PropertiesChanged`.
#[derive(Clone, Copy)]
pub enum Announced {
    /// The value never changes.
    Constant,
    /// The value changes too often for a signal.
    Never,
    /// The signal is sent when the engine marks these fields of the object as changed.
    OnChangeOf(Fields),
}

pub const fn constant(name: &'static str, signature: &'static str, get: Getter) -> Property {
    Property { name, signature, announced: Announced::Constant, get, set: None }
}

/// A property that can change. It sends no signal unless it is made [`Property::announced`].
pub const fn variable(name: &'static str, signature: &'static str, get: Getter) -> Property {
    Property { name, signature, announced: Announced::Never, get, set: None }
}

impl Property {
    pub const fn announced(self, fields: Fields) -> Self {
        Self { announced: Announced::OnChangeOf(fields), ..self }
    }

    pub const fn writable(self, set: Setter) -> Self {
        Self { set: Some(set), ..self }
    }

    /// The value that this property has on `object`, or `None` if the object is gone.
    pub fn read(&self, object: Object, pipeline: &Pipeline) -> Option<Value> {
        let engine = &pipeline.engine;
        Some(match (self.get, object) {
            (Getter::OfManager(get), Object::Manager) => get(pipeline),
            (Getter::OfLight(get), Object::Light(id)) => get(engine.light(id)?, pipeline),
            (Getter::OfMatrix(get), Object::Light(id)) => {
                let light = engine.light(id)?;
                get(light, light.spec.matrix_layout()?)
            }
            (Getter::OfChip(get), Object::Chip(id)) => get(engine.device(id)?, pipeline),
            (Getter::OfChipStatus(get), Object::Chip(id)) => get(pipeline.scheduler.status(id)),
            (Getter::OfScene(get), Object::Scene(id)) => get(engine.scene(id)?, pipeline),
            (Getter::OfInput(get), Object::Input(id)) => get(engine.input(id)?, pipeline),
            (Getter::OfClaim(get), Object::Claim(id)) => get(engine.claims().get(&id)?, pipeline),
            _ => return None,
        })
    }
}

pub struct Method {
    pub name: &'static str,
    pub access: Access,
    pub in_args: &'static [Arg],
    pub out_args: &'static [Arg],
    pub run: Handler,
}

/// Runs a method. It must either reply, store the call for a later reply, or return an error.
type Handler = fn(&mut Call<'_>) -> Result<(), Refusal>;

impl Method {
    /// A method with no arguments and no results.
    pub const fn new(name: &'static str, access: Access, run: Handler) -> Self {
        Self { name, access, in_args: &[], out_args: &[], run }
    }

    pub const fn takes(self, in_args: &'static [Arg]) -> Self {
        Self { in_args, ..self }
    }

    pub const fn returns(self, out_args: &'static [Arg]) -> Self {
        Self { out_args, ..self }
    }
}

impl Interface {
    /// Reads the `wanted` properties of `object`.
    pub fn values(
        &self,
        pipeline: &Pipeline,
        object: Object,
        wanted: impl Fn(&Property) -> bool,
    ) -> Values {
        let entry = |property: &Property| Some((property.name, property.read(object, pipeline)?));
        self.properties.iter().filter(|property| wanted(property)).filter_map(entry).collect()
    }
}
