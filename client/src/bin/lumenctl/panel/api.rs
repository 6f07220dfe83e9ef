//! The calls that the panel's page can make, each of which reads from the daemon or changes it.
//! `client/panel/server.js` describes the JSON of each answer.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Duration;

use anyhow::{Result, anyhow};
use lumend_client::names::BUS_NAME;
use lumend_client::{InputInfo, LightInfo, Lumend, SceneInfo, Snapshot};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tokio::sync::watch;
use tokio::time::timeout;
use zbus::fdo::DBusProxy;

use super::edit::{self, Edit};
use super::export;
use crate::context::Context;
use crate::daemon::select::Named;
use crate::daemon::{self, fetch, live, select, signals, wait_until_latched};
use crate::preview::{Preview, unnamed_output};

/// The longest that a request for the objects waits for a change. Some properties, such as a chip's
/// Draw, change without a signal.
const LONG_POLL_TIMEOUT: Duration = Duration::from_secs(5);
/// The longest that the daemon may take over a request, before the page is told that it hangs.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Api {
    lumend: Lumend,
    /// Counts the daemon's signals. It closes when the D-Bus connection is lost.
    pub changes: watch::Receiver<u64>,
    pub context: Context,
    /// The lights from the latest snapshot. They give the layout in which each frame is drawn.
    lights: RefCell<Vec<LightInfo>>,
    /// The lights whose slider was dragged to 0, by name.
    drags: RefCell<HashMap<String, DragToZero>>,
}

/// A drag to 0 leaves its last step as the light's OnBrightness, which nobody has chosen.
struct DragToZero {
    from: u32,
    last_step: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PixelRequest {
    light: String,
    pixel: usize,
    color: String,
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
    pub async fn new(lumend: Lumend, context: Context) -> Result<Self> {
        let changes = signals::count(&lumend, None).await?;
        Ok(Self { lumend, changes, context, lights: RefCell::default(), drags: RefCell::default() })
    }

    /// Returns all of the daemon's objects. It first waits until something has changed since the
    /// answer whose `count` was `after`.
    pub async fn objects(&self, after: u64) -> Value {
        let mut changes = self.changes.clone();
        // A change and a timeout both lead to an answer, so the outcome of the wait is not needed.
        let _ = timeout(LONG_POLL_TIMEOUT, changes.wait_for(|&count| count != after)).await;
        let count = *changes.borrow();
        match in_time(self.read_objects()).await {
            Ok(board) => json!({ "count": count, "board": board }),
            Err(error) => json!({ "count": count, "problem": self.context.explain(&error) }),
        }
    }

    async fn read_objects(&self) -> Result<Value> {
        let Snapshot { lights, chips, scenes, claims, inputs, .. } = self.snapshot().await?;
        let manager = self.lumend.manager();
        let mut history = Vec::new();
        for (age_ms, scene, active, cause) in manager.scene_history().await? {
            let cause = self.reword_cause(cause);
            history.push(
                json!({ "age_ms": age_ms, "scene": scene, "active": active, "cause": cause }),
            );
        }
        let bus = DBusProxy::new(self.lumend.connection()).await?;
        let mut examples = HashMap::<_, _>::from_iter(manager.input_examples().await?);
        let inputs = inputs.iter().map(|input| {
            let mut value = json!(input);
            value["examples"] = json!(examples.remove(&input.name).unwrap_or_default());
            value
        });
        Ok(json!({
            "lights": lights.iter().map(with_preview).collect::<Value>(),
            "chips": chips, "scenes": scenes, "claims": claims,
            "inputs": inputs.collect::<Value>(), "effects": self.effects().await?,
            "animations": self.lumend.animations().await?, "history": history,
            // The page detects a restart by the pid, since the D-Bus connection can change without one.
            "pid": bus.get_connection_unix_process_id(BUS_NAME.try_into()?).await.ok(),
        }))
    }

    /// Says so if a scene was switched by hand. The daemon names only the program and its connection.
    fn reword_cause(&self, cause: String) -> String {
        let own_name = self.lumend.connection().unique_name();
        if own_name.is_some_and(|name| cause.ends_with(&format!("connection {name})"))) {
            "switched by hand, in this panel".into()
        } else if cause.starts_with("lumenctl ") {
            format!("switched by hand: {cause}")
        } else {
            cause
        }
    }

    /// Describes each effect: the text that starts it, and the fields of its form on the page.
    async fn effects(&self) -> Result<Vec<Value>> {
        let forms = self.lumend.manager().effect_fields().await?;
        let mut effects = Vec::new();
        for (name, about, _, example) in self.lumend.manager().effect_table().await? {
            let form = forms.iter().find(|(effect, ..)| *effect == name);
            let starter = form.map_or(&example, |(_, starter, _)| starter);
            let mut fields = Vec::new();
            for (entry, kind, unit, choices) in form.iter().flat_map(|(_, _, fields)| fields) {
                let (key, default) = entry.split_once('=').unwrap_or((entry, ""));
                fields.push(json!({
                    "key": key, "usual": default, "kind": kind, "unit": unit, "choices": choices
                }));
            }
            effects.push(
                json!({ "name": name, "about": about, "starter": starter, "fields": fields }),
            );
        }
        Ok(effects)
    }

    async fn snapshot(&self) -> Result<Snapshot> {
        daemon::require_running(&self.lumend).await?;
        let snapshot = self.lumend.snapshot().await?;
        self.lights.replace(snapshot.lights.clone());
        Ok(snapshot)
    }

    async fn one<T: Named + Clone>(&self, name: &str) -> Result<T> {
        daemon::require_running(&self.lumend).await?;
        select::one(&fetch::named(&self.lumend, &[name]).await?, name).cloned()
    }

    /// Returns the shown color of every LED. It first waits until any light (hence the empty list
    /// of names) differs from the frame with the number `after`.
    pub async fn shown_colors(&self, after: u64) -> Result<Value> {
        let (frame, shown) = self.lumend.await_shown(&[], after).await?;
        let mut lights = self.lights.borrow().clone();
        live::update_shown(&mut lights, shown, &self.lumend).await?;
        let mut glows = Map::new();
        for light in &lights {
            glows.insert(light.name.clone(), encode_colors(&preview(light)).into());
        }
        Ok(json!({ "frame": frame, "glows": glows }))
    }

    pub async fn export(&self) -> Result<Value> {
        Ok(json!(export::of(&self.snapshot().await?, self.context.is_session)))
    }

    pub async fn edit(&self, edit: Edit) -> Result<()> {
        let light: &LightInfo = &self.one(&edit.light).await?;
        let state = edit.state(light, self.on_brightness(light), &self.lumend).await?;
        self.lumend.apply([(&light.name, state)]).await?;
        if let (Some(0), Some(from @ 1..)) = (edit.brightness, edit.dragged_from) {
            let drag = DragToZero { from, last_step: light.on_brightness };
            self.drags.borrow_mut().insert(light.name.clone(), drag);
        }
        if edit.shot {
            self.lumend.led(&light.name).await?.shot().await?;
        }
        wait_until_latched(&self.lumend, [light]).await
    }

    /// The Brightness at which an edit turns `light` on, or leaves it on.
    fn on_brightness(&self, light: &LightInfo) -> u32 {
        let mut drags = self.drags.borrow_mut();
        match drags.get(&light.name) {
            Some(drag) if light.brightness == 0 && light.on_brightness == drag.last_step => {
                drag.from.min(light.max_brightness)
            }
            _ => {
                drags.remove(&light.name);
                light.on_brightness
            }
        }
    }

    pub async fn has_color(&self, request: PixelRequest) -> Result<Value> {
        let light = self.one(&request.light).await?;
        Ok(edit::has_color(&light, request.pixel, &request.color, &self.lumend).await?.into())
    }

    pub async fn set_scene(&self, SceneRequest { scene, active }: SceneRequest) -> Result<()> {
        let scene: SceneInfo = self.one(&scene).await?;
        Ok(self.lumend.scene(&scene.name).await?.set_active(active).await?)
    }

    pub async fn set_input(&self, InputRequest { input, value }: InputRequest) -> Result<()> {
        let input: InputInfo = self.one(&input).await?;
        Ok(self.lumend.set_input(&input.name, value).await?)
    }

    pub async fn release(&self, ReleaseRequest { claim }: ReleaseRequest) -> Result<()> {
        daemon::release_claim(&self.lumend, &claim.to_string()).await
    }
}

/// Waits for `calls` to the daemon, and fails if they take too long.
pub async fn in_time<T>(calls: impl Future<Output = Result<T>>) -> Result<T> {
    let seconds = ANSWER_TIMEOUT.as_secs();
    timeout(ANSWER_TIMEOUT, calls).await.map_err(|_| {
        anyhow!("lumend does not answer within {seconds} s; a change may or may not take effect")
    })?
}

/// Returns the properties of `light`, with its LEDs' positions (`spots`) and colors (`glows`). For
/// an output that the configuration does not name, `spare_of` is the name of its chip.
fn with_preview(light: &LightInfo) -> Value {
    let mut value = json!(light);
    let preview = preview(light);
    value["spots"] = json!(preview.leds);
    value["glows"] = encode_colors(&preview).into();
    value["spare_of"] = unnamed_output(light).map(|(chip, _)| chip).into();
    value
}

/// Lays out one light for the page. The page scales a preview to fit, so only a straight strip
/// needs to wrap. A long one gets longer rows, so that its picture stays wider than it is tall.
fn preview(light: &LightInfo) -> Preview {
    const MIN_ROW: usize = 28;
    const NO_WRAP: usize = 1024;
    const COLUMNS_PER_LED: usize = 2;
    let line = light.strip.as_ref().filter(|strip| strip.shape != "ring");
    let per_row = line.map_or(NO_WRAP, |strip| (3 * strip.length as usize).isqrt().max(MIN_ROW));
    Preview::of_light(light, per_row * COLUMNS_PER_LED)
}

/// Encodes each LED as eight hexadecimal digits: its color on a screen, and its amount of light.
fn encode_colors(preview: &Preview) -> String {
    let digits = preview.leds.iter().map(|led| {
        let [red, green, blue] = led.shown_color.screen_color();
        format!("{:08x}", u32::from_be_bytes([red, green, blue, led.shown_color.strength()]))
    });
    digits.collect()
}
