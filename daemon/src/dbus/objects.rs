//! The tree of objects: their paths, and finding one by its path.

use std::collections::HashMap;

use lumend_dbus::ErrorKind;
use lumend_dbus::names::{Folder, ROOT};
use lumend_dbus::text::{quoted, suggestion};
use zbus::ObjectPath;

use crate::engine::{Engine, LayerId, Subject};
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Object {
    /// `/` or `/org`, with the name of its one child.
    Ancestor(&'static str),
    Manager,
    Folder(Folder),
    /// By the engine's index, or for a claim by its number.
    In(Folder, usize),
}

impl From<Subject> for Object {
    fn from(subject: Subject) -> Self {
        match subject {
            Subject::Light(index) => Self::In(Folder::Leds, index),
            Subject::Chip(index) => Self::In(Folder::Chips, index),
            Subject::Scene(index) => Self::In(Folder::Scenes, index),
        }
    }
}

impl Object {
    pub fn index(self) -> usize {
        if let Self::In(_, index) = self { index } else { 0 }
    }

    pub fn all_in(folder: Folder, engine: &Engine) -> Vec<Self> {
        let count = match folder {
            Folder::Leds => engine.lights().len(),
            Folder::Chips => engine.chips().len(),
            Folder::Scenes => engine.scenes().len(),
            Folder::Claims => {
                return engine.claims().keys().map(|&id| Self::In(folder, id)).collect();
            }
        };
        (0..count).map(|index| Self::In(folder, index)).collect()
    }

    pub fn path(self, engine: &Engine) -> ObjectPath<'static> {
        match self {
            Self::In(folder @ Folder::Leds, index) => {
                path_in(folder, &engine.lights()[index].spec.name)
            }
            Self::In(folder @ Folder::Chips, index) => {
                path_in(folder, &engine.chips()[index].spec.name)
            }
            Self::In(folder @ Folder::Scenes, index) => {
                path_in(folder, &engine.scenes()[index].spec.name)
            }
            Self::In(folder @ Folder::Claims, id) => {
                path_in(folder, &engine.claim_number(id).to_string())
            }
            _ => root_path(),
        }
    }

    pub fn children(self, engine: &Engine) -> Vec<String> {
        let last_element =
            |object: Self| object.path(engine).rsplit('/').next().unwrap_or_default().to_owned();
        match self {
            Self::Ancestor(child) => vec![child.into()],
            Self::Manager => Folder::ALL.map(|folder| folder.name().into()).into(),
            Self::Folder(folder) => {
                Self::all_in(folder, engine).into_iter().map(last_element).collect()
            }
            Self::In(..) => Vec::new(),
        }
    }
}

pub fn root_path() -> ObjectPath<'static> {
    ObjectPath::from_static_str_unchecked(ROOT)
}

/// Valid, because no name is empty and every odd character in one is replaced.
pub fn path_in(folder: Folder, name: &str) -> ObjectPath<'static> {
    ObjectPath::from_string_unchecked(folder.path(name))
}

/// Of the layer that shows on a light.
pub fn layer_path(engine: &Engine, light: usize) -> ObjectPath<'static> {
    match engine.lights()[light].layer() {
        Some(LayerId::Scene(name)) => path_in(Folder::Scenes, name),
        Some(LayerId::Claim(id)) => path_in(Folder::Claims, &engine.claim_number(*id).to_string()),
        None => ObjectPath::from_static_str_unchecked("/"),
    }
}

/// Every object by its path, except claims, which come and go.
#[derive(Default)]
pub struct Objects(HashMap<String, Object>);

impl Objects {
    pub fn of(engine: &Engine) -> Self {
        let top = [
            ("/", Object::Ancestor("org")),
            ("/org", Object::Ancestor("lumend1")),
            (ROOT, Object::Manager),
        ];
        let mut by_path: HashMap<_, _> = top.map(|(path, object)| (path.to_owned(), object)).into();
        by_path.extend(
            Folder::ALL.map(|folder| (format!("{ROOT}/{}", folder.name()), Object::Folder(folder))),
        );
        let lasting = [Folder::Leds, Folder::Chips, Folder::Scenes]
            .into_iter()
            .flat_map(|folder| Object::all_in(folder, engine));
        by_path.extend(lasting.map(|object| (object.path(engine).to_string(), object)));
        Self(by_path)
    }

    pub fn find(&self, path: &str, engine: &Engine) -> Result<Object, Refusal> {
        if let Some(&object) = self.0.get(path) {
            return Ok(object);
        }
        let (parent, name) = path.rsplit_once('/').unwrap_or_default();
        let hint = match self.0.get(parent) {
            Some(Object::Folder(Folder::Claims)) => {
                match name.parse().ok().and_then(|number| engine.claim_with_number(number)) {
                    Some(id) => {
                        return Ok(Object::In(Folder::Claims, id));
                    }
                    _ => "; the claim may have ended".into(),
                }
            }
            Some(parent) => suggestion(name, parent.children(engine).iter().map(String::as_str)),
            None => String::new(),
        };
        Err(Refusal::new(
            ErrorKind::UnknownObject,
            format!("there is no object at {}{hint}", quoted(path)),
        ))
    }
}
