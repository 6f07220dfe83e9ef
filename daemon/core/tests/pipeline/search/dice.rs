//! Seeded random choices, and the loop that runs a search briefly in `make test` and at length in
//! `make soak`.

use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

/// After this many runs in a row with nothing to count, a search fails, so that it cannot go on for ever.
const MAX_EMPTY_RUNS: u32 = 1000;

pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.0.u32(range)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.u32(..count as u32) as usize
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.0.u32(..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn sample<T>(&mut self, strategy: &impl Strategy<Value = T>) -> T {
        let seed = [0; 16].map(|_| self.0.u8(..));
        let source = TestRng::from_seed(RngAlgorithm::XorShift, &seed);
        strategy
            .new_tree(&mut TestRunner::new_with_rng(Default::default(), source))
            .unwrap()
            .current()
    }

    pub fn maybe<T>(&mut self, percent: u32, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(percent).then(|| make(self))
    }
}

fn number(variable: &str) -> Option<u64> {
    std::env::var(variable).ok().filter(|text| !text.is_empty()).map(|text| text.parse().unwrap())
}

/// Calls `run` with seed after seed. Each run returns a count, such as its number of faults, and
/// the search ends once the total reaches `brief`, or `long` if `LUMEND_SOAK` is set.
///
/// The seeds count up from `LUMEND_FIRST_SEED`, or from 0. With `LUMEND_SEED`, only that seed is
/// run.
pub fn search(what: &str, (brief, long): (u64, u64), mut run: impl FnMut(&mut Dice) -> u64) {
    let goal = if number("LUMEND_SOAK").is_some() { long } else { brief };
    let first_seed = number("LUMEND_SEED").or(number("LUMEND_FIRST_SEED")).unwrap_or(0);
    let mut done = 0;
    let mut seed = first_seed;
    let mut empty_runs = 0;
    while done < goal {
        let mut dice = Dice(fastrand::Rng::with_seed(seed));
        let count = catch_unwind(AssertUnwindSafe(|| run(&mut dice))).unwrap_or_else(|failure| {
            println!("found after {done} {what}; LUMEND_SEED={seed} repeats it, with each step");
            resume_unwind(failure)
        });
        done += count;
        empty_runs = if count == 0 { empty_runs + 1 } else { 0 };
        assert!(empty_runs < MAX_EMPTY_RUNS, "the search no longer finds any {what}");
        seed = seed.wrapping_add(1);
        if number("LUMEND_SEED").is_some() {
            return;
        }
    }
    println!("{done} {what} in {} runs, from seed {first_seed}", seed.wrapping_sub(first_seed));
}

/// Prints one step of a run, if `LUMEND_SEED` has selected a single run.
pub fn trace(step: impl std::fmt::Display) {
    static IS_ON: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| number("LUMEND_SEED").is_some());
    if *IS_ON {
        println!("{step}");
    }
}

#[test]
#[should_panic = "no longer finds any cases"]
fn a_generator_that_gives_nothing_fails_its_test() {
    search("cases", (1, 1), |_| 0);
}
