//! `lumenctl get`: prints the properties of one light.

use anyhow::{Result, anyhow};
use lumend_dbus::text::{printable, unknown};
use serde::Serialize;
use serde_json::Value;

use crate::context::Context;
use crate::daemon::select;
use crate::terminal::output::{DIM_GRAY, Printer};
use crate::terminal::table::{self, Cell, cell};

/// Show the properties of a light
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lumenctl get logo\n  lumenctl get front_1 brightness")]
pub struct Args {
    /// The light
    name: String,
    /// Print just this one's value
    property: Option<String>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (_, snapshot) = context.connect_and_snapshot().await?;
    let light = select::one(&snapshot.lights, &args.name)?;
    print_properties(&context.out, light, args.property.as_deref())
}

pub fn print_properties(out: &Printer, object: &impl Serialize, only: Option<&str>) -> Result<()> {
    let value = serde_json::to_value(object)?;
    let mut properties = value.as_object().cloned().unwrap_or_default();
    if let Some(address) = properties.get_mut("address") {
        *address = format!("{:#04x}", address.as_u64().unwrap_or_default()).into();
    }
    match only {
        None if out.wants_json => out.json(&value)?,
        None => {
            let rows = properties
                .iter()
                .map(|(name, value)| [Cell::tinted(name, DIM_GRAY), cell(plain(value))]);
            table::print(out, ["", ""], rows)?
        }
        Some(wanted) => {
            // Case, hyphens and underscores are ignored, so MaxBrightness, max-brightness and
            // max_brightness name the same property.
            let bare = |name: &str| name.to_lowercase().replace(['_', '-'], "");
            let names: Vec<_> = properties.keys().map(String::as_str).collect();
            let found = properties.iter().find(|(name, _)| bare(name) == bare(wanted));
            let (_, value) = found.ok_or_else(|| anyhow!(unknown("property", wanted, &names)))?;
            if out.wants_json { out.json(value)? } else { out.line(printable(&plain(value)))? }
        }
    }
    Ok(())
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        Value::Object(pairs) => pairs
            .iter()
            .map(|(key, value)| format!("{key}={}", plain(value)))
            .collect::<Vec<_>>()
            .join(" "),
        other => other.to_string(),
    }
}
