//! Tests that an edit of the configuration has the same outcome after a reload as after a restart.

use lumend_core::light::{LightState, Patch};
use lumend_core::scheduler::Delivery;

use crate::rig::{ABSENT, Rig, brightness, chip, color, config, effect, pixels, scale, text};

const RGB: &str = "colors = [\"red\", \"green\", \"blue\"]";
const GRB: &str = "colors = [\"green\", \"red\", \"blue\"]";

fn led(outputs: &str, more: &str) -> String {
    chip(
        "3236a",
        &format!("r-ext = 3300\n[led.l]\noutputs = \"c:{outputs}\"\nrestore = true\n{more}"),
    )
}

/// Applies `patch` to the light `l`, and then edits the configuration. Returns the light's base,
/// after checking that a reload and a restart agree on it.
#[track_caller]
fn edited(before: &str, patch: Patch, after: &str) -> LightState {
    let [reloaded, restarted] = [false, true].map(|restarts| {
        let mut rig = Rig::new(before);
        rig.set("l", patch.clone());
        if restarts {
            rig.restart_with(config(after).setup)
        } else {
            rig.load(after)
        }
        rig.wait(10);
        (rig.light("l").base().clone(), rig.shown("l"))
    });
    assert_eq!(reloaded, restarted);
    reloaded.0
}

#[test]
fn colors_go_by_their_names() {
    assert_eq!(edited(&led("1-3", RGB), color("red"), &led("1-3", GRB)).intensity[..], [0, 255, 0]);
    let strip = edited(&led("1-6", RGB), pixels(&[1, 2, 3, 4, 5, 6]), &led("1-6", GRB));
    assert_eq!(strip.pixels, [2, 1, 3, 5, 4, 6]);
    let more = led("1-4", &RGB.replace('[', "[\"white\", "));
    assert_eq!(edited(&led("1-3", RGB), color("red"), &more).intensity[..], [0, 255, 0, 0]);
    let breath = edited(&led("1-3", RGB), effect("breathe delay=1,2,3"), &led("1-3", GRB));
    assert!(breath.effect.to_string().contains("delay=2,1,3"), "{breath:?}");
}

#[test]
fn brightness_goes_by_its_share_of_the_maximum() {
    let linear = led("1", "");
    let stepped = led("1", "gamma = \"datasheet-64\"");
    for (before, after) in [(60, 15), (255, 63), (1, 1), (0, 0)] {
        assert_eq!(edited(&linear, brightness(before), &stepped).brightness, after);
    }
    let pattern = edited(&stepped, effect("pattern 63 10 21 63"), &linear).effect;
    assert_eq!(pattern.to_string(), "pattern 255 10 85 63 repeat=-1");
}

#[test]
fn scale_is_clamped_and_follows_the_cap_unless_somebody_set_it() {
    let [twelve, ten, free] = ["max-current = 12", "max-current = 10", ""].map(|cap| led("1", cap));
    let cap = config(&ten).setup.lights[0].max_scale;
    let lowered = edited(&twelve, brightness(200), &ten);
    assert_eq!((lowered.brightness, lowered.scale), (200, cap));
    assert_eq!(edited(&twelve, brightness(200), &free).scale, 1.0);
    assert_eq!(edited(&free, scale(0.9), &ten).scale, cap);
    assert_eq!(edited(&twelve, scale(0.1), &free).scale, 0.1);
}

#[test]
fn the_state_at_start_fills_in_what_no_client_has_set() {
    let start =
        |level, color| led("1-3", &format!("{RGB}\nbrightness = {level}\ncolor = \"{color}\""));
    let state = edited(&start(1, "red"), brightness(9), &start(2, "blue"));
    assert_eq!((state.brightness, state.intensity.to_vec()), (9, vec![0, 0, 255]));
}

#[test]
fn only_the_field_that_no_longer_fits_is_dropped() {
    let patch = Patch {
        scale: Some(0.5),
        effect: Some("spin".into()),
        pixels: Some(vec![7; 6]),
        ..color("red")
    };
    let state = edited(&led("1-6", RGB), patch, &led("1-3", RGB));
    assert_eq!(
        (state.brightness, state.scale, state.intensity.to_vec()),
        (255, 0.5, vec![255, 0, 0])
    );
    assert!(state.effect.is_none() && state.pixels.is_empty());
}

#[test]
fn text_is_laid_out_again_in_the_base_and_in_claims() {
    let matrix = |more: &str| {
        chip(
            "3730",
            &format!("[matrix.l]\ntiles = [{{ source = \"c:1\" }}]\nrestore = true\n{more}"),
        )
    };
    for edit in ["rotate = 90", "mirror = true", "digits = true"].map(matrix) {
        assert_eq!(edited(&matrix(""), text("F"), &edit).text, "F");
        let mut claimed = Rig::new(&matrix(""));
        let mut fresh = Rig::new(&edit);
        claimed.claim("l", text("F"), 0);
        claimed.reload(&edit);
        fresh.set("l", text("F"));
        assert_eq!(claimed.picture("l"), fresh.picture("l"));
    }
}

#[test]
fn a_breath_moves_to_another_chip_with_its_claims_and_in_step() {
    let board = |chip_name: &str| {
        let other = chip("3196a", "").replace("chip.c", "chip.b");
        other + &led("1-3", RGB).replace("c:", chip_name)
    };
    let breath = Patch { effect: Some("breathe engine=chip".into()), ..color("red") };
    assert!(
        edited(&board("b:"), breath.clone(), &board("c:"))
            .effect
            .to_string()
            .starts_with("breathe")
    );
    let mut rig = Rig::new(&board("b:"));
    rig.claim("l", breath, 0);
    rig.wait(1040);
    rig.reload(&board("c:"));
    assert_eq!((rig.shown("l"), rig.light("l").is_offloaded()), (vec![255, 0, 0], false));
}

#[test]
fn a_dark_chip_that_is_absent_is_owed_nothing_by_a_reload_or_a_sleep() {
    let mut rig = Rig::cold(&led("1", ""));
    rig.sim(0).inject_faults(ABSENT);
    let sync = |rig: &mut Rig| {
        rig.run_for(500);
        rig.scheduler.delivery(rig.scheduler.render_for_now(&rig.engine), [rig.chip_id(0)])
    };
    assert_eq!(sync(&mut rig), Delivery::Latched);
    rig.reload(&led("2", ""));
    assert_eq!(sync(&mut rig), Delivery::Latched);
    for is_asleep in [true, false] {
        rig.pipeline.set_suspended(is_asleep);
    }
    assert_eq!(sync(&mut rig), Delivery::Latched);
    rig.reload(&led("2", "brightness = 1"));
    assert_eq!(sync(&mut rig), Delivery::Offline(rig.chip_id(0)));
}

#[test]
fn a_finite_effect_at_start_is_not_taken_for_a_clients_doing() {
    let [blink, stepped, steady] = ["", "gamma = 2", "brightness = 7"].map(|more| {
        led(
            "1",
            &if more.contains('7') {
                more.into()
            } else {
                format!("effect = \"transient duration=50ms\"\n{more}")
            },
        )
    });
    let mut rig = Rig::new(&blink);
    let mut after = |restarts: bool, text: &str| {
        rig.wait(100);
        if restarts {
            rig.restart_with(config(text).setup)
        } else {
            rig.load(text)
        }
        rig.wait(5);
        rig.shown("l")[0]
    };
    assert_eq!([after(false, &stepped), after(true, &blink), after(false, &steady)], [0, 255, 7]);

    let mut rig = Rig::new(&blink);
    rig.wait(100);
    rig.set("l", brightness(9));
    rig.restart();
    rig.run_for(100);
    assert_eq!(rig.shown("l"), [9]);
}
