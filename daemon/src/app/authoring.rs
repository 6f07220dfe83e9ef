//! Runs `--check`, `--test` and `--legend`, which help the author of a configuration. They need no
//! D-Bus and no hardware. Each returns the program's exit status.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;
use std::{env, io};

use jiff::tz::TimeZone;
use lumend_core::config::{Config, ConfigTree};
use lumend_dbus::text::{all_of, printable};
use lumend_hardware::drivers::kernel_led::KnownLeds;

use super::{BAD_CONFIGURATION, Configuration, Fatal, Options, no_bus, summary};
use crate::authoring::check::{self, Finding, Kind};
use crate::authoring::legend;
use crate::authoring::test::{self, Script};
use crate::linux::log;
use crate::sources::time_zone;

pub fn check(options: &Options) -> Result<ExitCode, Fatal> {
    let (tree, Config { setup, .. }) = Configuration::new(options).read_tree()?;
    if options.no_bus {
        no_bus::check(&tree, &setup)?;
    }
    let analysis = check::analyze(&setup);
    for Finding { kind, position, message, .. } in &analysis.findings {
        // The warning points at this key of the scene, or else at the whole scene.
        let key = match kind {
            Kind::NeverHolds | Kind::NoStage => Some("when"),
            Kind::DimsNothing => Some("dim"),
            Kind::AlwaysHidden | Kind::Tie | Kind::LostAtHalt => None,
        };
        tracing::warn!("{}", tree.error_in_scene(*position, key, message));
    }
    if !analysis.is_complete {
        print("The conditions have too many cases to try them all, so a warning may be missing.");
    }
    print_files_for_other_boards(&tree);
    if fails_strict(options) {
        return Ok(BAD_CONFIGURATION.into());
    }
    let counts =
        summary::counts(&setup.devices, setup.lights.len(), setup.scenes.len(), setup.inputs.len());
    print(format!("The configuration is valid: {counts}."));
    Ok(ExitCode::SUCCESS)
}

/// Runs each test script. A script with a mistake in it is reported and skipped.
pub fn test(options: &Options) -> Result<ExitCode, Fatal> {
    let tree = ConfigTree::read(&options.config_files())?;
    let config = Config::from_tree(&tree, &mut KnownLeds::default())?;
    if options.no_bus {
        no_bus::check(&tree, &config.setup)?;
    }
    print_files_for_other_boards(&tree);
    let zone = zone_for_tests();
    let mut has_mistake = false;
    let mut has_failure = false;
    let mut seen_scenes = HashSet::new();
    for path in &options.test {
        match Script::read(path, &config.setup) {
            Ok(mut script) => {
                if options.no_bus {
                    script.start_with_system_running(&config.setup);
                }
                let report = test::run(&script, &config, zone.clone())?;
                has_failure |= !report.failures.is_empty();
                print(&report);
                has_mistake |= report.mistake.is_some();
                if let Some(mistake) = report.mistake {
                    tracing::error!("{mistake}");
                }
                seen_scenes.extend(report.seen_scenes);
            }
            Err(mistakes) => {
                has_mistake = true;
                mistakes.iter().for_each(|mistake| tracing::error!("{mistake}"));
            }
        }
    }
    let names = config.setup.scenes.iter().map(|scene| &scene.name);
    let unseen: Vec<_> = names.filter(|name| !seen_scenes.contains(*name)).collect();
    if !has_mistake && !unseen.is_empty() {
        print(format!("No expectation has seen these scenes on top: {}.", all_of(unseen)));
    }
    if has_mistake || fails_strict(options) {
        return Ok(BAD_CONFIGURATION.into());
    }
    Ok(if has_failure { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

pub fn print_legend(options: &Options) -> Result<ExitCode, Fatal> {
    let config = Config::load(&options.config_files())?;
    match io::stdout().write_all(legend::markdown(&config.setup).as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(ExitCode::SUCCESS),
    }
}

/// Lists the files that were skipped, so that the user notices a mistyped `--compatible`.
fn print_files_for_other_boards(tree: &ConfigTree) {
    if !tree.files_for_other_boards.is_empty() {
        let files = all_of(tree.files_for_other_boards.iter().map(|file| file.display()));
        print(format!("Left out, as they are for other boards: {}.", printable(&files)));
    }
}

/// Whether `--strict` is given and a warning has been logged. If so, this logs an error too.
fn fails_strict(options: &Options) -> bool {
    let warnings = log::warning_count();
    let fails = options.strict && warnings > 0;
    if fails {
        tracing::error!("--strict allows no warning, and the files have {warnings}");
    }
    fails
}

/// Returns the zone in `TZ`, or else UTC, so that a test gives the same result on every computer.
fn zone_for_tests() -> TimeZone {
    let Ok(name) = env::var("TZ") else { return TimeZone::UTC };
    let from_file = time_zone::read(&time_zone::path(Some(&name))).ok().flatten();
    from_file.unwrap_or_else(|| time_zone::without_file(Some(&name)))
}

/// Like `println!`, but ignores a closed standard output. The exit status still gives the result.
fn print(line: impl Display) {
    let _ = writeln!(io::stdout(), "{line}");
}
