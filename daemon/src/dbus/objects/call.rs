//! The context in which a D-Bus method or a property's setter runs.

use lumend_core::engine::{Caller, Device, Light};
use lumend_core::pipeline::Pipeline;
use lumend_dbus::ErrorKind;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;
use serde::Serialize;
use zbus::message::{Body, Header};
use zbus::wire::DynamicDeserialize;
use zbus::{DynamicType, Message};

use super::Object;
use crate::dbus::{Server, sender_of};

/// One method call that has passed its access check.
pub struct Call<'a> {
    pub server: &'a mut Server,
    pub pipeline: &'a mut Pipeline,
    /// The object at the call's path.
    pub object: Object,
    pub message: &'a Message,
    pub header: &'a Header<'a>,
    pub body: &'a Body,
    pub uid: u32,
}

impl<'a> Call<'a> {
    pub fn arguments<T: DynamicDeserialize<'a>>(&self) -> Result<T, Refusal> {
        let unreadable = |error| Refusal::invalid(format!("the arguments cannot be read: {error}"));
        self.body.deserialize().map_err(unreadable)
    }

    /// Queues the reply. This always returns `Ok`, so that a method can end with it.
    pub fn reply(&mut self, body: impl Serialize + DynamicType) -> Result<(), Refusal> {
        self.server.outbox.reply(self.header, &body);
        Ok(())
    }

    pub fn caller(&self) -> Caller {
        let name = sender_of(self.header);
        let program = self.server.admissions.program_name(name).unwrap_or_default();
        Caller { name: name.into(), uid: self.uid, program }
    }

    pub fn now(&self) -> Millis {
        self.pipeline.clock.millis()
    }

    pub fn light(&self) -> Result<&Light, Refusal> {
        let Object::Light(id) = self.object else { return Err(no_such("light")) };
        self.pipeline.engine.light(id).ok_or_else(|| no_such("light"))
    }

    pub fn device(&self) -> Result<&Device, Refusal> {
        let Object::Chip(id) = self.object else { return Err(no_such("chip")) };
        self.pipeline.engine.device(id).ok_or_else(|| no_such("chip"))
    }
}

/// The error for a call whose object is not of the `kind` that its method is for.
pub fn no_such(kind: &str) -> Refusal {
    Refusal::new(ErrorKind::UnknownObject, format!("there is no {kind} at this path"))
}
