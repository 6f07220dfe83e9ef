//! The types that describe a D-Bus interface as a table of members. Both dispatch and introspection
//! work from that table.

use lumend_core::engine::{Caller, Claim, ClaimId, Device, Fields, Input, Light, LightId, Scene};
use lumend_core::light::MatrixLayout;
use lumend_core::pipeline::{Pipeline, ShownSerial};
use lumend_hardware::refusal::Refusal;
use zbus::message::Body;
use zbus::wire::DynamicDeserialize;
use zbus::{ObjectPath, Variant};

use super::{Dictionary, Object};

pub type Value = Variant<'static>;
pub type Values = Dictionary<&'static str, Value>;
pub type ValuesByInterface = Dictionary<&'static str, Values>;

/// The name and the D-Bus signature of one argument.
pub type Arg = (&'static str, &'static str);

pub struct Interface {
    pub name: &'static str,
    pub properties: &'static [Property],
    pub methods: &'static [Method],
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

/// Whether a property's changes are sent in `PropertiesChanged`, and if so, for which fields of the
/// change log.
#[derive(Clone, Copy, PartialEq)]
pub enum Announced {
    /// The value never changes.
    Constant,
    /// The value changes too often for a signal.
    Never,
    OnChangeOf(Fields),
}

pub const fn constant(name: &'static str, signature: &'static str, get: Getter) -> Property {
    Property { name, signature, announced: Announced::Constant, get, set: None }
}

pub const fn unannounced(name: &'static str, signature: &'static str, get: Getter) -> Property {
    Property { announced: Announced::Never, ..constant(name, signature, get) }
}

pub const fn announced(
    name: &'static str,
    signature: &'static str,
    field: Fields,
    get: Getter,
) -> Property {
    Property { announced: Announced::OnChangeOf(field), ..constant(name, signature, get) }
}

impl Property {
    pub const fn writable(mut self, set: Setter) -> Self {
        self.set = Some(set);
        self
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
    /// Whether the caller's program name must be looked up before the method runs.
    pub needs_program: bool,
    pub in_args: &'static [Arg],
    pub out_args: &'static [Arg],
    pub run: Handler,
}

type Handler = fn(&mut Call<'_>) -> Result<Reply, Refusal>;

/// Who may call a method on the system bus. Root and the group `lumend` may call any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Anyone may call the method, since it only reads.
    Anyone,
    /// The broker must be able to say who the caller is. The method itself checks that the caller
    /// owns the claim.
    KnownCaller,
    /// The caller needs the polkit action `org.lumend1.control`.
    Control,
    /// The caller needs the polkit action `org.lumend1.configure`.
    Configure,
    /// The caller needs `Configure` on a Chip object, and `Control` on any other.
    ConfigureIfChip,
}

impl Method {
    /// A method with no arguments and no results.
    pub const fn new(name: &'static str, access: Access, run: Handler) -> Self {
        Self { name, access, needs_program: false, in_args: &[], out_args: &[], run }
    }

    pub const fn takes(self, in_args: &'static [Arg]) -> Self {
        Self { in_args, ..self }
    }

    pub const fn returns(self, out_args: &'static [Arg]) -> Self {
        Self { out_args, ..self }
    }

    pub const fn with_program_name(self) -> Self {
        Self { needs_program: true, ..self }
    }
}

/// What a method's handler is given.
pub struct Call<'a> {
    pub pipeline: &'a mut Pipeline,
    pub object: Object,
    pub body: Body,
    pub caller: &'a dyn Fn() -> Caller,
}

pub fn arguments<'b, T: DynamicDeserialize<'b>>(body: &'b Body) -> Result<T, Refusal> {
    body.deserialize()
        .map_err(|error| Refusal::invalid(format!("the arguments cannot be read: {error}")))
}

/// What a method's handler returns, which is a reply to send now or a condition to wait for.
pub enum Reply {
    Empty,
    Boolean(bool),
    Number(u32),
    Fraction(f64),
    Text(String),
    /// A matrix's Pixels and its Dots.
    Picture((Vec<u8>, Vec<u8>)),
    EffectDescription {
        draws: Vec<&'static str>,
        doubts: Vec<String>,
    },
    Value(Value),
    Properties(Values),
    Objects(Dictionary<ObjectPath<'static>, ValuesByInterface>),
    /// The reply is the object path of the claim that this call has made.
    NewClaim(ClaimId),
    /// The reply waits until the devices of these lights have latched the current frame. `None`
    /// means every device.
    AfterLatch(Option<Vec<LightId>>),
    /// The reply waits until one of these lights has changed since this serial. `None` means any
    /// light.
    AfterChange(Option<Vec<LightId>>, ShownSerial),
    AfterReload,
}

impl Interface {
    pub fn values(
        &self,
        pipeline: &Pipeline,
        object: Object,
        wanted: &dyn Fn(&Property) -> bool,
    ) -> Values {
        let mut values = Vec::new();
        for property in self.properties {
            if wanted(property)
                && let Some(value) = property.read(object, pipeline)
            {
                values.push((property.name, value));
            }
        }
        Dictionary(values)
    }
}
