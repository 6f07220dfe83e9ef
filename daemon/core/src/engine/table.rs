//! Stores the lights, scenes, inputs or devices of a configuration, and gives each an id.
//!
//! An object keeps its id through a reload for as long as it keeps its name, and that id is never
//! given to another object. So code that holds an id has nothing to repair after a reload. It only
//! has to expect that a lookup gives `None`.

use std::collections::HashMap;
use std::hash::Hash;
use std::mem::{replace, take};
use std::ops::{Index, IndexMut};

use slotmap::{Key, SecondaryMap, SlotMap, new_key_type};

new_key_type! {
    pub struct LightId;
    pub struct SceneId;
    pub struct InputId;
}

/// The objects of one kind, in the order of the configuration. `Name` identifies an object across
/// reloads. It is a string, or for a device its location.
pub struct Table<Id: Key, Name, T> {
    /// This only hands out the ids.
    live_ids: SlotMap<Id, ()>,
    objects: SecondaryMap<Id, T>,
    by_name: HashMap<Name, Id>,
    order: Vec<Id>,
}

impl<Id: Key, Name, T> Default for Table<Id, Name, T> {
    fn default() -> Self {
        Self {
            live_ids: SlotMap::with_key(),
            objects: SecondaryMap::new(),
            by_name: HashMap::new(),
            order: Vec::new(),
        }
    }
}

impl<Id: Key, T> Table<Id, String, T> {
    pub fn named(&self, name: &str) -> Option<&T> {
        self.get(self.id_of(name)?)
    }

    pub fn id_of(&self, name: &str) -> Option<Id> {
        self.by_name.get(name).copied()
    }
}

impl<Id: Key, Name: Eq + Hash, T> Table<Id, Name, T> {
    pub fn get(&self, id: Id) -> Option<&T> {
        self.objects.get(id)
    }

    pub fn get_mut(&mut self, id: Id) -> Option<&mut T> {
        self.objects.get_mut(id)
    }

    pub fn ids(&self) -> &[Id] {
        &self.order
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &T> + Clone {
        self.order.iter().map(|&id| &self.objects[id])
    }

    /// Visits the objects in no particular order.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.objects.values_mut()
    }

    /// Replaces the contents with one object for each of `specs`. `build` also gets the old object
    /// of the same name, if there is one, and the new object then has the old one's id.
    pub fn rebuild<Spec>(
        &mut self,
        specs: Vec<Spec>,
        name_of: impl Fn(&Spec) -> Name,
        mut build: impl FnMut(Id, Spec, Option<T>) -> T,
    ) {
        let mut old_ids = take(&mut self.by_name);
        let kept: Vec<_> = specs.iter().map(|spec| old_ids.remove(&name_of(spec))).collect();
        // Freeing these ids first lets the new objects reuse their memory.
        for gone in old_ids.into_values() {
            self.live_ids.remove(gone);
        }
        let mut old_objects = replace(&mut self.objects, SecondaryMap::with_capacity(specs.len()));
        self.order.clear();
        for (spec, kept) in specs.into_iter().zip(kept) {
            let id = kept.unwrap_or_else(|| self.live_ids.insert(()));
            self.by_name.insert(name_of(&spec), id);
            self.objects.insert(id, build(id, spec, old_objects.remove(id)));
            self.order.push(id);
        }
    }
}

/// Indexing panics if the object is gone, so it is only for ids that the engine keeps up to date.
impl<Id: Key, Name, T> Index<Id> for Table<Id, Name, T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.objects[id]
    }
}

impl<Id: Key, Name, T> IndexMut<Id> for Table<Id, Name, T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.objects[id]
    }
}

#[test]
fn an_id_follows_its_name_and_is_never_given_to_another() {
    let mut table = Table::<LightId, char, (char, bool)>::default();
    let mut load = |names: &str| {
        table.rebuild(names.chars().collect(), |&name| name, |_, name, old| (name, old.is_some()));
        (table.ids().to_vec(), table.iter().copied().collect::<Vec<_>>())
    };
    let (first, _) = load("ab");
    let (second, objects) = load("cb");
    assert_eq!(objects, [('c', false), ('b', true)]);
    assert!(second[0] != first[0] && second[1] == first[1]);
    let (third, _) = load("a");
    assert!(third[0] != first[0] && table.get(first[0]).is_none());
}
