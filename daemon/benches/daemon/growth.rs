//! How cost grows with the work, and with time.

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use lumend_client::State;
use lumend_client::names::BUS;
use lumend_testbed::Daemon;

use crate::calls::run_sets;
use crate::frames::breathe_all;
use crate::measure::{Usage, chips, median, micros};

/// Runs the two sizes in turns, and prints the medians of each figure with their ratio.
async fn compare<const N: usize>(
    what: &str,
    usual: usize,
    figures: [&str; N],
    run: impl AsyncFn(usize) -> [f64; N],
) {
    let (mut small, mut large) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        small.push(run(usual).await);
        large.push(run(10 * usual).await);
    }
    println!("  {usual} and {} {what}:", 10 * usual);
    for (index, figure) in figures.iter().enumerate() {
        let [small, large] = [&small, &large]
            .map(|runs| median(&runs.iter().map(|run| run[index]).collect::<Vec<_>>()));
        println!("    {figure}: {small:.1} and {large:.1}; ratio {:.1}", large / small);
    }
}

fn anonymous_kib(daemon: &Daemon) -> f64 {
    daemon.process.status_field("RssAnon") as f64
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
                    join_all(connections.iter().map(|each| run_sets(each, BUS, "c0_1", 200, 1)))
                        .await,
                )
            };
            [micros(Usage::during(daemon.pid(), work).await.0.cpu) / 1000.0, anonymous_kib(&daemon)]
        },
    )
    .await;
}

/// Ten minutes of clients that come, set, claim, fail, reload and go.
pub async fn soak() {
    let board = include_str!("../../../packaging/demo/board.toml")
        .replace("[led.logo]", "[led.logo]\nrestore = true");
    let (daemon, started) = (Daemon::start(&board), Instant::now());
    let (mut rounds, mut samples) = (0u32, Vec::new());
    while samples.len() < 10 {
        rounds += 1;
        let lumend = daemon.bus.client().await;
        run_sets(lumend.connection(), BUS, "front_1", 50, 8).await;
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
        lumend.scene("fault").await.unwrap().set_active(rounds % 2 == 0).await.unwrap();
        lumend.snapshot().await.unwrap();
        if rounds % 50 == 0 {
            lumend.reload().await.unwrap();
        }
        lumend.sync().await.unwrap();
        if started.elapsed().as_secs() / 60 > samples.len() as u64 {
            samples.push(daemon.resident_kib());
        }
    }
    println!("  resident KiB after each minute, over {rounds} clients: {samples:?}");
}
