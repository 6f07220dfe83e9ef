//! Finds the lights, chips, scenes or inputs that the user has named. A pattern is a name, or a
//! glob such as `front_*`. A pattern that matches nothing is an error, which suggests a near name.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use lumend_client::{ChipInfo, InputInfo, LightInfo, SceneInfo, Snapshot};
use lumend_dbus::names::{Folder, path_element};
use lumend_dbus::text::{quoted, suggestion};
use wildmatch::WildMatch;

pub trait Named: Sized {
    const FOLDER: Folder;
    const NOUN: &str;
    /// The lumenctl command that lists all objects of this kind.
    const LISTED_BY: &str = "status";
    fn take_from(snapshot: Snapshot) -> Vec<Self>;
    fn name(&self) -> &str;
}

impl Named for LightInfo {
    const FOLDER: Folder = Folder::Leds;
    const NOUN: &str = "light";
    const LISTED_BY: &str = "list";
    fn take_from(snapshot: Snapshot) -> Vec<Self> {
        snapshot.lights
    }
    fn name(&self) -> &str {
        &self.name
    }
}

impl Named for ChipInfo {
    const FOLDER: Folder = Folder::Chips;
    const NOUN: &str = "chip";
    fn take_from(snapshot: Snapshot) -> Vec<Self> {
        snapshot.chips
    }
    fn name(&self) -> &str {
        &self.name
    }
}

impl Named for SceneInfo {
    const FOLDER: Folder = Folder::Scenes;
    const NOUN: &str = "scene";
    fn take_from(snapshot: Snapshot) -> Vec<Self> {
        snapshot.scenes
    }
    fn name(&self) -> &str {
        &self.name
    }
}

impl Named for InputInfo {
    const FOLDER: Folder = Folder::Inputs;
    const NOUN: &str = "input";
    const LISTED_BY: &str = "input";
    fn take_from(snapshot: Snapshot) -> Vec<Self> {
        snapshot.inputs
    }
    fn name(&self) -> &str {
        &self.name
    }
}

pub fn names<T: Named>(items: &[T]) -> Vec<String> {
    items.iter().map(|item| item.name().into()).collect()
}

/// Returns each item that matches one of `patterns`, once. No patterns means all items.
pub fn many<'a, T: Named>(all: &'a [T], patterns: &[String]) -> Result<Vec<&'a T>> {
    if patterns.is_empty() {
        return Ok(all.iter().collect());
    }
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for pattern in patterns {
        found.extend(matching(all, pattern)?.into_iter().filter(|&item| seen.insert(item.name())));
    }
    Ok(found)
}

pub fn one<'a, T: Named>(all: &'a [T], pattern: &str) -> Result<&'a T> {
    let found = matching(all, pattern)?;
    ensure!(found.len() == 1, "{} matches {} {}s; name one", quoted(pattern), found.len(), T::NOUN);
    Ok(found[0])
}

/// A name also counts as it is spelled in an object path, which is how users of busctl know it.
pub fn is_named(item: &impl Named, word: &str) -> bool {
    item.name() == word || path_element(item.name()) == word
}

pub fn matching<'a, T: Named>(all: &'a [T], pattern: &str) -> Result<Vec<&'a T>> {
    if let Some(item) = all.iter().find(|&item| is_named(item, pattern)) {
        return Ok(vec![item]);
    }
    let glob = WildMatch::new(pattern);
    let found: Vec<_> = all.iter().filter(|item| glob.matches(item.name())).collect();
    if found.is_empty() {
        let hint = suggestion(pattern, all.iter().map(T::name));
        let (noun, command) = (T::NOUN, T::LISTED_BY);
        bail!("there is no {noun} {}{hint}; `lumenctl {command}` shows them", quoted(pattern));
    }
    Ok(found)
}
