//! `lumenctl effects`: describes the effects that the daemon offers.

use anyhow::Result;
use lumend_dbus::text::{printable, unknown};

use crate::context::Context;
use crate::daemon::select;
use crate::terminal::output::{DIM_GRAY, GOOD};

/// Show each effect's keys, their defaults, and an example
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lumenctl effects\n  lumenctl effects breathe\n  lumenctl effects ring"
)]
pub struct Args {
    /// Only this effect, or those that this light takes
    #[arg(value_name = "EFFECT|LIGHT")]
    name: Option<String>,
}

#[derive(serde::Serialize)]
struct Effect {
    name: String,
    about: String,
    keys: Vec<String>,
    example: String,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_and_snapshot().await?;
    let table = lumend.manager().effect_table().await?.into_iter();
    let mut effects: Vec<_> =
        table.map(|(name, about, keys, example)| Effect { name, about, keys, example }).collect();
    if let Some(name) = &args.name {
        let names: Vec<_> = effects.iter().map(|effect| effect.name.as_str()).collect();
        let expansion = lumend.manager().expand_alias(name).await?;
        let is_alias = !expansion.is_empty();
        let full_text = if is_alias { &expansion } else { name };
        let effect = full_text.split(' ').next().unwrap_or_default().to_ascii_lowercase();
        let wanted = match select::one(&snapshot.lights, name) {
            Ok(light) if !names.contains(&name.as_str()) => &light.effects[..],
            _ if names.contains(&effect.as_str()) => {
                if is_alias && !context.out.wants_json {
                    context.out.line(format_args!("{name} is short for '{expansion}'.\n"))?;
                }
                &[effect][..]
            }
            _ => anyhow::bail!(
                "{}; for a trigger of the kernel's, see `lumenctl effects kernel`",
                unknown("effect or light", name, &names)
            ),
        };
        effects.retain(|effect| wanted.contains(&effect.name));
    }
    let out = &context.out;
    if out.wants_json {
        return Ok(out.json(&effects)?);
    }
    let room = out.width().unwrap_or(80).saturating_sub("  example  ".len());
    for (position, Effect { name, about, keys, example }) in effects.iter().enumerate() {
        let gap = if position > 0 { "\n" } else { "" };
        let name = out.tinted(&printable(name), Some(GOOD));
        out.line(format_args!("{gap}{name}: {}", printable(about)))?;
        for (number, line) in wrapped(keys, room).iter().enumerate() {
            let label = if number == 0 { "keys   " } else { "       " };
            out.line(format_args!("  {}  {}", out.tinted(label, Some(DIM_GRAY)), printable(line)))?;
        }
        let label = out.tinted("example", Some(DIM_GRAY));
        out.line(format_args!("  {label}  --effect '{}'", printable(example)))?;
    }
    Ok(())
}

fn wrapped(words: &[String], room: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in words {
        match lines.last_mut().filter(|line| line.len() + 1 + word.len() <= room) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.clone()),
        }
    }
    lines
}
