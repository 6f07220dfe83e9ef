//! Measures the commands that a product's author runs: `--check`, `--legend` and `--test`, and
//! beside them a start and a reload of the same files.

use std::time::{Duration, Instant};

use lumend_testbed::{Daemon, Product, in_repository};

use crate::growth::compare;
use crate::measure::{chips, median, micros};

const COMMANDS: [&str; 5] = ["--check", "--legend", "--test", "a start", "a reload"];

fn time_once(product: &Product, arguments: &[&str]) -> Duration {
    let began = Instant::now();
    product.lumend(arguments).ok();
    began.elapsed()
}

fn time(product: &Product, arguments: &[&str]) -> f64 {
    median(&[(); 5].map(|()| micros(time_once(product, arguments)) / 1000.0))
}

pub async fn simulated_weeks() {
    let breathing = chips(1, "")
        + "[input.night]\ntime = \"22:00-07:00\"\n[scene.night]\nwhen = \"night\"\npriority = 1\ndim = 0.1\n\
                                    [scene.on]\nactive = true\nleds.\"*\".effect = \"breathe\"";
    let clock = std::fs::read_to_string(in_repository("packaging/examples/clock.toml")).unwrap();
    let figures = ["ms with 36 breathing lights", "ms with the clock example"];
    compare("days in a test", 7, figures, async |days| {
        [(&breathing, "c0_1 shows on"), (&clock, "display reads 12:00")].map(
            |(config, expected)| {
                let product = Product::new(config);
                product.write("a.test", format!("{}expect {expected}", "wait 1day\n".repeat(days)));
                time(&product, &["--test", "a.test"])
            },
        )
    })
    .await;
}

pub async fn checks() {
    table("scenes of one priority on one light", 100, |count| {
        let scene = |n| {
            let brightness = 1 + n % 255;
            format!(
                "[scene.s{n}]\nwhen = \"a = {n} and not b\"\nleds.c0_1.brightness = {brightness}\n"
            )
        };
        chips(1, "") + &(0..count).map(scene).collect::<String>()
    })
    .await;
    table("lights, each with a scene, and a dim of all", 90, |count| {
        let scene = |n| {
            let light = format!("c{}_{}", n / 36, 1 + n % 36);
            format!("[scene.s{n}]\nwhen = \"a = {n}\"\nleds.{light} = {{}}\n")
        };
        chips(count.div_ceil(36), "")
            + &(0..count).map(scene).collect::<String>()
            + "[scene.night]\nwhen = \"b\"\npriority = 1\ndim = 0.1\n"
    })
    .await;
}

/// Times each command at the `usual` size, and at 10 and 100 times that, in turns. `config_of` may
/// use the inputs `a` and `b`, and must have the scene `s0` on `c0_1` while `a` is 0.
async fn table(what: &str, usual: usize, config_of: impl Fn(usize) -> String) {
    let sizes = [usual, 10 * usual, 100 * usual];
    let mut runs = sizes.map(|_| Vec::new());
    for _ in 0..5 {
        for (size, runs) in sizes.into_iter().zip(&mut runs) {
            runs.push(time_each_command(&(config_of(size) + "[input.a]\n[input.b]\n")).await);
        }
    }
    println!("  {}, {} and {} {what}:", sizes[0], sizes[1], sizes[2]);
    for (index, command) in COMMANDS.iter().enumerate() {
        let [small, middle, large] = runs
            .each_ref()
            .map(|runs| median(&runs.iter().map(|run| run[index]).collect::<Vec<_>>()));
        println!(
            "    ms for {command}: {small:.1}, {middle:.1} and {large:.1}; ratios {:.1} and {:.1}",
            middle / small,
            large / middle
        );
    }
}

/// Returns the milliseconds of each of [`COMMANDS`].
async fn time_each_command(config: &str) -> [f64; 5] {
    let product = Product::new(config);
    product.write("a.test", "set a 0\nexpect c0_1 shows s0\nset a 1\nwait 1h\nset b 1");
    let check = time_once(&product, &["--check", "--strict"]);
    let legend = time_once(&product, &["--legend"]);
    let test = time_once(&product, &["--test", "a.test"]);

    let daemon = Daemon::start(config);
    let lumend = daemon.bus.client().await;
    let began = Instant::now();
    lumend.reload().await.unwrap();
    let reload = began.elapsed();
    [check, legend, test, daemon.time_to_ready(), reload].map(|time| micros(time) / 1000.0)
}
