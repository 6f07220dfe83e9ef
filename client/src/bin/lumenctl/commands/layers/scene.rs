//! `lumenctl scene`: lists the scenes, says why one is on or off, or switches it. A scene is a set
//! of light states from the configuration. Its condition, such as `heat > 80`, also switches it.

use std::collections::HashSet;

use anyhow::Result;
use lumend_client::{ConditionInfo, Error, LightInfo, SceneInfo};
use lumend_dbus::text::{input_with_value, printable};

use crate::args::values;
use crate::commands::inspect::status::print_scenes;
use crate::context::Context;
use crate::daemon::{fetch, select, wait_until_latched};
use crate::hints;
use crate::terminal::output::{DIM_GRAY, GOOD, Printer};
use crate::terminal::table::{self, cell, tinted};

/// Switch a scene on or off, or show whether it is on, and why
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
    let lumend = context.connect().await?;
    let out = &context.out;
    let Some(name) = &args.name else {
        let all = lumend.snapshot().await?;
        return out.json_or(&all.scenes, || print_scenes(out, &all));
    };
    let scenes: Vec<SceneInfo> = fetch::named(&lumend, &[name]).await?;
    let scene = select::one(&scenes, name)?;
    let Some(active) = args.state else {
        return out.json_or(scene, || explain(out, scene));
    };
    let switch =
        async || lumend.scene(&scene.name).await?.set_active(active).await.map_err(Error::from);
    if args.no_wait {
        return Ok(switch().await?);
    }
    // Only while the scene is on do its lights tell whether it shows on them.
    if active {
        switch().await?;
    }
    let names = scene.states.keys().chain(&scene.dimmed);
    let while_on = fetch::with_chips(&lumend, fetch::existing(&lumend, names).await?).await?;
    let shows_scene = |light: &&LightInfo| {
        light.layers.contains(&scene.path) && light.cover_of(&scene.path).is_none()
    };
    let mut lights: Vec<_> = while_on.lights.iter().filter(shows_scene).collect();
    if active {
        hints::if_forced_dark(&lights, &while_on);
    } else {
        switch().await?;
    }
    let dimmed: HashSet<_> = scene.dimmed.iter().collect();
    lights.extend(while_on.lights.iter().filter(|light| dimmed.contains(&light.name)));
    wait_until_latched(&lumend, lights).await
}

/// Prints whether the scene is on, and then whether each part of its condition holds.
fn explain(out: &Printer, scene: &SceneInfo) -> Result<()> {
    out.line(if scene.active { "on" } else { "off" })?;
    if !scene.description.is_empty() {
        out.line(format_args!("  {}", printable(&scene.description)))?;
    }
    let row = |node: &ConditionInfo| {
        let verdict = match node.holds {
            true => tinted("  holds", GOOD),
            false if node.kind == "changes" || node.remaining_ms > 0 => cell("  waits"),
            false => tinted("  fails", DIM_GRAY),
        };
        let indent = "  ".repeat(node.depth as usize);
        [verdict, cell(format!("{indent}{}", node.text)), cell(reason(node))]
    };
    let no_titles = [""; 3];
    table::print(out, no_titles, &[], scene.condition.iter().map(row))?;
    // Explain a state that contradicts the condition, whose top-level items are the `clauses`. A
    // `changes` test holds only for an instant, so a scene that has one is left out.
    if scene.clauses.is_empty() || scene.condition.iter().any(|node| node.kind == "changes") {
        return Ok(());
    }
    match scene.clauses.iter().all(|item| item.holds) {
        true if !scene.active => out.line("It has ended, or a client has switched it off. It comes on when its condition has failed and holds again."),
        false if scene.active => out.line("A client has switched it on. It goes off when its condition has held and fails again."),
        _ => Ok(()),
    }
}

/// Returns the values of the inputs that `node` tests, or the time that a `for` still has to wait.
fn reason(node: &ConditionInfo) -> String {
    if node.remaining_ms > 0 {
        return format!("{:.1} s left", f64::from(node.remaining_ms.div_ceil(100)) / 10.0);
    }
    let describe = |(name, value): &(String, String)| input_with_value(name, value);
    node.inputs.iter().map(describe).collect::<Vec<_>>().join(", ")
}
