//! Finds the objects of a service whose paths match a glob, and reads a property of each.

use std::collections::BTreeMap;

use lumend_core::input::Reading;
use lumend_dbus::text::shortened;
use wildmatch::WildMatch;
use zbus::fdo::ManagedObjects;

use super::{MAX_ERROR_LENGTH, OBJECT_MANAGER, Owner, Property};
use crate::sources::limits::OBJECTS_PER_INPUT;

const INTROSPECTABLE: &str = "org.freedesktop.DBus.Introspectable";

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
        let failure = |error| listing_failure(glob, error);
        for manager in glob.ancestors() {
            let objects: ManagedObjects =
                match self.call(manager, OBJECT_MANAGER, "GetManagedObjects", &()).await {
                    Ok(reply) => reply.body().deserialize().map_err(failure)?,
                    Err(zbus::Error::MethodError(..) | zbus::Error::FDO(_)) => continue,
                    Err(error) => return Err(failure(error)),
                };
            let mut readings = BTreeMap::new();
            for (path, interfaces) in objects.iter().filter(|(path, _)| glob.matches(path)) {
                let interface =
                    interfaces.iter().find(|(name, _)| name.as_str() == property.interface);
                let Some((_, values)) = interface else { continue };
                let reading = match values.get(property.name) {
                    Some(value) => property.text_of(value),
                    None => Err(format!("{path} has no property {}", property.name)),
                };
                readings.insert(path.to_string(), reading);
            }
            check_count(readings.len())?;
            return Ok(Listing { readings, is_managed: true });
        }
        self.list_children(glob, property).await
    }

    async fn list_children(
        &self,
        glob: &PathGlob<'_>,
        property: Property<'_>,
    ) -> Result<Listing, String> {
        let failure = |error| listing_failure(glob, error);
        let reply =
            self.call(glob.parent(), INTROSPECTABLE, "Introspect", &()).await.map_err(failure)?;
        let xml: String = reply.body().deserialize().map_err(failure)?;
        let paths = child_names(&xml).map(|name| format!("{}/{name}", glob.parent));
        let paths: Vec<_> = paths.filter(|path| glob.matches(path)).collect();
        check_count(paths.len())?;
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
        match last_failure {
            Some(reason) if listing.readings.is_empty() => Err(reason),
            _ => Ok(listing),
        }
    }
}

fn listing_failure(glob: &PathGlob<'_>, error: zbus::Error) -> String {
    let error = error.to_string();
    format!(
        "the objects in {} cannot be listed: {}",
        glob.parent(),
        shortened(&error, MAX_ERROR_LENGTH)
    )
}

fn check_count(matches: usize) -> Result<(), String> {
    if matches > OBJECTS_PER_INPUT {
        return Err(format!("more than {OBJECTS_PER_INPUT} objects match; narrow the glob"));
    }
    Ok(())
}

/// The names in the `<node name="...">` elements of an object's introspection.
fn child_names(xml: &str) -> impl Iterator<Item = &str> {
    xml.split("<node").skip(1).filter_map(|element| {
        let value = element.trim_start().strip_prefix("name")?.trim_start().strip_prefix('=')?;
        value.split(['"', '\'']).nth(1)
    })
}
