//! Runs the reads that may block, on threads that exist only while there is work.
//!
//! One thread takes the jobs in turn. If a job hangs, another thread starts for the rest. tokio's
//! own pool wakes a thread for each job of a poll, which more than doubles the wake-ups with four
//! polled files, and makes them eight times as many with forty.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use lumend_hardware::threads::lock;
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::sources::limits::READER_THREADS;

/// How long one job may hold up the others.
const STALL: Duration = Duration::from_millis(5);
/// How often a job that waits looks for a thread again, while none can be started.
const RETRY: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

/// A job returns the function that hands its result over. The results of jobs that ran in a row are
/// handed over together, so that they wake the main loop once.
type Job = Box<dyn FnOnce() -> Handover + Send>;
type Handover = Box<dyn FnOnce() + Send>;

#[derive(Clone, Default)]
pub struct Reader(Arc<Mutex<Queue>>);

#[derive(Default)]
struct Queue {
    /// The jobs that have not begun, by their number.
    jobs: BTreeMap<u64, Job>,
    last_number: u64,
    handovers: Vec<Handover>,
    threads: usize,
    /// When a thread last began a job. It is `None` if a thread has run out of jobs since.
    last_start: Option<Instant>,
}

/// Takes a job out of the queue if its caller stops waiting for it.
struct Ticket<'a> {
    reader: &'a Reader,
    number: u64,
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        lock(&self.reader.0).jobs.remove(&self.number);
    }
}

impl Reader {
    pub async fn run<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> T {
        let (sender, mut result) = oneshot::channel();
        let ticket = self.enqueue(Box::new(move || {
            let result = job();
            Box::new(move || {
                // The task that asked may have ended.
                let _ = sender.send(result);
            })
        }));
        // The other tasks that the same poll has woken add their jobs first.
        tokio::task::yield_now().await;
        let mut wait = STALL;
        loop {
            let is_queued = lock(&self.0).jobs.contains_key(&ticket.number);
            // A job that has begun is checked ever more rarely, since its result may be stuck
            // behind a job that hangs.
            wait = match is_queued {
                true if self.ensure_thread() => STALL,
                true => RETRY,
                false => wait.saturating_mul(2).min(LONGEST_WAIT),
            };
            if let Ok(Ok(result)) = timeout(wait, &mut result).await {
                return result;
            }
            self.hand_over();
        }
    }

    fn enqueue(&self, job: Job) -> Ticket<'_> {
        let mut queue = lock(&self.0);
        queue.last_number += 1;
        let number = queue.last_number;
        queue.jobs.insert(number, job);
        Ticket { reader: self, number }
    }

    /// Starts a thread unless one is making progress. Returns false if one is needed and cannot be
    /// had.
    fn ensure_thread(&self) -> bool {
        let mut queue = lock(&self.0);
        if queue.last_start.is_some_and(|start| start.elapsed() < STALL) {
            return true;
        }
        let reader = self.clone();
        let has_started = queue.threads < READER_THREADS
            && std::thread::Builder::new()
                .name("lumend-read".into())
                .spawn(move || reader.work())
                .is_ok();
        if has_started {
            queue.threads += 1;
            queue.last_start = Some(Instant::now());
        }
        has_started
    }

    fn work(&self) {
        while let Some(job) = self.next_job() {
            let handover = job();
            lock(&self.0).handovers.push(handover);
        }
        self.hand_over();
    }

    /// Returns the oldest job. If there is none, the thread counts as ended.
    fn next_job(&self) -> Option<Job> {
        let mut queue = lock(&self.0);
        let Some((_, job)) = queue.jobs.pop_first() else {
            queue.last_start = None;
            queue.threads -= 1;
            return None;
        };
        queue.last_start = Some(Instant::now());
        Some(job)
    }

    fn hand_over(&self) {
        let handovers = std::mem::take(&mut lock(&self.0).handovers);
        handovers.into_iter().for_each(|handover| handover());
    }
}

#[tokio::test]
async fn a_job_that_hangs_holds_up_no_other() {
    let reader = Reader::default();
    let (release, released) = std::sync::mpsc::channel();
    let others = async {
        let results =
            futures_util::future::join_all((0..50).map(|number| reader.run(move || number))).await;
        release.send(results).unwrap();
    };
    let (first, hung, ()) =
        tokio::join!(reader.run(|| 7), reader.run(move || released.recv().unwrap()), others);
    assert_eq!((first, hung), (7, (0..50).collect()));
}
