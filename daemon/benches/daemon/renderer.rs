//! Times each way to fill a frame, beside a plain loop in C.
//!
//! A frame counts with all that the daemon does for it, up to the write to a file that stands in for
//! /dev/spidev.

use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use lumend_client::{Lumend, State};
use lumend_testbed::{Daemon, MessageBus, Run, in_repository};
use tokio::time::sleep;

use crate::measure::{Usage, counters, median, micros};
use crate::strips::start_with_stand_in;

/// Each size, as the pixels in a row and the number of rows.
const SIZES: [(usize, usize); 2] = [(30, 10), (256, 16)];
const FRAME_RATE: u32 = 200;
const TIME: Duration = Duration::from_millis(600);
/// A budget in mA that dims nothing.
const AMPLE: u32 = 400_000;

#[derive(Clone, Copy, Debug)]
enum Work {
    Effect(&'static str),
    Fade,
    TransparentLayer,
    Scroll,
    Stream,
    /// A rainbow that its supply dims.
    Supply,
    /// A rainbow with `gamma = 2.2`.
    Gamma,
}

const WORKS: [Work; 13] = [
    Work::Effect("rainbow period=1s"),
    Work::Effect("spin background=navy"),
    Work::Effect("chase period=1s gap=100"),
    Work::Effect("breathe rise=300 fall=300"),
    Work::Effect("timer delay_on=5 delay_off=5"),
    Work::Effect("pattern red 300 blue 300"),
    Work::Effect("play candle smooth speed=10"),
    Work::Fade,
    Work::TransparentLayer,
    Work::Scroll,
    Work::Stream,
    Work::Supply,
    Work::Gamma,
];

pub async fn beside_a_plain_loop() {
    let bus = Arc::new(MessageBus::session());
    let (source, program) = (in_repository("daemon/benches/daemon/rainbow.c"), bus.scratch("loop"));
    Command::new("cc").args(["-O2", "-o"]).args([&program, &source]).arg("-lm").run().ok();
    let [few, many] = SIZES.map(|(width, height)| width * height);
    for work in WORKS {
        let (mut floor, mut small, mut large) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..3 {
            floor.push(Command::new(&program).run().ok().trim().parse().unwrap());
            small.push(time_of_frame(work, SIZES[0]).await);
            large.push(time_of_frame(work, SIZES[1]).await);
        }
        let [floor, small, large] = [floor, small, large].map(|times| median(&times));
        let per_pixel = 1000.0 * (large - small) / (many - few) as f64;
        println!(
            "  {work:?}: {small:.0} us for {few} pixels, {large:.0} us for {many}; one more {per_pixel:.1} ns; the loop {floor:.2} ns; ratio {:.1}",
            per_pixel / floor
        );
    }
}

/// The daemon's microseconds of processor time for one frame.
async fn time_of_frame(work: Work, (width, height): (usize, usize)) -> f64 {
    let pixels = width * height;
    let daemon = start(work, width, pixels);
    let lumend = daemon.bus.client().await;
    let lit = State::new().brightness(255).color("orange");
    let rainbow = lit.clone().effect("rainbow period=1s");
    let state = match work {
        Work::Effect(effect) => lit.effect(effect),
        Work::Fade => lit.pixels(picture(pixels, 0)).fade(2 * TIME),
        Work::Scroll => lit.text("Any text at all. ".repeat(40)).effect("scroll speed=2000"),
        Work::Stream => lit,
        Work::TransparentLayer | Work::Supply | Work::Gamma => rainbow,
    };
    lumend.apply([("light", state)]).await.unwrap();
    if let Work::TransparentLayer = work {
        let comet = State::new().effect("spin").transparent(true);
        lumend.claim_for([("light", comet)], 0, 10 * TIME).await.unwrap().detach();
    }
    let before = counters(&lumend).await[0].0;
    let (usage, _) = match work {
        Work::Stream => Usage::during(daemon.pid(), stream(&lumend, pixels)).await,
        _ => Usage::during(daemon.pid(), sleep(TIME)).await,
    };
    micros(usage.cpu) / (counters(&lumend).await[0].0 - before) as f64
}

fn start(work: Work, width: usize, pixels: usize) -> Daemon {
    let budget = if let Work::Supply = work { 5 * pixels as u32 } else { AMPLE };
    let light = match work {
        Work::Scroll => format!("[matrix.light]\nwidth = {width}"),
        Work::Gamma => "[led.light]\ngamma = 2.2".into(),
        _ => "[led.light]".into(),
    };
    let config = format!(
        "frame-rate = {FRAME_RATE}\n\
         [chip.tape]\nmodel = \"ws2812\"\nbus = \"/dev/null\"\nlength = {pixels}\n\
         [supply.bench]\nchips = [\"tape\"]\nmax-current = {budget}\n\
         {light}\noutputs = \"tape:1-{pixels}\""
    );
    start_with_stand_in(&Arc::new(MessageBus::session()), &config)
}

fn picture(pixels: usize, number: usize) -> Vec<u8> {
    (0..3 * pixels).map(|output| ((output * 37 + number) % 256) as u8).collect()
}

async fn stream(lumend: &Lumend, pixels: usize) {
    let interval = Duration::from_secs(1) / FRAME_RATE;
    for number in 0..TIME.div_duration_f64(interval) as usize {
        lumend.apply([("light", State::new().pixels(picture(pixels, number)))]).await.unwrap();
        sleep(interval).await;
    }
}
