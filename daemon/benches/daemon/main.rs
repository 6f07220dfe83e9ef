//! Benchmarks the release daemon on a real broker, with simulated chips whose messages take real
//! time.
//!
//! `make bench` runs every part, and `make bench ONLY=name` runs the named ones.
#![allow(clippy::unwrap_used, reason = "a failure here should stop the benchmark")]

mod animations;
mod authoring;
mod calls;
mod commands;
mod footprint;
mod frames;
mod growth;
mod inputs;
mod instructions;
mod measure;
mod product;
mod renderer;
mod scenes;
mod short_forms;
mod strips;
mod wire;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let only: Vec<_> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let wants =
        |part: &str| (only.is_empty() || only.iter().any(|name| name == part)) && heading(part);
    if wants("bytes") {
        wire::single_changes().await;
        wire::moving_boards().await;
    }
    if wants("strips") {
        strips::same_pictures().await;
        strips::rainbows().await;
    }
    if wants("renderer") {
        renderer::beside_a_plain_loop().await;
    }
    if wants("calls") {
        calls::time_per_set().await;
    }
    if wants("instructions") {
        instructions::per_set().await;
    }
    if wants("latency") {
        calls::set_to_update().await;
    }
    if wants("footprint") {
        footprint::memory_and_start().await;
    }
    if wants("wakes") {
        footprint::wake_ups().await;
        footprint::slow_fade().await;
    }
    if wants("animations") {
        animations::playing().await;
        animations::loading();
    }
    if wants("inputs") {
        inputs::growth().await;
        inputs::network_ports().await;
    }
    if wants("product") {
        product::appliance().await;
    }
    if wants("load") {
        frames::full_load().await;
    }
    if wants("intervals") {
        frames::intervals().await;
    }
    if wants("growth") {
        growth::tenfold().await;
        growth::displays().await;
        growth::followers().await;
    }
    if wants("commands") {
        commands::on_each_size();
    }
    if wants("scenes") {
        scenes::reloads().await;
        scenes::switching().await;
        scenes::conditions().await;
        scenes::neighbours().await;
        scenes::saves().await;
    }
    if wants("from") {
        short_forms::change_through_a_chain().await;
    }
    if wants("each") {
        short_forms::reading_copies().await;
    }
    if wants("authoring") {
        authoring::simulated_weeks().await;
        authoring::checks().await;
    }
    if wants("soak") {
        growth::soak().await;
    }
}

fn heading(part: &str) -> bool {
    println!("\n{part}");
    true
}
