//! Tests that a one-wire strip gets nothing from a Raspberry Pi whose SPI clock moves.

use std::fs;

use lumend_hardware::bus::spi::{Controller, CoreClock, Signal, Spidev};
use lumend_hardware::device::Fault;
use tempfile::TempDir;

const PI_3: &str = "raspberrypi,3-model-b-plus\0brcm,bcm2837\0";
const PI_4: &str = "raspberrypi,4-model-b\0brcm,bcm2711\0";
const CM_4: &str = "raspberrypi,4-compute-module\0brcm,bcm2711\0";
const ZERO: &str = "raspberrypi,model-zero-w\0brcm,bcm2835\0";
const ZERO_2: &str = "raspberrypi,model-zero-2-w\0brcm,bcm2837\0";
const CONFIG: &str = "boot/firmware/config.txt";

struct Computer {
    root: TempDir,
    is_in_stage: bool,
}

impl Computer {
    fn new(compatible: &str) -> Self {
        let computer = Self { root: TempDir::new().unwrap(), is_in_stage: false };
        computer.write("sys/firmware/devicetree/base/compatible", compatible);
        computer.write("dev/spidev0.0", "");
        computer
    }

    fn write(&self, file: &str, text: &str) {
        let path = self.root.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// The node is a plain file, so an attempt that gets past the clock ends with another fault.
    fn objection(&self, is_timed: bool) -> Option<Fault> {
        let root = self.root.path();
        let core_clock = CoreClock {
            root: root.into(),
            verdict_file: Some(root.join("run/lit/verdict")),
            waits_for_mount: self.is_in_stage,
        };
        let spidev = Spidev { node: root.join("dev/spidev0.0"), core_clock };
        let fault = spidev.open(Signal { clock_hz: 3_000_000, is_timed }).err();
        fault.filter(|fault| *fault != Fault::NotSpidev)
    }
}

#[test]
fn config_txt_is_read_as_the_firmware_reads_it() {
    for (board, config, moves) in [
        (PI_3, "dtparam=spi=on\n#core_freq=250", true),
        (PI_3, "core_freq=400", true),
        (PI_3, "core_freq=250 # for the strip", false),
        (PI_3, "core_freq=250\ncore_freq=400", true),
        (PI_3, "force_turbo=1", false),
        (PI_3, "[pi4]\ncore_freq=250", true),
        (PI_3, "[pi4]\n[pi3+]\ncore_freq=250", false),
        (PI_3, "[none]\n[pi3]\ncore_freq=250", true),
        (PI_3, "[gpio4=1]\n[all]\ncore_freq=250", false),
        (PI_3, "include missing.txt\ninclude strip.txt", false),
        (PI_3, "[pi4]\ninclude strip.txt", true),
        (PI_3, "include config.txt\ninclude config.txt", true),
        (PI_4, "core_freq=500", true),
        (PI_4, "core_freq=500\r\ncore_freq_min=500\r\n", false),
        (PI_4, "[cm4]\ncore_freq_min=500", true),
        (CM_4, "[cm4]\ncore_freq_min=500", false),
        (ZERO, "", true),
        (ZERO, "[pi0]\ncore_freq=250", false),
        (ZERO_2, "[pi3]\ncore_freq=250", true),
        (ZERO_2, "[pi02]\ncore_freq=250", false),
        ("raspberrypi,model-b-plus\0brcm,bcm2835\0", "", false),
        ("raspberrypi,5-model-b\0brcm,bcm2712\0", "", false),
    ] {
        let computer = Computer::new(board);
        computer.write(CONFIG, config);
        computer.write("boot/firmware/strip.txt", "core_freq=250");
        computer.write("boot/config.txt", "The file has moved.");
        assert_eq!(computer.objection(true).is_some(), moves, "{board} {config}");
        assert_eq!(computer.objection(false), None);
    }
}

#[test]
fn the_cure_suits_the_board_and_counts_only_after_a_reboot() {
    for (board, cure) in [(ZERO, "add core_freq=250 to"), (PI_4, "core_freq_min=500 to")] {
        let computer = Computer::new(board);
        computer.write("boot/config.txt", "");
        assert!(computer.objection(true).unwrap().to_string().contains(cure));
        computer.write("boot/config.txt", "force_turbo=1");
        assert!(computer.objection(true).is_some());
        fs::remove_dir_all(computer.root.path().join("run")).unwrap();
        assert_eq!(computer.objection(true), None);
    }
}

#[test]
fn a_stage_waits_for_config_txt_at_a_boot_and_remembers_it_at_a_halt() {
    let computer = Computer { is_in_stage: true, ..Computer::new(PI_3) };
    fs::create_dir_all(computer.root.path().join("boot/firmware")).unwrap();
    assert_eq!(computer.objection(true), Some(Fault::UnseenClock));
    computer.write(CONFIG, "core_freq=250");
    assert_eq!(computer.objection(true), None);
    fs::remove_file(computer.root.path().join(CONFIG)).unwrap();
    assert_eq!(computer.objection(true), None);
}

#[test]
fn a_clock_that_cannot_be_seen_or_is_not_the_cores_is_trusted() {
    assert_eq!(Computer::new(PI_4).objection(true), None);

    let computer = Computer::new(PI_4);
    computer.write(CONFIG, "");
    let class = computer.root.path().join("sys/class/spidev");
    fs::create_dir_all(&class).unwrap();
    std::os::unix::fs::symlink("../../devices/usb1/1-1/spi0.0", class.join("spidev0.0")).unwrap();
    assert_eq!(computer.objection(true), None);
}
