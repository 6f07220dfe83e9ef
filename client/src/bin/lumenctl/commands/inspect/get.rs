//! `lumenctl get`: prints the properties of one light.

use anyhow::{Result, bail};
use lumend_client::LightInfo;
use lumend_dbus::text::{printable, unknown};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::context::Context;
use crate::daemon::{fetch, select};
use crate::terminal::output::{DIM_GRAY, Printer};
use crate::terminal::table::{self, cell, tinted};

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
    let lights: Vec<LightInfo> = fetch::named(&context.connect().await?, &[&args.name]).await?;
    let light = select::one(&lights, &args.name)?;
    let out = &context.out;
    let Some(wanted) = &args.property else { return print_properties(out, light) };
    // MaxBrightness, max-brightness and max_brightness all name the same property.
    let bare = |name: &str| name.to_lowercase().replace(['_', '-'], "");
    let properties = properties_of(light);
    let Some((_, value)) = properties.iter().find(|(name, _)| bare(name) == bare(wanted)) else {
        let names: Vec<_> = properties.keys().map(String::as_str).collect();
        bail!(unknown("property", wanted, &names));
    };
    out.json_or(value, || out.line(printable(&plain(value))))
}

pub fn properties_of(object: &impl Serialize) -> Map<String, Value> {
    json!(object).as_object().cloned().unwrap_or_default()
}

/// Prints all properties of a light or a chip. A chip's I2C address is shown in hexadecimal.
pub fn print_properties(out: &Printer, object: &impl Serialize) -> Result<()> {
    let mut properties = properties_of(object);
    if out.wants_json {
        return out.json(&properties);
    }
    if let Some(address) = properties.get_mut("address") {
        *address = format!("{:#04x}", address.as_u64().unwrap_or_default()).into();
    }
    let rows = properties.iter().map(|(name, value)| [tinted(name, DIM_GRAY), cell(plain(value))]);
    let (no_titles, no_optional_columns) = (["", ""], &[]);
    table::print(out, no_titles, no_optional_columns, rows)
}

/// Formats `value` without JSON's quotes and brackets, so that a shell script can use it.
fn plain(value: &Value) -> String {
    let words: Vec<_> = match value {
        Value::String(text) => vec![text.clone()],
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::Object(map) => map.iter().map(|(key, it)| format!("{key}={}", plain(it))).collect(),
        other => vec![other.to_string()],
    };
    words.join(" ")
}
