//! Finds the objects of a service whose paths match a glob, and reads a property of each.

use std::collections::BTreeMap;

use lumend_core::input::Reading;
use lumend_dbus::text::shortened;
use wildmatch::WildMatch;
use zbus::fdo::ManagedObjects;

use super::{OBJECT_MANAGER, Owner, Property};
use crate::sources::limits::OBJECTS_PER_INPUT;

/// A path whose last part is a glob.
pub struct PathGlob<'a> {
    /// The path above the glob, which is empty for the root.
    parent: &'a str,
    last: WildMatch,
}

#[derive(Default)]
pub struct Listing {
    /// The property's value on each object, by its path.
    pub readings: BTreeMap<String, Reading>,
    /// Whether the service has an ObjectManager, which announces each object that comes or goes.
    pub is_managed: bool,
}

impl<'a> PathGlob<'a> {
    pub fn new(path: &'a str) -> Self {
        let (parent, last) = path.rsplit_once('/').unwrap_or_default();
        Self { parent, last: WildMatch::new(last) }
    }

    pub fn parent(&self) -> &'a str {
        if self.parent.is_empty() { "/" } else { self.parent }
    }

    pub fn matches(&self, path: &str) -> bool {
        path.rsplit_once('/')
            .is_some_and(|(parent, last)| parent == self.parent && self.last.matches(last))
    }

    /// The parent and each path above it, from the nearest to the root.
    fn ancestors(&self) -> impl Iterator<Item = &'a str> {
        let paths = std::iter::successors(Some(self.parent), |path| Some(path.rsplit_once('/')?.0));
        paths.map(|path| if path.is_empty() { "/" } else { path })
    }
}

impl Owner<'_> {
    /// Asks the nearest ObjectManager, or else has the parent list its children.
    pub async fn list(
        &self,
        glob: &PathGlob<'_>,
        property: Property<'_>,
    ) -> Result<Listing, String> {
        let failure = |error: zbus::Error| {
            format!(
                "the objects in {} cannot be listed: {}",
                glob.parent(),
                shortened(&error.to_string(), 200)
            )
        };
        let too_many = || format!("more than {OBJECTS_PER_INPUT} objects match; narrow the glob");
        for manager in glob.ancestors() {
            let objects: ManagedObjects =
                match self.call(manager, OBJECT_MANAGER, "GetManagedObjects", &()).await {
                    Ok(reply) => reply.body().deserialize().map_err(failure)?,
                    Err(zbus::Error::MethodError(..) | zbus::Error::FDO(_)) => continue,
                    Err(error) => return Err(failure(error)),
                };
            let matching = objects.iter().filter(|(path, _)| glob.matches(path));
            let readings = matching.filter_map(|(path, interfaces)| {
                let (_, values) =
                    interfaces.iter().find(|(name, _)| name.as_str() == property.interface)?;
                let missing = || Err(format!("{path} has no property {}", property.name));
                Some((
                    path.to_string(),
                    values.get(property.name).map_or_else(missing, |value| property.text_of(value)),
                ))
            });
            let readings: BTreeMap<_, _> = readings.collect();
            return (readings.len() <= OBJECTS_PER_INPUT)
                .then_some(Listing { readings, is_managed: true })
                .ok_or_else(too_many);
        }

        let reply = self
            .call(glob.parent(), "org.freedesktop.DBus.Introspectable", "Introspect", &())
            .await
            .map_err(failure)?;
        let xml: String = reply.body().deserialize().map_err(failure)?;
        let paths = child_names(&xml).map(|name| format!("{}/{name}", glob.parent));
        let paths: Vec<_> = paths.filter(|path| glob.matches(path)).collect();
        if paths.len() > OBJECTS_PER_INPUT {
            return Err(too_many());
        }
        let mut listing = Listing::default();
        let mut last_failure = None;
        for path in paths {
            match self.get(&path, property).await {
                Ok(reading) => {
                    listing.readings.insert(path, reading);
                }
                // The object may be of another kind, and lack the interface.
                Err(reason) => last_failure = Some(reason),
            }
        }
        last_failure.filter(|_| listing.readings.is_empty()).map_or(Ok(listing), Err)
    }
}

/// The names in the `<node name="...">` elements of an object's introspection.
fn child_names(xml: &str) -> impl Iterator<Item = &str> {
    xml.split("<node").skip(1).filter_map(|element| {
        let value = element.trim_start().strip_prefix("name")?.trim_start().strip_prefix('=')?;
        value.split(['"', '\'']).nth(1)
    })
}
