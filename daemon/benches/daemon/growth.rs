//! Measures how the daemon's cost grows with its work, and over time.

use std::cell::Cell;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use lumend_client::State;
use lumend_client::names::BUS_NAME;
use lumend_testbed::Daemon;
use tokio::time::{sleep, timeout};

use crate::calls::run_sets;
use crate::frames::breathe_all;
use crate::measure::{Usage, chips, median, micros};

/// Compares the usual size with one that is ten times as large.
pub async fn compare<const N: usize>(
    what: &str,
    usual: usize,
    figures: [&str; N],
    run: impl AsyncFn(usize) -> [f64; N],
) {
    compare_sizes(what, [usual, 10 * usual], figures, run).await;
}

/// Runs two sizes in turns, and prints the medians of each figure with their ratio.
pub async fn compare_sizes<const N: usize>(
    what: &str,
    [usual, larger]: [usize; 2],
    figures: [&str; N],
    run: impl AsyncFn(usize) -> [f64; N],
) {
    let mut small = Vec::new();
    let mut large = Vec::new();
    for _ in 0..5 {
        small.push(run(usual).await);
        large.push(run(larger).await);
    }
    println!("  {usual} and {larger} {what}:");
    for (index, figure) in figures.iter().enumerate() {
        let [small, large] = [&small, &large]
            .map(|runs| median(&runs.iter().map(|run| run[index]).collect::<Vec<_>>()));
        let ratio = if small > 0.0 { format!("; ratio {:.1}", large / small) } else { "".into() };
        println!("    {figure}: {small:.1} and {large:.1}{ratio}");
    }
}

fn anonymous_kib(daemon: &Daemon) -> f64 {
    daemon.anonymous_kib() as f64
}

/// Returns the fraction of one core and the memory that the daemon takes while the matrix `m`
/// scrolls.
async fn scrolling(chips: &str, matrix: &str) -> [f64; 2] {
    let text = "0123456789".repeat(40);
    let daemon = Daemon::start(&format!(
        "{chips}[matrix.m]\n{matrix}\ntext = \"{text}\"\neffect = \"scroll speed=50\""
    ));
    // A display fills from the right, and costs most when it is full.
    sleep(Duration::from_secs(4)).await;
    [share_of_core(&daemon, sleep(Duration::from_secs(2))).await, anonymous_kib(&daemon)]
}

async fn share_of_core(daemon: &Daemon, work: impl Future<Output = ()>) -> f64 {
    let (usage, elapsed) = Usage::during(daemon.pid(), work).await;
    100.0 * usage.cpu.div_duration_f64(elapsed)
}

pub async fn displays() {
    let figures = ["% of one core", "anonymous KiB"];
    let list =
        |count, item: fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
    compare("pixels of a gray matrix on 3731s, scrolling", 144, figures, async |pixels| {
        let chip = |n| format!("[chip.c{n}]\nmodel = \"is31fl3731\"\nbus = {n}\naddress = 0x74\nsimulated-speed = 400000\n");
        let tiles = list(pixels / 144, |n| format!("{{ outputs = \"c{n}:1-144\", width = 16, x = {} }}", 16 * n));
        scrolling(&(0..pixels / 144).map(chip).collect::<String>(), &format!("tiles = [{tiles}]")).await
    })
    .await;

    compare("seven-segment digits on 3236As, scrolling", 4, figures, async |digits| {
        let segments =
            list(digits, |n| format!("\"c{}:{}-{}\"", n / 4, n % 4 * 8 + 1, n % 4 * 8 + 8));
        scrolling(&chips(digits / 4, ""), &format!("segments = [{segments}]")).await
    })
    .await;
}

pub async fn followers() {
    let board = chips(1, "[led.ring]\noutputs = \"c0:1-36\"\neffect = \"chase period=720\"");
    let figures = ["% of one core", "anonymous KiB", "replies a second for each"];
    for (light, what) in [
        ("ring", "a ring that changes 50 times a second"),
        ("still", "a light that does not change"),
    ] {
        let board = format!(
            "{board}[chip.other]\nmodel = \"sn3218\"\nbus = 9\n[led.still]\noutputs = \"other:1\""
        );
        compare(&format!("callers of AwaitShown, on {what}"), 10, figures, async |count| {
            let daemon = Daemon::start(&board);
            let replies = Cell::new(0);
            let callers = join_all((0..count).map(|_| daemon.bus.client())).await;
            let following = join_all(callers.iter().map(async |lumend| {
                let mut frame = 0;
                while let Ok((next, _)) = lumend.manager().await_shown(&[light], frame).await {
                    replies.set(replies.get() + u32::from(frame > 0));
                    frame = next;
                }
            }));
            let work = async { drop(timeout(Duration::from_secs(3), following).await) };
            let share = share_of_core(&daemon, work).await;
            [share, anonymous_kib(&daemon), f64::from(replies.get()) / 3.0 / count as f64]
        })
        .await;
    }
}

pub async fn tenfold() {
    compare(
        "breathing lights",
        144,
        ["ms to READY", "% of one core", "anonymous KiB"],
        async |lights| {
            let daemon = Daemon::start(&chips(lights / 36, ""));
            let (percent, _) = breathe_all(&daemon, Duration::from_secs(2)).await;
            [micros(daemon.time_to_ready()) / 1000.0, percent, anonymous_kib(&daemon)]
        },
    )
    .await;

    compare(
        "claims on one light, made and released",
        25,
        ["ms of processor", "anonymous KiB"],
        async |count| {
            let daemon = Daemon::start(&chips(1, ""));
            let lumend = daemon.bus.client().await;
            let work = async {
                let claims =
                    join_all((0..count).map(|n| {
                        lumend.claim([("c0_1", State::new().effect("timer"))], n as i32 % 7)
                    }))
                    .await;
                join_all(
                    claims.into_iter().map(async |claim| claim.unwrap().release().await.unwrap()),
                )
                .await;
            };
            [micros(Usage::during(daemon.pid(), work).await.0.cpu) / 1000.0, anonymous_kib(&daemon)]
        },
    )
    .await;

    compare(
        "clients with 200 Sets each",
        10,
        ["ms of processor", "anonymous KiB"],
        async |count| {
            let daemon = Daemon::start(&chips(1, ""));
            let connections = join_all((0..count).map(|_| daemon.bus.connection())).await;
            let work = async {
                drop(
                    join_all(
                        connections.iter().map(|each| run_sets(each, BUS_NAME, "c0_1", 200, 1)),
                    )
                    .await,
                )
            };
            [micros(Usage::during(daemon.pid(), work).await.0.cpu) / 1000.0, anonymous_kib(&daemon)]
        },
    )
    .await;
}

/// Runs ten minutes of clients that connect, set, claim, fail, reload and leave.
pub async fn soak() {
    let board = include_str!("../../../packaging/demo/board.toml")
        .replace("[led.logo]", "[led.logo]\nrestore = true");
    let daemon = Daemon::start(&board);
    let started = Instant::now();
    let mut rounds = 0u32;
    let mut samples = Vec::new();
    while samples.len() < 10 {
        rounds += 1;
        let lumend = daemon.bus.client().await;
        run_sets(lumend.connection(), BUS_NAME, "front_1", 50, 8).await;
        let logo = State::new()
            .color(format!("#{:06x}", rounds * 99 % 0xff_ffff))
            .fade(Duration::from_millis(200));
        lumend
            .apply([
                ("logo", logo),
                ("sign", State::new().text("ß→".repeat(rounds as usize % 100))),
            ])
            .await
            .unwrap();
        lumend.apply([("logo", State::new().effect(format!("wrong{rounds}")))]).await.unwrap_err();
        lumend.claim([("ring", State::new().effect("chase"))], 1).await.unwrap().detach();
        lumend
            .claim_for([("mood", State::new())], 1, Duration::from_millis(30))
            .await
            .unwrap()
            .detach();
        lumend.scene("fault").await.unwrap().set_active(rounds.is_multiple_of(2)).await.unwrap();
        lumend.snapshot().await.unwrap();
        if rounds.is_multiple_of(50) {
            lumend.reload().await.unwrap();
        }
        lumend.sync().await.unwrap();
        if started.elapsed().as_secs() / 60 > samples.len() as u64 {
            samples.push(daemon.resident_kib());
        }
    }
    println!("  resident KiB after each minute, over {rounds} clients: {samples:?}");
}
