//! Compares strips with the Python libraries for them. Both sides write to a file in place of
//! /dev/spidev, and the daemon does so through its real driver.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use lumend_client::State;
use lumend_hardware::sim::SimStrip;
use lumend_testbed::{Daemon, MessageBus, Run, in_repository};
use tokio::time::sleep;

use crate::measure::{Usage, counters, median, micros};

/// Each model with its library, and with the clocks in Hz that lumend and the library use for it.
const PEERS: [(&str, &str, [u32; 2]); 2] = [
    ("ws2812", "neopixel_spi", [3_000_000, 6_400_000]),
    ("apa102", "apa102-pi", [4_000_000, 8_000_000]),
];
const PIXELS: usize = 300;

/// Starts a daemon for which any file passes for a spidev node.
pub fn start_with_stand_in(bus: &Arc<MessageBus>, config: &str) -> Daemon {
    let shim = bus.scratch("spidev.so");
    let source = in_repository("daemon/benches/daemon/spidev.c");
    Command::new("cc").args(["-shared", "-fPIC", "-o"]).args([&shim, &source]).run().ok();
    Daemon::start_on(bus, config, |command| command.env("LD_PRELOAD", &shim))
}

fn start(bus: &Arc<MessageBus>, model: &str, length: usize, sink: &Path, more: &str) -> Daemon {
    // The peers have no budget, so this one is too large to dim anything.
    let config = format!(
        "frame-rate = 60\n[chip.tape]\nmodel = {model:?}\nbus = {sink:?}\nlength = {length}\n\
         [supply.bench]\nchips = [\"tape\"]\nmax-current = 200000\n{more}"
    );
    start_with_stand_in(bus, &config)
}

fn run_library(model: &str, sink: &Path, task: [&str; 2]) -> String {
    let mut python = Command::new("python3");
    python.arg(in_repository("daemon/benches/daemon/strip_peers.py"));
    python.arg(model).arg(sink).args(task).run().ok()
}

/// Returns the daemon's microseconds of processor time for each frame, and its frames per second.
async fn rainbow(model: &str, length: usize) -> (f64, f64) {
    let daemon = start(&Arc::new(MessageBus::session()), model, length, "/dev/null".as_ref(), "");
    daemon.lumenctl(&["set", "tape", "--effect", "rainbow"]).ok();
    let lumend = daemon.bus.client().await;
    let before = counters(&lumend).await[0].0;
    let (usage, time) = Usage::during(daemon.pid(), sleep(Duration::from_secs(3))).await;
    let frames = (counters(&lumend).await[0].0 - before) as f64;
    (micros(usage.cpu) / frames, frames / time.as_secs_f64())
}

pub async fn rainbows() {
    for (model, library, _) in PEERS {
        let (mut ours, mut theirs, mut longer) = (Vec::new(), Vec::new(), Vec::new());
        let mut lowest_rate = f64::MAX;
        for _ in 0..3 {
            for (length, times) in [(PIXELS, &mut ours), (10 * PIXELS, &mut longer)] {
                let (time, rate) = rainbow(model, length).await;
                times.push(time);
                lowest_rate = lowest_rate.min(rate);
            }
            let task = ["rainbow", &PIXELS.to_string()];
            theirs.push(run_library(model, "/dev/null".as_ref(), task).parse().unwrap());
        }
        let [ours, theirs, longer] = [ours, theirs, longer].map(|times| median(&times));
        println!(
            "  {model}: {ours:.0} us a frame; {library} {theirs:.0} us; ratio {:.2}; ten times the pixels {longer:.0} us; at least {lowest_rate:.1} frames/s",
            ours / theirs
        );
    }
}

pub async fn same_pictures() {
    let picture: Vec<u8> = (0..3 * PIXELS).map(|output| (output * 37 % 256) as u8).collect();
    let hex: String = picture.iter().map(|value| format!("{value:02x}")).collect();
    for (model, library, clocks) in PEERS {
        let bus = Arc::new(MessageBus::session());
        let sinks = ["ours", "theirs"].map(|name| bus.scratch(name));
        sinks.iter().for_each(|sink| fs::write(sink, "").unwrap());
        // The libraries send each value as it is.
        let linear = format!("[led.tape]\noutputs = \"tape:1-{PIXELS}\"\ngamma = \"linear\"");
        let daemon = start(&bus, model, PIXELS, &sinks[0], &linear);
        let lumend = daemon.bus.client().await;
        lumend.apply([("tape", State::new().brightness(255).pixels(&*picture))]).await.unwrap();
        lumend.sync().await.unwrap();
        run_library(model, &sinks[1], ["picture", &hex]);
        for (sink, clock_hz) in sinks.iter().zip(clocks) {
            let strip = SimStrip::new(model);
            strip.build(PIXELS, None, None);
            strip.receive(&fs::read(sink).unwrap(), clock_hz);
            let decoded: Vec<_> =
                strip.levels().iter().map(|level| (255.0 * level).round() as u8).collect();
            assert_eq!(decoded, picture, "{model}: {}", sink.display());
        }
        println!(
            "  {model}: the bytes of lumend and of {library} decode to the same {PIXELS} pixels"
        );
    }
}
