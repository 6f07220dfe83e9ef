//! An interface as a table of members, from which come both dispatch and introspection.

use std::collections::{BTreeMap, HashMap};

use lumend_dbus::ErrorKind;
use lumend_dbus::text::quoted;
use zbus::message::{Body, Header};
use zbus::wire::DynamicDeserialize;
use zbus::{ObjectPath, Variant};

use super::objects::Object;
use super::standard;
use crate::engine::{Caller, Engine, Field};
use crate::pipeline::{Pipeline, ShownFrame};
use crate::refusal::Refusal;

pub type Value = Variant<'static>;
pub type Values = BTreeMap<&'static str, Value>;
pub type ValuesByInterface = BTreeMap<&'static str, Values>;

/// A name and a signature.
pub type Arg = (&'static str, &'static str);

pub struct Interface {
    pub name: &'static str,
    pub properties: &'static [Property],
    pub methods: &'static [Method],
    pub signals: &'static [(&'static str, &'static [Arg])],
}

/// Reads a property of the object with this index.
type Getter = fn(&Pipeline, usize) -> Value;
/// Writes the property with this name.
type Setter = fn(&mut Pipeline, usize, &str, &Variant<'_>) -> Result<(), Refusal>;

pub struct Property {
    pub name: &'static str,
    pub signature: &'static str,
    pub announced: Announced,
    pub get: Getter,
    pub set: Option<Setter>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Announced {
    /// It never changes.
    Needlessly,
    /// It changes too often.
    Never,
    With(Field),
}

impl Property {
    pub const fn constant(name: &'static str, signature: &'static str, get: Getter) -> Self {
        Self { name, signature, announced: Announced::Needlessly, get, set: None }
    }

    pub const fn silent(name: &'static str, signature: &'static str, get: Getter) -> Self {
        Self { name, signature, announced: Announced::Never, get, set: None }
    }

    pub const fn changing(
        name: &'static str,
        signature: &'static str,
        field: Field,
        get: Getter,
    ) -> Self {
        Self { name, signature, announced: Announced::With(field), get, set: None }
    }

    pub const fn writable(mut self, set: Setter) -> Self {
        self.set = Some(set);
        self
    }
}

pub struct Method {
    pub name: &'static str,
    pub inputs: &'static [Arg],
    pub outputs: &'static [Arg],
    pub run: fn(&mut Call<'_>) -> Result<Reply, Refusal>,
}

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

pub enum Reply {
    Empty,
    Boolean(bool),
    Text(String),
    /// Pixels and Dots.
    Picture((Vec<u8>, Vec<u8>)),
    Value(Value),
    Properties(Values),
    Objects(HashMap<ObjectPath<'static>, ValuesByInterface>),
    /// The path of an object that this call made.
    NewObject(Object),
    /// Once these chips, or else all, have latched.
    AfterLatch(Option<Vec<usize>>),
    /// Once any of these lights, or else of all, differs from what it was in this frame.
    AfterChange(Option<Vec<usize>>, ShownFrame),
    AfterReload,
}

impl Interface {
    pub fn values(
        &self,
        pipeline: &Pipeline,
        index: usize,
        wanted: impl Fn(&Property) -> bool,
    ) -> Values {
        let properties = self.properties.iter().filter(|property| wanted(property));
        properties.map(|property| (property.name, (property.get)(pipeline, index))).collect()
    }
}

impl Object {
    pub fn all_interfaces(
        self,
        engine: &Engine,
    ) -> impl Iterator<Item = &'static Interface> + use<> {
        self.interfaces(engine).iter().chain(standard::interfaces_of(self)).copied()
    }

    /// The interface with this name, or all of them for an empty name.
    pub fn interfaces_named(
        self,
        name: &str,
        engine: &Engine,
    ) -> Result<impl Iterator<Item = &'static Interface>, Refusal> {
        let mut found = self
            .all_interfaces(engine)
            .filter(move |interface| name.is_empty() || interface.name == name)
            .peekable();
        if found.peek().is_none() {
            let own: Vec<_> =
                self.interfaces(engine).iter().map(|interface| interface.name).collect();
            let message = format!(
                "this object has no interface {}; its own are [{}]",
                quoted(name),
                own.join(", ")
            );
            return Err(Refusal::new(ErrorKind::UnknownInterface, message));
        }
        Ok(found)
    }

    pub fn values(self, pipeline: &Pipeline) -> ValuesByInterface {
        let interfaces = self.interfaces(&pipeline.engine).iter();
        interfaces
            .map(|interface| (interface.name, interface.values(pipeline, self.index(), |_| true)))
            .collect()
    }
}

/// The method that a call is for, if the call has the arguments for it.
pub fn find_method(
    object: Object,
    header: &Header<'_>,
    engine: &Engine,
) -> Result<&'static Method, Refusal> {
    let name = header.member().map_or("", |member| member.as_str());
    let interfaces =
        object.interfaces_named(header.interface().map_or("", |name| name.as_str()), engine)?;
    let method =
        interfaces.flat_map(|interface| interface.methods).find(|method| method.name == name);
    let method = method.ok_or_else(|| {
        Refusal::new(ErrorKind::UnknownMethod, format!("there is no method {} here", quoted(name)))
    })?;

    let given = header.signature().to_string_no_parens();
    let left_over =
        method.inputs.iter().try_fold(given.as_str(), |rest, arg| rest.strip_prefix(arg.1));
    if left_over != Some("") {
        let wanted: String = method.inputs.iter().map(|arg| arg.1).collect();
        return Err(Refusal::invalid(format!(
            "{name} takes arguments of type \"{wanted}\", not {}",
            quoted(&given)
        )));
    }
    Ok(method)
}
