//! Runs the workers on the caller's own thread instead of spawning threads. Tests and `--test` use
//! this with a simulated clock, so that each run gives the same result.

use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;

use super::Worker;
use crate::scheduler::Launcher;

/// The workers that a scheduler has launched. They run only when they are told to.
#[derive(Default)]
pub struct InlineWorkers(Rc<RefCell<Vec<Worker>>>);

impl InlineWorkers {
    pub fn launcher(&self) -> Launcher {
        let workers = self.0.clone();
        Box::new(move |worker| {
            workers.borrow_mut().push(worker);
            Ok(())
        })
    }

    /// Gives each worker that has work one round. Returns whether any had.
    pub fn run_round(&self) -> bool {
        let mut workers = self.0.borrow_mut();
        let has_work = |worker: &Worker| {
            let has_mail = worker.mailbox.open().is_unread;
            has_mail || worker.due().is_some_and(|due| due <= worker.clock.now())
        };
        let had_work = workers.iter().any(has_work);
        // `run_once` returns false when the worker stops, which drops it from the list.
        workers.retain_mut(|worker| if has_work(worker) { worker.run_once() } else { true });
        had_work
    }

    pub fn run_until_idle(&self) {
        while self.run_round() {}
    }
}

impl Deref for InlineWorkers {
    type Target = RefCell<Vec<Worker>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
