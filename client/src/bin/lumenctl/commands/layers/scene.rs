//! `lumenctl scene`: lists the scenes, or switches one on or off.

use anyhow::Result;
use lumend_client::LightInfo;

use crate::args::values;
use crate::commands::inspect::status::print_scenes;
use crate::context::Context;
use crate::daemon::retry::wait_until_latched;
use crate::daemon::select;
use crate::hints;

/// Switch a scene on or off, or show whether it is on
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lumenctl scene fault on")]
pub struct Args {
    /// The scene; without one, all are listed
    name: Option<String>,
    /// Whether it should lie over its lights
    #[arg(value_parser = values::switch(), ignore_case = true)]
    state: Option<bool>,
    /// Return before the change has latched, and so succeed with a chip offline
    #[arg(long)]
    no_wait: bool,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, before) = context.connect_and_snapshot().await?;
    let Some(name) = &args.name else {
        let out = &context.out;
        return Ok(if out.wants_json {
            out.json(&before.scenes)
        } else {
            print_scenes(out, &before)
        }?);
    };
    let scene = select::one(&before.scenes, name)?;
    let Some(active) = args.state else {
        let out = &context.out;
        return Ok(if out.wants_json {
            out.json(scene)
        } else {
            out.line(if scene.active { "on" } else { "off" })
        }?);
    };
    lumend.scene(&scene.name).await?.set_active(active).await?;
    if args.no_wait {
        return Ok(());
    }
    let showing = if active { &lumend.snapshot().await? } else { &before };
    let shows_scene = |light: &&LightInfo| {
        light.layers.contains(&scene.path)
            && hints::covering_layer(light, &scene.path, showing).is_none()
    };
    let mut lights: Vec<_> = showing.lights.iter().filter(shows_scene).collect();
    if active {
        hints::if_forced_dark(&lights, showing);
    }
    lights.extend(showing.lights.iter().filter(|light| scene.dimmed.contains(&light.name)));
    Ok(wait_until_latched(&lumend, &lights).await?)
}
