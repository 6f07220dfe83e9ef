//! Reads only the objects that a command is about, so that a command on one light costs the same on
//! a product of any size. `select` then picks from what was read.

use std::collections::BTreeSet;

use anyhow::Result;
use lumend_client::{LightInfo, Lumend, Snapshot};

use crate::daemon::select::{self, Named};

/// Reads the objects of one kind that `patterns` name. It reads all of that kind if there is no
/// pattern, or if one is a glob or a mistake, since those are compared with every name.
pub async fn named<T: Named>(lumend: &Lumend, patterns: &[impl AsRef<str>]) -> Result<Vec<T>> {
    let patterns = || patterns.iter().map(AsRef::as_ref);
    let found: Vec<T> = existing(lumend, patterns()).await?;
    let is_found = |pattern| found.iter().any(|item| select::is_named(item, pattern));
    if !found.is_empty() && patterns().all(is_found) {
        return Ok(found);
    }
    all(lumend).await
}

pub async fn all<T: Named>(lumend: &Lumend) -> Result<Vec<T>> {
    Ok(T::take_from(lumend.snapshot_of([T::FOLDER.own_path()]).await?))
}

/// Reads those of `names` that exist.
pub async fn existing<T: Named>(
    lumend: &Lumend,
    names: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<Vec<T>> {
    let paths = names.into_iter().map(|name| T::FOLDER.path(name.as_ref()));
    Ok(T::take_from(lumend.snapshot_of(paths).await?))
}

/// Reads lights as [`named`] does, with the chips that they are on.
pub async fn lights(lumend: &Lumend, patterns: &[impl AsRef<str>]) -> Result<Snapshot> {
    with_chips(lumend, named(lumend, patterns).await?).await
}

/// Returns a snapshot that has `lights`, and the chips that they are on.
pub async fn with_chips(lumend: &Lumend, lights: Vec<LightInfo>) -> Result<Snapshot> {
    let chips: BTreeSet<_> = lights.iter().flat_map(LightInfo::chips).collect();
    let mut snapshot = Snapshot::default();
    snapshot.chips = existing(lumend, chips).await?;
    snapshot.lights = lights;
    Ok(snapshot)
}

/// Adds the scenes and the claims that lie on the lights of `snapshot`.
pub async fn add_layers(lumend: &Lumend, snapshot: &mut Snapshot) -> Result<()> {
    let paths: BTreeSet<_> = snapshot.lights.iter().flat_map(|light| &light.layers).collect();
    let layers = lumend.snapshot_of(paths).await?;
    (snapshot.scenes, snapshot.claims) = (layers.scenes, layers.claims);
    Ok(())
}
