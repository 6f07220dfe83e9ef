//! No text makes a parser panic, and whatever is accepted behaves.

use lumend::config::{Config, parse_ranges};
use lumend::effect::{Effect, Shape, Spot, Stage};
use lumend::light::color;
use lumend_client::Kind;
use proptest::prelude::*;

use crate::rig::{World, chip, seeded};

const SHAPES: [Shape; 3] = [
    Shape {
        kind: Kind::Single,
        max_brightness: 31,
        pixels: 1,
        colors: 1,
        on_breathing_chip: false,
    },
    Shape { kind: Kind::Strip, max_brightness: 255, pixels: 2, colors: 3, on_breathing_chip: true },
    Shape {
        kind: Kind::Matrix,
        max_brightness: 128,
        pixels: 64,
        colors: 1,
        on_breathing_chip: false,
    },
];

const TIME: &str = "(0|0|1|2|260|1040|4294967295|1[.]5s|0ms)";

/// Mostly valid, with the edge values.
fn plausible_effect() -> impl Strategy<Value = String> {
    let forms = [
        format!("(timer|oneshot)( delay_on={TIME})?( delay_off={TIME})?"),
        format!("transient duration={TIME}"),
        "heartbeat( invert)?|cpu|disk-activity|none".into(),
        format!("pattern( (0|1|31) {TIME}){{1,4}}( repeat=(-1|1|4294967295))?"),
        format!("breathe( delay={TIME}(,{TIME},{TIME})?)?( rise={TIME})?( hold={TIME})?( fall={TIME})?( off={TIME})?( until=(on|off))?( engine=(chip|software))?"),
        format!("(breathe|rainbow) period={TIME}"),
        format!("(spin|chase)( period={TIME})?( tail=([0-2]|4294967295))?"),
        "meter value=(0|1|0[.]3|1e-300)".into(),
        format!("netdev device=(eth0|a=b)( link)?( rx=false)?( interval={TIME})?"),
        "scroll( speed=(0|0[.]1|33[.]3333|10000))?( direction=(right|up|down))?( repeat=(1|4294967295))?".into(),
    ];
    prop::string::string_regex(&format!("({})( sync=true)?", forms.join("|"))).unwrap()
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn an_accepted_effect_reads_back_the_same_and_never_spins(text in plausible_effect()) {
        for (shape, effect) in SHAPES.iter().filter_map(|shape| Some((shape, Effect::parse(&text, shape).ok()?))) {
            prop_assert_eq!(Effect::parse(&effect.to_string(), shape), Ok(effect.clone()));
            let Some(mut waveform) = effect.start(Stage { width: 8, height: 8, content_width: 5 }) else { continue };
            waveform.shoot(0);
            for now in [0, 1, 2, 3, 260, 1039, 1 << 32, 1 << 42] {
                prop_assert!(waveform.advance(now, &World::default()).is_none_or(|next| next > now));
                let last = Spot { pixel: shape.pixels - 1, color: shape.colors - 1 };
prop_assert!((0.0..=1.0).contains(&waveform.gain(last)));
                prop_assert!(waveform.ending().is_none_or(|ending| (0.0..=1.0).contains(&ending.gain)));
            }
        }
    }

    #[test]
    fn no_effect_text_panics(start in plausible_effect(), noise in r"(\PC|[ =,.\-0-9a-z]){0,12}|[0-9.]{1,22}[a-z]{1,2}", at in any::<prop::sample::Index>()) {
        let (head, tail) = start.split_at(at.index(start.len() + 1));
        for shape in &SHAPES {
            let outcome = Effect::parse(&format!("{head}{noise}{tail}"), shape);
            prop_assert!(outcome.err().is_none_or(|refusal| !refusal.message.contains(char::is_control)));
        }
    }

    #[test]
    fn no_color_panics(text in r"\PC{0,12}|#(\PC|[0-9a-f]){0,9}|(rgba?|hsl|hwb|lab|oklch|color)\((from red )?([-+0-9.e%, /()rgb]|calc\(|nan|inf){0,12}\)") {
        if let Ok(rgb) = color::parse(&text) {
            prop_assert_eq!(color::parse(&color::to_hex(rgb)), Ok(rgb));
        }
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_output_range_panics(text in r"(c:)?([0-9]{1,2}|[0-9]{10,11}|[-–:, c]|é){0,6}") {
        let is_accepted = Config::parse(&chip("3236a", &format!("[led.l]\noutputs = \"{text}\"")), "f").is_ok();
        let in_range = |&(chip, first, last): &(&str, u32, u32)| chip == "c" && [first, last].iter().all(|n| (1..=36).contains(n));
        prop_assert!(!is_accepted || parse_ranges(&text).unwrap().iter().all(in_range));
    }

    #[test]
    fn no_wrong_value_in_a_configuration_panics(line in any::<prop::sample::Index>(), value in r#"-1|0|1|255|9999999999|nan|1e308|""|"\\u0000"|\[\]|\[\[\]\]|\{\}|\[\{\}\]|true"#) {
        let mut lines: Vec<String> = include_str!("../../../packaging/demo/board.toml").lines().map(String::from).collect();
        let line = line.get_mut(&mut lines);
        *line = format!("{} = {value}", line.split(" = ").next().unwrap());
        if let Err(error) = Config::parse(&lines.join("\n"), "f.toml") {
            prop_assert!(error.to_string().starts_with("f.toml:"));
        }
    }
}
