//! `lumenctl effects`: describes the effects that the daemon offers, such as `breathe`. An effect's
//! keys are its options, such as `period=4s`. An alias is a short name for an effect with options.

use anyhow::{Result, bail};
use lumend_client::LightInfo;
use lumend_dbus::text::{printable, unknown};

use crate::context::Context;
use crate::daemon::{fetch, select};
use crate::terminal::output::{DIM_GRAY, GOOD, Printer};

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
    let lumend = context.connect().await?;
    let out = &context.out;
    let mut effects = Vec::new();
    for (name, about, keys, example) in lumend.manager().effect_table().await? {
        effects.push(Effect { name, about, keys, example });
    }
    if let Some(name) = &args.name {
        let known: Vec<_> = effects.iter().map(|effect| effect.name.as_str()).collect();
        let expansion = lumend.manager().expand_alias(name).await?;
        let is_alias = !expansion.is_empty();
        let full_text = if is_alias { &expansion } else { name };
        let effect_name = full_text.split(' ').next().unwrap_or_default().to_ascii_lowercase();
        // If a light and an effect have the same name, the effect is meant.
        if !known.contains(&name.as_str())
            && let lights = fetch::named::<LightInfo>(&lumend, &[name]).await?
            && let Ok(light) = select::one(&lights, name)
        {
            effects.retain(|effect| light.effects.contains(&effect.name));
        } else if known.contains(&effect_name.as_str()) {
            if is_alias && !out.wants_json {
                out.line(format_args!("{name} is short for '{expansion}'.\n"))?;
            }
            effects.retain(|effect| effect.name == effect_name);
        } else {
            let problem = unknown("effect or light", name, &known);
            bail!("{problem}; for a trigger of the kernel's, see `lumenctl effects kernel`");
        }
    }
    out.json_or(&effects, || print_effects(out, &effects))
}

fn print_effects(out: &Printer, effects: &[Effect]) -> Result<()> {
    let room = out.width().unwrap_or(80).saturating_sub("  example  ".len());
    for (position, Effect { name, about, keys, example }) in effects.iter().enumerate() {
        let gap = if position > 0 { "\n" } else { "" };
        out.line(format!("{gap}{}: {}", out.tinted(&printable(name), GOOD), printable(about)))?;
        for (number, line) in wrapped(keys, room).iter().enumerate() {
            let label = if number == 0 { "keys   " } else { "       " };
            out.line(format_args!("  {}  {}", out.tinted(label, DIM_GRAY), printable(line)))?;
        }
        let label = out.tinted("example", DIM_GRAY);
        out.line(format_args!("  {label}  --effect '{}'", printable(example)))?;
    }
    Ok(())
}

/// Joins `words` with spaces, into lines of at most `room` bytes.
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
