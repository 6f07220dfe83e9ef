//! Measures the example of an appliance, beside a shell loop that does the same by polling.

use std::fs;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use lumend_testbed::mock_service::serve;
use lumend_testbed::{Daemon, MessageBus, Process, in_repository};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::Signal;
use nix::sys::time::TimeValLike;
use tokio::time::sleep;

use crate::measure::{Usage, median, messages, micros};

const IDLE_TIME: Duration = Duration::from_secs(60);
const EVENTS: u64 = 21;

/// Starts a message bus with the services and the files of a healthy appliance.
async fn healthy_system() -> Arc<MessageBus> {
    let bus = MessageBus::session();
    drop(serve(&bus, "org.freedesktop.systemd1", "active".into()).await);
    drop(serve(&bus, "org.freedesktop.NetworkManager", 4u32.into()).await);
    fs::write(bus.scratch("capacity"), "80\n").unwrap();
    fs::write(bus.scratch("temp"), "41000\n").unwrap();
    bus.into()
}

/// The processor time of all child processes that have ended so far.
fn used_by_children() -> Duration {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
    let micros = (usage.user_time() + usage.system_time()).num_microseconds();
    Duration::from_micros(micros.unsigned_abs())
}

/// Waits for a time that falls at another point of a polling loop's cycle for each event.
async fn pause_before(event: u64) {
    sleep(Duration::from_millis(700 + event * 211 % 500)).await;
}

fn start_daemon(bus: &Arc<MessageBus>) -> Daemon {
    let stand_ins = [
        ("/sys/class/power_supply/BAT*/capacity", "capacity*"),
        ("/sys/class/thermal/thermal_zone0/temp", "temp"),
        ("/run/locate", "locate"),
    ];
    let example = include_str!("../../../packaging/examples/appliance.toml")
        .replace("address = 0x64", "address = 0x64\nsimulated-speed = 400000");
    let config = stand_ins.iter().fold(example, |text, (path, name)| {
        text.replace(path, bus.scratch(name).to_str().unwrap())
    });
    Daemon::start_on(bus, &config, |command| command.arg("--simulate").env("LUMEND_LOG", "trace"))
}

/// Returns the daemon's processor time while nothing happens.
async fn idle_daemon(bus: &Arc<MessageBus>) -> Duration {
    let daemon = start_daemon(bus);
    // The panel has faded to dark by then.
    sleep(Duration::from_secs(5)).await;
    Usage::during(daemon.pid(), sleep(IDLE_TIME)).await.0.cpu
}

async fn daemon(bus: &Arc<MessageBus>) -> [f64; 3] {
    let cpu = idle_daemon(bus).await;

    let daemon = start_daemon(bus);
    let mut delays = Vec::new();
    sleep(Duration::from_secs(3)).await;
    for event in 0..EVENTS {
        pause_before(event).await;
        let created = SystemTime::now();
        fs::File::create(bus.scratch("locate")).unwrap();
        sleep(Duration::from_millis(80)).await;
        let last_message = messages(&daemon)
            .into_iter()
            .rev()
            .find_map(|(time, _)| time.duration_since(created).ok());
        delays.push(micros(last_message.unwrap()) / 1000.0);
        fs::remove_file(bus.scratch("locate")).unwrap();
    }
    [micros(cpu) / 1000.0, daemon.resident_kib() as f64, median(&delays)]
}

async fn shell_loop(bus: &MessageBus) -> [f64; 3] {
    let start =
        || Process::spawn(&mut bus.command(in_repository("daemon/benches/daemon/polling-loop.sh")));
    let before = used_by_children();
    let mut shell = start();
    sleep(IDLE_TIME).await;
    shell.signal(Signal::SIGTERM);
    // The mock services run on this thread, and must go on answering until the loop has ended.
    while !shell.has_ended() {
        sleep(Duration::from_millis(10)).await;
    }
    let after = used_by_children();

    let shell = start();
    let mut delays = Vec::new();
    let shows = async |status: &str| {
        while !fs::read_to_string(bus.scratch("leds")).unwrap().starts_with(status) {
            sleep(Duration::from_millis(1)).await;
        }
    };
    for event in 0..EVENTS {
        shows("ready").await;
        pause_before(event).await;
        let created = Instant::now();
        fs::File::create(bus.scratch("locate")).unwrap();
        shows("locate").await;
        delays.push(micros(created.elapsed()) / 1000.0);
        fs::remove_file(bus.scratch("locate")).unwrap();
    }
    [micros(after - before) / 1000.0, shell.status_field("VmRSS") as f64, median(&delays)]
}

pub async fn appliance() {
    let bus = healthy_system().await;
    let ours = daemon(&bus).await;
    let theirs = shell_loop(&bus).await;
    let figures = [
        "ms of processor time in an idle minute",
        "resident KiB, without child processes",
        "ms from a marker file to the light",
    ];
    for ((figure, ours), theirs) in figures.iter().zip(ours).zip(theirs) {
        println!("  {figure}: {ours:.1}; the shell loop {theirs:.1}; ratio {:.4}", ours / theirs);
    }
}
