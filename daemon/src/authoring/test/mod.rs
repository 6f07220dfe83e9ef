//! `lumend --test`, which tries a product's configuration against files of events and expectations.
//!
//! A test runs the daemon's own pipeline, on simulated devices and a simulated clock, and judges what
//! those devices put out. It needs no bus, reads no source, and touches no saved state.

mod expectation;
mod explanation;
mod picture;
mod script;
mod simulation;
mod sources;
mod verdict;
mod words;

use std::collections::HashSet;
use std::{fmt, io};

use jiff::tz::TimeZone;
use lumend_core::config::Config;
use lumend_dbus::text::printable;

use self::expectation::Expectation;
pub use self::script::Script;
use self::script::{Action, Step};
pub use self::simulation::Simulation;
use self::verdict::Verdict;

/// What came of one test.
#[derive(Default)]
pub struct Report {
    file: String,
    expectations: usize,
    /// For each expectation that failed, its place and all that is known of why.
    pub failures: Vec<String>,
    /// The line that could not be carried out, with the reason. The test has stopped there.
    pub mistake: Option<String>,
    /// The scenes that were on top of a light, or dimmed it, when something was expected of it.
    pub seen_scenes: HashSet<String>,
}

/// Runs a `script` from a fresh start. It goes on after an expectation has failed.
pub fn run(script: &Script, config: &Config, zone: TimeZone) -> io::Result<Report> {
    let mut simulation = Simulation::start(config, zone)?;
    let mut report = Report { file: script.file.clone(), ..Report::default() };
    for step in &script.steps {
        if let Err(reason) = report.take_step(step, &mut simulation) {
            report.mistake = Some(format!("{}:{}: {reason}", script.file, step.line));
            break;
        }
    }
    Ok(report)
}

impl Report {
    fn take_step(&mut self, step: &Step, simulation: &mut Simulation) -> io::Result<()> {
        match &step.action {
            Action::Set(readings) => simulation.set_inputs(readings)?,
            Action::Switch { scene, is_on } => simulation.switch_scene(scene, *is_on)?,
            Action::Wait(millis) => simulation.wait(*millis),
            Action::SetTime { date, time } => simulation.set_wall_clock(*date, *time),
            Action::Restart => simulation.restart()?,
            Action::Expect(expectation) => self.check(expectation, step, simulation)?,
        }
        Ok(())
    }

    fn check(
        &mut self,
        expectation: &Expectation,
        step: &Step,
        simulation: &mut Simulation,
    ) -> io::Result<()> {
        let Expectation { light, pixel, .. } = expectation;
        self.expectations += 1;
        self.seen_scenes.extend(explanation::deciding_scenes(light, simulation));
        match expectation.check(simulation) {
            Verdict::Holds => Ok(()),
            Verdict::Fails(instead) => {
                let subject = if pixel.is_some() { "that pixel" } else { light };
                let found = printable(&format!("but {subject} {instead}"));
                let why = explanation::of_light(light, simulation);
                let Step { line, text, .. } = step;
                self.failures.push(format!("{}:{line}: {text}\n  {found}\n{why}", self.file));
                Ok(())
            }
            Verdict::Unknown(trigger) => Err(io::Error::other(format!(
                "the kernel runs {light}, so a test cannot know when it is lit; write: expect {light} runs {trigger}"
            ))),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, expectations, failures, .. } = self;
        for failure in failures {
            writeln!(f, "{failure}")?;
        }
        match (failures.len(), expectations) {
            _ if self.mistake.is_some() => write!(f, "{file}: the test has stopped at a mistake"),
            (0, 1) => write!(f, "{file}: its expectation holds"),
            (0, all) => write!(f, "{file}: all {all} expectations hold"),
            (failed, all) => write!(f, "{file}: {failed} of {all} expectations failed"),
        }
    }
}
