//! Searches for a text that makes a parser panic, or that is accepted and then misbehaves.
//!
//! Each search counts only the texts that are accepted, so a parser cannot pass by refusing
//! everything.

use std::sync::LazyLock;

use lumend_animation::Animation;
use lumend_client::Kind;
use lumend_core::config::{Config, parse_ranges};
use lumend_core::effect::{Animations, Effect, EffectContext, LightInfo, ScrollArea};
use lumend_core::engine::{Engine, SavedScenes, Scope, Setup};
use lumend_core::input::Template;
use lumend_core::state_file::Saved;
use lumend_dbus::color;
use lumend_hardware::drivers::chip::models;
use proptest::prelude::*;
use proptest::string::string_regex;

use super::dice::{Dice, search, trace};
use crate::rig::{FakeSystem, chip, config};

static SHAPES: LazyLock<[LightInfo; 7]> = LazyLock::new(|| {
    [
        LightInfo {
            kind: Kind::Single,
            max_brightness: 31,
            pixels: 1,
            columns: 1,
            colors: 1,
            breath_support: None,
            has_segments: false,
            is_kernel_led: true,
        },
        strip_on("is31fl3196"),
        strip_on("is31fl3193"),
        LightInfo { pixels: 1, columns: 1, ..strip_on("is31fl3193") },
        LightInfo { pixels: 29, columns: 29, ..strip_on("is31fl3196") },
        LightInfo { kind: Kind::Matrix, pixels: 15, columns: 5, ..strip_on("is31fl3196") },
        LightInfo {
            kind: Kind::Matrix,
            max_brightness: 128,
            pixels: 64,
            columns: 64,
            colors: 1,
            breath_support: None,
            has_segments: false,
            is_kernel_led: false,
        },
    ]
});

fn strip_on(model: &str) -> LightInfo {
    let breath_support = models().find(|row| row.name == model).unwrap().features.breath_support;
    LightInfo {
        kind: Kind::Strip,
        max_brightness: 255,
        pixels: 2,
        columns: 2,
        colors: 3,
        breath_support,
        has_segments: false,
        is_kernel_led: false,
    }
}

const TIME: &str = "(0|0|1ms|2|260|1040|4294967295|1[.]5s|0ms)";
const READING: &str = "(0|-0|1|-90|0[.]3|45%|0xff|21[.]5V|1e308|-1e308|1e-320)";

/// Generates effects that are mostly valid, with values at the edges of their ranges.
fn plausible_effect() -> impl Strategy<Value = String> {
    let forms = [
        format!("(timer|oneshot)( delay_on={TIME})?( delay_off={TIME})?"),
 format!("(timer delay={TIME}|heartbeat|breathe|rainbow reverse|spin|chase) repeat=(-1|1|4294967295)"),
 "(spin|chase|meter)( reverse)? background=(red|2700K|1,2,3)".into(),
"play (candle|notice|think)( speed=(0[.]01|3|100))?( repeat=(1|4294967295))?( smooth)?( stretch)?( mirror)?( reverse)?( offset=(-1|0[.]5|1e9))?".into(),
format!("pattern( (red|#00f|000|0000ff|31) {TIME}){{1,3}}( repeat=1)?"),
        format!("transient duration={TIME}"),
format!("timer( delay(_on|_off)?={TIME})? count=(0|1|3|1000)( pause={TIME})?( repeat=(1|4294967295))?"),
        "heartbeat( invert)?|cpu( core=1)?|disk-activity( device=sda)?( read)?|none|default-on|off|mmc0|cpu1".into(),
        format!("pattern( (0|1|31) {TIME}){{1,4}}( repeat=(-1|1|4294967295))?"),
        format!("breathe( delay={TIME}(,{TIME},{TIME})?)?( rise={TIME})?( hold={TIME})?( fall={TIME})?( off={TIME})?( until=(on|off))?( engine=(chip|software))?"),
        format!("(breathe|rainbow) period={TIME}"),
        format!("(spin|chase)( period={TIME})?( tail=([0-2]|4294967295))?"),
        format!("(wipe|chase|spin|spin bounce)( period={TIME})?( mirror)?( reverse)?( offset=(-1|3))?( repeat=1)?"),
        format!("rainbow( period={TIME})?( colors=(red|#00f|000|2700K)(,(red|255|0x00ff00)){{0,3}})?( mirror)?( reverse)?"),
        format!("meter( value={READING})?( min={READING})?( max={READING})?( mirror)?"),
        "meter value=(0|1|0[.]3|1e-300|40%|0[.]1%)".into(),
"disk-activity device=(nvme[*]|/dev/sda|by-id/a:b|/dev/disk/by-path/[*])(,sdb)?( invert)?".into(),
format!("kernel (timer( delay_on={TIME})?|panic|morse message=a=b|usbport ports/1-1[.]2|pattern pattern=0,9,1,9)"),
        format!("netdev device=(eth0|a=b|e[*],lo)( link| link_100)?( rx=false)?( interval={TIME})?"),
        "scroll( speed=(0|0[.]1|33[.]3333|10000))?( direction=(right|up|down))?( repeat=(1|4294967295))?".into(),
    ];
    string_regex(&format!("({})( sync=true)?", forms.join("|"))).unwrap()
}

const VALUES: [&str; 26] = [
    "-1",
    "0",
    "1",
    "2",
    "0.5",
    "255",
    "512",
    "9999999999",
    "nan",
    "1e308",
    "1e-300",
    "true",
    "false",
    "\"\"",
    "\"\\u0000\"",
    "\"none\"",
    "\"red\"",
    "\"front:1\"",
    "\"panel:2\"",
    "[]",
    "[[]]",
    "[1, 2]",
    "[255, 0, 0]",
    "{}",
    "[{}]",
    "{ gain = 3 }",
];

/// Calls `try_one` until enough texts have been accepted. It returns whether its text was.
fn search_texts(what: &str, goals: (u64, u64), mut try_one: impl FnMut(&mut Dice) -> bool) {
    search(what, goals, |dice| {
        let accepted = (0..400).filter(|_| try_one(dice)).count();
        assert!(accepted > 0, "every text was refused");
        accepted as u64
    });
}

/// Returns `text` with a few of its lines, keys, values or characters changed.
fn mutated(text: &str, dice: &mut Dice) -> String {
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    for _ in 0..dice.within(1..=3) {
        let at = dice.below(lines.len());
        let other = dice.pick(&lines);
        let key = lines[at].split(" = ").next().unwrap().to_owned();
        match (dice.below(7), other.split_once(" = ")) {
            (0, _) => lines[at].clear(),
            (1, _) => lines.insert(at, other),
            (2, Some((_, value))) => lines[at] = format!("{key} = {value}"),
            (3, Some((key, _))) => lines.insert(at, format!("{key} = {}", dice.pick(&VALUES))),
            (4, _) => {
                let mut characters: Vec<char> = lines[at].chars().chain([' ']).collect();
                let at_character = dice.below(characters.len());
                characters[at_character] =
                    dice.pick(&['0', '9', '-', ':', '"', '[', '.', 'é', '\0']);
                lines[at] = characters.into_iter().collect();
            }
            _ => lines[at] = format!("{key} = {}", dice.pick(&VALUES)),
        }
    }
    let text = lines.join("\n");
    trace(&text);
    text
}

fn run_briefly(engine: &mut Engine) {
    [0, 1, 700, 1 << 33].into_iter().for_each(|now| engine.render(now, Scope::Everything, drop));
}

#[test]
fn search_effects() {
    let plausible = plausible_effect();
    let noise = string_regex(r"(\PC|[ =,.\-0-9a-z]){0,12}|[0-9.]{1,22}[a-z]{1,2}").unwrap();
    let animations = Animations::default();
    let mut unseen: Vec<_> = SHAPES.iter().flat_map(Effect::names).collect();
    search_texts("accepted effects", (2500, 1_000_000), |dice| {
        let mut text = dice.sample(&plausible);
        let shape = &SHAPES[dice.below(SHAPES.len())];
        if dice.chance(30) {
            text.insert_str(dice.below(text.len() + 1), &dice.sample(&noise));
        }
        trace(&text);
        let effect = match Effect::parse(&text, shape, &animations) {
            Ok(effect) => effect,
            Err(refusal) => {
                assert!(!refusal.message.contains(char::is_control));
                return false;
            }
        };
        assert_eq!(Effect::parse(&effect.to_string(), shape, &animations), Ok(effect.clone()));
        unseen.retain(|name| !text.starts_with(name));
        let stage = ScrollArea { width: 8, height: 8, content_width: 5, content_height: 8 };
        let Some(mut waveform) = effect.start(stage) else { return true };
        waveform.shoot(0, true);
        let context = EffectContext::new(Box::new(FakeSystem::default()));
        for now in [0, 1, 2, 3, 260, 1039, 1 << 32, 1 << 42] {
            assert!(waveform.advance(now, &context).is_none_or(|next| next > now));
            let mut gains = vec![waveform.gain(shape.colors - 1); shape.pixels];
            waveform.fill_gains(&mut gains);
            waveform.fill_colors(&mut vec![[0; 3]; shape.pixels]);
            assert!(gains.iter().all(|gain| (0.0..=1.0).contains(gain)));
            assert!(waveform.ending().is_none_or(|ending| (0.0..=1.0).contains(&ending.gain)));
        }
        true
    });
    assert_eq!(unseen, [""; 0], "these were never accepted");
}

#[test]
fn search_animations() {
    let line = format!("({TIME}: ?(F00|000|777|#0a0B0c|navy)(, ?(FFF|000))?,?|loop|# .{{0,5}}|)");
    let files = string_regex(&format!("({line}(\n|\r\n|\r)){{1,6}}")).unwrap();
    let noise = string_regex(r"\PC{0,3}").unwrap();
    let effects = string_regex(
        "play a( speed=(0[.]01|7|100))?( repeat=(1|2|4294967295))?( smooth)?( stretch)?( mirror)?( offset=1)?",
    )
    .unwrap();
    search_texts("accepted animations", (1500, 500_000), |dice| {
        let mut text = dice.sample(&files);
        if dice.chance(30) {
            text.insert_str(
                text.char_indices().nth(dice.below(text.len())).map_or(0, |(at, _)| at),
                &dice.sample(&noise),
            );
        }
        trace(&text);
        let animation = match Animation::parse(&text) {
            Ok(animation) => animation,
            Err(error) => {
                assert!(
                    (1..=text.len() + 1).contains(&error.line)
                        && !error.message.contains(char::is_control)
                );
                return false;
            }
        };
        let animations = Animations::with([("a".into(), animation)]);
        let shape = &SHAPES[dice.below(SHAPES.len())];
        let Ok(effect) = Effect::parse(&dice.sample(&effects), shape, &animations) else {
            return false;
        };
        trace(&effect);
        let mut waveform = effect.start(ScrollArea::default()).unwrap();
        let context = EffectContext::new(Box::new(FakeSystem::default()));
        for now in [0, 1, 2, 3, 260, 1039, 1 << 32, 1 << 42] {
            assert!(waveform.advance(now, &context).is_none_or(|next| next > now));
            let mut gains = vec![waveform.gain(2); shape.pixels];
            waveform.fill_gains(&mut gains);
            waveform.fill_colors(&mut vec![[0; 3]; shape.pixels]);
            assert!(gains.iter().all(|gain| (0.0..=1.0).contains(gain)));
        }
        true
    });
}

#[test]
fn search_colors() {
    let colors = string_regex(
        r"\PC{0,12}|#(\PC|[0-9a-f]){0,9}|#[0-9a-f]{6}|(rgba?|hsl|hwb|lab|oklch|color)\((from red )?([-+0-9.e%, /()rgb]|calc\(|nan|inf){0,12}\)",
    )
    .unwrap();
    search_texts("accepted colors", (600, 300_000), |dice| {
        let parsed = color::parse(&dice.sample(&colors));
        let Ok(rgb) = parsed else { return false };
        assert_eq!(color::parse(&color::to_hex(rgb)), Ok(rgb));
        true
    });
}

#[test]
fn search_texts_with_braces() {
    let texts = string_regex(r"([{}aé]|\{a\}){0,8}").unwrap();
    search_texts("texts with a placeholder", (600, 300_000), |dice| {
        let text = dice.sample(&texts);
        let doubled = text.replace('{', "{{").replace('}', "}}");
        let template = Template::new(&format!("{doubled}{{a}}{doubled}"), |name| name == "a");
        assert_eq!(template.fill(|_| "1"), format!("{text}1{text}"));
        Template::parse(&text, |name| name == "a").is_some()
    });
}

#[test]
fn search_output_ranges() {
    let ranges = string_regex(
        r"c:[1-3]?[0-9](-[1-3]?[0-9])?|(c:)?([0-9]{1,2}|[0-9]{10,11}|[-–:, c]|é){0,6}",
    )
    .unwrap();
    search_texts("accepted ranges", (300, 200_000), |dice| {
        let text = dice.sample(&ranges);
        let config = chip("3236a", &format!("[led.l]\noutputs = \"{text}\""));
        let Ok(Config { setup, .. }) = Config::parse(&config, "f") else { return false };
        let text = if text.trim() == "c" { "c:1-36" } else { &text };
        let lengths = parse_ranges(text).unwrap().into_iter().map(|(chip, first, last)| {
            assert!(chip == "c" && [first, last].iter().all(|n| (1..=36).contains(n)), "{text}");
            first.abs_diff(last) as usize + 1
        });
        assert_eq!(setup.lights[0].outputs.len(), lengths.sum(), "{text}");
        true
    });
}

#[test]
fn search_configurations() {
    let tables_in = |page: &str| -> String {
        page.split("```toml").skip(1).map(|block| block.split("```").next().unwrap()).collect()
    };
    let chips = tables_in(include_str!("../../../../../docs/chip-keys.md"));
    let lights = tables_in(include_str!("../../../../../docs/light-keys.md"));
    let recipes = tables_in(include_str!("../../../../../docs/recipes.md"));
    let gpio_leds = tables_in(include_str!("../../../../../docs/gpio-leds.md"));
    let samples = [
        &chips,
        &gpio_leds,
        &lights,
        &recipes,
        include_str!("../../../../../packaging/demo/board.toml"),
        include_str!("../../../../../packaging/examples/voice-assistant.toml"),
        include_str!("../../../../../packaging/examples/appliance.toml"),
        include_str!("../../../../../packaging/examples/clock.toml"),
        include_str!("../../../../../packaging/examples/ws2812.toml"),
    ];
    search_texts("accepted configurations", (150, 60_000), |dice| {
        match Config::parse(&mutated(dice.pick(&samples), dice), "f.toml") {
            Ok(Config { setup, .. }) => {
                let mut engine = Engine::new(setup, Box::new(FakeSystem::default()), 0);
                engine.finish_reload(&SavedScenes::default(), 0);
                let inputs: Vec<_> = engine.inputs().map(|input| input.id).collect();
                for _ in 0..3 {
                    engine.report_inputs(
                        inputs.iter().map(|&id| (id, Ok(dice.pick(&VALUES).into()))),
                        0,
                    );
                }
                run_briefly(&mut engine);
            }
            Err(error) => {
                assert!(error.to_string().starts_with("f.toml:"), "{error}");
                return false;
            }
        }
        true
    });
}

#[test]
fn search_state_files() {
    let colors = "restore = true\ncolors = [\"red\", \"green\", \"blue\"]";
    let setup = config(&chip(
        "3236a",
        &format!(
            "[led.logo]\noutputs = \"c:1-3\"\n{colors}\n[led.ring]\noutputs = \"c:4-9\"\n{colors}\n\
             [board.sign]\nmodel = \"micro-dot-phat\"\nbus = 1\nrestore = true\n\
             [scene.fault]\nrestore = true\nleds.logo = {{ color = \"red\" }}\n\
             [input.phase]\nrestore = true\n[scene.dusk]\nactive = true\ndim = \"{{phase}}\""
        ),
    ))
    .setup;
    let samples = [
        include_str!("../../../../tests/service/state-v1.toml"),
        include_str!("../../../../tests/service/state-v2.toml"),
        include_str!("../../../../tests/service/state-v3.toml"),
        include_str!("../../../../tests/service/state-v4.toml"),
    ];
    let restored = |saved: &mut Saved| {
        let mut engine = Engine::new(setup.clone(), Box::new(FakeSystem::default()), 0);
        saved.restore(&mut engine, &Setup::default(), 0);
        engine.finish_reload(&saved.scenes(), 0);
        saved.capture(&engine);
        let mut used = saved.clone();
        used.remove(&saved.unused(&engine));
        let mut fresh = Saved::default();
        fresh.capture(&engine);
        assert_eq!(used, fresh, "just what is in use stays in a file that is full");
        run_briefly(&mut engine);
        toml::to_string(saved).unwrap()
    };
    search_texts("accepted state files", (200, 300_000), |dice| {
        let Ok(mut saved) = Saved::parse(&mutated(dice.pick(&samples), dice)) else { return false };
        let written = restored(&mut saved);
        assert_eq!(restored(&mut Saved::parse(&written).unwrap()), written);
        true
    });
}
