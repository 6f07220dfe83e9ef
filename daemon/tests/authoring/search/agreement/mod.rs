//! Checks that `--test` agrees with the real daemon and the real stages.
//!
//! A run makes a random product, and takes random steps on a real computer with a private bus.
//! After each step, it writes down what the lights show as `expect` lines, and beside those some
//! lines that say something else. `--test` must pass all of the first, and fail each of the second.

mod computer;
mod product;
mod sighting;
mod step;

use std::time::{Duration, Instant};

use lumend_testbed::Product;

use self::computer::Computer;
use self::product::RandomProduct;
use self::sighting::Expectations;
use self::step::{FIRST_SYSTEM_STATE, FIRST_UNIT_STATE, Step};
use super::dice::{Dice, search, trace};

const STEPS: u64 = 25;
/// A slower run may disagree, since a product's one short time might have passed in it.
const LONGEST_RUN: Duration = Duration::from_secs(40);

/// Two tests that take the same steps.
#[derive(Default)]
struct Tests {
    truthful: Vec<String>,
    mistaken: Vec<String>,
}

impl Tests {
    fn add_line(&mut self, line: String) {
        trace(&line);
        self.truthful.push(line.clone());
        self.mistaken.push(line);
    }

    fn add_expectations(&mut self, expectations: Expectations) {
        self.truthful.extend(expectations.right);
        self.mistaken.extend(expectations.wrong);
    }

    /// Runs both tests, and describes the first thing that `--test` gets wrong.
    fn disagreement(&self, config: &str) -> Option<String> {
        let product = Product::new(config);
        let outcome = product.test(self.truthful.join("\n"));
        if outcome.code != Some(0) {
            let first_failure = outcome.stdout.split("\n\n").next().unwrap();
            return Some(format!("{first_failure}\n{}", outcome.stderr));
        }

        let outcome = product.test(self.mistaken.join("\n"));
        assert_eq!(outcome.code, Some(1), "{}", outcome.stderr);
        for (number, line) in (1..).zip(&self.mistaken) {
            let failure = format!("a.test:{number}: {line}\n");
            if line.starts_with("expect") && !outcome.stdout.contains(&failure) {
                return Some(format!("this is wrong, and yet it holds: {failure}"));
            }
        }
        None
    }
}

/// Returns the number of steps that were compared.
async fn compare(dice: &mut Dice) -> u64 {
    let product = RandomProduct::new(dice);
    trace(&product.config);
    let began = Instant::now();
    let mut computer = Computer::start(&product).await;
    let mut tests = Tests::default();
    // A test gives these readings after its start, which counts as a change. A restart undoes that.
    tests.add_line(format!("set system {FIRST_SYSTEM_STATE}"));
    tests.add_line(format!("set app {FIRST_UNIT_STATE}"));
    tests.add_line(Step::Restart.to_string());
    computer.take(Step::Restart).await;

    for _ in 0..STEPS {
        let step = Step::random(dice, computer.system_state());
        tests.add_line(step.to_string());
        computer.take(step).await;
        for light in &product.lights {
            if let Some(sighting) = computer.look_at(light).await {
                tests.add_expectations(sighting.expectations(light, dice));
            }
        }
    }
    computer.stop_daemon().await;
    let was_too_slow = computer.has_stalled || began.elapsed() > LONGEST_RUN;
    match tests.disagreement(&computer.config) {
        None => STEPS,
        Some(_) if was_too_slow => 0,
        Some(disagreement) => panic!("{disagreement}"),
    }
}

#[test]
fn search_for_a_test_that_disagrees_with_the_real_daemon() {
    search("steps on a real daemon", (150, 10_000), |dice| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(compare(dice))
    });
}
