//! Finds the lights, chips, scenes or inputs that the user has named. A pattern is a name, or a
//! glob such as `front_*`. A pattern that matches nothing is an error, which suggests a near name.

use anyhow::{Result, bail, ensure};
use lumend_client::{ChipInfo, InputInfo, LightInfo, SceneInfo};
use lumend_dbus::names::path_element;
use lumend_dbus::text::{quoted, suggestion};
use wildmatch::WildMatch;

pub trait Named {
    const NOUN: &str;
    /// The lumenctl command that lists all objects of this kind.
    const LISTED_BY: &str = "status";
    fn name(&self) -> &str;
}

impl Named for LightInfo {
    const NOUN: &str = "light";
    const LISTED_BY: &str = "list";
    fn name(&self) -> &str {
        &self.name
    }
}

impl Named for ChipInfo {
    const NOUN: &str = "chip";
    fn name(&self) -> &str {
        &self.name
    }
}

impl Named for SceneInfo {
    const NOUN: &str = "scene";
    fn name(&self) -> &str {
        &self.name
    }
}

impl Named for InputInfo {
    const NOUN: &str = "input";
    const LISTED_BY: &str = "input";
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
    let mut found: Vec<&T> = Vec::new();
    for pattern in patterns {
        for item in matching(all, pattern)? {
            if !found.iter().any(|seen| std::ptr::eq(*seen, item)) {
                found.push(item);
            }
        }
    }
    Ok(found)
}

pub fn one<'a, T: Named>(all: &'a [T], pattern: &str) -> Result<&'a T> {
    let found = matching(all, pattern)?;
    ensure!(found.len() == 1, "{} matches {} {}s; name one", quoted(pattern), found.len(), T::NOUN);
    Ok(found[0])
}

pub fn matching<'a, T: Named>(all: &'a [T], pattern: &str) -> Result<Vec<&'a T>> {
    // A name also matches as it is spelled in an object path, which is how users of busctl know it.
    let is_named = |item: &&T| item.name() == pattern || path_element(item.name()) == pattern;
    if let Some(item) = all.iter().find(is_named) {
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
