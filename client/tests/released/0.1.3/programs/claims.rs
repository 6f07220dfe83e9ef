//! Uses what the library offers for claims and previews, with the types that it had. It must compile.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::sync::Arc;

use futures_util::Stream;
use lumend_client::proxy::*;
use lumend_client::zbus::{self, OwnedVariant, Variant};
use lumend_client::*;
use serde::Serialize;

/// Runs on the demo's board, and gives what the logo shows under a red claim.
pub async fn run(connection: &zbus::Connection) -> Result<Shown> {
    let lumend = Lumend::on(connection).await?;
    let mut restarts: Restarts = lumend.restarts().await?;
    let _: bool = restarts.is_running().await?;
    restarts.until_running().await?;
    lumend.configure_all("front", [ChipSetting::Enabled(true)]).await?;
    let plain = lumend.claim([("ring", State::new())], 0).await?;
    let _: ClaimProxy<'static> = lumend.claim_with_id(plain.id()).await?;
    let claim: ReturningClaim = lumend.returning_claim([("logo", State::new())], 1i32).await?;
    claim.update([("logo", State::new().color("red"))]).await?;
    lumend.sync().await?;
    let (_, shown): (u64, BTreeMap<String, Vec<u8>>) =
        lumend.await_shown(&[String::from("logo")], 0u64).await?;
    claim.release().await?;
    Ok(shown)
}

pub async fn waiting(lumend: &Lumend, mut claim: ReturningClaim) -> Result<impl Stream> {
    let _: bool = lumend.restarts().await?.next().await?;
    for status in [claim.status(), claim.changed().await] {
        match status {
            ClaimStatus::Held(path) => drop::<String>(path),
            ClaimStatus::Refused(error) => drop::<Arc<Error>>(error),
            ClaimStatus::Away | ClaimStatus::Released => {}
            _ => {}
        }
    }
    let mut frames: ShownStream = lumend.shown(["logo"]);
    let _: Option<Result<Shown>> = frames.next().await;
    Ok(frames)
}

pub fn questions(error: &Error, matrix: &MatrixInfo, chip: &ChipInfo) -> [bool; 4] {
    let _: Vec<LedColor> = LedColor::every().collect();
    let _: [LedColor; 2] = [LedColor::WARM_WHITE, LedColor::COLD_WHITE];
    [error.is_unanswered(), error.is_daemon_absent(), matrix.has_segments(), chip.is_kernel_led()]
}

pub async fn proxies(lumend: &Lumend) -> Result<()> {
    type States = HashMap<String, HashMap<String, OwnedVariant>>;
    let manager: &ManagerProxy<'static> = lumend.manager();
    let _: Vec<(String, String, Vec<String>, String)> = manager.effect_table().await?;
    let _: (u64, BTreeMap<String, Vec<u8>>) = manager.await_shown(&[""], 0u64).await?;
    let _: u32 = lumend.led("").await?.on_brightness().await?;
    let matrix = lumend.matrix("").await?;
    let _: (u8, String) = (matrix.depth().await?, matrix.layout().await?);
    let _: (Vec<u8>, Vec<u8>) = matrix.render("").await?;
    let chip = lumend.chip("").await?;
    let _: [f64; 3] =
        [chip.draw().await?, chip.supply_budget().await?, chip.supply_factor().await?];
    let _: String = chip.supply().await?;
    chip.configure(&BTreeMap::<&str, Variant<'_>>::new()).await?;
    let claim = lumend.claim_with_id("").await?;
    let _: [States; 2] = [lumend.scene("").await?.states().await?, claim.states().await?];
    let _: [u32; 2] = [claim.uid().await?, claim.remaining_ms().await?];
    let _: String = claim.program().await?;
    Ok(())
}

pub fn snapshot(snapshot: &Snapshot, light: &LightInfo, matrix: &MatrixInfo) -> LayerInfo {
    let _: (u32, &[u8]) = (light.on_brightness, light.pixels());
    let _: (u8, &String) = (matrix.depth, &matrix.layout);
    for chip in &snapshot.chips {
        let _: ([f64; 3], &String) =
            ([chip.draw, chip.supply_budget, chip.supply_factor], &chip.supply);
    }
    for scene in &snapshot.scenes {
        let _: &BTreeMap<String, LayerInfo> = &scene.states;
    }
    for claim in &snapshot.claims {
        let _: [&String; 2] = [&claim.id, &claim.program];
        let _: (Option<u32>, u32) = (claim.uid, claim.remaining_ms);
        let _: &BTreeMap<String, LayerInfo> = &claim.states;
    }
    snapshot.showing(light)
}

pub fn layer_info(info: &LayerInfo) -> impl Clone + Debug + Serialize {
    let _: (u32, &Option<String>, &Vec<u32>) = (info.brightness, &info.color, &info.intensity);
    let _: [&String; 2] = [&info.effect, &info.text];
    let _: [&Vec<u8>; 2] = [&info.pixels, &info.dots];
    info
}
