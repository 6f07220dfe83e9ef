//! Tests the `kernel` effect on simulated kernel LEDs.

use lumend_core::light::Patch;
use lumend_core::scheduler::{Delivery, Health};
use lumend_testbed::assert_contains;

use crate::rig::{
    Rig, brightness, chip, color, effect, is_given_back, kernel_led, scale, warnings_of,
};

const NETDEV: &str = "kernel netdev device_name=eth0 link rx=true interval=0.1s";

fn rig(led: &str, more: &str) -> Rig {
    Rig::new(&format!("[led.l]\nkernel-leds = {}\n{more}\n", kernel_led(led)))
}

fn files<const N: usize>(rig: &Rig, names: [&str; N]) -> [String; N] {
    names.map(|name| rig.kernel_led(0).unwrap().read(name).unwrap_or_default())
}

#[track_caller]
fn assert_runs_netdev(rig: &Rig) {
    assert_eq!(
        files(rig, ["trigger", "device_name", "link", "rx", "interval"]),
        ["netdev", "eth0", "1", "1", "100"]
    );
    assert!(rig.light("l").is_offloaded());
}

#[test]
fn the_kernel_runs_the_trigger_and_nothing_wakes() {
    let mut rig = rig("on-off", "");
    rig.set("l", effect(NETDEV));
    assert_runs_netdev(&rig);
    assert_eq!(
        rig.light("l").base().effect.to_string(),
        "kernel netdev device_name=eth0 link=1 rx=1 interval=100"
    );
    assert_eq!((rig.engine.next_due(), rig.worker_due()), (None, None));
    let writes = rig.kernel_led(0).unwrap().writes();
    rig.set("l", brightness(255));
    assert_eq!(rig.kernel_led(0).unwrap().writes(), writes);
}

#[test]
fn a_layer_scale_and_sleep_each_take_the_led_and_give_it_back_to_the_trigger() {
    let mut rig = rig("on-off", &format!("effect = \"{NETDEV}\""));
    rig.claim("l", brightness(255), 100);
    assert!(
        files(&rig, ["trigger", "brightness"]) == ["none", "1"] && !rig.light("l").is_offloaded()
    );
    rig.wait(100);
    assert_runs_netdev(&rig);

    rig.set("l", scale(0.0));
    assert_eq!(files(&rig, ["trigger", "brightness"]), ["none", "0"]);
    rig.set("l", scale(0.1));
    assert_runs_netdev(&rig);

    for (is_asleep, trigger) in [(true, "none"), (false, "netdev")] {
        rig.pipeline.set_suspended(is_asleep);
        rig.step();
        assert_eq!(files(&rig, ["trigger"]), [trigger]);
    }

    rig.claim("l", effect("kernel pattern pattern=0,100,1,100"), 100);
    assert_eq!(files(&rig, ["trigger", "pattern"]), ["pattern", "0 100 1 100"]);
    rig.wait(100);
    assert_runs_netdev(&rig);
}

#[test]
fn the_trigger_that_the_led_had_runs_on_with_its_settings() {
    let mut rig = rig("on-off", "effect = \"kernel timer\"");
    assert_eq!(rig.kernel_led(0).unwrap().writes(), 0);
    rig.set("l", effect("kernel timer delay_off=7"));
    assert_eq!(files(&rig, ["delay_on", "delay_off"]), ["100", "7"]);
    rig.set("l", effect("kernel timer"));
    assert_eq!(files(&rig, ["delay_on", "delay_off"]), ["100", "500"]);
}

#[test]
fn the_led_is_given_back_from_under_our_own_trigger_even_after_a_crash() {
    for text in [NETDEV, "kernel timer", "kernel timer delay_on=7", "kernel morse message=sos"] {
        let mut rig = rig("three", "restore = true");
        rig.set("l", effect(text));
        rig.restart();
        rig.step();
        assert!(rig.light("l").is_offloaded() && rig.status(0).errors == 0, "{text}");
        rig.stop();
        assert!(is_given_back(rig.kernel_led(0).unwrap()), "{text}");
    }
}

#[test]
fn a_trigger_shows_in_the_lights_color_and_at_its_level() {
    let mut rgb = rig("keyboard", "");
    rgb.set("l", Patch { effect: Some("kernel panic".into()), scale: Some(0.5), ..color("red") });
    assert_eq!(files(&rgb, ["trigger", "multi_intensity"]), ["panic", "25 0 0"]);
    let mut dimmable = rig("three", "");
    dimmable.set("l", Patch { effect: Some("kernel heartbeat".into()), ..brightness(85) });
    assert_eq!(files(&dimmable, ["trigger", "brightness"]), ["heartbeat", "1"]);
}

#[test]
fn mistakes_are_named() {
    let mut rig = rig("on-off", &chip("3236a", ""));
    let mistakes = [
        ("kernel phy0tpt", "it has timer, heartbeat, netdev"),
        ("kernel", "the trigger is missing"),
        ("kernel none", "use the effect none"),
        ("kernel timer rx=1", "use delay_on or delay_off"),
        ("kernel panic foo=1", "it takes no keys"),
        ("kernel timer delay_on=1 delay_on=2", "twice"),
        ("kernel morse brightness=1", "own files"),
        ("kernel morse trigger=timer", "own files"),
        ("kernel morse ../x=1", "own files"),
        ("kernel morse device/unbind=1", "own files"),
        ("kernel usbport ports/../brightness=1", "ports/*"),
        ("phy0tpt", "write \"kernel phy0tpt\""),
    ];
    for (text, words) in mistakes {
        assert_contains(&rig.refusal("l", effect(text)).message, &[words]);
    }
    assert_contains(&rig.refusal("c_1", effect("kernel timer")).message, &["one kernel LED"]);
}

#[test]
fn a_file_that_the_trigger_turns_out_to_lack_is_reported_and_the_next_request_is_not_delayed() {
    let mut rig = rig("on-off", "");
    rig.set("l", effect("kernel morse speed=3"));
    assert_eq!(
        (rig.status(0).health, files(&rig, ["trigger"])),
        (Health::Offline, ["none".into()])
    );
    assert_contains(
        &rig.status(0).last_error.unwrap(),
        &["no file \"speed\"; use delay or message"],
    );
    assert!(!rig.light("l").is_offloaded());

    rig.set_between_ticks("l", effect("kernel morse delay=3"));
    let frame = rig.scheduler.render_for_now(&rig.engine);
    let led = rig.chip_id(0);
    rig.pipeline.flush();
    assert_eq!(rig.scheduler.delivery(frame, [led]), Delivery::Waiting(led));
    rig.step();
    assert_eq!(
        (rig.scheduler.delivery(frame, [led]), files(&rig, ["delay"])),
        (Delivery::Latched, ["3".into()])
    );
}

#[test]
fn the_level_is_given_back_from_under_the_leds_own_trigger() {
    let mut rig = rig("three", "effect = \"kernel timer\"\nbrightness = 85");
    assert_eq!(files(&rig, ["brightness"]), ["1"]);
    rig.stop();
    assert_eq!(files(&rig, ["trigger", "brightness"]), ["timer", "3"]);
}

#[test]
fn a_link_speed_is_set_once_its_device_has_brought_the_file() {
    let mut rig = rig("on-off", "");
    rig.set("l", effect("kernel netdev link_1000=1 device_name=eth0"));
    assert_eq!(files(&rig, ["trigger", "link_1000"]), ["netdev", "1"]);
    rig.set("l", effect("kernel netdev link_2500=1 device_name=eth0"));
    assert_contains(&rig.status(0).last_error.unwrap(), &["\"link_2500\"", "has that speed"]);
}

/// A rig whose LED has had these `writes` before lumend takes it.
fn rig_after(led: &str, more: &str, writes: &[(&str, &str)]) -> Rig {
    let mut rig = Rig::cold(&format!("[led.l]\nkernel-leds = {}\n{more}\n", kernel_led(led)));
    assert!(writes.iter().all(|(file, text)| rig.kernel_led(0).unwrap().write(file, text)));
    rig.step();
    rig
}

#[test]
fn a_link_speed_replaces_the_link_that_the_led_had_and_the_reverse() {
    for [before, wanted] in [["link", "link_100"], ["link_100", "link"]] {
        let writes = [("trigger", "netdev"), ("device_name", "eth0"), (before, "1")];
        let mut rig = rig_after("on-off", &format!("effect = \"kernel netdev {wanted}\""), &writes);
        assert_eq!(files(&rig, [before, wanted]), ["0", "1"]);
        rig.stop();
        assert_eq!(files(&rig, [before, wanted]), ["1", "0"]);
    }
}

#[test]
fn a_blink_in_hardware_goes_on_through_every_change_of_level() {
    for led in ["three", "rgb"] {
        let mut rig = rig(led, "");
        for patch in
            [effect("kernel timer"), brightness(85), scale(0.9), brightness(255), brightness(255)]
        {
            rig.set("l", patch.clone());
            assert!(rig.kernel_led(0).unwrap().blinks_in_hardware(), "{led}: {patch:?}");
        }
    }
}

#[test]
fn no_trigger_keeps_the_level_of_one_that_was_dimmed() {
    for trigger in ["heartbeat", "timer", "netdev"] {
        let mut rig = rig_after("three", "", &[("trigger", trigger)]);
        let dimmed = Patch { effect: Some("kernel heartbeat".into()), ..brightness(85) };
        rig.set("l", dimmed.clone());
        rig.set("l", Patch { effect: Some(NETDEV.into()), ..brightness(255) });
        assert_eq!(files(&rig, ["brightness"]), ["3"]);
        rig.set("l", dimmed);
        rig.stop();
        assert_eq!(files(&rig, ["trigger", "brightness"]), [trigger, "3"]);
    }
}

#[test]
fn a_default_trigger_that_loads_late_waits_until_the_led_is_given_back() {
    let mut rig = rig_after("on-off", "", &[("trigger", "none")]);
    let led = rig.kernel_led(0).unwrap().clone();
    let mut start = |loaded: &[&str], trigger| {
        led.set_loaded_triggers(loaded);
        led.write("trigger", trigger);
        rig.scheduler.refresh(|_| true);
        rig.step();
        led.read("trigger").unwrap()
    };
    start(&["timer"], "none");
    assert_contains(&start(&["timer", "heartbeat"], "heartbeat"), &["[none]"]);
    assert_contains(&start(&["timer", "heartbeat"], "timer"), &["[timer]"]);
    led.write("trigger", "none");
    rig.stop();
    assert_contains(&led.read("trigger").unwrap(), &["[heartbeat]"]);
}

#[test]
fn an_ethernet_port_gets_a_warning_and_netdev_takes_over_its_blinking() {
    let text =
        format!("[led.l]\nkernel-leds = {}\neffect = \"kernel netdev\"", kernel_led("on-off"));
    let mut rig = Rig::cold(&text);
    rig.kernel_led(0).unwrap().attach_to_ethernet_port();
    assert_contains(
        &warnings_of(|| rig.step()).concat(),
        &["Ethernet port", "cannot give that back"],
    );
    assert!(rig.kernel_led(0).unwrap().blinks_in_hardware());
}

#[test]
fn a_trigger_that_keeps_failing_is_not_warned_of_at_each_attempt() {
    let mut rig = rig("three", "");
    let warnings = warnings_of(|| {
        rig.set("l", Patch { effect: Some("kernel netdev link_10".into()), ..brightness(85) });
        rig.run_for(20_000);
    });
    assert_eq!(warnings.len(), 2, "{warnings:?}");
}
