//! Runs the workers on the caller's own thread, for a clock that is simulated.

use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;

use super::Worker;
use super::pool::Launcher;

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
        let has_work = workers.iter().any(Worker::has_work);
        workers.retain_mut(|worker| !worker.has_work() || worker.run_once());
        has_work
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
