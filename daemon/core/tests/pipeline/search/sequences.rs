//! Property tests that any sequence of changes, with or without faults, ends with the simulators
//! showing what a simple model says.

use lumend_core::light::Patch;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{InjectedFaults, Led};
use proptest::prelude::*;

use crate::rig::{Rig, brightness, current, seeded};

const CHIPS: [(&str, u8, u8); 5] = [
    ("3235", 0x3c, 28),
    ("3235a", 0x3d, 28),
    ("3236a", 0x3e, 36),
    ("3196a", 0x64, 6),
    ("3730", 0x60, 2),
];
const MATRIX: usize = 4;

#[derive(Clone, Debug)]
enum Step {
    /// Sets a chip's output to a brightness, with a Scale of one over the last number.
    Level(usize, u8, u8, u8),
    Picture(u8, u64),
    Enable(usize, bool),
    Current(usize, u32),
    Reset(usize),
    Wait(u64),
    InjectedFaults(usize, InjectedFaults),
    PowerLoss(usize),
    Plug(bool),
    Limit(usize),
}

fn change() -> impl Strategy<Value = Step> {
    prop_oneof![
        6 => (0..5usize, any::<u8>(), any::<u8>(), 1..=4u8).prop_map(|(chip, n, level, d)| Step::Level(chip, n % CHIPS[chip].2, level, d)),
        2 => (0..2u8, prop_oneof![Just(0), any::<u64>()]).prop_map(|(matrix, bits)| Step::Picture(matrix, bits)),
        1 => (0..5usize, any::<bool>()).prop_map(|(chip, on)| Step::Enable(chip, on)),
        1 => (3..5usize, 1..=4u32).prop_map(|(chip, steps)| Step::Current(chip, 5 * steps)),
        1 => (0..5usize).prop_map(Step::Reset),
        4 => prop_oneof![0..20u64, 0..11_000u64].prop_map(Step::Wait),
    ]
}

fn change_or_fault() -> impl Strategy<Value = Step> {
    let faults = (any::<bool>(), prop::option::of(0..80usize), prop::bool::weighted(0.1)).prop_map(
        |(absent, cut_after, held_by_kernel)| InjectedFaults {
            absent,
            cut_after,
            held_by_kernel,
            loses_only_ack: false,
        },
    );
    prop_oneof![
        12 => change(),
        3 => (0..5usize, faults).prop_map(|(chip, faults)| Step::InjectedFaults(chip, faults)),
        1 => (0..5usize).prop_map(Step::PowerLoss),
        1 => prop::bool::weighted(0.7).prop_map(Step::Plug),
        1 => (2..34usize).prop_map(Step::Limit),
    ]
}

struct Model {
    rig: Rig,
    levels: [[(u8, u8); 36]; 5],
    pictures: [u64; 2],
    enabled: [bool; 5],
    milliamps: [u32; 5],
}

impl Model {
    fn new(writes: &str) -> Self {
        let chip = |(n, (model, address, _)): (usize, &(&str, u8, u8))| {
            let more = if n == MATRIX {
                "mode = \"5x11\"\nmatrices = [1, 2]\nsdb-gpio = \"SDB\""
            } else {
                ""
            };
            format!(
                "[chip.c{n}]\nmodel = \"is31fl{model}\"\nbus = 1\naddress = {address}\nwrites = \"{writes}\"\n{more}\n"
            )
        };
        let mut levels = [[(0, 1); 36]; 5];
        levels[MATRIX] = [(128, 1); 36];
        let rig = Rig::new(&CHIPS.iter().enumerate().map(chip).collect::<String>());
        Self { rig, levels, pictures: [0; 2], enabled: [true; 5], milliamps: [20; 5] }
    }

    fn take(&mut self, step: &Step) {
        let rig = &mut self.rig;
        let mut apply = |chip: usize, output: u8, patch| {
            rig.pipeline
                .engine
                .apply(rig.patches([(&format!("c{chip}_{}", output + 1), patch)]), rig.now())
                .unwrap();
        };
        match *step {
            Step::Level(chip, output, level, divisor) => {
                let level = if chip == MATRIX { level % 129 } else { level };
                apply(
                    chip,
                    output,
                    Patch { scale: Some(1.0 / f64::from(divisor)), ..brightness(level.into()) },
                );
                self.levels[chip][usize::from(output)] = (level, divisor);
            }
            Step::Picture(matrix, bits) => {
                apply(
                    MATRIX,
                    matrix,
                    Patch {
                        pixels: Some((0..55).map(|at| (bits >> at & 1) as u8).collect()),
                        ..Patch::default()
                    },
                );
                self.pictures[usize::from(matrix)] = bits & ((1 << 55) - 1);
            }
            Step::Enable(chip, on) => {
                rig.pipeline
                    .engine
                    .set_device_setting(rig.chip_id(chip), Setting::Enabled(on))
                    .unwrap();
                self.enabled[chip] = on;
            }
            Step::Current(chip, ma) => {
                rig.pipeline.engine.set_device_setting(rig.chip_id(chip), current(ma)).unwrap();
                self.milliamps[chip] = ma;
            }
            Step::Reset(chip) => rig.pipeline.engine.reset_device(rig.chip_id(chip)),
            Step::Wait(millis) => rig.wait(millis),
            Step::InjectedFaults(chip, faults) => rig.sim(chip).inject_faults(faults),
            Step::PowerLoss(chip) => rig.sim(chip).power_cycle(),
            Step::Plug(plugged) => rig.adapter().set_plugged(plugged),
            Step::Limit(bytes) => rig.adapter().limit_messages(bytes),
        }
    }

    fn check(&self) {
        // Without a divider the PWM does all of the dimming. It is rounded, but never down to zero.
        let by_pwm = |(level, divisor): (u8, u8)| {
            (f64::from(level) / f64::from(divisor)).round().max(f64::from(level.min(1)))
        };
        let expect = |chip: usize, led: Led, level: f64| {
            let led_output = self.rig.sim(chip).led_output(led);
            let level = if self.enabled[chip] { level } else { 0.0 };
            assert_eq!(led_output.level, level, "chip {chip}, {led:?}");
            assert!(
                level == 0.0
                    || led_output.milliamps.is_none_or(|ma| ma == f64::from(self.milliamps[chip]))
            );
        };
        for (chip, &(model, _, outputs)) in CHIPS[..MATRIX].iter().enumerate() {
            for (n, &(level, divisor)) in (1..=outputs).zip(&self.levels[chip]) {
                let has_divider = model.starts_with("323");
                let level = if has_divider {
                    f64::from(level) / 255.0 / f64::from(divisor)
                } else {
                    by_pwm((level, divisor)) / 255.0
                };
                expect(chip, Led::Out(n.into()), level);
            }
        }
        let own = [0, 1].map(|matrix| {
            if self.pictures[matrix] == 0 { 0.0 } else { by_pwm(self.levels[MATRIX][matrix]) }
        });
        for (matrix, at) in (0..2).flat_map(|matrix| (0..55).map(move |at| (matrix, at))) {
            let is_lit = own[matrix] > 0.0 && self.pictures[matrix] >> at & 1 == 1;
            let led = Led::Dot { matrix: matrix as u8 + 1, column: at % 11 + 1, row: at / 11 + 1 };
            expect(MATRIX, led, if is_lit { own[0].max(own[1]) / 128.0 } else { 0.0 });
        }
    }
}

fn writes() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&["burst", "sparse", "single"][..])
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn after_every_tick_the_simulator_shows_the_model(writes in writes(), steps in prop::collection::vec(change(), 1..80)) {
        let mut model = Model::new(writes);
        for step in steps.iter().chain([&Step::Wait(0)]) {
            model.take(step);
            if matches!(step, Step::Wait(_)) {
                model.check();
            }
        }
    }

    #[test]
    fn once_faults_stop_the_simulator_shows_the_model(writes in writes(), steps in prop::collection::vec(change_or_fault(), 1..120)) {
        let mut model = Model::new(writes);
        let calm = (0..5).map(|chip| Step::InjectedFaults(chip, InjectedFaults::default()));
        for step in steps.into_iter().chain(calm).chain([Step::Plug(true), Step::Wait(5000), Step::Wait(10_000)]) {
            model.take(&step);
        }
        model.check();
    }
}
