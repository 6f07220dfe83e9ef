//! Uses what the library offers for inputs, animations and stacks, with the types that it had. It must compile.

use std::collections::BTreeMap;
use std::time::Duration;

use lumend_client::proxy::*;
use lumend_client::zbus::{self, OwnedObjectPath, Variant};
use lumend_client::*;

/// Runs on the example of a voice assistant, and returns the objects while it listens under a
/// notice.
pub async fn run(connection: &zbus::Connection) -> Result<Snapshot> {
    let lumend = Lumend::on(connection).await?;
    lumend.set_input("phase", "listening").await?;
    lumend.set_input("direction", 90).await?;
    let minute = Duration::from_secs(60);
    let options: ClaimOptions =
        ClaimOptions::new().priority(70i32).timeout(minute).fade_out(minute);
    let notice = [("ring", State::new().effect("timer repeat=60").transparent(true))];
    lumend.claim_with(notice, options.once()).await?.detach();
    let _: Vec<AnimationInfo> = lumend.animations().await?;
    lumend.snapshot().await
}

async fn proxies(lumend: &Lumend) -> Result<()> {
    let input: InputProxy<'static> = lumend.input("a").await?;
    let _: [String; 4] = [
        input.name().await?,
        input.source().await?,
        input.value().await?,
        input.last_error().await?,
    ];
    let _: (bool, ()) = (input.settable().await?, input.set_value("1").await?);
    let scene = lumend.scene("a").await?;
    let _: (Vec<String>, Vec<String>, u32) =
        (scene.when().await?, scene.dimmed().await?, scene.remaining_ms().await?);
    let _: Vec<(String, String, String, bool)> = scene.clauses().await?;
    let led = lumend.led("a").await?;
    let _: (Vec<OwnedObjectPath>, f64, u32) =
        (led.layers().await?, led.dim().await?, led.visible_step(0u32, 1u32).await?);
    let _: Vec<(String, u32, u32)> = lumend.manager().animations().await?;
    let options = BTreeMap::<&str, Variant<'_>>::new();
    let _: OwnedObjectPath = lumend.manager().claim_with(&BTreeMap::new(), &options).await?;
    let claim: ReturningClaim =
        lumend.returning_claim_with([("a", State::new())], ClaimOptions::default()).await?;
    let _: ClaimStatus = claim.status();
    let _: bool = Error::NotRunning.is_daemon_absent();
    let _: [&str; 4] = [
        names::BUS_NAME,
        names::Folder::Inputs.name(),
        names::interface::INPUT,
        &names::Folder::Inputs.path("a"),
    ];
    Ok(())
}

fn fields(snapshot: &Snapshot, animation: &AnimationInfo) {
    let (input, scene, light): (&InputInfo, _, _) =
        (&snapshot.inputs[0], &snapshot.scenes[0], &snapshot.lights[0]);
    let _: ([&String; 5], bool) = (
        [&input.name, &input.path, &input.source, &input.value, &input.last_error],
        input.settable,
    );
    let clause: &ClauseInfo = &scene.clauses[0];
    let _: ([&String; 3], bool) = ([&clause.text, &clause.input, &clause.value], clause.holds);
    let _: (u32, &Vec<String>, &Vec<String>, f64) =
        (scene.remaining_ms, &scene.dimmed, &light.layers, light.dim);
    let _: (&String, u32, u32) = (&animation.name, animation.pixels, animation.length_ms);
    for layer in snapshot.stack(light) {
        let layer: StackedLayer<'_> = layer;
        let _: (&str, Option<bool>, u32) =
            (layer.path, layer.state.map(|state| state.transparent), layer.remaining_ms);
    }
}
