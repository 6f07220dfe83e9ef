//! The daemon's D-Bus name, its interface names and its object paths.

/// The daemon's well-known name on the message bus.
pub const BUS_NAME: &str = "org.lumend1";

/// The group whose members may do everything on the system bus.
pub const GROUP: &str = "lumend";

/// Interface names.
#[allow(missing_docs, reason = "each is named after its interface")]
pub mod interface {
    pub const MANAGER: &str = "org.lumend1.Manager";
    pub const LED: &str = "org.lumend1.Led";
    pub const COLOR: &str = "org.lumend1.Color";
    pub const STRIP: &str = "org.lumend1.Strip";
    pub const MATRIX: &str = "org.lumend1.Matrix";
    pub const CHIP: &str = "org.lumend1.Chip";
    pub const AUDIO: &str = "org.lumend1.Audio";
    pub const SCENE: &str = "org.lumend1.Scene";
    pub const CLAIM: &str = "org.lumend1.Claim";
    pub const INPUT: &str = "org.lumend1.Input";
}

/// The path of the manager, which is also the object manager.
pub const ROOT: &str = "/org/lumend1";

/// A folder of objects below [`ROOT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folder {
    /// The folder of lights.
    Leds,
    /// The folder of Chip objects, which are I2C chips, strips, kernel LEDs and GPIO LEDs.
    Chips,
    /// The folder of scenes.
    Scenes,
    /// The folder of inputs.
    Inputs,
    /// The folder of claims.
    Claims,
}

impl Folder {
    /// All of these folders.
    pub const ALL: [Self; 5] = [Self::Leds, Self::Chips, Self::Scenes, Self::Inputs, Self::Claims];

    /// The folder's own path element.
    pub fn name(self) -> &'static str {
        match self {
            Self::Leds => "leds",
            Self::Chips => "chips",
            Self::Scenes => "scenes",
            Self::Inputs => "inputs",
            Self::Claims => "claims",
        }
    }

    /// The path of the folder itself.
    pub fn own_path(self) -> String {
        format!("{ROOT}/{}", self.name())
    }

    /// The path of the object called `name` in this folder.
    ///
    /// ```
    /// use lumend_dbus::names::Folder;
    /// assert_eq!(Folder::Leds.path("green:status"), "/org/lumend1/leds/green_status");
    /// ```
    pub fn path(self, name: &str) -> String {
        format!("{}/{}", self.own_path(), path_element(name))
    }
}

/// Makes `name` fit an object path, by replacing all but ASCII letters and digits with `_`.
pub fn path_element(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}
