//! `lumend --test`, which tries a product's configuration against files of events and expectations.
//!
//! A test runs the daemon's own pipeline, on simulated devices and a simulated clock. It needs no
//! bus, reads no source, and touches no saved state.

mod expectation;
mod explanation;
mod script;
mod simulation;
mod sources;
mod words;

use std::{fmt, io};

use jiff::tz::TimeZone;
use lumend_core::config::Config;

pub use self::script::Script;
use self::script::{Action, Step};
pub use self::simulation::Simulation;

/// What came of one test.
pub struct Report {
    file: String,
    expectations: usize,
    /// For each expectation that failed, its place and all that is known of why.
    pub failures: Vec<String>,
}

/// Runs a `script` from a fresh start. It goes on after an expectation has failed.
pub fn run(script: &Script, config: &Config, zone: TimeZone) -> io::Result<Report> {
    let mut simulation = Simulation::start(config, zone)?;
    let mut report = Report { file: script.file.clone(), expectations: 0, failures: Vec::new() };
    for Step { line, text, action } in &script.steps {
        match action {
            Action::Set { input, reading } => simulation.set_input(input, reading)?,
            Action::Switch { scene, is_on } => simulation.switch_scene(scene, *is_on),
            Action::Wait(millis) => simulation.wait(*millis),
            Action::SetTime { date, time } => simulation.set_wall_clock(*date, *time),
            Action::Restart => simulation.restart()?,
            Action::Expect { light, expectation } => {
                report.expectations += 1;
                if let Err(found) = expectation.check(light, &mut simulation) {
                    let why = explanation::of_light(light, &simulation);
                    report
                        .failures
                        .push(format!("{}:{line}: {text}\n  {found}\n{why}", script.file));
                }
            }
        }
    }
    Ok(report)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, expectations, failures } = self;
        for failure in failures {
            writeln!(f, "{failure}")?;
        }
        match (failures.len(), expectations) {
            (0, 1) => write!(f, "{file}: its expectation holds"),
            (0, all) => write!(f, "{file}: all {all} expectations hold"),
            (failed, all) => write!(f, "{file}: {failed} of {all} expectations failed"),
        }
    }
}
