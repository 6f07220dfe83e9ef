//! The doctor's advice for LED strips on SPI. A one-wire strip, such as a WS2812, has no clock line
//! and so depends on exact timing. Files are read under `root`, which is `/` except in tests.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::{Finding, passed, problem};

pub fn cure_for_missing_node(root: &Path) -> String {
    let entries = fs::read_dir(root.join("dev")).into_iter().flatten().flatten();
    let nodes = entries.map(|entry| format!("/dev/{}", entry.file_name().display()));
    let others: BTreeSet<_> = nodes.filter(|node| node.starts_with("/dev/spidev")).collect();
    if !others.is_empty() {
        let others = Vec::from_iter(others).join(", ");
        format!("enable that SPI bus, or give the chip one of {others}")
    } else if compatible(root).contains("raspberrypi") {
        "run `sudo raspi-config nonint do_spi 0` to enable SPI".into()
    } else {
        "enable SPI and a spidev node in the device tree, and run `sudo modprobe spidev`".into()
    }
}

/// Returns advice on the wiring of a one-wire strip, and none for other models. The SPI clock is
/// left out, since the daemon checks that itself.
pub fn one_wire_hints(name: &str, model: &str, bus: &str, root: &Path) -> Vec<Finding> {
    if !matches!(model, "ws2812" | "sk6812-rgbw") {
        return Vec::new();
    }
    // The voltage cannot be checked, so this advice does not count as a problem.
    let mut findings = vec![passed(format!(
        "if chip {name} runs on 5 V and flickers, put a level shifter such as a 74AHCT125 in its data line"
    ))];
    let compatible = compatible(root);
    // SPI1 lacks DMA on every Raspberry Pi but the 5, whose processor is the BCM2712.
    let has_slow_spi1 = compatible.contains("raspberrypi") && !compatible.contains("brcm,bcm2712");
    let node = fs::canonicalize(bus).unwrap_or(bus.into());
    if has_slow_spi1 && node.to_string_lossy().starts_with("/dev/spidev1.") {
        findings.push(problem(format!(
            "chip {name} is on SPI1, which has no DMA on this Raspberry Pi, and so makes it flicker; move it to SPI0, whose MOSI is GPIO10"
        )));
    }
    findings
}

/// Reads the device tree's `compatible` property, which names the board and its processor.
fn compatible(root: &Path) -> String {
    fs::read_to_string(root.join("sys/firmware/devicetree/base/compatible")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn computer(compatible: &str, files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in
            [&[("sys/firmware/devicetree/base/compatible", compatible)], files].concat()
        {
            fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            fs::write(root.path().join(file), text).unwrap();
        }
        root
    }

    #[test]
    fn a_one_wire_strip_is_told_of_the_level_shifter_and_of_spi1() {
        let pi_4 = "raspberrypi,4-model-b\0brcm,bcm2711\0";
        for (model, bus, compatible, oks) in [
            ("ws2812", "/dev/spidev0.0", pi_4, &[true][..]),
            ("ws2812", "/dev/spidev1.0", pi_4, &[true, false]),
            ("ws2812", "/dev/spidev1.0", "raspberrypi,5-model-b\0brcm,bcm2712\0", &[true]),
            ("ws2812", "/dev/spidev1.0", "ti,am335x-bone", &[true]),
            ("apa102", "/dev/spidev1.0", pi_4, &[]),
        ] {
            let findings = one_wire_hints("tape", model, bus, computer(compatible, &[]).path());
            assert_eq!(findings.iter().map(|finding| finding.ok).collect::<Vec<_>>(), oks);
        }
    }

    #[test]
    fn the_cure_for_a_missing_node_suits_the_computer() {
        let cure = |compatible, files| cure_for_missing_node(computer(compatible, files).path());
        assert!(cure("raspberrypi,4-model-b", &[]).contains("raspi-config"));
        assert!(cure("ti,am335x-bone", &[]).contains("device tree"));
        assert!(cure("", &[("dev/spidev1.0", "")]).ends_with("one of /dev/spidev1.0"));
    }
}
