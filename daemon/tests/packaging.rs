//! Tests the Makefile and what it installs: the examples, the units and the configuration's man
//! page.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use lumend_testbed::{Daemon, Product, Run, assert_contains, assert_current, built, in_repository};

#[test]
fn every_example_runs_on_the_simulator_with_no_warning() {
    let examples: Vec<_> = fs::read_dir(in_repository("packaging/examples"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "toml"))
        .collect();
    assert!(examples.len() >= 8);
    for example in examples {
        let config = fs::read_to_string(&example).unwrap();
        Product::new(&config).lumend(&["--check", "--strict"]).ok();
        let daemon = Daemon::start(&config);
        daemon.lumenctl(&["wait"]).ok();
        assert_contains(&daemon.log(), &["Serving"]);
        assert!(!daemon.log().contains("warning"), "{}: {}", example.display(), daemon.log());
    }
}

fn example(name: &str) -> String {
    fs::read_to_string(in_repository(&format!("packaging/examples/{name}"))).unwrap()
}

#[test]
fn each_example_product_passes_its_test() {
    for name in ["appliance", "clock", "voice-assistant", "switch", "printer", "settings"] {
        let outcome =
            Product::new(&example(&format!("{name}.toml"))).test(example(&format!("{name}.test")));
        assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""), "{}", outcome.stdout);
    }
}

#[test]
fn the_printer_needs_only_another_length_for_a_longer_strip() {
    let test = "wait 999ms\nexpect bar has 144 lit\nwait 1001ms\n\
                set phase=heating heat=120 target=220\nexpect bar has 72 lit\nexpect bar pixel 0 is yellow\n\
                set phase=printing progress=50\nexpect bar has 72 lit\nexpect bar pixel 36 is lime\n\
                set phase paused\nwait 2s\nexpect bar pixel 143 is orange";
    Product::new(&example("printer.toml").replace("length = 24", "length = 144")).test(test).ok();
}

#[test]
fn the_readmes_test_passes_on_the_voice_assistant() {
    let readme = fs::read_to_string(in_repository("README.md")).unwrap();
    let (test, _) = readme.split_once("```text").unwrap().1.split_once("```").unwrap();
    assert_contains(
        &Product::new(&example("voice-assistant.toml")).test(test).ok(),
        &["expectations hold"],
    );
}

#[test]
fn the_installed_configuration_works_as_it_is_and_with_its_example_uncommented() {
    let shipped = fs::read_to_string(in_repository("packaging/lumend.toml")).unwrap();
    assert_contains(&Daemon::start(&shipped).log(), &["No chip is configured"]);
    let uncommented = shipped.replace("\n# ", "\n## ").replace("\n#", "\n");
    assert_contains(&Daemon::start(&uncommented).log(), &["1 chip, 36 lights"]);
}

/// If the shipped lumend.toml changed, dpkg would stop the upgrade to ask every user who has edited
/// theirs which version to keep.
#[test]
fn the_installed_configuration_is_that_of_the_first_release() {
    let sum = Command::new("md5sum").arg(in_repository("packaging/lumend.toml")).run().ok();
    assert_contains(&sum, &["fc06ab42755695149aaed0c1d6f3d3f8"]);
}

#[test]
fn the_service_is_well_confined() {
    let mut analyze = Command::new("systemd-analyze");
    analyze
        .args(["security", "--offline=true", "--threshold=15"])
        .arg(in_repository("systemd/lumend.service"));
    assert_contains(&analyze.run().ok(), &["Overall exposure level"]);
}

#[test]
fn install_honours_destdir_and_prefix_and_keeps_a_configuration() {
    let root = tempfile::tempdir().unwrap();
    let install = || {
        let mut make = Command::new("make");
        make.current_dir(in_repository(""))
            .args(["install", "PREFIX=/opt/leds"])
            .env_remove("MAKEFLAGS");
        make.arg(format!("DESTDIR={}", root.path().display()))
            .arg(format!("BUILT={}", built("lumend").parent().unwrap().display()));
        make.run().ok();
    };
    let read = |path: &str| fs::read_to_string(root.path().join(path)).unwrap();
    install();
    assert_contains(
        &read("opt/leds/lib/systemd/system/lumend.service"),
        &["ExecStart=/opt/leds/bin/lumend\n"],
    );
    assert_contains(
        &read("opt/leds/share/dbus-1/system-services/org.lumend1.service"),
        &["Exec=/opt/leds/bin/lumend\n"],
    );
    assert_contains(
        &Command::new(root.path().join("opt/leds/bin/lumenctl")).arg("--version").run().ok(),
        &["lumenctl"],
    );
    let drop_in =
        "opt/leds/lib/systemd/system/lumend-stage@starting.service.d/lumend-stage-starting.conf";
    assert_contains(
        &read(drop_in),
        &["\nConflicts=shutdown.target\n", "\nCapabilityBoundingSet=\n"],
    );
    let manual = root.path().join("opt/leds/share/doc/lumend");
    for page in fs::read_dir(&manual).unwrap().map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&page).unwrap_or_default();
        for target in text.split("](").skip(1).filter_map(|rest| rest.split(['#', ')']).next()) {
            assert!(
                target.starts_with("https:") || manual.join(target).exists(),
                "{page:?}: {target}"
            );
        }
    }
    fs::write(root.path().join("etc/lumend/lumend.toml"), "# mine").unwrap();
    install();
    assert_eq!(read("etc/lumend/lumend.toml"), "# mine");
}

/// Runs `make` on what looks like a Debian system with no package installed. Returns whether make
/// succeeded, and each call of apt, apt-get and sudo. Those are stubs that only log the call.
fn make_on_a_fresh_machine(arguments: &[&str]) -> (bool, String) {
    let stubs = tempfile::tempdir().unwrap();
    // A shell writes the stubs. If this process did, a child that another test forks meanwhile
    // would hold them open for writing, and running them would fail with ETXTBSY.
    let script = r#"
        for name in apt apt-get sudo; do
            printf '#!/bin/sh\necho %s "$@" >>"%s/calls"\n' "$name" "$PWD" >"$name"
        done
        printf '#!/bin/sh\nexit 1\n' >dpkg-query
        chmod +x ./*
        : >calls
    "#;
    Command::new("sh").args(["-euc", script]).current_dir(&stubs).run().ok();
    let path = format!("{}:{}", stubs.path().display(), std::env::var("PATH").unwrap());
    let mut make = Command::new("make");
    make.current_dir(in_repository("")).env("PATH", path).env_remove("MAKEFLAGS").args(arguments);
    make.arg(format!("DESTDIR={}", stubs.path().join("root").display()))
        .arg(format!("BUILT={}", built("lumend").parent().unwrap().display()));
    let succeeded = make.output().unwrap().status.success();
    (succeeded, fs::read_to_string(stubs.path().join("calls")).unwrap())
}

#[test]
fn plain_make_and_make_install_never_run_apt_or_sudo() {
    assert_eq!(make_on_a_fresh_machine(&["CARGO=true"]), (true, String::new()));
    assert_eq!(make_on_a_fresh_machine(&["CARGO=true", "install"]), (true, String::new()));
}

#[test]
fn the_targets_for_developers_install_a_compiler_before_they_build() {
    for target in ["demo", "test", "soak", "generate", "deb"] {
        // `false` stands in for Cargo, so that make stops where it would begin to build.
        let (_, calls) = make_on_a_fresh_machine(&["CARGO=false", target]);
        assert_contains(&calls, &["apt-get install", " gcc libc6-dev"]);
    }
}

/// Converts a line of Markdown to roff. Code spans become bold, and links become their text.
fn roff(markdown: &str) -> String {
    let unlinked = markdown.split("](").enumerate().map(|(n, part)| match part.split_once(')') {
        Some((_, rest)) if n > 0 => format!("]\0{rest}"),
        _ => part.into(),
    });
    let mut text = unlinked.collect::<String>();
    while let Some(end) = text.find("]\0") {
        text.replace_range(end..end + 2, "");
        text.remove(text[..end].rfind('[').unwrap());
    }
    let text = text.replace('\\', "\\e").replace('-', "\\-").replace('×', "\\(mu");
    let spans = text
        .split('`')
        .enumerate()
        .map(|(n, span)| if n % 2 == 1 { format!("\\fB{span}\\fR") } else { span.into() });
    format!("\\&{}\n", spans.collect::<String>())
}

#[test]
fn the_man_page_of_the_configuration_is_current() {
    let mut page = String::from(
        ".\\\" Made from docs/configuration.md and its pages of keys by `make generate`.\n.TH LUMEND.TOML 5 2026-12-20 lumend \"File Formats\"\n\
         .SH NAME\nlumend.toml \\- the configuration of lumend\n.SH DESCRIPTION\n",
    );
    let pages = ["configuration", "chip-keys", "light-keys", "scene-keys"]
        .map(|name| fs::read_to_string(in_repository(&format!("docs/{name}.md"))).unwrap());
    let mut is_code = false;
    let mut is_new_paragraph = false;
    for line in pages.iter().flat_map(|markdown| markdown.lines().skip(2)) {
        let cells: Vec<_> = line.trim_matches('|').split('|').map(str::trim).collect();
        let follows_heading = page.lines().last().is_some_and(|last| last.starts_with(".SH"));
        page += &match (line, &cells[..]) {
            _ if line.starts_with("```") => {
                is_code = !is_code;
                if is_code { ".IP\n.nf\n" } else { ".fi\n" }.into()
            }
            _ if is_code => roff(line),
            ("", _) | (_, ["Key" | "-", ..]) => String::new(),
            _ if line.starts_with("## ") => format!(".SH {}\n", line[3..].to_uppercase()),
            (_, [key, "", meaning]) => format!(".TP\n{}{}", roff(key), roff(meaning)),
            (_, [key, default, meaning]) => {
                format!(".TP\n{}{}", roff(&format!("{key} ({default})")), roff(meaning))
            }
            _ if is_new_paragraph && !follows_heading => format!(".PP\n{}", roff(line)),
            _ => roff(line),
        };
        is_new_paragraph = line.is_empty();
    }
    assert_current(
        "packaging/man/lumend.toml.5",
        &(page + ".SH SEE ALSO\n.BR lumenctl (1),\n.BR lumend (8)\n"),
    );
}

#[test]
fn the_picture_of_the_architecture_is_the_listing_of_the_folders() {
    let page = fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    let (_, picture) = page.split_once("```text\n").unwrap();
    let (picture, _) = picture.split_once("```").unwrap();
    for paragraph in picture.split("\n\n") {
        let mut paths = paragraph.lines().filter_map(|line| line.split_whitespace().next());
        let source = in_repository(paths.next().unwrap());
        let listed: BTreeSet<_> = paths.map(|folder| source.join(folder)).collect();
        let entries = fs::read_dir(source).unwrap().map(|entry| entry.unwrap().path());
        assert_eq!(listed, entries.filter(|path| path.is_dir()).collect());
    }
}
