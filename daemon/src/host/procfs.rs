//! Reads the load, and the processor, disk and network counters, from `/proc` and `/sys`. Nothing
//! is read unless an effect asks for it.

use std::fs;
use std::path::Path;

use lumend_dbus::effect::disk_names;
use procfs::{Current, LoadAverage};
use wildmatch::WildMatch;

use crate::effect::{CpuTime, DiskOperations, Network, System};

const NETWORK_DEVICES: &str = "/sys/class/net";

/// The real computer.
pub struct Linux;

impl System for Linux {
    fn load(&self) -> Option<f64> {
        LoadAverage::current().ok().map(|load| load.one.into())
    }

    fn cpu_time(&self, core: Option<u32>) -> Option<CpuTime> {
        // The line is found by its name and not by its position, since a processor that is offline
        // has no line.
        let name = core.map_or("cpu".into(), |core| format!("cpu{core}"));
        let stat = fs::read_to_string("/proc/stat").ok()?;
        let line = stat.lines().find_map(|line| line.strip_prefix(&name)?.strip_prefix(' '))?;
        let ticks: Vec<u64> = line.split_whitespace().map_while(|word| word.parse().ok()).collect();
        let [user, nice, system, idle, waiting, interrupts, soft_interrupts, ..] = ticks[..] else {
            return None;
        };
        Some(CpuTime {
            busy: user + nice + system + interrupts + soft_interrupts,
            idle: idle + waiting,
        })
    }

    fn disk_operations(&self, wanted: &[String]) -> Option<DiskOperations> {
        let globs: Vec<_> = wanted
            .iter()
            .flat_map(|disk| disk_names(disk))
            .map(|name| WildMatch::new(&name))
            .collect();
        let counts = |name: &str| match wanted {
            [] => !name.starts_with("ram") && !name.starts_with("zram"),
            _ => globs.iter().any(|glob| glob.matches(name)),
        };
        let disks = procfs::diskstats().ok()?.into_iter().filter(|disk| counts(&disk.name));
        let sums =
            disks.map(|disk| (disk.reads, disk.writes)).reduce(|a, b| (a.0 + b.0, a.1 + b.1));
        sums.map(|(reads, writes)| DiskOperations { reads, writes })
    }

    fn led_triggers(&self, folder: &Path) -> Option<Vec<String>> {
        crate::kernel_led::available_triggers(folder)
    }

    fn network_devices(&self) -> Vec<String> {
        let entries = fs::read_dir(NETWORK_DEVICES).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    fn link_speed(&self, device: &str) -> Option<u32> {
        fs::read_to_string(Path::new(NETWORK_DEVICES).join(device).join("speed"))
            .ok()?
            .trim()
            .parse()
            .ok()
    }

    fn network(&self, device: &str) -> Option<Network> {
        let folder = Path::new(NETWORK_DEVICES).join(device);
        let number =
            |file: &str| fs::read_to_string(folder.join(file)).ok()?.trim().parse::<u64>().ok();
        Some(Network {
            // Reading `carrier` fails while the device is down, which counts as no link.
            has_link: number("carrier") == Some(1),
            packets_received: number("statistics/rx_packets")?,
            packets_sent: number("statistics/tx_packets")?,
        })
    }
}

#[test]
fn the_running_system_can_be_read() {
    assert!(Linux.load().is_some_and(|load| load >= 0.0));
    assert!(Linux.cpu_time(None).is_some_and(|time| time.busy > 0));
    assert!(Linux.cpu_time(Some(0)).is_some() && Linux.cpu_time(Some(99_999)).is_none());
    assert!(Linux.disk_operations(&["absent*".into()]).is_none());
    assert!(Linux.network_devices().contains(&"lo".into()));
    assert!(Linux.network("lo").is_some());
    assert!(Linux.network("absent0").is_none());
}
