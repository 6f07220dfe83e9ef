//! An interface as a table of members, from which come both dispatch and introspection.

use std::collections::{BTreeMap, HashMap};

use zbus::message::Body;
use zbus::wire::DynamicDeserialize;
use zbus::{ObjectPath, Variant};

use super::objects::Object;
use crate::engine::{Caller, Field};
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
