//! What effects read from `/proc` and `/sys`. Nothing is read unless an effect asks.

use std::fs;
use std::path::Path;

use procfs::{Current, CurrentSI, KernelStats, LoadAverage};

use crate::effect::{CpuTime, Network, System};

pub struct Linux;

impl System for Linux {
    fn load(&self) -> Option<f64> {
        LoadAverage::current().ok().map(|load| load.one.into())
    }

    fn cpu_time(&self) -> Option<CpuTime> {
        let time = KernelStats::current().ok()?.total;
        let interrupts = time.irq.unwrap_or(0) + time.softirq.unwrap_or(0);
        Some(CpuTime {
            busy: time.user + time.nice + time.system + interrupts,
            idle: time.idle + time.iowait.unwrap_or(0),
        })
    }

    fn disk_operations(&self) -> Option<u64> {
        let disks = procfs::diskstats().ok()?.into_iter();
        let is_memory = |name: &str| name.starts_with("ram") || name.starts_with("zram");
        Some(disks.filter(|disk| !is_memory(&disk.name)).map(|disk| disk.reads + disk.writes).sum())
    }

    fn network(&self, device: &str) -> Option<Network> {
        let folder = Path::new("/sys/class/net").join(device);
        let number =
            |file: &str| fs::read_to_string(folder.join(file)).ok()?.trim().parse::<u64>().ok();
        Some(Network {
            // Reading it fails while the device is down.
            has_link: number("carrier") == Some(1),
            packets_received: number("statistics/rx_packets")?,
            packets_sent: number("statistics/tx_packets")?,
        })
    }
}

#[test]
fn the_running_system_can_be_read() {
    assert!(Linux.load().is_some_and(|load| load >= 0.0));
    assert!(Linux.cpu_time().is_some_and(|time| time.busy > 0));
    assert!(Linux.network("lo").is_some());
    assert!(Linux.network("absent0").is_none());
}
