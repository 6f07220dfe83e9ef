//! Frames: their size, their cost and their rhythm.

use std::time::Duration;

use lumend_client::names::BUS;
use lumend_client::{Lumend, State};
use lumend_testbed::Daemon;
use tokio::time::sleep;

use crate::calls::run_sets;
use crate::measure::{Usage, chips, micros, percentile, start_traced, update_times, wire_time};

/// Frames and bytes, for each chip.
async fn counters(lumend: &Lumend) -> Vec<(u64, u64)> {
    lumend.sync().await.unwrap();
    lumend.snapshot().await.unwrap().chips.iter().map(|chip| (chip.frames, chip.bytes)).collect()
}

pub async fn bytes() {
    let board = |model| format!("[board.b]\nmodel = \"{model}\"\nbus = 1\ntext = \"888888\"");
    let channels = |numbers: &[u8]| {
        numbers.iter().map(|n| (format!("c0_{n}"), State::new().brightness(9))).collect()
    };
    let on_board = |state| vec![("b".to_owned(), state)];
    let cases = [
        ("36 channels", chips(1, ""), channels(&Vec::from_iter(1..=36))),
        ("one channel", chips(1, ""), channels(&[7])),
        ("channels 1 and 36, sparse", chips(1, "writes = \"sparse\""), channels(&[1, 36])),
        (
            "Micro Dot pHAT, every pixel",
            board("micro-dot-phat"),
            on_board(State::new().pixels([1; 315])),
        ),
        (
            "Micro Dot pHAT, one digit",
            board("micro-dot-phat"),
            on_board(State::new().text("818888")),
        ),
        ("Scroll pHAT, every pixel", board("scroll-phat"), on_board(State::new().pixels([0; 55]))),
    ];
    for (name, config, states) in cases {
        let daemon = Daemon::start(&config);
        let lumend = daemon.bus.client().await;
        let total = async || counters(&lumend).await.iter().map(|chip| chip.1).sum::<u64>();
        let before = total().await;
        lumend.apply(states).await.unwrap();
        println!("  {name}: {}", total().await - before);
    }
}

/// Every channel breathing as a light of its own: the share of one core, and the lowest frame rate.
pub async fn breathe_all(daemon: &Daemon, time: Duration) -> (f64, f64) {
    let lumend = daemon.bus.client().await;
    let lights = lumend.snapshot().await.unwrap().lights;
    // Out of step, so that each chip has a full burst in every frame.
    let breath = |n: usize| {
        State::new().effect(format!("breathe period={} delay={}", 1000 + n % 7 * 50, n % 36 * 10))
    };
    for batch in lights.chunks(1000) {
        lumend
            .apply(batch.iter().enumerate().map(|(n, light)| (&light.name, breath(n))))
            .await
            .unwrap();
    }
    sleep(Duration::from_secs(1)).await;
    let (before, started) = (counters(&lumend).await, std::time::Instant::now());
    let (usage, elapsed) = Usage::during(daemon.pid(), sleep(time)).await;
    let fewest = counters(&lumend)
        .await
        .iter()
        .zip(before)
        .map(|(after, before)| after.0 - before.0)
        .min()
        .unwrap();
    (100.0 * usage.cpu.div_duration_f64(elapsed), fewest as f64 / started.elapsed().as_secs_f64())
}

pub async fn full_load() {
    let untimed = chips(16, "").replace("simulated-speed", "#");
    for (name, config) in [("400 kHz", chips(16, "")), ("no wire time", untimed)] {
        let (percent, rate) = breathe_all(&Daemon::start(&config), Duration::from_secs(20)).await;
        println!(
            "  16 chips, 576 breathing lights, {name}: {percent:.1}% of one core; {rate:.1} frames/s on the slowest chip"
        );
    }
    println!(
        "  four threads that only sleep as those buses do: {:.1}% of one core",
        sleeps_alone().await
    );
}

/// The kernel's cost of waiting for each message, with no daemon around it.
async fn sleeps_alone() -> f64 {
    let bus = || {
        nix::sys::prctl::set_timerslack(1).unwrap();
        let started = std::time::Instant::now();
        for frame in 1..=1100 {
            [38, 3].repeat(4).into_iter().for_each(|bytes| std::thread::sleep(wire_time(bytes)));
            std::thread::sleep(
                (frame * Duration::from_millis(10)).saturating_sub(started.elapsed()),
            );
        }
    };
    let threads = [(); 4].map(|()| std::thread::spawn(bus));
    let (usage, elapsed) = Usage::during(std::process::id(), sleep(Duration::from_secs(10))).await;
    threads.into_iter().for_each(|thread| thread.join().unwrap());
    100.0 * usage.cpu.div_duration_f64(elapsed)
}

pub async fn intervals() {
    for (name, is_flooded) in [("idle", false), ("under a flood of Sets", true)] {
        let daemon = start_traced(&chips(
            1,
            "[led.ring]\noutputs = \"c0:4-36\"\ncolors = [\"red\", \"green\", \"blue\"]\neffect = \"rainbow period=1s\"",
        ));
        let connection = daemon.bus.connection().await;
        let flood = async {
            while is_flooded && run_sets(&connection, BUS, "c0_1", 2000, 64).await > 0.0 {}
            std::future::pending::<()>().await;
        };
        tokio::time::timeout(Duration::from_secs(10), flood).await.unwrap_err();
        let gaps: Vec<_> = update_times(&daemon)[2..]
            .windows(2)
            .map(|pair| micros(pair[1].duration_since(pair[0]).unwrap()) / 1000.0)
            .collect();
        let [low, middle, high, most] = [1, 50, 99, 100].map(|percent| percentile(&gaps, percent));
        println!(
            "  {name}: 1st percentile {low:.1} ms, median {middle:.1}, 99th {high:.1}, longest {most:.1}"
        );
    }
}
