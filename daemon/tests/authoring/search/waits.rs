//! Checks that the `wait` of a product's test, which skips frames, ends as the daemon would.

use jiff::tz::TimeZone;
use lumend::authoring::test::Simulation;

use super::dice::{Dice, search, trace};
use crate::rig::{chip, config};

const CONDITIONS: [&str; 7] = [
    "a",
    "not a for 700ms",
    "a > 1 or b",
    "b changes",
    "tick changes",
    "dusk and not b",
    "a for 1s",
];
const EFFECTS: [&str; 8] = [
    "none",
    "timer",
    "timer repeat=2",
    "timer count={a}",
    "heartbeat",
    "play beacon",
    "pattern 0 300 255 400",
    "breathe engine=software",
];

fn random_scene(dice: &mut Dice, number: usize) -> String {
    let when = dice.pick(&CONDITIONS);
    let effect = dice.pick(&EFFECTS);
    let ending = match effect.contains("repeat") && dice.chance(50) {
        true => "once = true",
        false if when.contains("changes") || dice.chance(20) => "timeout = 600",
        false => "",
    };
    format!(
        "[scene.s{number}]\nwhen = {when:?}\npriority = {}\n{ending}\nfade = {}\nfade-out = {}\n{}\n\
         leds.c_1 = {{ effect = {effect:?}, brightness = {}, transparent = {} }}\n",
        dice.below(3),
        dice.pick(&[0, 400]),
        dice.pick(&[0, 900]),
        dice.pick(&["", "dim = 0.5"]),
        dice.within(50..=255),
        dice.chance(20),
    )
}

#[test]
fn search_for_a_wait_that_misses_something() {
    search("steps of tests", (450, 300_000), |dice| {
        let inputs = "[input.a]\ndefault = 0\nrestore = true\n[input.b]\ntimeout = 1500\n\
                      [input.tick]\nclock = \"%S\"\n[input.dusk]\ntime = \"12:00:05-12:00:20\"\n";
        // At this rate no frame is late, so the two must agree to the millisecond.
        let text = String::from("frame-rate = 1000\n")
            + &chip("3193", inputs)
            + &(0..4).map(|number| random_scene(dice, number)).collect::<String>();
        trace(&text);
        let [mut skipping, mut rendering] =
            [(); 2].map(|()| Simulation::start(&config(&text), TimeZone::UTC).unwrap());
        for _ in 0..30 {
            let (input, value, restarts) =
                (dice.pick(&["a", "b"]), dice.pick(&["", "1", "2"]), dice.chance(5));
            let millis = dice.within(0..=2500).into();
            trace(format_args!("set {input} {value}; restart: {restarts}; wait {millis}"));
            for simulation in [&mut skipping, &mut rendering] {
                simulation.set_inputs(&[(input.into(), value.into())]).unwrap();
                if restarts {
                    simulation.restart().unwrap();
                }
            }
            skipping.wait(millis);
            rendering.count_blinks("c_1", None, millis).unwrap();
            let [one, other] =
                [&skipping, &rendering].map(|simulation| simulation.picture("c_1").level(None));
            assert!((one - other).abs() < 0.005, "{one} and {other}");
            assert_eq!(skipping.light("c_1").layer(), rendering.light("c_1").layer());
        }
        30
    });
}
