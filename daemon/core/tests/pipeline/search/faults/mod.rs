//! Searches for any breach of two rules: no output is ever above its current, and every chip heals.
//!
//! Random boards get random calls, edits, faults and restarts, through the real engine, scheduler and
//! drivers.

mod board;
mod healed;
mod meter;

use std::sync::{Arc, Mutex};

use lumend_core::engine::{Caller, Lifetime, Light};
use lumend_core::light::Patch;
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::Health;
use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{InjectedFaults, SimAdapter};

use self::board::Board;
use self::meter::Meter;
use super::dice::{Dice, search, trace};
use super::follower::Follower;
use crate::rig::{ABSENT, Rig, config, current, is_given_back};

const EFFECTS: [&str; 29] = [
    "meter value=0.6",
    "rainbow period=300",
    "none",
    "timer delay_on=20 delay_off=30",
    "transient duration=80ms",
    "breathe",
    "breathe",
    "breathe period=520 off=260",
    "breathe delay=260 hold=520 engine=chip",
    "breathe rise=4160 hold=16640 fall=4160 until=off",
    "breathe until=on",
    "breathe rise=8320 fall=130 until=on engine=chip",
    "breathe rise=130 fall=520 off=130",
    "breathe period=300",
    "spin period=200",
    "scroll speed=100",
    "breathe period=520 repeat=2",
    "chase reverse background=white repeat=3",
    "wipe period=200 mirror repeat=2",
    "spin period=200 bounce",
    "rainbow period=300 colors=red,white,blue",
    "meter value=70 min=20 max=220 mirror",
    "play think smooth offset=1",
    "default-on",
    "off",
    "play candle smooth",
    "play notice speed=4",
    "play sos speed=20 offset=1",
    "pattern red 40 white 40 black 0 repeat=3",
];

const KERNEL_EFFECTS: [&str; 5] = [
    "kernel timer",
    "kernel timer delay_on=7",
    "kernel netdev device_name=eth0 link",
    "kernel morse message=sos",
    "kernel panic",
];
#[test]
fn no_fault_takes_an_output_past_its_limit_or_leaves_it_wrong() {
    search("faults", (4000, 1_000_000), |dice| {
        let mut run = Run::new(dice);
        for _ in 0..dice.within(10..=120) {
            run.act(dice);
        }
        run.heal(dice);
        run.faults
    });
}

struct Run {
    board: Board,
    rig: Rig,
    meter: Arc<Mutex<Meter>>,
    /// Each chip's count of errors at the time when it lost power. It is cleared once the chip's
    /// breaths are started again.
    power_losses: Arc<Mutex<Vec<Option<u64>>>>,
    follower: Follower,
    is_asleep: bool,
    faults: u64,
}

impl Run {
    fn new(dice: &mut Dice) -> Self {
        let board = Board::new(dice);
        trace(board.to_toml());
        let rig = Rig::cold(&board.to_toml());
        let meter = Arc::new(Mutex::new(Meter::new(&board)));
        let power_losses = Arc::new(Mutex::new(vec![None; board.chips.len()]));
        for chip in 0..board.chips.len() {
            let auditor = meter.clone();
            let meter = meter.clone();
            let power_losses = power_losses.clone();
            rig.sim(chip).audit(move |simulator| auditor.lock().unwrap().check(chip, simulator));
            let start = rig.chip_spec(chip).features().has_clock_pin.then_some(0x26);
            let last_message = Mutex::new(Vec::new());
            rig.sim(chip).observe(move |simulator, message| {
                let mut meter = meter.lock().unwrap();
                meter.check_unseen(chip, simulator, message);
                // These two messages end a 3741's rewrite.
                let last = std::mem::replace(&mut *last_message.lock().unwrap(), message.to_vec());
                meter.has_garbage[chip] &=
                    !(last == [0x02, 0x77] && message == [0x00, 0x01] && simulator.sdb_is_high());
                trace(format_args!("    c{chip} {message:02x?}"));
                power_losses.lock().unwrap()[chip]
                    .take_if(|_| message == [start.unwrap_or(0x1c), 0]);
            });
        }
        Self {
            board,
            rig,
            meter,
            power_losses,
            follower: Follower::default(),
            is_asleep: false,
            faults: 0,
        }
    }

    fn act(&mut self, dice: &mut Dice) {
        let chip = dice.below(self.rig.engine.devices().len());
        match dice.below(100) {
            0..33 => self.call(dice),
            33..36 => {
                let is_active = dice.chance(60);
                trace(format_args!("dusk={is_active}"));
                self.rig.switch_scene(0, is_active);
            }
            36..46 => self.set_device_setting(chip, dice),
            46..48 => {
                trace(format_args!("reset c{chip}"));
                self.rig.pipeline.engine.reset_device(self.rig.chip_id(chip));
            }
            48..54 => {
                self.board.edit(dice);
                trace(format_args!("reload\n{}", self.board.to_toml()));
                self.meter.lock().unwrap().edited(&self.board);
                self.rig.load(&self.board.to_toml());
                self.follower.forget_removed_lights(&self.rig);
            }
            54..56 => self.set_asleep(!self.is_asleep && dice.chance(70)),
            56..80 => self.break_something(chip, dice),
            80..88 => self.mend(chip),
            88..92 => self.restart(dice),
            _ => {
                let millis = dice.pick(&[1, 2, 10, 10, 25, 60, 300, 1100, 5200, 10_100]);
                self.wait(millis);
            }
        }
        if dice.chance(70) {
            self.tick(dice);
        }
    }

    /// Replaces the daemon with another, which may find that the files have been edited.
    fn restart(&mut self, dice: &mut Dice) {
        if dice.chance(40) {
            self.board.edit(dice);
            self.meter.lock().unwrap().edited(&self.board);
        }
        let way = dice.pick(&["crash", "crash", "stop", "handover"]);
        trace(format_args!("{way}, and a start with\n{}", self.board.to_toml()));
        let setup = config(&self.board.to_toml()).setup;
        match way {
            "handover" => self.rig.hand_over_to(setup),
            "stop" => {
                self.rig.stop();
                self.rig.restart_with(setup);
            }
            _ => self.rig.restart_with(setup),
        }
        self.is_asleep = false;
        self.follower = Follower::default();
    }

    /// Renders one frame, which each worker may or may not get round to writing.
    fn tick(&mut self, dice: &mut Dice) {
        if dice.chance(70) {
            return self.wait(0);
        }
        self.rig.pipeline.flush();
        let workers = &self.rig.workers;
        let bus = dice.below(workers.borrow().len());
        trace(format_args!("a pass on bus loop {bus}"));
        workers.borrow_mut()[bus].run_once();
    }

    fn wait(&mut self, millis: u64) {
        trace(format_args!("wait {millis}, until {}", self.rig.now() + millis));
        self.rig.wait(millis);
        let Pipeline { engine, scheduler, .. } = &self.rig.pipeline;
        for (index, chip) in engine.devices().take(self.board.chips.len()).enumerate() {
            let status = scheduler.status(chip.id);
            let is_current =
                status.latched >= self.rig.loaded_at && status.health == Health::Online;
            if is_current
                && chip.settings().enabled
                && !self.is_asleep
                && self.rig.sim(index).sdb_is_high()
            {
                self.meter.lock().unwrap().has_caught_up(index);
            }
        }
    }

    fn call(&mut self, dice: &mut Dice) {
        let now = self.rig.now();
        let lights = self.rig.engine.lights().collect::<Vec<_>>();
        let light = dice.pick(&lights);
        let id = light.id;
        let spec = &light.spec;
        let max = spec.max_brightness();
        let is_claim = dice.chance(20);
        let mut patch = Patch {
            brightness: dice.maybe(70, |dice| dice.pick(&[0, 1, max / 3, max, max, max])),
            scale: dice.maybe(20, |dice| spec.max_scale * dice.pick(&[0.0, 0.25, 0.4, 1.0, 1.0])),
            effect: dice.maybe(45, |dice| dice.pick(&EFFECTS).into()),
            fade_ms: dice.maybe(12, |dice| dice.within(1..=400)),
            ..Patch::default()
        };
        patch.scale.take_if(|_| is_claim);
        patch.transparent = is_claim.then(|| dice.chance(40));
        if spec.kernel_led.is_some() && dice.chance(40) {
            patch.effect = Some(dice.pick(&KERNEL_EFFECTS).into());
        }
        if spec.matrix_layout().is_some() && dice.chance(70) {
            let density = dice.pick(&[0, 3, 50, 100]);
            patch.pixels = Some(
                (0..spec.pixels() * spec.outputs_per_pixel())
                    .map(|_| u8::from(dice.chance(density)) * dice.pick(&[1, 255, 255]))
                    .collect(),
            );
        }
        trace(format_args!("{} claim={is_claim} {patch:?}", spec.name));
        let engine = &mut self.rig.pipeline.engine;
        let patches = vec![(id, patch)];
        let owner = Caller::default();
        // Some calls are refused, such as an effect that does not suit the light, and that is part
        // of the mix.
        let _ = match is_claim {
            true => {
                let lifetime = Lifetime {
                    once: dice.chance(15),
                    fade_out_ms: dice.maybe(30, |dice| dice.within(1..=400)),
                    ..Lifetime::with_timeout(dice.pick(&[15, 400, 6000]))
                };
                engine.claim(owner, patches, dice.pick(&[0, 0, 2]), lifetime, now).map(drop)
            }
            false => engine.apply(patches, now),
        };
    }

    fn set_device_setting(&mut self, chip: usize, dice: &mut Dice) {
        let setting = match dice.below(8) {
            0..4 => Setting::Enabled(dice.chance(60)),
            4 => Setting::Blanked(dice.chance(40)),
            5 => Setting::AudioEnabled(dice.chance(60)),
            _ => current(5 * dice.within(1..=9)),
        };
        let outcome = self.rig.pipeline.engine.set_device_setting(self.rig.chip_id(chip), setting);
        trace(format_args!("c{chip} {setting:?}: {outcome:?}"));
    }

    fn set_asleep(&mut self, is_asleep: bool) {
        trace(format_args!("asleep={is_asleep}"));
        self.is_asleep = is_asleep;
        self.rig.pipeline.set_suspended(is_asleep);
    }

    fn break_something(&mut self, chip: usize, dice: &mut Dice) {
        self.faults += 1;
        if self.rig.led_line(chip).is_some() {
            trace(format_args!("the line of c{chip} goes"));
            return self.plug(chip, false);
        }
        if let Some(led) = self.rig.kernel_led(chip) {
            let failure = dice.maybe(60, |dice| dice.below(4));
            trace(format_args!("c{chip} fails after {failure:?} writes, or else goes"));
            return if failure.is_some() {
                led.fail_after(failure)
            } else {
                self.plug(chip, false)
            };
        }
        let simulator = self.rig.sim(chip);
        match dice.below(20) {
            0..10 => {
                let longest = dice.pick(&[3, 12, 80]);
                let faults = InjectedFaults {
                    cut_after: Some(dice.below(longest)),
                    loses_only_ack: dice.chance(50),
                    ..InjectedFaults::default()
                };
                trace(format_args!("c{chip} {faults:?}"));
                simulator.inject_faults(faults);
            }
            10..15 => {
                trace(format_args!("c{chip} loses power"));
                self.power_losses.lock().unwrap()[chip] = Some(self.rig.status(chip).errors);
                self.meter.lock().unwrap().has_garbage[chip] =
                    self.board.chips[chip].model == "3741";
                simulator.power_cycle();
            }
            15..18 => {
                trace(format_args!("c{chip} is absent"));
                simulator
                    .inject_faults(InjectedFaults { held_by_kernel: dice.chance(20), ..ABSENT });
            }
            18 => {
                trace(format_args!("the adapter of c{chip} is unplugged"));
                self.adapter(chip).set_plugged(false);
            }
            _ => match dice.below(5) {
                0 => self.adapter(chip).act_as_cp2112(),
                1 => self.adapter(chip).act_as_mcp2221(),
                _ => self.adapter(chip).limit_messages(dice.pick(&[2, 5, 33])),
            },
        }
    }

    /// Plugs a kernel or GPIO LED in or out, and tells the scheduler as the kernel's event would.
    fn plug(&self, chip: usize, is_plugged: bool) {
        match self.rig.led_line(chip) {
            Some(line) => line.set_available(is_plugged),
            None => self.rig.kernel_led(chip).unwrap().set_plugged(is_plugged),
        }
        self.rig.scheduler.reopen(|device| *device == self.rig.device(chip).spec);
    }

    fn adapter(&self, chip: usize) -> &SimAdapter {
        self.rig.simulators().adapter(&self.rig.chip_spec(chip).bus).unwrap()
    }

    fn mend(&mut self, chip: usize) {
        trace(format_args!("c{chip} is mended"));
        if self.rig.led_line(chip).is_some() {
            return self.plug(chip, true);
        }
        if let Some(led) = self.rig.kernel_led(chip) {
            led.fail_after(None);
            return self.plug(chip, true);
        }
        self.rig.sim(chip).inject_faults(InjectedFaults::default());
        self.adapter(chip).set_plugged(true);
    }

    /// A breath that the chip was made to run may never begin a cycle with the others, and a finite one
    /// heals only when it ends.
    fn can_heal_breaths(&self, chip: usize) -> bool {
        let is_beyond_help = |light: &Light| {
            let effect = light.top_state().effect.to_string();
            light.is_offloaded() && (effect.contains("engine=chip") || effect.contains("until"))
        };
        let has_short_cycle =
            self.rig.device(chip).frame().breathing.cycle.is_some_and(|cycle| cycle < 10_000);
        has_short_cycle || !self.rig.engine.lights().any(is_beyond_help)
    }

    fn breathes(&self) -> bool {
        self.rig.engine.devices().any(|device| !device.frame().breathing.is_idle())
    }

    /// Gives the workers every turn that they ask for, since a breath is started again only on time.
    fn wait_punctually(&mut self, millis: u64) {
        let end = self.rig.now() + millis;
        while let Some(due) = self.rig.worker_due().filter(|&due| due < end && self.breathes()) {
            self.wait(due.saturating_sub(self.rig.now()).max(1));
        }
        self.wait(end.saturating_sub(self.rig.now()));
    }

    fn heal(&mut self, dice: &mut Dice) {
        let chips = 0..self.rig.engine.devices().len();
        chips.clone().for_each(|chip| self.mend(chip));
        if self.is_asleep {
            self.set_asleep(false);
        }
        self.follower.glance(&self.rig);
        // These waits cover the longest back-off, a refresh, and the time for the chips of a supply
        // to take turns.
        for millis in [0, 5000, 2, 10_000, 2, 25, 100] {
            self.wait(millis);
        }
        if self.breathes() {
            self.wait_punctually(40_000);
        }
        for _ in 0..3 {
            self.wait_punctually(dice.within(1..=900).into());
            (0..6).for_each(|_| self.rig.wait_between_ticks(1));
            self.follower.ask(&self.rig, dice);
            let losses = self.power_losses.lock().unwrap().clone();
            healed::check(&self.rig, |chip| {
                losses[chip] == Some(self.rig.status(chip).errors) && !self.can_heal_breaths(chip)
            });
        }
        self.rig.stop();
        if let Some(light) = &self.board.gpio_light {
            let mut lines = chips.clone().filter_map(|chip| self.rig.led_line(chip));
            assert!(lines.all(|line| line.is_high() == light.is_active_low), "a line is left lit");
        }
        assert!(chips.filter_map(|chip| self.rig.kernel_led(chip)).all(is_given_back));
    }
}
