//! Counts the instructions and the `epoll_wait` calls of a Set, with callgrind.
//!
//! The count includes each Set's share of the frames and their signals. Frames keep to the clock, so
//! that share is larger on a machine that is slow or busy.

use std::fs::{self, File};
use std::process::Command;
use std::sync::Arc;

use lumend_client::names::BUS_NAME;
use lumend_testbed::{Daemon, MessageBus};

use crate::calls::run_sets;
use crate::measure::{OneCore, chips, counters};

const WARM_UP_SETS: u32 = 1000;
const COUNTED_SETS: u32 = 10_000;
const PROFILE: &str = "callgrind.out";

struct Counts {
    instructions: u64,
    epoll_waits: u64,
    frames: u64,
}

pub async fn per_set() {
    let _pinned = OneCore::pin();
    // The difference between two runs leaves out the daemon's start and stop.
    let short = count(WARM_UP_SETS).await;
    let long = count(WARM_UP_SETS + COUNTED_SETS).await;
    let each = |long: u64, short: u64| (long - short) as f64 / f64::from(COUNTED_SETS);
    println!(
        "  a lone Set: {:.0} instructions on all threads, {:.2} calls of epoll_wait, and {:.3} frames",
        each(long.instructions, short.instructions),
        each(long.epoll_waits, short.epoll_waits),
        each(long.frames, short.frames)
    );
}

/// Counts the whole life of a daemon that is sent this many Sets, one at a time.
async fn count(sets: u32) -> Counts {
    let bus = Arc::new(MessageBus::session());
    let daemon = Daemon::start_on(&bus, &chips(1, ""), |lumend| {
        *lumend = under_callgrind(lumend.arg("--simulate"), &bus);
        lumend
    });
    run_sets(&bus.connection().await, BUS_NAME, "c0_1", sets, 1).await;
    let (frames, _) = counters(&bus.client().await).await[0];
    // callgrind writes its profile when the daemon exits.
    drop(daemon);
    let profile = fs::read_to_string(bus.scratch(PROFILE)).unwrap();
    let instructions = profile.lines().find_map(|line| number_after("totals:", line)).unwrap();
    Counts { instructions, epoll_waits: calls_of("epoll_wait", &profile), frames }
}

fn under_callgrind(lumend: &Command, bus: &MessageBus) -> Command {
    let mut valgrind = bus.command("valgrind");
    valgrind
        .args(["--tool=callgrind", "--compress-strings=no"])
        .arg(format!("--callgrind-out-file={PROFILE}"))
        .arg(lumend.get_program())
        .args(lumend.get_args())
        .envs(lumend.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .stderr(File::create(bus.scratch("log")).unwrap());
    valgrind
}

/// In a profile, `cfn=` names a called function, and the next line says how often it was called.
fn calls_of(function: &str, profile: &str) -> u64 {
    let pairs = profile.lines().zip(profile.lines().skip(1));
    pairs
        .filter(|(line, _)| line.strip_prefix("cfn=") == Some(function))
        .filter_map(|(_, next)| number_after("calls=", next))
        .sum()
}

fn number_after(prefix: &str, line: &str) -> Option<u64> {
    line.strip_prefix(prefix)?.split_whitespace().next()?.parse().ok()
}
