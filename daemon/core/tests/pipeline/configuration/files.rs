//! Tests that configuration files load however they were saved, and that wrong ones get helpful
//! errors.

use std::fs;

use lumend_core::config::{Config, ConfigFiles};
use lumend_testbed::assert_contains;

use crate::rig::{chip, config};

const PLAIN: &str = "# Größe\n[chip.c]\nmodel = \"is31fl3730\"\nbus = 1\naddress = 0x60\nmode = \"8x8\"\non-exit = \"keep\"\n\
    [matrix.m]\ntiles = [{ source = \"c:1\", flip-x = true }]\ntext = \"Größe\"\n";

fn load(files: &[(&str, &[u8])]) -> Result<Config, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("conf.d")).unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    Config::load(&ConfigFiles::new(Some(folder.path().join("main.toml"))))
        .map_err(|error| error.to_string())
}

#[test]
fn any_encoding_and_line_ending_loads_the_same() {
    let marked = format!("\u{feff}{}", PLAIN.replace('\n', "\r\n"));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let forms = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    for bytes in forms {
        assert_eq!(load(&[("main.toml", &bytes)]), Ok(config(PLAIN)));
    }
}

#[test]
fn damage_is_named_with_its_line() {
    let damaged: [(&[u8], &str); 6] = [
        (b"#\n# Gr\xf6\xdfe", "save it as UTF-8"),
        (b"\xef\xbb\xbf#\n# Gr\xf6\xdfe", "not valid UTF-8"),
        (b"\xff\xfe#\0\r\0#\0#", "not valid UTF-16LE"),
        (b"\xfe\xff\0#\0\n\xd8\0\0#", "not valid UTF-16BE"),
        (b"##\n\0\0\0\0", "the file is damaged"),
        (b"##\n\xef\xbb\xbf# more", "byte order mark"),
    ];
    for (bytes, cause) in damaged {
        let error = load(&[("main.toml", bytes)]).unwrap_err().to_string();
        assert!(error.contains("main.toml:2") && error.contains(cause), "{error}");
    }
}

#[test]
fn any_spelling_of_a_fixed_word_loads_the_same() {
    let spellings = [
        ("is31fl3730", "IS31FL3730"),
        ("keep", "Keep"),
        ("8x8", "8×8"),
        ("8x8", "8 X 8"),
        ("on-exit", "on_exit"),
        ("flip-x", "FLIP_X"),
        ("0x60", "96"),
        ("0x60", "\"0X60\""),
        ("0x60", "\"60h\""),
        ("address = 0x60", "ad_pin = \"GND\""),
        ("bus = 1", "bus = \"/dev/i2c-1\""),
    ];
    for (plain, other) in spellings {
        assert_eq!(config(&PLAIN.replace(plain, other)), config(PLAIN), "{other}");
    }
    let led = |color| {
        config(&chip("3196A", &format!("[led.l]\noutputs = \"c:1\"\ncolors = [\"{color}\"]")))
    };
    assert_eq!(led("AMBER"), led("amber"));
}

#[test]
fn the_ad_pin_gives_the_datasheets_address() {
    for (model, first) in [("3235", 0x3c), ("3196a", 0x64), ("3730", 0x60)] {
        let address = |pin| {
            config(&chip(model, "").replace("gnd", pin)).setup.devices[0]
                .location()
                .address
                .unwrap()
                - first
        };
        assert_eq!(["gnd", "scl", "sda", "vcc"].map(address), [0, 1, 2, 3]);
    }
}

#[test]
fn drop_ins_add_and_override_in_the_order_of_their_names() {
    let files: [(&str, &[u8]); 5] = [
        ("main.toml", PLAIN.as_bytes()),
        ("conf.d/20.toml", b"[chip.c]\non_exit = \"off\"\n[matrix.m]\ntext = \"late\""),
        ("conf.d/10.toml", b"[matrix.m]\ntext = \"early\"\nrotate = 180"),
        ("conf.d/.hidden.toml", b"?"),
        ("conf.d/10.toml.bak", b"?"),
    ];
    let merged =
        PLAIN.replace("keep", "off").replace("text = \"Größe\"", "text = \"late\"\nrotate = 180");
    assert_eq!(load(&files), Ok(config(&merged)));
    assert_contains(
        &load(&[files[0], ("conf.d/x.toml", b"\n[chip.c]\ncurrent = 7")]).unwrap_err(),
        &["conf.d/x.toml:3: current"],
    );
}

#[test]
fn a_file_that_is_missing_or_too_large_is_named() {
    assert_contains(&load(&[]).unwrap_err(), &["main.toml: cannot be read"]);
    assert_contains(
        &load(&[("main.toml", &vec![b'\n'; 1024 * 1024 + 1])]).unwrap_err(),
        &["too large", "1048576"],
    );
}

#[test]
fn a_mistake_gets_its_line_and_its_cure() {
    let at = |address: &str| {
        chip("3236a", "").replace("ad-pin = \"gnd\"", &format!("address = {address}"))
    };
    let led = |keys: &str| chip("3235", &format!("[led.l]\n{keys}"));
    let tiles = |tiles: &str| {
        chip(
            "3730",
            &format!("matrices = [1, 2]\n[matrix.m]\ntiles = [\n{{ source = \"c:1\" }},\n{tiles}]"),
        )
    };
    let supply = |model: &str, chips: &str, budget: &str| {
        chip(model, &format!("[supply.s]\nchips = {chips}\nmax-current = {budget}"))
    };
    let cases: Vec<(String, usize, &[&str])> = vec![
        (at("0x78"), 4, &["8-bit", "did you mean 0x3c?"]),
        (at("0x60"), 4, &["cannot be at 0x60", "0x3c to 0x3f"]),
        (at("60").replace("3236a", "3730"), 4, &["did you mean 0x60?"]),
        (chip("3236a", "address = 0x3d"), 5, &["disagrees with ad-pin"]),
        (chip("3236a", "refersh = 100"), 5, &["\"refersh\"", "did you mean \"refresh\""]),
        (chip("3236a", "r-ext = 1999"), 5, &["2000 or more"]),
        (chip("3236a", "r-ext = 3300\nr_ext = 3300"), 6, &["repeats"]),
        (chip("3236", "pwm-frequency = 3000"), 5, &["is31fl3236 has no choice"]),
        (chip("3236a", "mode = \"8x8\""), 5, &["no such setting"]),
        (chip("3196a", "current = 45"), 5, &["35 or 40"]),
        (
            chip("3196a", "cascade = \"slave\"\nbreath-mark = { channel = 1 }"),
            6,
            &["a slave has no breathing mark"],
        ),
        (chip("3730a", ""), 2, &["did you mean \"is31fl3730\""]),
        (chip("3218", ""), 4, &["ad-pin", "no such setting"]),
        (chip("3193", "current = 20"), 5, &["5, 10, 17.5, 30 or 42"]),
        (chip("3193", "cascade = \"slave\""), 5, &["no such setting"]),
        (chip("3199", "outputs = \"1-10\""), 5, &["numbers from 1 to 9"]),
        (
            chip("3236a", "") + &chip("3235", "").replace("chip.c", "chip.d"),
            9,
            &["\"c\"", "\"d\"", "both at 0x3c"],
        ),
        (chip("3236a", "audio = true"), 5, &["no audio input"]),
        (chip("3730", "audio = 1"), 5, &["true, false, or a table"]),
        (
            chip("3196a", "[led.l]\noutputs = \"c:1\"\ndimming = \"fine\""),
            7,
            &["needs current dividers"],
        ),
        (supply("3236a", "[\"c\"]", "400"), 6, &["add r-ext to [chip.c]"]),
        (supply("3730", "[\"cc\"]", "400"), 6, &["did you mean \"c\""]),
        (supply("3730", "[\"c\", \"c\"]", "400"), 6, &["on the supply \"s\" already"]),
        (supply("3730", "[]", "400"), 6, &["the list is empty"]),
        (supply("3730", "[\"c\"]", "0.5"), 7, &["7 mA with every LED off"]),
        ("[chip.c]\nbus = 1".into(), 1, &["model is missing"]),
        ("[chip]\nmodel = \"x\"".into(), 1, &["[chip.NAME]"]),
        ("\n[chip.c]\nmodel = is31fl3236a".into(), 3, &["model = is31fl3236a"]),
        ("frame-rate =\u{a0}50".into(), 1, &["\\u{a0} with a plain space"]),
        ("frame-rate = 1001".into(), 1, &["1 to 1000"]),
        ((0..257).map(|n| format!("[chip.c{n}]\n")).collect(), 257, &["the most is 256"]),
        (led("outputs = \"c:0\""), 6, &["no output 0", "1 to 28"]),
        (led("outputs = \"c:27-29\""), 6, &["no output 29", "1 to 28"]),
        (led("outputs = \"cc:1\""), 6, &["did you mean \"c\""]),
        (
            led("outputs = \"c:1-3\"\n[led.k]\noutputs = \"c:3\""),
            8,
            &["c:3", "\"l\" (f.toml:6)", "\"k\""],
        ),
        (
            led("outputs = \"c:1-4\"\ncolors = [\"red\", \"green\", \"blue\"]"),
            6,
            &["give 3 for each"],
        ),
        (led("outputs = \"c:1\"\nmax-current = 5"), 7, &["add r-ext to [chip.c]"]),
        (led("outputs = \"c:1\"\neffect = \"timer\"\nbrightness = 256"), 8, &["0 to 255"]),
        (
            led(
                "outputs = \"c:1\"\n[led.\"a:b\"]\noutputs = \"c:2\"\n[led.a-b]\noutputs = \"c:3\"",
            ),
            9,
            &["both be a_b"],
        ),
        (led("outputs = \"c:1\"").replace("led.l", "led.c_2"), 5, &["unnamed output \"c_2\""]),
        (
            led("outputs = \"c:1\"\n[scene.s]\nleds.ll = {}"),
            8,
            &["no such light", "did you mean \"l\""],
        ),
        (tiles("{ source = \"c:2\", x = 7 }"), 9, &["c:2 overlaps c:1", "x = 8"]),
        (tiles("{ source = \"c:3\", x = 8 }"), 9, &["no matrix 3", "1 or 2"]),
        (tiles("{ source = \"c:2\", x = 400, y = 400 }"), 7, &["16384 in all"]),
        (
            "[board.b]\nmodel = \"scroll-phat\"\nbus = 1\nrotate = 45".into(),
            4,
            &["0, 90, 180 or 270"],
        ),
    ];
    for (text, line, parts) in cases {
        let message = Config::parse(&text, "f.toml").expect_err(&text).to_string();
        assert!(message.starts_with(&format!("f.toml:{line}: ")), "not line {line}: {message}");
        assert_contains(&message, parts);
    }
}

#[test]
fn all_files_together_and_all_matrices_together_have_a_limit() {
    let comment = [&b"#"[..], &[b'x'; 1_000_000]].concat();
    let names = ["main.toml", "conf.d/1.toml", "conf.d/2.toml", "conf.d/3.toml", "conf.d/4.toml"];
    assert!(load(&names.map(|name| (name, &comment[..]))[..4]).is_ok());
    assert_contains(
        &load(&names.map(|name| (name, &comment[..]))).unwrap_err(),
        &["4.toml", "too many bytes"],
    );

    let sparse = |n| {
        chip("3730", "")
            .replace("chip.c", &format!("chip.c{n}"))
            .replace("bus = 1", &format!("bus = {n}"))
            + &format!("[matrix.m{n}]\ntiles = [{{ source = \"c{n}:1\", x = 120, y = 120 }}]\n")
    };
    let refusal = Config::parse(&(0..17).map(sparse).collect::<String>(), "f").unwrap_err();
    assert_contains(&refusal.to_string(), &["m16", "262144 pixels in all"]);
}

#[test]
fn a_pipe_among_the_drop_ins_is_refused_and_not_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("conf.d")).unwrap();
    fs::write(folder.path().join("main.toml"), "").unwrap();
    nix::unistd::mkfifo(&folder.path().join("conf.d/a.toml"), nix::sys::stat::Mode::S_IRWXU)
        .unwrap();
    let refusal =
        Config::load(&ConfigFiles::new(Some(folder.path().join("main.toml")))).unwrap_err();
    assert_contains(&refusal.to_string(), &["a.toml", "is a pipe"]);
}

#[test]
fn a_drop_in_overrides_a_key_in_any_spelling_at_any_depth() {
    let [main, later] = [
        chip("3730", "audio = { gain = 6 }\n[scene.s]\nleds.c_1 = { text = \"a\" }"),
        "[chip.c]\naudio = { Gain = 3 }\n[scene.s]\nLEDS.c_1 = { Text = \"b\" }".into(),
    ];
    let merged = load(&[("main.toml", main.as_bytes()), ("conf.d/1.toml", later.as_bytes())]);
    assert_eq!(
        merged,
        load(&[("main.toml", main.replace("6 }", "3 }").replace("\"a\"", "\"b\"").as_bytes())])
    );
}

#[test]
fn a_common_slip_gets_its_cure() {
    let led = |more: &str| chip("3236a", &format!("[led.l]\noutputs = \"c:1-3\"\n{more}"));
    let cases = [
        ("[chip.c]\nmodel = is31fl3236a # U3".into(), "put it in quotes: \"is31fl3236a\""),
        (led("colors = [red, green, blue]"), "put it in quotes: \"red\""),
        ("[led.green:status]".into(), "[led.\"green:status\"]"),
        ("[scene.s]\nleds.green:status = {}".into(), "leds.\"green:status\""),
        (led("frame-rate = 50"), "move it above the first table"),
        (led("colors = [\"r\", \"g\", \"b\"]"), "did you mean \"red\""),
        (led("color = \"red\""), "colors = ["),
        (led("balance = [1, 1]"), "give 1"),
        (led("balance = 70"), "from 0 to 1"),
    ];
    for (text, cure) in cases {
        assert_contains(&Config::parse(&text, "f").unwrap_err().to_string(), &[cure]);
    }
}
