//! [`Lumend`], the connection to the daemon, with its common calls and its proxies. Each light has a
//! *base* state, which `apply` changes. Scenes and *claims* lie over the base for a while.

use std::time::Duration;

use lumend_dbus::names::{BUS_NAME, Folder, ROOT, interface};
use zbus::fdo::{ObjectManagerProxy, PropertiesProxy};
use zbus::proxy::{Builder, CacheProperties, Defaults, MethodFlags};
use zbus::{Connection, OwnedObjectPath, Proxy, Variant};

use crate::proxy::{
    AudioProxy, ChipProxy, ClaimProxy, ColorProxy, InputProxy, LedProxy, ManagerProxy, MatrixProxy,
    SceneProxy, StripProxy,
};
use crate::state::by_name;
use crate::{AnimationInfo, ClaimGuard, ClaimOptions, Result, Snapshot, State};

/// This many of the longest paths are well within the daemon's limit on one call.
const PATHS_PER_CALL: usize = 1000;

/// A connection to the daemon. Clones share the connection.
#[derive(Clone, Debug)]
pub struct Lumend {
    manager: ManagerProxy<'static>,
    cache: CacheProperties,
}

/// One setting of a chip, for [`Lumend::configure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ChipSetting {
    /// Whether the chip is enabled. False puts it in shutdown.
    Enabled(bool),
    /// Whether all outputs are blanked, on a 323x.
    Blanked(bool),
    /// The PWM frequency of a 3235A or 3236A: 3000 or 22000 Hz.
    PwmFrequency(u32),
    /// The output current of a 319x or 3730 in mA, up to the configured one. 18 stands for 17.5.
    Current(u32),
    /// Whether the audio input modulates the LEDs, on a 3196, 3199 or 3730.
    Audio(bool),
    /// The audio gain of a 3196, 3199 or 3730, in dB.
    Gain(i32),
    /// The automatic gain control of a 3196 or 3199: `off`, `fast` or `slow`.
    Agc(String),
}

impl ChipSetting {
    /// Returns the D-Bus interface, property name and value for this setting.
    fn into_property(self) -> (&'static str, &'static str, Variant<'static>) {
        match self {
            Self::Enabled(enabled) => (interface::CHIP, "Enabled", enabled.into()),
            Self::Blanked(blanked) => (interface::CHIP, "Blanked", blanked.into()),
            Self::PwmFrequency(hz) => (interface::CHIP, "PwmFrequency", hz.into()),
            Self::Current(milliamps) => (interface::CHIP, "Current", milliamps.into()),
            Self::Audio(enabled) => (interface::AUDIO, "Enabled", enabled.into()),
            Self::Gain(db) => (interface::AUDIO, "Gain", db.into()),
            Self::Agc(mode) => (interface::AUDIO, "Agc", mode.into()),
        }
    }
}

impl Lumend {
    /// Connects to the system bus, where the service runs.
    pub async fn system() -> Result<Self> {
        Self::on(&Connection::system().await?).await
    }

    /// Connects to the session bus, for a daemon that was started with `--session`.
    pub async fn session() -> Result<Self> {
        Self::on(&Connection::session().await?).await
    }

    /// Uses a connection that the program already has.
    pub async fn on(connection: &Connection) -> Result<Self> {
        let cache = CacheProperties::No;
        Ok(Self { manager: proxy(connection, ROOT.into(), cache).await?, cache })
    }

    /// Returns a handle whose proxies cache properties and follow the daemon's change signals, as
    /// their `receive_*_changed` streams require. A cached value can be one tick old.
    pub fn following(&self) -> Self {
        Self { cache: CacheProperties::Yes, ..self.clone() }
    }

    /// The underlying D-Bus connection.
    pub fn connection(&self) -> &Connection {
        self.manager.inner().connection()
    }

    /// The daemon's version.
    pub async fn version(&self) -> Result<String> {
        Ok(self.manager.version().await?)
    }

    /// Reads every light, chip, scene, claim and input.
    pub async fn snapshot(&self) -> Result<Snapshot> {
        self.snapshot_of(Folder::ALL.map(Folder::own_path)).await
    }

    /// Reads the objects at those of `paths` that exist. The path of a [`Folder`] stands for all of
    /// its objects. Up to about 250 lights come in one reply, and so are as of the same moment.
    pub async fn snapshot_of<P: Into<String>>(
        &self,
        paths: impl IntoIterator<Item = P>,
    ) -> Result<Snapshot> {
        let paths: Vec<String> = paths.into_iter().map(Into::into).collect();
        let mut snapshot = Snapshot::default();
        for paths in paths.chunks(PATHS_PER_CALL) {
            let (mut received, mut has_more) = (0, true);
            while has_more {
                let objects;
                (objects, has_more) = self.manager.get_objects(paths, received).await?;
                received += objects.len() as u32;
                snapshot.add(objects)?;
            }
        }
        snapshot.sort();
        Ok(snapshot)
    }

    /// Changes the base state of some lights in one frame. If any part is wrong, nothing changes.
    pub async fn apply<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
    ) -> Result<()> {
        Ok(self.manager.apply(&by_name(states)).await?)
    }

    /// Claims some lights: lays `states` over their base. The claim ends when the guard is dropped
    /// or this program exits.
    pub async fn claim<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
        priority: i32,
    ) -> Result<ClaimGuard> {
        self.claim_with(states, ClaimOptions::new().priority(priority)).await
    }

    /// Claims some lights like [`Self::claim`], for `time` at most. After [`ClaimGuard::detach`],
    /// the claim lasts that long even if this program exits.
    pub async fn claim_for<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
        priority: i32,
        time: Duration,
    ) -> Result<ClaimGuard> {
        self.claim_with(states, ClaimOptions::new().priority(priority).timeout(time)).await
    }

    /// Claims some lights like [`Self::claim`], with any of the [`ClaimOptions`].
    pub async fn claim_with<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
        options: ClaimOptions,
    ) -> Result<ClaimGuard> {
        let reply = options.send(&by_name(states), self.connection()).await?;
        let path: OwnedObjectPath = reply.body().deserialize()?;
        let proxy = proxy(self.connection(), path.to_string(), CacheProperties::No).await?;
        // The guard's `drop` cannot await, so it needs a runtime on which to release the claim.
        Ok(ClaimGuard { proxy, runtime: tokio::runtime::Handle::try_current().ok() })
    }

    /// Sets an input, and so switches the scenes that depend on it. An empty `value` takes it back
    /// to its default.
    pub async fn set_input(&self, name: &str, value: impl ToString) -> Result<()> {
        let value = value.to_string();
        Ok(self.input(name).await?.set_value(&value).await?)
    }

    /// Sets several inputs in one frame, given as pairs of a name and a value. If the daemon refuses
    /// one, it sets none.
    pub async fn set_inputs(
        &self,
        values: impl IntoIterator<Item = (impl ToString, impl ToString)>,
    ) -> Result<()> {
        let values = values.into_iter().map(|(name, value)| (name.to_string(), value.to_string()));
        Ok(self.manager.set_inputs(&values.collect()).await?)
    }

    /// Lists the animations that the effect `play` can name.
    pub async fn animations(&self) -> Result<Vec<AnimationInfo>> {
        let info = |(name, pixels, length_ms)| AnimationInfo { name, pixels, length_ms };
        Ok(self.manager.animations().await?.into_iter().map(info).collect())
    }

    /// Waits until the chips show every change that the daemon has accepted so far.
    pub async fn sync(&self) -> Result<()> {
        Ok(self.manager.sync().await?)
    }

    /// Waits like [`Self::sync`], but only for the chips of the named lights.
    pub async fn sync_lights(&self, names: &[&str]) -> Result<()> {
        Ok(self.manager.sync_lights(names).await?)
    }

    /// Has the daemon read its configuration again. polkit may ask the user for a password.
    pub async fn reload(&self) -> Result<()> {
        Ok(self.manager.reload().await?)
    }

    /// Changes one setting of a chip. polkit may ask the user for a password, which it does not do
    /// for the proxy's setters.
    pub async fn configure(&self, chip: &str, setting: ChipSetting) -> Result<()> {
        let change = setting.into_property();
        let properties: PropertiesProxy<'_> = self.proxy(Folder::Chips, chip).await?;
        let flags = MethodFlags::ALLOW_INTERACTIVE_AUTH;
        let _: Option<()> = properties.inner().call_with_flags("Set", flags, &change).await?;
        Ok(())
    }

    /// Changes several settings of a chip like [`Self::configure`]. If one is wrong, none changes.
    pub async fn configure_all(
        &self,
        chip: &str,
        settings: impl IntoIterator<Item = ChipSetting>,
    ) -> Result<()> {
        // `Configure` takes the properties of both interfaces, which each have an `Enabled`.
        let entry = |setting: ChipSetting| match setting.into_property() {
            (interface::AUDIO, "Enabled", value) => ("AudioEnabled", value),
            (_, name, value) => (name, value),
        };
        Ok(self.chip(chip).await?.configure(&settings.into_iter().map(entry).collect()).await?)
    }

    /// Returns a proxy for the claim with this [id](crate::ClaimInfo::id), whoever made it.
    pub async fn claim_with_id(&self, id: &str) -> Result<ClaimProxy<'static>> {
        self.proxy(Folder::Claims, id).await
    }

    /// The proxy for the daemon's Manager object.
    pub fn manager(&self) -> &ManagerProxy<'static> {
        &self.manager
    }

    /// Returns a proxy for the object manager, which signals each added or removed object.
    pub async fn object_manager(&self) -> Result<ObjectManagerProxy<'static>> {
        proxy(self.connection(), ROOT.into(), CacheProperties::No).await
    }

    /// Returns a proxy for the Led interface of the named light. Every light has that interface.
    pub async fn led(&self, name: &str) -> Result<LedProxy<'static>> {
        self.proxy(Folder::Leds, name).await
    }

    /// Returns a proxy for the Color interface of the named light, which must have colors.
    pub async fn color(&self, name: &str) -> Result<ColorProxy<'static>> {
        self.proxy(Folder::Leds, name).await
    }

    /// Returns a proxy for the Strip interface of the named strip or ring.
    pub async fn strip(&self, name: &str) -> Result<StripProxy<'static>> {
        self.proxy(Folder::Leds, name).await
    }

    /// Returns a proxy for the Matrix interface of the named matrix.
    pub async fn matrix(&self, name: &str) -> Result<MatrixProxy<'static>> {
        self.proxy(Folder::Leds, name).await
    }

    /// Returns a proxy for the named chip, which is an I2C chip, a strip, or a kernel or GPIO LED.
    pub async fn chip(&self, name: &str) -> Result<ChipProxy<'static>> {
        self.proxy(Folder::Chips, name).await
    }

    /// Returns a proxy for the Audio interface of the named chip, which must have an audio input.
    pub async fn audio(&self, name: &str) -> Result<AudioProxy<'static>> {
        self.proxy(Folder::Chips, name).await
    }

    /// Returns a proxy for the named scene.
    pub async fn scene(&self, name: &str) -> Result<SceneProxy<'static>> {
        self.proxy(Folder::Scenes, name).await
    }

    /// Returns a proxy for the named input.
    pub async fn input(&self, name: &str) -> Result<InputProxy<'static>> {
        self.proxy(Folder::Inputs, name).await
    }

    async fn proxy<P: From<Proxy<'static>> + Defaults>(
        &self,
        folder: Folder,
        name: &str,
    ) -> Result<P> {
        proxy(self.connection(), folder.path(name), self.cache).await
    }
}

async fn proxy<P: From<Proxy<'static>> + Defaults>(
    connection: &Connection,
    path: String,
    cache: CacheProperties,
) -> Result<P> {
    let builder = Builder::new(connection).destination(BUS_NAME).path(path);
    Ok(builder.cache_properties(cache).build().await?)
}
