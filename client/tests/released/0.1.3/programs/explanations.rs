//! Uses what the library offers for conditions, descriptions and history, with the types that it had. It must compile.

use lumend_client::proxy::*;
use lumend_client::zbus;
use lumend_client::*;

/// Runs on the example of a voice assistant, and returns the objects and the scenes' history while it
/// listens.
pub async fn run(
    connection: &zbus::Connection,
) -> Result<(Snapshot, Vec<(u64, String, bool, String)>)> {
    let lumend = Lumend::on(connection).await?;
    lumend.set_input("phase", "listening").await?;
    lumend.set_input("direction", 90).await?;
    lumend.sync().await?;
    Ok((lumend.snapshot().await?, lumend.manager().scene_history().await?))
}

async fn proxies(lumend: &Lumend) -> Result<()> {
    let (input, scene, led) =
        (lumend.input("a").await?, lumend.scene("a").await?, lumend.led("a").await?);
    let _: [String; 4] = [
        input.reading().await?,
        input.description().await?,
        scene.description().await?,
        led.description().await?,
    ];
    let rows: Vec<ConditionRow> = scene.condition().await?;
    let (_, _, _, _, _, inputs, _): &(u32, String, String, bool, u32, _, Vec<String>) = &rows[0];
    let _: &Vec<(String, String)> = inputs;
    let effects: Vec<(String, String, Vec<EffectField>)> = lumend.manager().effect_fields().await?;
    let _: &(String, String, String, Vec<String>) = &effects[0].2[0];
    let examples: Vec<(String, Vec<InputExample>)> = lumend.manager().input_examples().await?;
    let _: &(String, String) = &examples[0].1[0];
    Ok(())
}

fn fields(snapshot: &Snapshot) {
    let (input, scene, light) = (&snapshot.inputs[0], &snapshot.scenes[0], &snapshot.lights[0]);
    let _: [&String; 4] =
        [&input.reading, &input.description, &scene.description, &light.description];
    let node: &ConditionInfo = &scene.condition[0];
    let _: ([u32; 2], [&String; 2], bool) =
        ([node.depth, node.remaining_ms], [&node.kind, &node.text], node.holds);
    let _: (&Vec<(String, String)>, &Vec<String>) = (&node.inputs, &node.choices);
    let _: Option<u8> = snapshot.chips[0].i2c_address();
}
