//! Reads the load, and the processor, disk and network counters, from `/proc` and `/sys`. Nothing
//! is read unless an effect asks for it.

use std::fs;
use std::path::Path;
use std::rc::Rc;

use lumend_core::effect::{CpuTime, DiskOperations, Link, Packets, System};
use lumend_hardware::glob::matching_paths;
use procfs::{Current, LoadAverage};
use wildmatch::WildMatch;

use crate::sources::links::{LinkCache, NETWORK_DEVICES};

/// Implements the effects' view of the computer, which tests replace with a fake.
#[derive(Default)]
pub struct Linux {
    pub links: Rc<LinkCache>,
}

impl System for Linux {
    fn load(&self) -> Option<f64> {
        LoadAverage::current().ok().map(|load| load.one.into())
    }

    fn cpu_time(&self, core: Option<u32>) -> Option<CpuTime> {
        // An offline processor has no line, so the line is found by name and not by position.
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

    /// Sums the counters of the `wanted` disks. An empty list means all disks but RAM disks.
    fn disk_operations(&self, wanted: &[String]) -> Option<DiskOperations> {
        let names = wanted.iter().flat_map(|disk| disk_names(disk));
        let globs: Vec<_> = names.map(|name| WildMatch::new(&name)).collect();
        let is_wanted = |name: &str| match wanted {
            [] => !name.starts_with("ram") && !name.starts_with("zram"),
            _ => globs.iter().any(|glob| glob.matches(name)),
        };
        let disks = procfs::diskstats().ok()?.into_iter().filter(|disk| is_wanted(&disk.name));
        let each = disks.map(|disk| DiskOperations { reads: disk.reads, writes: disk.writes });
        each.reduce(|a, b| DiskOperations { reads: a.reads + b.reads, writes: a.writes + b.writes })
    }

    fn led_triggers(&self, folder: &Path) -> Option<Vec<String>> {
        lumend_hardware::drivers::kernel_led::available_triggers(folder)
    }

    fn links(&self) -> Option<Rc<[Link]>> {
        self.links.get()
    }

    fn has_network_device(&self, glob: &str) -> bool {
        !matching_paths(&Path::new(NETWORK_DEVICES).join(glob)).is_empty()
    }

    /// Unlike `carrier` and `speed`, these files cannot block on the kernel's RTNL lock.
    fn packets(&self, device: &str) -> Option<Packets> {
        let folder = Path::new(NETWORK_DEVICES).join(device).join("statistics");
        let number = |file: &str| fs::read_to_string(folder.join(file)).ok()?.trim().parse().ok();
        Some(Packets { received: number("rx_packets")?, sent: number("tx_packets")? })
    }
}

/// Resolves a path or glob such as `/dev/disk/by-id/ata-*` to the kernel's names, such as `sda`.
/// Anything that is not a path is returned unchanged.
fn disk_names(disk: &str) -> Vec<String> {
    if !disk.starts_with('/') {
        return vec![disk.into()];
    }
    let name_of = |link: &Path| Some(link.canonicalize().ok()?.file_name()?.to_str()?.to_owned());
    matching_paths(Path::new(disk)).iter().filter_map(|link| name_of(link)).collect()
}

#[test]
fn a_link_stands_for_the_disk_that_it_leads_to_now() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let names = |name: &str| disk_names(&folder.path().join(name).to_string_lossy());
    assert_eq!(names("bay-1"), [""; 0]);
    for disk in ["sda", "sdb"] {
        fs::write(folder.path().join(disk), "")?;
        std::os::unix::fs::symlink(disk, folder.path().join("bay-1"))?;
        assert_eq!([names("bay-1"), names("bay-*")], [[disk], [disk]]);
        fs::remove_file(folder.path().join("bay-1"))?;
    }
    assert_eq!(disk_names("nvme*"), ["nvme*"]);
    Ok(())
}

#[test]
fn the_running_system_can_be_read() {
    let linux = Linux::default();
    assert!(linux.load().is_some_and(|load| load >= 0.0));
    assert!(linux.cpu_time(None).is_some_and(|time| time.busy > 0));
    assert!(linux.cpu_time(Some(0)).is_some() && linux.cpu_time(Some(99_999)).is_none());
    assert!(linux.disk_operations(&["absent*".into()]).is_none());
    assert!(linux.packets("lo").is_some() && linux.packets("absent0").is_none());
    assert!(linux.has_network_device("l?") && !linux.has_network_device("absent*"));
}
