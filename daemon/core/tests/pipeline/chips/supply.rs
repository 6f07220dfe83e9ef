//! Tests a supply whose budget several chips share.

use std::sync::{Arc, Mutex};

use lumend_hardware::frame::Setting;
use lumend_hardware::sim::{InjectedFaults, Led, SimChip};

use crate::rig::{ABSENT, Rig, brightness, config, effect, pixels};

/// The full current of an output with a resistor of 3300 ohms.
const FULL_MA: f64 = 76_050.0 / 3300.0;

/// A configuration with the strips a and b, each of which is a whole 3236A.
fn pair(second_bus: u32, budget: u32, keys: &str) -> String {
    let chip = |name: &str, bus, address| {
        format!(
            "[chip.c{name}]\nmodel = \"is31fl3236a\"\nbus = {bus}\naddress = {address}\nr-ext = 3300\n\
             [led.{name}]\noutputs = \"c{name}:1-36\"\n{keys}\n"
        )
    };
    let supply = format!("[supply.usb]\nchips = [\"ca\", \"cb\"]\nmax-current = {budget}\n");
    chip("a", 1, 0x3c) + &chip("b", second_bus, 0x3d) + &supply
}

fn draw(chips: &[SimChip]) -> f64 {
    let leds =
        chips.iter().flat_map(SimChip::lit).map(|(_, led_output)| led_output.level * FULL_MA);
    2.0 * 9.0 + leds.sum::<f64>()
}

fn chips(rig: &Rig) -> [SimChip; 2] {
    [rig.sim(0).clone(), rig.sim(1).clone()]
}

/// Watches the supply. The returned function gives the highest draw after any message so far.
fn peak_draw(rig: &Rig) -> impl Fn() -> f64 + use<> {
    let peak = Arc::new(Mutex::new(0.0f64));
    for chip in chips(rig) {
        let peak = peak.clone();
        let chips = chips(rig);
        chip.audit(move |_| {
            let mut peak = peak.lock().unwrap();
            *peak = peak.max(draw(&chips));
        });
    }
    move || *peak.lock().unwrap()
}

#[test]
fn the_budget_holds_through_a_handover_to_another_picture() {
    for second_bus in [1, 2] {
        let with_levels = |a, b| {
            let scene = format!(
                "[scene.s]\nactive = true\nleds.a.brightness = {a}\nleds.b.brightness = {b}"
            );
            pair(second_bus, 400, "") + &scene
        };
        let mut rig = Rig::new(&with_levels(10, 255));
        let peak = peak_draw(&rig);
        rig.hand_over_to(config(&with_levels(255, 10)).setup);
        rig.run_for(100);
        assert!(peak() <= 400.0 && rig.shown("a")[0] > 100, "{}", peak());
    }
}

#[test]
fn over_budget_all_outputs_dim_by_one_factor_and_come_back() {
    let mut rig = Rig::new(&pair(1, 400, ""));
    rig.set("a", brightness(100));
    assert_eq!((rig.shown("a"), rig.device(0).supply_factor().value), (vec![100; 36], 1.0));
    rig.set("b", brightness(200));
    assert_eq!((rig.shown("a"), rig.shown("b")), (vec![39; 36], vec![78; 36]));
    let estimate: f64 = rig.engine.devices().map(|chip| chip.spec.draw_ma(&chip.frame())).sum();
    assert!((estimate - draw(&chips(&rig))).abs() < 1e-6 && (395.0..=400.0).contains(&estimate));
    rig.pipeline.engine.set_device_setting(rig.chip_id(1), Setting::Blanked(true)).unwrap();
    rig.step();
    assert_eq!(rig.shown("a"), [100; 36]);
}

#[test]
fn what_dims_goes_out_before_what_brightens_on_one_bus_or_two() {
    for bus in [1, 2] {
        let mut rig = Rig::new(&pair(bus, 400, ""));
        let peak = peak_draw(&rig);
        for (on, off) in [("a", "b"), ("b", "a"), ("a", "b")] {
            rig.try_apply([(on, brightness(110)), (off, brightness(0))]).unwrap();
            rig.wait(if bus == 1 { 0 } else { 2 });
            assert_eq!((rig.shown(on), rig.shown(off)), (vec![110; 36], vec![0; 36]));
        }
        assert!((370.0..=400.0).contains(&peak()), "{}", peak());
    }
}

#[test]
fn a_chip_that_cannot_be_dimmed_keeps_its_part_of_the_budget() {
    let mut rig = Rig::new(&pair(1, 400, ""));
    let peak = peak_draw(&rig);
    rig.set("a", brightness(100));
    rig.sim(0).inject_faults(ABSENT);
    rig.try_apply([("a", brightness(0)), ("b", brightness(100))]).unwrap();
    rig.run_for(100);
    assert_eq!((rig.shown("a"), rig.shown("b")), (vec![100; 36], vec![17; 36]));
    rig.sim(0).inject_faults(InjectedFaults::default());
    rig.run_for(300);
    assert_eq!((rig.shown("a"), rig.shown("b")), (vec![0; 36], vec![100; 36]));
    assert!(peak() <= 400.0);
}

#[test]
fn a_chip_that_was_never_there_takes_nothing_from_the_others() {
    let mut rig = Rig::cold(&pair(1, 400, ""));
    rig.sim(0).inject_faults(ABSENT);
    rig.step();
    rig.set("a", brightness(100));
    rig.run_for(200);
    rig.try_apply([("a", brightness(0)), ("b", brightness(100))]).unwrap();
    assert_eq!(rig.shown("b"), [100; 36]);
}

#[test]
fn the_darkest_step_stays_lit_unless_the_budget_has_no_room_for_it() {
    for (budget, keys, level) in [(22, "", 1.0), (20, "", 0.0), (20, "dimming = \"fine\"", 0.5)] {
        let mut rig = Rig::new(&pair(1, budget, keys));
        rig.set("a", brightness(255));
        assert_eq!(rig.sim(0).led_output(Led::Out(1)).level * 255.0, level, "{budget} {keys}");
    }
}

#[test]
fn a_board_is_on_a_supply_by_its_name_and_an_offloaded_breath_counts_at_its_peak() {
    let mut rig = Rig::new(
        "[board.sign]\nmodel = \"micro-dot-phat\"\nbus = 1\n\
         [chip.c]\nmodel = \"is31fl3196a\"\nbus = 1\naddress = 0x64\n\
         [supply.s]\nchips = [\"sign\", \"c\"]\nmax-current = 44",
    );
    rig.set("c_1", effect("breathe"));
    rig.wait(1040);
    assert_eq!(rig.shown("c_1"), [255]);
    // The 210 dots at 35 / 16 mA each, and an LED of 20 mA, share what the idle currents of 3 x 7 +
    // 3 mA leave.
    rig.set("sign", pixels(&[1; 45 * 7]));
    assert_eq!((rig.shown("c_1"), rig.sim(1).lit()[0].1.level), (vec![10], 5.0 / 128.0));
    assert!(rig.light("c_1").is_offloaded());
}

#[test]
fn a_reload_that_moves_the_budget_keeps_what_clients_have_set() {
    let mut rig = Rig::new(&pair(1, 1000, ""));
    rig.try_apply([("a", brightness(255)), ("b", brightness(255))]).unwrap();
    rig.set_device_setting(Setting::Enabled(false));
    rig.reload(&pair(1, 100, ""));
    assert_eq!((rig.shown("a"), rig.shown("b")), (vec![0; 36], vec![25; 36]));
}

#[test]
fn a_chip_that_leaves_a_supply_brightens_after_the_one_that_joins_has_dimmed() {
    let only = |chip: &str| pair(1, 100, "brightness = 255").replace("\"ca\", \"cb\"", chip);
    let mut rig = Rig::new(&only("\"ca\""));
    let before = draw(&chips(&rig));
    let peak = peak_draw(&rig);
    rig.reload(&only("\"cb\""));
    assert!(rig.shown("a") == [255; 36] && peak() <= before + 1e-6);
}

/// A client has lit `a`, and so has dimmed `b`, which the configuration lights.
fn shared_by_a_client(second_bus: u32) -> Rig {
    let lit_b = pair(second_bus, 300, "").replace("[supply", "brightness = 255\n[supply");
    let mut rig = Rig::new(&lit_b);
    rig.set("a", brightness(255));
    rig.run_for(100);
    rig
}

#[test]
fn the_budget_holds_through_a_crash_and_a_start() {
    for second_bus in [1, 2] {
        let mut rig = shared_by_a_client(second_bus);
        let peak = peak_draw(&rig);
        let darkest = rig.trough(1, Led::Out(1));
        rig.restart();
        rig.pipeline.flush();
        rig.workers.borrow_mut().last_mut().unwrap().run_once();
        rig.run_for(100);
        assert_eq!((rig.shown("a"), rig.shown("b")), (vec![0; 36], vec![86; 36]));
        assert!(peak() <= 300.0 && darkest() > 0.0, "{} mA", peak());
    }
}

#[test]
fn a_lit_chip_that_does_not_answer_keeps_its_part_through_any_number_of_restarts() {
    let mut rig = shared_by_a_client(2);
    let peak = peak_draw(&rig);
    rig.sim(0).inject_faults(ABSENT);
    for is_crash in [true, false, true] {
        if !is_crash {
            rig.stop();
        }
        rig.restart();
        rig.run_for(200);
        assert_eq!((rig.shown("a"), rig.shown("b")), (vec![43; 36], vec![43; 36]));
    }
    rig.sim(0).inject_faults(InjectedFaults::default());
    rig.run_for(1000);
    assert!(rig.shown("b") == [86; 36] && peak() <= 300.0, "{} mA", peak());
}

#[test]
fn a_chip_that_stays_lit_at_an_exit_keeps_its_part_while_the_others_leave() {
    let mut rig = Rig::new(&pair(2, 300, "").replace("r-ext", "on-exit = \"keep\"\nr-ext"));
    rig.set("a", brightness(255));
    let peak = peak_draw(&rig);
    rig.sim(0).inject_faults(ABSENT);
    rig.set_between_ticks("a", brightness(0));
    rig.set_between_ticks("b", brightness(255));
    rig.pipeline.flush();
    rig.stop();
    assert!(!rig.sim(0).lit().is_empty() && peak() <= 300.0, "{} mA", peak());
}

#[test]
fn the_budget_holds_on_chips_that_were_lit_before_the_computer_started() {
    for (second_bus, [a, b]) in [(1, [255, 10]), (1, [10, 255]), (2, [255, 10]), (2, [10, 255])] {
        let board = |a, b| {
            pair(second_bus, 300, "")
                + &format!(
                    "[scene.s]\nactive = true\nleds.a.brightness = {a}\nleds.b.brightness = {b}"
                )
        };
        let mut rig = Rig::new(&board(a, b));
        let before = [rig.shown("a"), rig.shown("b")];
        let peak = peak_draw(&rig);
        rig.reboot_with(config(&board(b, a)).setup);
        rig.run_for(20);
        assert!([rig.shown("b"), rig.shown("a")] == before && peak() <= 300.0, "{} mA", peak());
    }
}

#[test]
fn a_chip_that_an_edit_takes_off_its_supply_and_out_of_the_files_goes_dark_even_with_keep() {
    let both = pair(2, 300, "brightness = 255").replace("r-ext", "on-exit = \"keep\"\nr-ext");
    let only_b = both[both.find("[chip.cb]").unwrap()..].replace("\"ca\", ", "");
    let ways: [fn(&mut Rig, &str); 3] = [
        |rig, text| rig.load(text),
        |rig, text| rig.restart_with(config(text).setup),
        |rig, text| rig.hand_over_to(config(text).setup),
    ];
    for take_edit in ways {
        let mut rig = Rig::new(&both);
        let [a, _] = chips(&rig);
        let peak = peak_draw(&rig);
        take_edit(&mut rig, &only_b);
        rig.run_for(100);
        // The configuration no longer counts the 9 mA that the first chip draws by itself.
        assert!(a.lit().is_empty() && rig.shown("b") == [89; 36] && peak() <= 309.0, "{}", peak());
    }
}

#[test]
fn a_start_puts_out_a_chip_that_has_left_the_files_unless_it_is_to_stay_lit() {
    for (key, lit) in [("", 0), ("on-exit = \"keep\"", 1)] {
        let mut rig = Rig::new(&crate::rig::chip("3236a", key));
        rig.set("c_1", brightness(9));
        let chip = rig.sim(0).clone();
        rig.hand_over_to(config("").setup);
        rig.step();
        assert_eq!(chip.lit().len(), lit);
    }
}
