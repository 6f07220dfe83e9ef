//! Follows one D-Bus property of a service, and turns its value into the text of a reading. The
//! property is read with `Get`, and `PropertiesChanged` signals then bring its new values.

use std::collections::HashMap;
use std::convert::Infallible;

use lumend_core::input::Reading;
use lumend_dbus::text::shortened;
use zbus::match_rule::Builder;
use zbus::{MatchRule, Variant};

use super::{MAX_ERROR_LENGTH, Owner, Signals};
use crate::sources::RetryTimer;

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
            let reason = shortened(error.to_string().trim(), MAX_ERROR_LENGTH);
            format!("{name} cannot be read: {reason}")
        };
        let reply =
            self.call(path, PROPERTIES, "Get", &(interface, name)).await.map_err(failure)?;
        Ok(property.text_of(&reply.body().deserialize().map_err(failure)?))
    }

    /// Reports a property's value, now and whenever it changes.
    pub async fn follow_property(
        &self,
        path: &str,
        property: Property<'_>,
    ) -> zbus::Result<Infallible> {
        let mut changes = self.signals(property.changes().path(path)).await?;
        // A service often takes its name before its objects exist, so a failed read is retried.
        let mut retry = RetryTimer::default();
        let mut is_first_read = true;
        loop {
            let read_when_due = async {
                if !is_first_read {
                    self.next_read_due(&retry).await;
                }
                self.get(path, property).await
            };
            // A signal cancels a read in progress, since the reply may be older than the signal.
            tokio::select! {
                biased;
                change = self.next_change(property, &mut changes) => {
                    let (_, reading) = change?;
                    retry = RetryTimer::default();
                    // A signal counts even if the value is the same, and restarts any `timeout`.
                    self.reporter.report_fresh(reading);
                }
                answer = read_when_due => {
                    retry.schedule_if(answer.is_err());
                    self.reporter.report(answer.unwrap_or_else(Err));
                }
            }
            is_first_read = false;
        }
    }

    /// Waits for a signal that has a new value of the property, and returns the object's path and
    /// the value. A signal that invalidates the property without a value notifies [`Self::stale`].
    pub async fn next_change(
        &self,
        property: Property<'_>,
        changes: &mut Signals,
    ) -> zbus::Result<(String, Reading)> {
        type Arguments<'a> = (&'a str, HashMap<&'a str, Variant<'a>>, Vec<&'a str>);
        loop {
            let signal = changes.next().await?;
            let body = signal.body();
            let Ok((_, changed, invalidated)) = body.deserialize::<Arguments<'_>>() else {
                continue;
            };
            if let Some(value) = changed.get(property.name) {
                let path = signal.header().path().map(ToString::to_string).unwrap_or_default();
                return Ok((path, property.text_of(value)));
            } else if invalidated.contains(&property.name) {
                self.stale.notify_one();
            }
        }
    }
}

impl<'a> Property<'a> {
    /// The rule for the `PropertiesChanged` signals of this property's interface.
    pub fn changes(self) -> Builder<'a> {
        let rule = MatchRule::builder().interface(PROPERTIES).member("PropertiesChanged");
        rule.add_arg(self.interface)
    }

    pub fn text_of(self, value: &Variant<'_>) -> Reading {
        let signature = value.value_signature();
        match (value, self.field) {
            (Variant::Structure(structure), Some(field)) => match structure.fields().get(field) {
                Some(value) => as_text(value),
                None => Err(format!(
                    "the property has the type {signature}, which has no field {field}; the first is 0"
                )),
            },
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
