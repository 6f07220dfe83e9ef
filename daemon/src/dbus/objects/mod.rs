//! The tree of D-Bus objects: the path of each one, and the lookup of an object by its path.

pub mod announce;
mod dictionary;
pub mod dispatch;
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
    /// The id of the light that a member of the `Led` interface or its kin was called on.
    pub fn light(self) -> Result<LightId, Refusal> {
        if let Self::Light(id) = self { Ok(id) } else { Err(Self::not_a("light")) }
    }

    pub fn chip(self) -> Result<DeviceId, Refusal> {
        if let Self::Chip(id) = self { Ok(id) } else { Err(Self::not_a("chip")) }
    }

    pub fn scene(self) -> Result<SceneId, Refusal> {
        if let Self::Scene(id) = self { Ok(id) } else { Err(Self::not_a("scene")) }
    }

    pub fn input(self) -> Result<InputId, Refusal> {
        if let Self::Input(id) = self { Ok(id) } else { Err(Self::not_a("input")) }
    }

    pub fn claim(self) -> Result<ClaimId, Refusal> {
        if let Self::Claim(id) = self { Ok(id) } else { Err(Self::not_a("claim")) }
    }

    /// The error for a member that was reached on the wrong kind of object.
    pub fn not_a(kind: &str) -> Refusal {
        Refusal::new(ErrorKind::UnknownObject, format!("there is no {kind} at this path"))
    }

    pub fn all_in(folder: Folder, engine: &Engine) -> Vec<Self> {
        match folder {
            Folder::Leds => engine.lights().map(|light| Self::Light(light.id)).collect(),
            Folder::Chips => engine.devices().map(|device| Self::Chip(device.id)).collect(),
            Folder::Scenes => engine.scenes().map(|scene| Self::Scene(scene.id)).collect(),
            Folder::Inputs => engine.inputs().map(|input| Self::Input(input.id)).collect(),
            Folder::Claims => engine.claims().keys().copied().map(Self::Claim).collect(),
        }
    }

    /// The path of the manager, a light, a device, a scene, an input or a claim, unless a reload
    /// has removed it.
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

    pub fn children(self, engine: &Engine) -> Vec<String> {
        let last_element = |object: Self| Some(object.path(engine)?.rsplit('/').next()?.to_owned());
        match self {
            Self::Ancestor(child) => vec![child.into()],
            Self::Manager => Folder::ALL.map(|folder| folder.name().into()).into(),
            Self::Folder(folder) => {
                Self::all_in(folder, engine).into_iter().filter_map(last_element).collect()
            }
            Self::Light(_) | Self::Chip(_) | Self::Scene(_) | Self::Input(_) | Self::Claim(_) => {
                Vec::new()
            }
        }
    }
}

pub fn claim_path(engine: &Engine, id: ClaimId) -> ObjectPath<'static> {
    path_in(Folder::Claims, &engine.claim_number(id).to_string())
}

pub fn root_path() -> ObjectPath<'static> {
    ObjectPath::from_static_str_unchecked(ROOT)
}

/// Builds an object path without checking it. The path is valid, since no name is empty and every
/// character that a path forbids is replaced.
pub fn path_in(folder: Folder, name: &str) -> ObjectPath<'static> {
    ObjectPath::from_string_unchecked(folder.path(name))
}

/// The path of a scene or a claim, or `/` for a light's base.
pub fn layer_path(engine: &Engine, owner: Option<LayerOwner>) -> ObjectPath<'static> {
    let object = owner.map(|owner| match owner {
        LayerOwner::Scene(id) => Object::Scene(id),
        LayerOwner::Claim(id) => Object::Claim(id),
    });
    object
        .and_then(|object| object.path(engine))
        .unwrap_or(ObjectPath::from_static_str_unchecked("/"))
}

/// Finds an object by its path. Claims come and go between reloads, so they are looked up in the
/// engine and not stored here.
#[derive(Default)]
pub struct ObjectIndex(BTreeMap<String, Object>);

impl ObjectIndex {
    pub fn of(engine: &Engine) -> Self {
        let top = [
            ("/", Object::Ancestor("org")),
            ("/org", Object::Ancestor("lumend1")),
            (ROOT, Object::Manager),
        ];
        let top = top.map(|(path, object)| (path.to_owned(), object));
        let folders =
            Folder::ALL.map(|folder| (format!("{ROOT}/{}", folder.name()), Object::Folder(folder)));
        let lasting = [Folder::Leds, Folder::Chips, Folder::Scenes, Folder::Inputs]
            .into_iter()
            .flat_map(|folder| Object::all_in(folder, engine))
            .filter_map(|object| object.path(engine).map(|path| (path.to_string(), object)));
        Self(top.into_iter().chain(folders).chain(lasting).collect())
    }

    pub fn find(&self, path: &str, engine: &Engine) -> Result<Object, Refusal> {
        if let Some(&object) = self.0.get(path) {
            return Ok(object);
        }
        let (parent, name) = path.rsplit_once('/').unwrap_or_default();
        let hint = match self.0.get(parent) {
            Some(Object::Folder(Folder::Claims)) => {
                match name.parse().ok().and_then(|number| engine.claim_with_number(number)) {
                    Some(id) => return Ok(Object::Claim(id)),
                    None => "; the claim may have ended".into(),
                }
            }
            Some(parent) => suggestion(name, parent.children(engine).iter().map(String::as_str)),
            None => String::new(),
        };
        let message = format!("there is no object at {}{hint}", quoted(path));
        Err(Refusal::new(ErrorKind::UnknownObject, message))
    }
}
