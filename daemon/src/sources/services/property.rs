//! Follows one property of a service.

use std::collections::HashMap;
use std::convert::Infallible;

use lumend_core::input::Reading;
use lumend_dbus::text::shortened;
use tokio::sync::Notify;
use zbus::match_rule::Builder;
use zbus::{MatchRule, Variant};

use super::{MAX_ERROR_LENGTH, Owner, Signals};
use crate::sources::retry_timer::RetryTimer;

pub const PROPERTIES: &str = "org.freedesktop.DBus.Properties";

/// A property of an interface, on whatever object.
#[derive(Clone, Copy)]
pub struct Property<'a> {
    pub interface: &'a str,
    pub name: &'a str,
    /// The field to take, if the property is a struct.
    pub field: Option<usize>,
}

impl Owner<'_> {
    /// Reads a property as text. The outer error is for a failed call, which is worth trying again.
    pub async fn get(&self, path: &str, property: Property<'_>) -> Result<Reading, String> {
        let Property { interface, name, .. } = property;
        let failure = |error: zbus::Error| {
            format!(
                "{name} cannot be read: {}",
                shortened(error.to_string().trim(), MAX_ERROR_LENGTH)
            )
        };
        let reply =
            self.call(path, PROPERTIES, "Get", &(interface, name)).await.map_err(failure)?;
        Ok(property.text_of(&reply.body().deserialize().map_err(failure)?))
    }

    /// Reports a property's value, now and whenever the owner says that it has changed. It is also
    /// read again when `stale` is notified.
    pub async fn follow_property(
        &self,
        path: &str,
        property: Property<'_>,
        stale: &Notify,
    ) -> zbus::Result<Infallible> {
        let mut changes = self.signals(property.changes().path(path)).await?;
        let reporter = self.reporter;
        // A service often takes its name before its objects are there.
        let mut retry = RetryTimer::default();
        loop {
            // An answer that is on its way may be older than a signal, so the signal ends the wait.
            tokio::select! {
                biased;
                announced = property.next_value(&mut changes, stale) => {
                    retry.note_attempt(false);
                    reporter.report_again(announced?.1);
                }
                answer = self.get(path, property) => {
                    retry.note_attempt(answer.is_err());
                    reporter.report(answer.unwrap_or_else(Err));
                }
            }
            loop {
                tokio::select! {
                    biased;
                    announced = property.next_value(&mut changes, stale) => {
                        retry.note_attempt(false);
                        reporter.report_again(announced?.1);
                    }
                    () = stale.notified() => break,
                    () = reporter.context.next_poll(reporter.poll_ms) => break,
                    () = retry.due() => break,
                }
            }
        }
    }
}

impl<'a> Property<'a> {
    /// The rule for the signals that may be about this property.
    pub fn changes(self) -> Builder<'a> {
        MatchRule::builder()
            .interface(PROPERTIES)
            .member("PropertiesChanged")
            .add_arg(self.interface)
    }

    /// Waits for a signal with a new value, and returns that with its object's path. One that only
    /// says that the value has changed notifies `stale`.
    pub async fn next_value(
        self,
        changes: &mut Signals,
        stale: &Notify,
    ) -> zbus::Result<(String, Reading)> {
        loop {
            let signal = changes.next().await?;
            match signal.body().deserialize::<(&str, HashMap<&str, Variant<'_>>, Vec<&str>)>() {
                Ok((_, changed, _)) if changed.contains_key(self.name) => {
                    let path = signal.header().path().map(ToString::to_string).unwrap_or_default();
                    return Ok((path, self.text_of(&changed[self.name])));
                }
                Ok((.., invalidated)) if invalidated.contains(&self.name) => stale.notify_one(),
                _ => {}
            }
        }
    }

    pub fn text_of(self, value: &Variant<'_>) -> Reading {
        let signature = value.value_signature();
        match (value, self.field) {
            (Variant::Structure(structure), Some(field)) => {
                let missing = || {
                    format!(
                        "the property has the type {signature}, which has no field {field}; the first is 0"
                    )
                };
                as_text(structure.fields().get(field).ok_or_else(missing)?)
            }
            (Variant::Structure(_), None) => Err(format!(
                "the property is a struct of the type {signature}; choose a field, as with field = 0"
            )),
            (_, Some(_)) => Err(format!(
                "the property has the type {signature}, which is no struct; remove field"
            )),
            (_, None) => as_text(value),
        }
    }
}

fn as_text(value: &Variant<'_>) -> Reading {
    Ok(match value {
        Variant::Bool(value) => value.to_string(),
        Variant::U8(number) => number.to_string(),
        Variant::I16(number) => number.to_string(),
        Variant::U16(number) => number.to_string(),
        Variant::I32(number) => number.to_string(),
        Variant::U32(number) => number.to_string(),
        Variant::I64(number) => number.to_string(),
        Variant::U64(number) => number.to_string(),
        Variant::F64(number) => number.to_string(),
        Variant::Str(text) => text.to_string(),
        Variant::ObjectPath(path) => path.to_string(),
        other => {
            let signature = other.value_signature();
            return Err(format!(
                "the property has the type {signature}, and not a number, a boolean or a text"
            ));
        }
    })
}
