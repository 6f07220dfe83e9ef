//! A fake of the computer that effects read.

use std::cell::RefCell;
use std::rc::Rc;

use lumend_core::effect::{CpuTime, DiskOperations, Link, Packets, System};

/// The computer as effects see it. It has a processor 1, a card `mmcblk0` that is only read, and an
/// `eth0` at 100 Mbit/s.
#[derive(Clone, Default)]
pub struct FakeSystem(pub Rc<RefCell<Readings>>);

#[derive(Default)]
pub struct Readings {
    pub load: f64,
    pub cpu: Option<CpuTime>,
    pub disk: u64,
    /// The counters of `eth0`, which exists and has a link while there are any.
    pub eth0: Option<Packets>,
    pub reads: usize,
}

impl FakeSystem {
    fn read<T>(&self, pick: impl Fn(&Readings) -> T) -> T {
        self.0.borrow_mut().reads += 1;
        pick(&self.0.borrow())
    }
}

impl System for FakeSystem {
    fn load(&self) -> Option<f64> {
        self.read(|readings| Some(readings.load))
    }

    fn cpu_time(&self, core: Option<u32>) -> Option<CpuTime> {
        self.read(|readings| readings.cpu.filter(|_| core.is_none_or(|core| core == 1)))
    }

    fn disk_operations(&self, disks: &[String]) -> Option<DiskOperations> {
        let is_there = disks.is_empty()
            || disks.iter().any(|disk| wildmatch::WildMatch::new(disk).matches("mmcblk0"));
        self.read(|readings| is_there.then_some(DiskOperations { reads: readings.disk, writes: 0 }))
    }

    fn led_triggers(&self, _: &std::path::Path) -> Option<Vec<String>> {
        Some(
            ["timer", "heartbeat", "netdev", "pattern", "usbport", "morse", "panic"]
                .map(Into::into)
                .into(),
        )
    }

    fn links(&self) -> Option<Rc<[Link]>> {
        let link = |_| Link { device: "eth0".into(), has_carrier: true, speed: Some(100) };
        Some(self.0.borrow().eth0.iter().map(link).collect())
    }

    fn has_network_device(&self, glob: &str) -> bool {
        self.0.borrow().eth0.is_some() && wildmatch::WildMatch::new(glob).matches("eth0")
    }

    fn packets(&self, device: &str) -> Option<Packets> {
        self.read(|readings| readings.eth0.filter(|_| device == "eth0"))
    }
}
