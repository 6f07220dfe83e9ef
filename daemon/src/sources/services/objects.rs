//! Finds the D-Bus objects of a service whose paths match a glob, such as
//! `/org/freedesktop/ModemManager1/Modem/*`, and reads one property of each.

use std::collections::BTreeMap;
use std::path::Path;

use lumend_core::input::Reading;
use lumend_dbus::text::shortened;
use wildmatch::WildMatch;
use zbus::fdo::ManagedObjects;

use super::{MAX_ERROR_LENGTH, OBJECT_MANAGER, Owner, Property};

const INTROSPECTABLE: &str = "org.freedesktop.DBus.Introspectable";
/// The most objects that one glob may match. `docs/limits.md` lists this for users.
const OBJECTS_PER_INPUT: usize = 64;

/// A path whose last part is a glob.
pub struct PathGlob<'a> {
    /// The path above the glob, which is empty for the root.
    parent: &'a str,
    last: WildMatch,
}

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

    /// The parent as a valid object path. The field is the form that a child's name is added to.
    pub fn parent(&self) -> &'a str {
        if self.parent.is_empty() { "/" } else { self.parent }
    }

    pub fn matches(&self, path: &str) -> bool {
        path.rsplit_once('/')
            .is_some_and(|(parent, last)| parent == self.parent && self.last.matches(last))
    }

    fn listing_failure(&self, error: zbus::Error) -> String {
        let reason = shortened(&error.to_string(), MAX_ERROR_LENGTH);
        format!("the objects in {} cannot be listed: {reason}", self.parent())
    }
}

impl Owner<'_> {
    /// Lists the matches through the nearest ObjectManager above them, or else by introspection.
    pub async fn list(
        &self,
        glob: &PathGlob<'_>,
        property: Property<'_>,
    ) -> Result<Listing, String> {
        let failure = |error| glob.listing_failure(error);
        for manager in Path::new(glob.parent()).ancestors().filter_map(Path::to_str) {
            let reply = match self.call(manager, OBJECT_MANAGER, "GetManagedObjects", &()).await {
                // This object is no ObjectManager.
                Err(zbus::Error::MethodError(..) | zbus::Error::FDO(_)) => continue,
                reply => reply.map_err(failure)?,
            };
            let objects: ManagedObjects = reply.body().deserialize().map_err(failure)?;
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
        let failure = |error| glob.listing_failure(error);
        let reply =
            self.call(glob.parent(), INTROSPECTABLE, "Introspect", &()).await.map_err(failure)?;
        let xml: String = reply.body().deserialize().map_err(failure)?;
        let paths = child_names(&xml).map(|name| format!("{}/{name}", glob.parent));
        let paths: Vec<_> = paths.filter(|path| glob.matches(path)).collect();
        check_count(paths.len())?;
        let mut readings = BTreeMap::new();
        let mut last_failure = None;
        for path in paths {
            match self.get(&path, property).await {
                Ok(reading) => _ = readings.insert(path, reading),
                // The object may be of another kind, and lack the interface.
                Err(reason) => last_failure = Some(reason),
            }
        }
        match last_failure {
            Some(reason) if readings.is_empty() => Err(reason),
            _ => Ok(Listing { readings, is_managed: false }),
        }
    }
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
