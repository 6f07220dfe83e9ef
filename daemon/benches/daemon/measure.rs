//! Boards to measure, and the instruments.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use lumend_testbed::{Bus, Daemon, Process, Run, in_repository};

pub const PEER: &str = "org.lumend1.Peer";
const SCL_HZ: u32 = 400_000;

/// For a message of this many bytes with its address, and its START and STOP.
pub fn wire_time(bytes: u64) -> Duration {
    Duration::from_secs(9 * bytes + 2) / SCL_HZ
}

/// 3236As called c0, c1 and so on, four to a bus.
pub fn chips(count: usize, more: &str) -> String {
    let chip = |n| {
        let (bus, address) = (n / 4, 0x3c + n % 4);
        format!(
            "[chip.c{n}]\nmodel = \"is31fl3236a\"\nbus = {bus}\naddress = {address}\nsimulated-speed = {SCL_HZ}\n{more}\n"
        )
    };
    (0..count).map(chip).collect()
}

/// The C service, on the same broker.
pub fn start_peer(bus: &Bus) -> Process {
    let (source, program) = (in_repository("daemon/benches/daemon/peer.c"), bus.scratch("peer"));
    Command::new("cc").args(["-O2", "-o"]).args([&program, &source]).arg("-lsystemd").run().ok();
    let mut peer = Process::spawn(bus.command(program).stdout(Stdio::piped()));
    peer.0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    peer
}

/// A daemon that logs the time of each I2C message.
pub fn start_traced(config: &str) -> Daemon {
    Daemon::start_on(&Arc::new(Bus::session()), config, |command| {
        command.arg("--simulate").env("LUMEND_LOG", "trace")
    })
}

/// When each write to the first chip's update register ended.
pub fn update_times(daemon: &Daemon) -> Vec<SystemTime> {
    let log = daemon.log();
    log.lines()
        .filter_map(|line| line.strip_suffix(" i2c 0x3c [25, 00]"))
        .map(|time| humantime::parse_rfc3339(time).unwrap())
        .collect()
}

pub fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) * percent / 100]
}

pub fn median(values: &[f64]) -> f64 {
    percentile(values, 50)
}

pub fn micros(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e6
}

/// What the kernel's scheduler has counted for all of a process's threads.
#[derive(Clone, Copy)]
pub struct Usage {
    pub cpu: Duration,
    /// How often a thread was put on a processor.
    pub wake_ups: u64,
}

impl Usage {
    fn of(pid: u32) -> Self {
        let mut sums = [0; 3];
        for task in fs::read_dir(format!("/proc/{pid}/task")).unwrap() {
            let fields =
                fs::read_to_string(task.unwrap().path().join("schedstat")).unwrap_or_default();
            sums.iter_mut()
                .zip(fields.split_whitespace())
                .for_each(|(sum, field)| *sum += field.parse::<u64>().unwrap());
        }
        Self { cpu: Duration::from_nanos(sums[0]), wake_ups: sums[2] }
    }

    /// What the process uses while `work` runs, and how long that takes.
    pub async fn during(pid: u32, work: impl Future<Output = ()>) -> (Self, Duration) {
        let (before, started) = (Self::of(pid), Instant::now());
        work.await;
        let after = Self::of(pid);
        (
            Self { cpu: after.cpu - before.cpu, wake_ups: after.wake_ups - before.wake_ups },
            started.elapsed(),
        )
    }
}
