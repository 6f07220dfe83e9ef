//! Searches for faults in reading the forms that write a thing once: `each`, `[map]` and `from`.

use std::ops::Range;

use lumend_core::config::Config;
use lumend_core::engine::{Engine, SavedScenes, Scope};

use super::dice::{Dice, search, trace};
use crate::rig::{FakeSystem, chip, config};

const SAMPLE: &str = r#"[map]
heat = [[0, "blue"], [50, "lime"], [100, "red"]]
looks = { up = "none", slow = "timer", "*" = "breathe" }
[led."lan${n}"]
each = { n = "1-3", out = ["1-3", "4-6", "7-9"] }
outputs = "c:${out}"
colors = ["red", "green", "blue"]
[matrix.sign]
tiles = [{ each = { x = "0-1", out = ["20-21", "22-23"] }, outputs = "c:${out}", width = 1, x = "${x}" }]
[input.heat]
file = "/run/uevent"
key = "HEAT"
[input.coarse]
from = "heat"
step = 5
[input.tint]
from = "coarse"
map = "heat"
default = "blue"
[input."link${n}"]
each = { n = "1-3" }
[input."look${n}"]
each = { n = "3-1" }
from = "link${n}"
map = "looks"
timeout = "1s"
[scene."port${n}"]
each = { n = "1-2, 3", on = [true, false, true] }
when = "link${n} != down"
priority = "${n}"
leds."lan${n}" = { color = "{tint}", effect = "{look${n}}", transparent = "${on}" }
leds."c_1${m}" = { each = { m = "0-${n}" }, brightness = "${m}" }
"#;

const VALUES: [&str; 24] = [
    "0",
    "-1",
    "1.5",
    "nan",
    "true",
    "[]",
    "[[]]",
    "[1, \"a\", true]",
    "{}",
    "{ each = { n = \"1-2\" } }",
    "\"\"",
    "\"${n}\"",
    "\"${n}${m}\"",
    "\"${\"",
    "\"é${n}}\"",
    "\"{${n}}\"",
    "\"01-03\"",
    "\"0-4294967295\"",
    "\"1-\"",
    "\"each\"",
    "\"heat\"",
    "\"tint\"",
    "\"looks\"",
    "\"look${n}\"",
];
const KEYS: [&str; 9] =
    ["each", "EACH", "each.n", "from", "map", "step", "enabled", "\"${n}\"", "leds.\"${n}\""];

/// The place of each text in the `line`, with its quotes.
fn quoted_parts(line: &str) -> Vec<Range<usize>> {
    let quotes: Vec<_> = line.match_indices('"').map(|(at, _)| at).collect();
    quotes.chunks_exact(2).map(|pair| pair[0]..pair[1] + 1).collect()
}

/// Returns the sample with a few of its lines, keys or texts changed.
fn mutated_sample(dice: &mut Dice) -> String {
    let mut lines: Vec<_> = SAMPLE.lines().map(String::from).collect();
    for _ in 0..dice.within(1..=3) {
        let at = dice.below(lines.len());
        let value = dice.pick(&VALUES);
        let texts = quoted_parts(&lines[at]);
        match (dice.below(7), lines[at].split_once(" = ")) {
            (0, _) => lines[at].clear(),
            (1, _) => lines.insert(at, dice.pick(&lines)),
            (2, Some((key, _))) => lines[at] = format!("{key} = {value}"),
            (3..6, _) if !texts.is_empty() => lines[at].replace_range(dice.pick(&texts), value),
            _ => lines.insert(at, format!("{} = {value}", dice.pick(&KEYS))),
        }
    }
    chip("3236a", &lines.join("\n"))
}

fn run_briefly(config: Config, dice: &mut Dice) {
    let mut engine = Engine::new(config.setup, Box::new(FakeSystem::default()), 0);
    engine.finish_reload(&SavedScenes::default(), 0);
    let heads = engine.inputs().filter(|input| input.spec.leader().is_none());
    let heads: Vec<_> = heads.map(|input| input.id).collect();
    for now in [0, 700, 1 << 33] {
        let reading = |&id| (id, Ok(dice.pick(&["", "up", "down", "42", "1e308"]).into()));
        engine.report_inputs(heads.iter().map(reading), now);
        engine.render(now, Scope::Everything, drop);
    }
}

#[test]
fn search_for_a_panic_or_an_error_without_a_line() {
    config(&chip("3236a", SAMPLE));
    search("accepted configurations", (60, 60_000), |dice| {
        let text = mutated_sample(dice);
        trace(&text);
        match Config::parse(&text, "f.toml") {
            Ok(config) => {
                run_briefly(config, dice);
                1
            }
            Err(error) => {
                let error = error.to_string();
                let line = error.strip_prefix("f.toml:").and_then(|rest| rest.split(':').next());
                let line = line.and_then(|line| line.parse().ok());
                let lines = 1..=text.lines().count();
                assert!(line.is_some_and(|line| lines.contains(&line)), "{error}");
                0
            }
        }
    });
}

/// A name in an `each`.
struct Variable {
    name: &'static str,
    /// Its values as `each` takes them.
    written: String,
    values: Vec<Value>,
}

#[derive(Clone)]
struct Value {
    /// What stands for a mark within a text.
    text: String,
    is_number: bool,
}

impl Variable {
    /// Different numbers, from `lowest` up with small gaps, as a list or as ranges. With a `width`
    /// above 0, they are padded with zeros and so are texts.
    fn numbers(name: &'static str, count: u32, lowest: u32, width: usize, dice: &mut Dice) -> Self {
        let padded = |number: u32| format!("{number:0width$}");
        let mut numbers = Vec::new();
        let mut ranges = Vec::new();
        let mut next = lowest;
        while numbers.len() < count as usize {
            let first = next + dice.within(0..=2);
            next = first + dice.within(1..=count - numbers.len() as u32);
            let mut run: Vec<_> = (first..next).map(padded).collect();
            if dice.chance(30) {
                run.reverse();
            }
            ranges.push(match &run[..] {
                [first, .., last] => format!("{first}-{last}"),
                only => only.concat(),
            });
            numbers.extend(run);
        }
        let is_number = width == 0;
        let written = match (dice.chance(30), is_number) {
            (true, true) => format!("[{}]", numbers.join(", ")),
            (true, false) => format!("{numbers:?}"),
            (false, _) => format!("{:?}", ranges.join(dice.pick(&[",", ", "]))),
        };
        let values = numbers.into_iter().map(|text| Value { text, is_number }).collect();
        Self { name, written, values }
    }

    fn words(name: &'static str, count: u32, dice: &mut Dice) -> Self {
        let mut words = ["wan", "lan", "each", "map", "x-1", "7"];
        words.rotate_left(dice.below(6));
        let words = &words[..count as usize];
        let values = words.iter().map(|&word| Value { text: word.into(), is_number: false });
        Self { name, written: format!("{words:?}"), values: values.collect() }
    }
}

/// A table with marks such as `${n}`.
struct Table {
    heading: &'static str,
    body: String,
}

impl Table {
    /// Each of the `optional` lines is in about half of the tables.
    fn random(heading: &'static str, needed: &str, optional: &[&str], dice: &mut Dice) -> Self {
        let lines = optional.iter().copied().filter(|_| dice.chance(50));
        let body = lines.chain([needed]).map(|line| format!("{line}\n")).collect();
        Self { heading, body }
    }

    fn with_each(&self, variables: &[Variable]) -> String {
        let entry = |variable: &Variable| format!("{} = {}", variable.name, variable.written);
        let entries: Vec<_> = variables.iter().map(entry).collect();
        format!("{}\neach = {{ {} }}\n{}", self.heading, entries.join(", "), self.body)
    }

    fn written_out(&self, variables: &[Variable]) -> String {
        let copy = |position: usize| {
            let mut heading = self.heading.to_owned();
            let mut body = self.body.clone();
            for variable in variables {
                let mark = format!("${{{}}}", variable.name);
                let Value { text, is_number } = &variable.values[position];
                if *is_number {
                    for key in NUMBER_KEYS {
                        body = body
                            .replace(&format!("{key} = \"{mark}\""), &format!("{key} = {text}"));
                    }
                }
                heading = heading.replace(&mark, text);
                body = body.replace(&mark, text);
            }
            format!("{heading}\n{body}")
        };
        (0..variables[0].values.len()).map(copy).collect()
    }
}

/// The keys in the tables below whose value is written out without quotes.
const NUMBER_KEYS: [&str; 3] = ["brightness", "priority", "step"];

fn random_tables(dice: &mut Dice) -> [Table; 4] {
    [
        Table::random(
            r#"[led."l${n}"]"#,
            r#"outputs = "c:${out}""#,
            &[r#"brightness = "${nn}""#, r#"description = "${n}""#, "restore = true"],
            dice,
        ),
        Table::random(
            r#"[input."i${n}"]"#,
            r#"description = "$${n}${nn} é ${out}$""#,
            &[r#"file = "/run/${n}/${n}""#, r#"default = "${nn}""#, r#"timeout = "${out}s""#],
            dice,
        ),
        Table::random(
            r#"[input."f${n}"]"#,
            r#"from = "i${n}""#,
            &[dice.pick(&[
                r#"map = "shared""#,
                r#"map = { "${out}" = "${nn}", each = 1 }"#,
                r#"step = "${nn}""#,
            ])],
            dice,
        ),
        Table::random(
            r#"[scene."${n}"]"#,
            r#"leds."l${n}" = { brightness = "${nn}", effect = "timer delay_on=${out}00" }"#,
            &[r#"when = ["i${n} = ${out}", "f${n} != {i${n}}"]"#, r#"priority = "${out}""#],
            dice,
        ),
    ]
}

#[test]
fn search_for_copies_that_differ_from_tables_that_are_written_out() {
    search("configurations", (60, 60_000), |dice| {
        let count = dice.within(1..=6);
        let names = match dice.below(3) {
            0 => Variable::words("n", count, dice),
            1 => Variable::numbers("n", count, 7, 3, dice),
            _ => Variable::numbers("n", count, 0, 0, dice),
        };
        let mut variables = [
            names,
            Variable::numbers("nn", count, 95, 0, dice),
            Variable::numbers("out", count, 1, 0, dice),
        ];
        variables.rotate_left(dice.below(3));

        let mut short = chip("3236a", "[map]\nshared = [[0, 0], [9, 90]]");
        let mut long = short.clone();
        for table in random_tables(dice) {
            short += &table.with_each(&variables);
            long += &table.written_out(&variables);
        }
        trace(format_args!("{short}\n{long}"));
        assert!(config(&short) == config(&long), "{short}\n{long}");
        1
    });
}
