//! Measures lumenctl's commands on a product of a usual size, and on larger ones.

use std::time::Instant;

use lumend_testbed::Daemon;

use crate::measure::{median, micros};

/// The numbers of 3741s, with 351 lights each. With the sign and the strip, the last makes the
/// most chips that a configuration may have.
const CHIP_COUNTS: [usize; 4] = [1, 10, 100, 254];

/// Each is a shell script that leaves the daemon as it found it.
const ON_ONE_OBJECT: &[&str] = &[
    "lumenctl get c0_1",
    "lumenctl set c0_1 0",
    "lumenctl list c0_1",
    "lumenctl toggle c0_1; lumenctl toggle c0_1",
    "lumenctl claim c0_1 --for 1h; lumenctl release c0_1",
    "lumenctl text sign 1",
    "lumenctl watch --frames 1 c0_1",
    "lumenctl snapshot \"$1\" c0_1",
    "printf abc | lumenctl stream strip",
    "lumenctl wait c0_1",
    "lumenctl effects c0_1",
    "lumenctl animations c0_1",
    "lumenctl scene s on; lumenctl scene s off",
    "lumenctl input a one",
    "lumenctl chip c0",
];
const ON_ALL_LIGHTS: &[&str] = &[
    "lumenctl list",
    "lumenctl status",
    "lumenctl doctor",
    "lumenctl set '*' 0",
    "lumenctl chip c0 --enabled on",
];

fn product(chips: usize) -> String {
    let chip = |n| format!("[chip.c{n}]\nmodel = \"is31fl3741\"\nbus = {n}\naddress = 0x30\n");
    (0..chips).map(chip).collect::<String>()
        + "[board.sign]\nmodel = \"scroll-phat\"\nbus = 0\n\
           [chip.strip]\nmodel = \"ws2812\"\nbus = \"/dev/spidev0.0\"\nlength = 1\n\
           [input.a]\n[scene.s]\nwhen = \"a = two\"\nleds.c0_1 = {}\n"
}

pub fn on_each_size() {
    let daemons = CHIP_COUNTS.map(|chips| Daemon::start(&product(chips)));
    println!(
        "  ms with {:?} lights, and the ratio of each size to the one before:",
        CHIP_COUNTS.map(|n| 351 * n)
    );
    for (scripts, rounds) in [(ON_ONE_OBJECT, 11), (ON_ALL_LIGHTS, 1)] {
        for script in scripts {
            let times = daemons.each_ref().map(|daemon| time(daemon, script, rounds));
            let ratios: Vec<_> = times.windows(2).map(|pair| pair[1] / pair[0]).collect();
            println!("    {script}: {times:.1?}; {ratios:.1?}");
        }
    }
}

fn time(daemon: &Daemon, script: &str, rounds: usize) -> f64 {
    let script = format!("set -- '{}'; {script}", daemon.bus.scratch("picture.png").display());
    let run = |_| {
        let began = Instant::now();
        daemon.shell(&script).ok();
        micros(began.elapsed()) / 1000.0
    };
    median(&(0..rounds).map(run).collect::<Vec<_>>())
}
