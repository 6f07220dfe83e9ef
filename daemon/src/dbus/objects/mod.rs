//! The tree of D-Bus objects: the path of each one, and the lookup of an object by its path. The
//! manager is at `/org/lumend1`, and the rest are in *folders*, as in `/org/lumend1/leds/ring`.

pub mod announce;
pub mod call;
mod dictionary;
pub mod introspection;
pub mod members;

use std::collections::BTreeMap;

use lumend_core::engine::{ChangedObject, ClaimId, Engine, InputId, LayerOwner, LightId, SceneId};
use lumend_dbus::ErrorKind;
pub use lumend_dbus::names::Folder;
use lumend_dbus::names::ROOT;
use lumend_dbus::text::{quoted, suggestion};
use lumend_hardware::device::DeviceId;
use lumend_hardware::refusal::Refusal;
use zbus::ObjectPath;

pub use self::dictionary::Dictionary;

/// A node in the tree of D-Bus objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Object {
    /// The node `/` or `/org`, with the name of its one child.
    Ancestor(&'static str),
    Manager,
    Folder(Folder),
    Light(LightId),
    Chip(DeviceId),
    Scene(SceneId),
    Input(InputId),
    Claim(ClaimId),
}

impl From<ChangedObject> for Object {
    fn from(subject: ChangedObject) -> Self {
        match subject {
            ChangedObject::Manager => Self::Manager,
            ChangedObject::Light(id) => Self::Light(id),
            ChangedObject::Device(id) => Self::Chip(id),
            ChangedObject::Scene(id) => Self::Scene(id),
            ChangedObject::Input(id) => Self::Input(id),
        }
    }
}

impl Object {
    pub fn all_in(folder: Folder, engine: &Engine) -> Vec<Self> {
        match folder {
            Folder::Leds => engine.lights().map(|light| Self::Light(light.id)).collect(),
            Folder::Chips => engine.devices().map(|device| Self::Chip(device.id)).collect(),
            Folder::Scenes => engine.scenes().map(|scene| Self::Scene(scene.id)).collect(),
            Folder::Inputs => engine.inputs().map(|input| Self::Input(input.id)).collect(),
            Folder::Claims => engine.claims().keys().copied().map(Self::Claim).collect(),
        }
    }

    /// Returns `None` for a node that only holds others, or an object that a reload has removed.
    pub fn path(self, engine: &Engine) -> Option<ObjectPath<'static>> {
        Some(match self {
            Self::Light(id) => path_in(Folder::Leds, &engine.light(id)?.spec.name),
            Self::Chip(id) => path_in(Folder::Chips, engine.device(id)?.spec.name()),
            Self::Scene(id) => path_in(Folder::Scenes, &engine.scene(id)?.spec.name),
            Self::Input(id) => path_in(Folder::Inputs, &engine.input(id)?.spec.name),
            Self::Claim(id) => claim_path(engine, id),
            Self::Manager => root_path(),
            Self::Ancestor(_) | Self::Folder(_) => return None,
        })
    }

    /// The last path element of each child node.
    pub fn children(self, engine: &Engine) -> Vec<String> {
        let last_element = |object: Self| Some(object.path(engine)?.rsplit('/').next()?.to_owned());
        match self {
            Self::Ancestor(child) => vec![child.into()],
            Self::Manager => Folder::ALL.map(|folder| folder.name().into()).into(),
            Self::Folder(folder) => {
                Self::all_in(folder, engine).into_iter().filter_map(last_element).collect()
            }
            _ => Vec::new(),
        }
    }
}

pub fn claim_path(engine: &Engine, id: ClaimId) -> ObjectPath<'static> {
    path_in(Folder::Claims, &engine.claim_number(id).to_string())
}

pub fn root_path() -> ObjectPath<'static> {
    ObjectPath::from_static_str_unchecked(ROOT)
}

/// The path needs no check: no name is empty, and `Folder::path` replaces forbidden characters.
pub fn path_in(folder: Folder, name: &str) -> ObjectPath<'static> {
    ObjectPath::from_string_unchecked(folder.path(name))
}

/// The path of the scene or claim that controls a light, or `/` if there is none.
pub fn layer_path(engine: &Engine, owner: Option<LayerOwner>) -> ObjectPath<'static> {
    let path = match owner {
        Some(LayerOwner::Scene(id)) => Object::Scene(id).path(engine),
        Some(LayerOwner::Claim(id)) => Object::Claim(id).path(engine),
        None => None,
    };
    path.unwrap_or(ObjectPath::from_static_str_unchecked("/"))
}

/// Finds an object by its path. Claims come and go between reloads, so they are looked up in the
/// engine and not stored here.
#[derive(Default)]
pub struct ObjectIndex {
    by_path: BTreeMap<String, Object>,
}

impl ObjectIndex {
    pub fn of(engine: &Engine) -> Self {
        let mut by_path = BTreeMap::from([
            ("/".into(), Object::Ancestor("org")),
            ("/org".into(), Object::Ancestor("lumend1")),
            (ROOT.into(), Object::Manager),
        ]);
        for folder in Folder::ALL {
            by_path.insert(folder.own_path(), Object::Folder(folder));
        }
        for folder in [Folder::Leds, Folder::Chips, Folder::Scenes, Folder::Inputs] {
            for object in Object::all_in(folder, engine) {
                by_path.extend(object.path(engine).map(|path| (path.to_string(), object)));
            }
        }
        Self { by_path }
    }

    pub fn get(&self, path: &str, engine: &Engine) -> Option<Object> {
        if let Some(&object) = self.by_path.get(path) {
            return Some(object);
        }
        let number = path.strip_prefix(&Folder::Claims.path(""))?.parse().ok()?;
        engine.claim_with_number(number).map(Object::Claim)
    }

    /// Like [`Self::get`], with an error that suggests what the caller may have meant.
    pub fn find(&self, path: &str, engine: &Engine) -> Result<Object, Refusal> {
        if let Some(object) = self.get(path, engine) {
            return Ok(object);
        }
        let (parent, name) = path.rsplit_once('/').unwrap_or_default();
        let hint = match self.by_path.get(parent) {
            Some(Object::Folder(Folder::Claims)) => "; the claim may have ended".into(),
            Some(parent) => suggestion(name, parent.children(engine).iter().map(String::as_str)),
            None => String::new(),
        };
        let message = format!("there is no object at {}{hint}", quoted(path));
        Err(Refusal::new(ErrorKind::UnknownObject, message))
    }
}
