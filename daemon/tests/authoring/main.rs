//! Tests of what a product's author runs with no bus: `--test`, `--check` and `--legend`.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

mod boards;
mod broken_examples;
mod check;
mod halt;
mod legend;
mod limits;
mod output;
mod product_tests;
#[path = "../../core/tests/pipeline/rig/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the core's tests use the rest")]
mod rig;
mod search;

use lumend_testbed::Product;

const BOARD: &str = r#"[chip.front]
model = "is31fl3196a"
bus = 1
address = 0x64
[led.status]
outputs = "front:1-3"
colors = ["red", "green", "blue"]
[input.a]
[input.b]
"#;

/// A product with an RGB light `status`, the inputs `a` and `b`, and `more` from line 10 on.
fn product(more: &str) -> Product {
    Product::new(&format!("{BOARD}{more}"))
}

/// A scene that gives `status` a color. `keys` are further lines.
fn scene(name: &str, when: &str, color: &str, keys: &str) -> String {
    format!("[scene.{name}]\nwhen = \"{when}\"\nleds.status.color = \"{color}\"\n{keys}\n")
}
