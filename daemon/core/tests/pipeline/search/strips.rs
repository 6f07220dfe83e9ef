//! Searches for a breach of two rules on strips: no LED or supply is ever above its current, and
//! every strip heals. The strips share a supply and a power line with each other and with a chip.

use std::fmt::Write;
use std::sync::{Arc, Mutex};

use lumend_core::light::Patch;
use lumend_core::scheduler::Health;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{InjectedFaults, SimChip, SimStrip, StripFaults};

use super::dice::{Dice, search, trace};
use crate::rig::{ABSENT, Rig, config};

const EFFECTS: [&str; 9] = [
    "none",
    "none",
    "rainbow period=300",
    "spin period=200",
    "spin period=200 bounce mirror",
    "wipe period=200",
    "rainbow period=300 colors=white,black",
    "timer delay_on=20 delay_off=30",
    "breathe period=300",
];
/// The chip comes first among the devices, and the strips follow.
const CHIP: &str = "[chip.c]\nmodel = \"is31fl3236a\"\nbus = 1\naddress = 0x3c\nr-ext = 3042\n\
    [led.l0]\noutputs = \"c:1-6\"\ncolors = [\"red\", \"green\", \"blue\"]\n";
const CHIP_MA: f64 = 25.0;
const STRIP_MA: f64 = 20.0;
const SLACK_MA: f64 = 1e-4;

#[derive(Clone)]
struct Strip {
    model: &'static str,
    length: usize,
    has_power_line: bool,
    has_refresh: bool,
    dimming: &'static str,
    max_current: f64,
}

#[derive(Clone)]
struct Board {
    strips: Vec<Strip>,
    budget: f64,
}

impl Board {
    fn new(dice: &mut Dice) -> Self {
        let strip = |dice: &mut Dice| Strip {
            model: dice.pick(&["ws2812", "sk6812-rgbw", "apa102", "sk9822"]),
            length: dice.pick(&[2, 5, 17]),
            has_power_line: dice.chance(40),
            has_refresh: dice.chance(50),
            dimming: "plain",
            max_current: STRIP_MA,
        };
        let strips = (0..dice.within(1..=3)).map(|_| strip(dice)).collect();
        let mut board = Self { strips, budget: 300.0 };
        (0..4).for_each(|_| board.edit(dice));
        board
    }

    fn edit(&mut self, dice: &mut Dice) {
        let index = dice.below(self.strips.len());
        let strip = &mut self.strips[index];
        match dice.below(3) {
            0 => self.budget = dice.pick(&[100.0, 150.0, 500.0, 9000.0]),
            1 => strip.max_current = dice.pick(&[0.5, 7.0, STRIP_MA]),
            _ if matches!(strip.model, "apa102" | "sk9822") => {
                strip.dimming = dice.pick(&["plain", "fine"])
            }
            _ => {}
        }
    }

    fn to_toml(&self) -> String {
        let mut text = CHIP.to_owned();
        let mut chips = vec!["c".to_owned()];
        for (n, Strip { model, length, dimming, max_current, .. }) in (1..).zip(&self.strips) {
            let strip = &self.strips[n - 1];
            writeln!(
                text,
                "[chip.s{n}]\nmodel = {model:?}\nbus = \"spidev{n}.0\"\nlength = {length}"
            )
            .unwrap();
            text += if strip.has_power_line { "sdb-gpio = \"POWER\"\n" } else { "" };
            text += if strip.has_refresh { "refresh = \"1s\"\n" } else { "" };
            writeln!(text, "[led.l{n}]\noutputs = \"s{n}\"\ndimming = {dimming:?}\nmax-current = {max_current:?}").unwrap();
            chips.push(format!("s{n}"));
        }
        text + &format!("[supply.usb]\nchips = {chips:?}\nmax-current = {:?}\n", self.budget)
    }
}

/// Checks the rule of current against the simulators.
struct Meter {
    chip: SimChip,
    strips: Vec<SimStrip>,
    /// Every configuration since all devices were last up to date. The loosest limits count.
    boards: Vec<Board>,
}

impl Meter {
    fn check(&self) {
        let mut draw: f64 = self.chip.lit().iter().map(|(_, output)| CHIP_MA * output.level).sum();
        for (n, strip) in self.strips.iter().enumerate() {
            let levels = strip.levels();
            let brightest = STRIP_MA * levels.iter().copied().fold(0.0, f64::max);
            let allows = |board: &Board| brightest <= board.strips[n].max_current + SLACK_MA;
            assert!(self.boards.iter().any(allows), "an LED of s{} has {brightest} mA", n + 1);
            draw += self.boards[0].strips[n].length as f64 + STRIP_MA * levels.iter().sum::<f64>();
        }
        assert!(self.boards.iter().any(|board| draw <= board.budget + SLACK_MA), "{draw} mA");
    }
}

#[test]
fn no_fault_takes_a_strip_past_its_limits_or_leaves_it_wrong() {
    search("faults", (600, 100_000), |dice| {
        let board = Board::new(dice);
        trace(board.to_toml());
        let rig = Rig::new(&board.to_toml());
        let strips: Vec<_> = (1..=board.strips.len()).map(|n| rig.strip(n).clone()).collect();
        let meter =
            Meter { chip: rig.sim(0).clone(), strips: strips.clone(), boards: vec![board.clone()] };
        let meter = Arc::new(Mutex::new(meter));
        for strip in &strips {
            let meter = Arc::downgrade(&meter);
            strip.observe(move |_| meter.upgrade().unwrap().lock().unwrap().check());
        }
        let mut run = Run { rig, board, meter, faults: 0 };
        for _ in 0..dice.within(10..=60) {
            run.act(dice);
            run.rig.step();
            run.meter.lock().unwrap().check();
        }
        run.heal();
        run.faults
    });
}

struct Run {
    rig: Rig,
    board: Board,
    meter: Arc<Mutex<Meter>>,
    faults: u64,
}

impl Run {
    fn act(&mut self, dice: &mut Dice) {
        let device = dice.below(1 + self.board.strips.len());
        let light = format!("l{device}");
        match dice.below(20) {
            0..6 => {
                let patch = self.patch(&light, dice);
                trace(format_args!("{light}: {patch:?}"));
                self.rig.set_between_ticks(&light, patch);
            }
            6 => {
                let patch = self.patch(&light, dice);
                trace(format_args!("claim of {light}: {patch:?}"));
                self.rig.claim(&light, patch, 300);
            }
            7..12 => self.inject_fault(device, dice),
            12 => {
                let setting = Setting::Enabled(dice.chance(60));
                trace(format_args!("device {device}: {setting:?}"));
                self.rig
                    .pipeline
                    .engine
                    .set_device_setting(self.rig.chip_id(device), setting)
                    .unwrap();
            }
            13 => {
                self.board.edit(dice);
                trace(self.board.to_toml());
                self.meter.lock().unwrap().boards.push(self.board.clone());
                self.rig.load(&self.board.to_toml());
            }
            14 => {
                let setup = config(&self.board.to_toml()).setup;
                let is_crash = dice.chance(50);
                trace(if is_crash { "crash" } else { "handover" });
                if is_crash { self.rig.restart_with(setup) } else { self.rig.hand_over_to(setup) }
            }
            15 if dice.chance(30) => {
                self.heal();
            }
            _ => {
                trace("time passes");
                self.rig.run_for(dice.pick(&[10, 30, 200]));
            }
        }
    }

    fn patch(&self, light: &str, dice: &mut Dice) -> Patch {
        let count = self.rig.light(light).spec.outputs.len();
        Patch {
            brightness: dice.maybe(70, |dice| dice.pick(&[0, 3, 90, 255, 255])),
            pixels: dice
                .maybe(60, |dice| (0..count).map(|_| dice.pick(&[0, 0, 1, 128, 255])).collect()),
            effect: dice.maybe(40, |dice| dice.pick(&EFFECTS).into()),
            fade_ms: dice.maybe(30, |_| 100),
            ..Patch::default()
        }
    }

    fn inject_fault(&mut self, device: usize, dice: &mut Dice) {
        self.faults += 1;
        let Some(strip) = device.checked_sub(1).map(|n| &self.board.strips[n]) else {
            let faults = dice.pick(&[ABSENT, InjectedFaults::default()]);
            trace(format_args!("chip: {faults:?}"));
            return self.rig.sim(0).inject_faults(faults);
        };
        let faults = StripFaults {
            is_missing: dice.chance(20),
            fails_after: dice.maybe(30, |dice| dice.pick(&[0, 6, 9, 15, 40, 150, 9999])),
            bufsiz: dice.maybe(40, |dice| dice.pick(&[8, 32, 300])),
        };
        trace(format_args!("s{device}: {faults:?}"));
        self.rig.strip(device).set_faults(faults);
        // Only a refresh can mend a loss of power, which the daemon cannot notice.
        if strip.has_refresh && dice.chance(30) {
            trace("and it loses power");
            self.rig.strip(device).lose_power();
        }
    }

    /// Ends every fault, and checks that each strip then shows its frame.
    fn heal(&mut self) {
        trace("the faults end");
        let strips = 1..=self.board.strips.len();
        self.rig.sim(0).inject_faults(InjectedFaults::default());
        strips.clone().for_each(|n| self.rig.strip(n).set_faults(StripFaults::default()));
        (0..8).for_each(|_| self.rig.wait(5003));
        self.rig.wait_between_ticks(200);
        for n in strips {
            assert_eq!(self.rig.status(n).health, Health::Online, "s{n}");
            let frame = self.rig.device(n).frame();
            let asked = frame
                .channels
                .iter()
                .map(|channel| channel.level() * f64::from(frame.is_running()));
            for (shown, asked) in self.rig.strip(n).levels().into_iter().zip(asked) {
                // Under fine dimming, a dim color beside a bright one gets the coarse steps.
                let is_near = (shown - asked).abs() < 1.0 / 255.0 && (shown == 0.0 || asked > 0.0);
                assert!(is_near, "s{n} shows {shown}, and not {asked}");
            }
            let colors = self.rig.device(n).spec.pixel_colors().len();
            let shown = self.rig.strip(n).levels();
            for (shown, asked) in shown.chunks(colors).zip(frame.channels.chunks(colors)) {
                let is_lit = frame.is_running() && asked.iter().any(|channel| channel.pwm > 0);
                assert_eq!(shown.iter().any(|&level| level > 0.0), is_lit, "s{n}");
            }
        }
        self.meter.lock().unwrap().boards = vec![self.board.clone()];
    }
}
