//! The calls that the panel's page can make. `client/panel/server.js` describes the JSON of each
//! answer.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;
use lumend_client::names::BUS_NAME;
use lumend_client::proxy::EffectField;
use lumend_client::{Error, ErrorKind, InputInfo, LightInfo, Lumend, Snapshot};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tokio::sync::watch;
use tokio::time::timeout;
use zbus::fdo::DBusProxy;

use super::edit::Edit;
use super::export;
use crate::context::Context;
use crate::daemon::retry::wait_until_latched;
use crate::daemon::{live, select};
use crate::preview::{Preview, unnamed_output};

/// The longest that a request for the objects waits for a change. Some properties, such as a chip's
/// Draw, change without a signal.
const LONG_POLL_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Api {
    lumend: Lumend,
    changes: watch::Receiver<u64>,
    context: Context,
    /// The lights from the latest snapshot. They give the layout in which each frame is drawn.
    lights: RefCell<Vec<LightInfo>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SceneRequest {
    scene: String,
    active: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InputRequest {
    input: String,
    value: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReleaseRequest {
    claim: u64,
}

impl Api {
    pub fn new(lumend: Lumend, changes: watch::Receiver<u64>, context: Context) -> Self {
        Self { lumend, changes, context, lights: RefCell::default() }
    }

    pub fn explain(&self, error: &anyhow::Error) -> String {
        self.context.explain(error)
    }

    /// Returns all of the daemon's objects. It first waits until something has changed since the
    /// answer whose `count` was `after`.
    pub async fn objects(&self, after: u64) -> Value {
        let mut changes = self.changes.clone();
        // A change and a timeout both lead to an answer, so the outcome of the wait is not needed.
        let _ = timeout(LONG_POLL_TIMEOUT, changes.wait_for(|&count| count != after)).await;
        let count = *changes.borrow();
        match self.read_objects().await {
            Ok(board) => json!({ "count": count, "board": board }),
            Err(error) => json!({ "count": count, "problem": self.explain(&error) }),
        }
    }

    async fn read_objects(&self) -> Result<Value> {
        let Snapshot { lights, chips, scenes, claims, inputs, .. } = self.snapshot().await?;
        let drawn = lights.iter().map(|light| {
            let mut value = json!(light);
            let preview = preview(light);
            value["spots"] = json!(preview.leds);
            value["glows"] = shown_colors(&preview).into();
            value["spare_of"] = unnamed_output(light).map(|(chip, _)| chip).into();
            value
        });
        let manager = self.lumend.manager();
        let history = manager.scene_history().await?.into_iter();
        let history = history.map(|(age_ms, scene, active, cause)| {
            json!({ "age_ms": age_ms, "scene": scene, "active": active, "cause": cause })
        });
        let bus = DBusProxy::new(self.lumend.connection()).await?;
        Ok(json!({
            "lights": drawn.collect::<Value>(), "chips": chips, "scenes": scenes, "claims": claims,
            "inputs": self.with_examples(&inputs).await?, "effects": self.effects().await?,
            "animations": self.lumend.animations().await?,
            "history": history.collect::<Value>(),
            // The daemon's name can move to a new connection without a restart.
            "pid": bus.get_connection_unix_process_id(BUS_NAME.try_into()?).await.ok(),
        }))
    }

    async fn with_examples(&self, inputs: &[InputInfo]) -> Result<Value> {
        let examples = self.lumend.manager().input_examples().await?;
        let mut examples = HashMap::<_, _>::from_iter(examples);
        let described = inputs.iter().map(|input| {
            let mut value = json!(input);
            value["examples"] = json!(examples.remove(&input.name).unwrap_or_default());
            value
        });
        Ok(described.collect())
    }

    async fn effects(&self) -> Result<Value> {
        let manager = self.lumend.manager();
        let forms = manager.effect_fields().await?;
        let field = |(entry, kind, unit, choices): &EffectField| {
            let (key, usual) = entry.split_once('=').unwrap_or((entry, ""));
            json!({ "key": key, "usual": usual, "kind": kind, "unit": unit, "choices": choices })
        };
        let effects = manager.effect_table().await?.into_iter().map(|(name, about, _, example)| {
            let form = forms.iter().find(|(own, ..)| *own == name);
            let fields: Value = form.iter().flat_map(|(_, _, fields)| fields).map(field).collect();
            let starter = form.map_or(&example, |(_, starter, _)| starter);
            json!({ "name": name, "about": about, "starter": starter, "fields": fields })
        });
        Ok(effects.collect())
    }

    /// Reads the daemon's objects. It fails if the daemon is not running, so that opening the page
    /// does not start one that somebody has stopped.
    async fn snapshot(&self) -> Result<Snapshot> {
        if !self.lumend.restarts().await?.is_running().await? {
            return Err(Error::NotRunning.into());
        }
        let snapshot = self.lumend.snapshot().await?;
        self.lights.replace(snapshot.lights.clone());
        Ok(snapshot)
    }

    /// Returns the shown color of every LED. It first waits until a light differs from the frame
    /// with the number `after`.
    pub async fn shown_colors(&self, after: u64) -> Result<Value> {
        let (frame, shown) = self.lumend.await_shown(&[], after).await?;
        let mut lights = self.lights.borrow().clone();
        live::update_shown(&mut lights, shown, &self.lumend).await?;
        let of = |light: &LightInfo| (light.name.clone(), shown_colors(&preview(light)).into());
        Ok(json!({ "frame": frame, "glows": lights.iter().map(of).collect::<Map<_, _>>() }))
    }

    pub async fn export(&self) -> Result<Value> {
        Ok(json!(export::of(&self.snapshot().await?, self.context.is_session)))
    }

    pub async fn edit(&self, edit: Edit) -> Result<()> {
        let snapshot = self.snapshot().await?;
        let light = select::one(&snapshot.lights, &edit.light)?;
        self.lumend.apply([(&light.name, edit.state(light, &self.lumend).await?)]).await?;
        if edit.shot {
            self.lumend.led(&light.name).await?.shot().await?;
        }
        Ok(wait_until_latched(&self.lumend, &[light]).await?)
    }

    pub async fn set_scene_active(
        &self,
        SceneRequest { scene, active }: SceneRequest,
    ) -> Result<()> {
        let snapshot = self.snapshot().await?;
        let scene = select::one(&snapshot.scenes, &scene)?;
        Ok(self.lumend.scene(&scene.name).await?.set_active(active).await?)
    }

    pub async fn set_input(&self, InputRequest { input, value }: InputRequest) -> Result<()> {
        let snapshot = self.snapshot().await?;
        Ok(self.lumend.set_input(&select::one(&snapshot.inputs, &input)?.name, value).await?)
    }

    pub async fn release(&self, ReleaseRequest { claim }: ReleaseRequest) -> Result<()> {
        let claim = self.lumend.claim_with_id(&claim.to_string()).await?;
        match claim.release().await.map_err(Error::from) {
            Err(error) if error.kind() == Some(ErrorKind::UnknownObject) => Ok(()),
            outcome => Ok(outcome?),
        }
    }
}

/// Lays out one light for the page. The page scales a preview to fit, so only a straight strip
/// needs to wrap. A long one gets longer rows, so that its picture stays wider than it is tall.
fn preview(light: &LightInfo) -> Preview {
    let line = light.strip.as_ref().filter(|strip| strip.shape != "ring");
    let per_row = line.map_or(1024, |strip| (3 * strip.length as usize).isqrt().max(28));
    Preview::of_light(light, 2 * per_row)
}

/// Encodes each LED of a preview as eight hexadecimal digits: its color on a screen, and then its
/// strength.
fn shown_colors(preview: &Preview) -> String {
    let digits = preview.leds.iter().map(|led| {
        let [red, green, blue] = led.shown_color.screen_color();
        format!("{:08x}", u32::from_be_bytes([red, green, blue, led.shown_color.strength()]))
    });
    digits.collect()
}
