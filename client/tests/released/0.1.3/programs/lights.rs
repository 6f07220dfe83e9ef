//! Uses what the library offers for lights, chips and scenes, with the types that it had. It must compile.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::time::Duration;

use lumend_client::names::{self, Folder, interface};
use lumend_client::proxy::*;
use lumend_client::zbus::{self, OwnedObjectPath};
use lumend_client::*;
use serde::Serialize;

/// Runs on the demo's board.
pub async fn run(connection: &zbus::Connection) -> Result<Snapshot> {
    let lumend: Lumend = Lumend::on(connection).await?.following().clone();
    let _: (&zbus::Connection, String) = (lumend.connection(), lumend.version().await?);
    let logo = State::new()
        .brightness(9u32)
        .scale(0.5)
        .effect("none")
        .color("red")
        .intensity(&[255u8, 0, 0]);
    let sign = State::default().text("").pixels(Vec::<u8>::new()).dots([]).fade(Duration::ZERO);
    lumend.apply([("logo", logo), ("sign", sign)]).await?;
    let claim: ClaimGuard = lumend.claim([("ring", State::new())], 1i32).await?;
    let _: &zbus::ObjectPath<'_> = claim.path();
    claim.update([(String::from("logo"), State::new())]).await?;
    claim.release().await?;
    lumend.claim_for([("ring", State::new())], 0, Duration::from_secs(60)).await?.detach();
    lumend.reload().await?;
    lumend.sync().await?;
    lumend.sync_lights(&["logo"]).await?;
    lumend.snapshot().await
}

pub async fn proxies() -> Result<()> {
    let (lumend, _) = (Lumend::system().await?, Lumend::session().await?);
    let _: zbus::fdo::ObjectManagerProxy<'static> = lumend.object_manager().await?;
    let _: LedProxy<'static> = lumend.led("").await?;
    let _: ColorProxy<'static> = lumend.color("").await?;
    let _: StripProxy<'static> = lumend.strip("").await?;
    let _: MatrixProxy<'static> = lumend.matrix("").await?;
    let _: ChipProxy<'static> = lumend.chip("").await?;
    let _: AudioProxy<'static> = lumend.audio("").await?;
    let _: SceneProxy<'static> = lumend.scene("").await?;
    for setting in [
        ChipSetting::Enabled(true),
        ChipSetting::Blanked(true),
        ChipSetting::PwmFrequency(0u32),
        ChipSetting::Current(0u32),
        ChipSetting::Audio(true),
        ChipSetting::Gain(0i32),
        ChipSetting::Agc(String::new()),
    ] {
        lumend.configure("", setting).await?;
    }
    Ok(())
}

pub fn errors(error: Error) -> Option<ErrorKind> {
    use ErrorKind::*;
    let _ =
        [InvalidArgs, NotSupported, AccessDenied, LimitsExceeded, NoSuchLed, ChipOffline, Failed];
    let _ = [UnknownObject, UnknownInterface, UnknownMethod, UnknownProperty, PropertyReadOnly];
    match error {
        Error::NotRunning => error.kind(),
        Error::Refused { kind, message } => {
            ErrorKind::from_name(kind.name()).filter(|_| message.is_empty())
        }
        Error::Bus(error) => Error::from(error).kind(),
        _ => None,
    }
}

pub fn constants(light: &LightInfo, chip: &ChipInfo) {
    use interface::*;
    let _: [&str; 9] = [MANAGER, LED, COLOR, STRIP, MATRIX, CHIP, AUDIO, SCENE, CLAIM];
    let _: [&str; 4] = [names::BUS_NAME, names::GROUP, names::ROOT, &names::path_element("")];
    let folders: [Folder; 5] = Folder::ALL;
    let _: [String; 5] = folders.map(|folder| match folder {
        Folder::Leds | Folder::Chips | Folder::Scenes | Folder::Inputs | Folder::Claims => {
            folder.path(folder.name())
        }
    });
    let _: [Option<Kind>; 4] = [Kind::Single, Kind::Multicolor, Kind::Strip, Kind::Matrix]
        .map(|kind| Kind::from_name(kind.name()));
    let colors: [LedColor; 13] = LedColor::ALL;
    let _: [u8; 13] = LedColor::split(&colors, LedColor::mix(&light.led_colors(), &[0u8]));
    let _: [u8; 3] = LedColor::from_name("").unwrap_or(LedColor { name: "", rgb: [0; 3] }).at(0u8);
    let _: bool = light.is_on_chip("") && chip.is_online();
}

pub async fn manager(proxy: &ManagerProxy<'_>) -> zbus::Result<()> {
    let _: String = proxy.version().await?;
    proxy.apply(&BTreeMap::<String, State>::new()).await?;
    let _: OwnedObjectPath = proxy.claim(&BTreeMap::<String, State>::new(), 0i32, 0u32).await?;
    proxy.sync().await?;
    proxy.sync_lights(&[""]).await?;
    proxy.reload().await?;
    Ok(())
}

pub async fn led(proxy: &LedProxy<'_>) -> zbus::Result<()> {
    let _: String = proxy.name().await?;
    let _: String = proxy.kind().await?;
    let _: Vec<String> = proxy.outputs().await?;
    let _: u32 = proxy.max_brightness().await?;
    let _: f64 = proxy.max_scale().await?;
    let _: u32 = proxy.brightness().await?;
    proxy.set_brightness(0u32).await?;
    let _: f64 = proxy.scale().await?;
    proxy.set_scale(0f64).await?;
    let _: String = proxy.effect().await?;
    proxy.set_effect("").await?;
    let _: Vec<String> = proxy.effects().await?;
    let _: bool = proxy.offloaded().await?;
    let _: OwnedObjectPath = proxy.layer().await?;
    let _: Vec<u8> = proxy.shown().await?;
    proxy.shot().await?;
    let _ = proxy.receive_finished().await?;
    Ok(())
}

pub async fn color(proxy: &ColorProxy<'_>) -> zbus::Result<()> {
    let _: Vec<String> = proxy.colors().await?;
    let _: Vec<u32> = proxy.intensity().await?;
    proxy.set_intensity(&[0u32]).await?;
    let _: String = proxy.color().await?;
    proxy.set_color("").await?;
    Ok(())
}

pub async fn strip(proxy: &StripProxy<'_>) -> zbus::Result<()> {
    let _: u32 = proxy.length().await?;
    let _: String = proxy.shape().await?;
    let _: Vec<u8> = proxy.pixels().await?;
    proxy.set_pixels(&[0u8]).await?;
    Ok(())
}

pub async fn matrix(proxy: &MatrixProxy<'_>) -> zbus::Result<()> {
    let _: u32 = proxy.width().await?;
    let _: u32 = proxy.height().await?;
    let _: Vec<u8> = proxy.present().await?;
    let _: Vec<u32> = proxy.dot_columns().await?;
    let _: Vec<u8> = proxy.pixels().await?;
    proxy.set_pixels(&[0u8]).await?;
    let _: String = proxy.text().await?;
    proxy.set_text("").await?;
    let _: Vec<u8> = proxy.dots().await?;
    proxy.set_dots(&[0u8]).await?;
    let _: Vec<u8> = proxy.shown_dots().await?;
    let _: bool = proxy.fits("").await?;
    Ok(())
}

pub async fn chip(proxy: &ChipProxy<'_>) -> zbus::Result<()> {
    let _: String = proxy.name().await?;
    let _: String = proxy.model().await?;
    let _: String = proxy.bus().await?;
    let _: u8 = proxy.address().await?;
    let _: String = proxy.state().await?;
    let _: String = proxy.last_error().await?;
    let _: bool = proxy.enabled().await?;
    proxy.set_enabled(true).await?;
    let _: bool = proxy.blanked().await?;
    proxy.set_blanked(true).await?;
    let _: u32 = proxy.pwm_frequency().await?;
    proxy.set_pwm_frequency(0u32).await?;
    let _: u32 = proxy.current().await?;
    proxy.set_current(0u32).await?;
    let _: u64 = proxy.frames().await?;
    let _: u64 = proxy.bytes().await?;
    let _: u64 = proxy.errors().await?;
    proxy.reset().await?;
    let _ = proxy.receive_breath_mark().await?;
    Ok(())
}

pub async fn audio(proxy: &AudioProxy<'_>) -> zbus::Result<()> {
    let _: bool = proxy.enabled().await?;
    proxy.set_enabled(true).await?;
    let _: i32 = proxy.gain().await?;
    proxy.set_gain(0i32).await?;
    let _: String = proxy.agc().await?;
    proxy.set_agc("").await?;
    Ok(())
}

pub async fn scene(proxy: &SceneProxy<'_>) -> zbus::Result<()> {
    let _: String = proxy.name().await?;
    let _: i32 = proxy.priority().await?;
    let _: bool = proxy.active().await?;
    proxy.set_active(true).await?;
    Ok(())
}

pub async fn claim(proxy: &ClaimProxy<'_>) -> zbus::Result<()> {
    let _: String = proxy.owner().await?;
    let _: i32 = proxy.priority().await?;
    proxy.update(&BTreeMap::<String, State>::new()).await?;
    proxy.release().await?;
    Ok(())
}

pub fn snapshot(info: &Snapshot) -> impl Clone + Debug + Serialize {
    let _: &Vec<LightInfo> = &info.lights;
    let _: &Vec<ChipInfo> = &info.chips;
    let _: &Vec<SceneInfo> = &info.scenes;
    let _: &Vec<ClaimInfo> = &info.claims;
    info
}

pub fn light_info(info: &LightInfo) -> impl Clone + Debug + Serialize {
    let _: &String = &info.name;
    let _: &String = &info.path;
    let _: &Kind = &info.kind;
    let _: &Vec<String> = &info.outputs;
    let _: &u32 = &info.max_brightness;
    let _: &f64 = &info.max_scale;
    let _: &u32 = &info.brightness;
    let _: &f64 = &info.scale;
    let _: &String = &info.effect;
    let _: &Vec<String> = &info.effects;
    let _: &bool = &info.offloaded;
    let _: &String = &info.layer;
    let _: &Vec<u8> = &info.shown;
    let _: &Option<ColorInfo> = &info.color;
    let _: &Option<StripInfo> = &info.strip;
    let _: &Option<MatrixInfo> = &info.matrix;
    info
}

pub fn color_info(info: &ColorInfo) -> impl Clone + Debug + Serialize {
    let _: &Vec<String> = &info.colors;
    let _: &Vec<u32> = &info.intensity;
    let _: &String = &info.color;
    info
}

pub fn strip_info(info: &StripInfo) -> impl Clone + Debug + Serialize {
    let _: &u32 = &info.length;
    let _: &String = &info.shape;
    let _: &Vec<u8> = &info.pixels;
    info
}

pub fn matrix_info(info: &MatrixInfo) -> impl Clone + Debug + Serialize {
    let _: &u32 = &info.width;
    let _: &u32 = &info.height;
    let _: &Vec<u8> = &info.present;
    let _: &Vec<u32> = &info.dot_columns;
    let _: &Vec<u8> = &info.pixels;
    let _: &String = &info.text;
    let _: &Vec<u8> = &info.dots;
    let _: &Vec<u8> = &info.shown_dots;
    info
}

pub fn chip_info(info: &ChipInfo) -> impl Clone + Debug + Serialize {
    let _: &String = &info.name;
    let _: &String = &info.path;
    let _: &String = &info.model;
    let _: &String = &info.bus;
    let _: &u8 = &info.address;
    let _: &String = &info.state;
    let _: &String = &info.last_error;
    let _: &bool = &info.enabled;
    let _: &bool = &info.blanked;
    let _: &u32 = &info.pwm_frequency;
    let _: &u32 = &info.current;
    let _: &u64 = &info.frames;
    let _: &u64 = &info.bytes;
    let _: &u64 = &info.errors;
    let _: &Option<AudioInfo> = &info.audio;
    info
}

pub fn audio_info(info: &AudioInfo) -> impl Clone + Debug + Serialize {
    let _: &bool = &info.enabled;
    let _: &i32 = &info.gain;
    let _: &String = &info.agc;
    info
}

pub fn scene_info(info: &SceneInfo) -> impl Clone + Debug + Serialize {
    let _: &String = &info.name;
    let _: &String = &info.path;
    let _: &i32 = &info.priority;
    let _: &bool = &info.active;
    info
}

pub fn claim_info(info: &ClaimInfo) -> impl Clone + Debug + Serialize {
    let _: &String = &info.path;
    let _: &String = &info.owner;
    let _: &i32 = &info.priority;
    info
}
