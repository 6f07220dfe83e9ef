//! The key `each`.

use lumend_core::config::Config;
use lumend_testbed::assert_contains;

use crate::rig::{chip, config};

fn error_of(tables: &str) -> String {
    Config::parse(&chip("3236a", tables), "f").unwrap_err().to_string()
}

#[track_caller]
fn assert_same(short: &str, long: &str) {
    assert_eq!(config(&chip("3236a", short)), config(&chip("3236a", long)));
}

#[test]
fn copies_are_the_same_as_tables_that_are_written_out() {
    let tables = |n: &str, out: &str, each: &str| {
        format!(
            "[led.\"lan{n}\"]\n{each}outputs = \"c:{out}\"\n[input.\"link{n}\"]\n{each}\
             [scene.\"port{n}\"]\n{each}when = [\"link{n} = up\"]\nleds.\"lan{n}\".brightness = \"{{link{n}}}\"\n"
        )
    };
    let written_out = [("08", "3"), ("09", "2"), ("10", "1"), ("20", "7")];
    assert_same(
        &tables("${n}", "${out}", "each = { n = \"08-10, 20\", out = [3, 2, \"1\", 7] }\n"),
        &written_out.map(|(n, out)| tables(n, out, "")).concat(),
    );
}

#[test]
fn a_mark_that_stands_alone_is_a_number_or_a_text_as_its_key_needs() {
    assert_same(
        "[scene.\"s${p}\"]\neach = { p = \"2-1\", on = [true, false] }\n\
         priority = \"${p}\"\nactive = \"${on}\"\ndescription = \"${p}\"\ndim = 0.5",
        "[scene.s2]\npriority = 2\nactive = true\ndescription = \"2\"\ndim = 0.5\n\
         [scene.s1]\npriority = 1\ndescription = \"1\"\ndim = 0.5",
    );
}

#[test]
fn a_table_within_a_table_or_a_list_has_its_own_each() {
    assert_same(
        "[scene.\"bar${n}\"]\neach = { n = \"1-2\" }\nleds.\"c_${m}\" = { each = { m = \"1-${n}\" } }",
        "[scene.bar1]\nleds.c_1 = {}\n[scene.bar2]\nleds.c_1 = {}\nleds.c_2 = {}",
    );
    assert_same(
        "[matrix.m]\ntiles = [{ each = { x = \"0-1\", o = [\"1-2\", \"3-4\"] }, outputs = \"c:${o}\", width = 1, x = \"${x}\" }]",
        "[matrix.m]\ntiles = [{ outputs = \"c:1-2\", width = 1 }, { outputs = \"c:3-4\", width = 1, x = 1 }]",
    );
}

#[test]
fn each_is_only_a_word_where_keys_are_names_and_a_mark_is_only_text_without_it() {
    let tables = "[map]\neach = { each = 1 }\n[led.each]\noutputs = \"c:1\"\ndescription = \"${n}\"\n\
                  [input.each]\nmap = { each = 2 }\n[scene.each]\nleds.each = {}\ndim.each = 0.5";
    let setup = config(&chip("3236a", tables)).setup;
    assert_eq!(setup.light("each").unwrap().description, "${n}");
    assert_eq!((&*setup.scenes[0].name, setup.scenes[0].dims.len()), ("each", 1));
}

#[test]
fn a_mistake_gives_its_line_and_the_value() {
    let first_line = chip("3236a", "").lines().count();
    let error = error_of("[led.\"l${n}\"]\neach = { n = \"35-38\" }\noutputs = \"c:${n}\"");
    let line: usize = error.split(':').nth(1).unwrap().parse().unwrap();
    assert!(line > first_line + 1, "{error}");
    assert_contains(&error, &["outputs: ", "(with ${n} = 37)"]);

    let cases = [
        ("[input.a]\neach = { n = \"1-2\" }", "different for every copy"),
        ("[input.a1]\n[input.\"a${n}\"]\neach = { n = \"1-2\" }", "two tables"),
        ("[input.\"a${n}\"]\neach = { n = \"1-2\" }\nfile = \"/${m}\"", "values for \"m\""),
        ("[input.\"a${n}\"]\neach = { n = \"1-2\", m = [1] }", "in step"),
        ("[input.\"a${n}\"]\neach = { n = \"1..4\" }", "a range such as"),
        ("[input.\"a${n}\"]\neach = { n = 4 }", "a range such as"),
        ("[input.\"a${n}\"]\neach = { n = [] }", "empty"),
        ("[input.\"a${n}\"]\neach = \"1-4\"", "each = { n = "),
    ];
    for (tables, cure) in cases {
        assert_contains(&error_of(tables), &[cure]);
    }
}

#[test]
fn copies_count_towards_the_limits_before_they_are_built() {
    let long = "x".repeat(1000);
    let cases = [
        "[input.\"a${n}\"]\neach = { n = \"1-999999999\" }".into(),
        "[scene.\"s${n}\"]\neach = { n = \"1-999\" }\nleds.\"l${m}\".each = { m = \"1-9999\" }"
            .into(),
        format!("[input.a]\neach = {{ n = [{long:?}] }}\ndefault = {:?}", "${n}".repeat(10_000)),
    ];
    for tables in cases {
        assert_contains(&error_of(&tables), &["there are too many"]);
    }
}
