//! Runs reads that may block, called *jobs*, on threads that exist only while there is work.
//!
//! One thread takes the jobs in turn. If a job hangs, another thread starts for the rest. tokio's
//! blocking pool is not used, since it wakes a thread for each job. That more than doubles the
//! wake-ups when four files are polled together, and multiplies them by eight for forty.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use lumend_hardware::threads::lock;
use tokio::sync::oneshot;
use tokio::time::timeout;

/// How many jobs can hang at once before the others must wait. `docs/limits.md` lists this.
const MAX_THREADS: usize = 32;
/// How long one job may hold up the others.
const STALL: Duration = Duration::from_millis(5);
/// How often a job that waits looks for a thread again, while none can be started.
const RETRY: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

/// A job returns a function that sends its result. The results of jobs that ran in a row are sent
/// together, so that they wake the main loop once.
type Job = Box<dyn FnOnce() -> SendResult + Send>;
type SendResult = Box<dyn FnOnce() + Send>;

#[derive(Clone, Default)]
pub struct Reader {
    queue: Arc<Mutex<Queue>>,
}

#[derive(Default)]
struct Queue {
    /// The jobs that have not begun, by their number.
    jobs: BTreeMap<u64, Job>,
    last_number: u64,
    unsent_results: Vec<SendResult>,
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
        lock(&self.reader.queue).jobs.remove(&self.number);
    }
}

impl Reader {
    pub async fn run<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> T {
        let (sender, mut result) = oneshot::channel();
        let ticket = self.enqueue(Box::new(move || {
            let result = job();
            // Sending fails if the task that asked has ended.
            Box::new(move || _ = sender.send(result))
        }));
        // Other tasks that woke at the same time add their jobs first, so one thread runs them all.
        tokio::task::yield_now().await;
        let mut wait = STALL;
        loop {
            let is_queued = lock(&self.queue).jobs.contains_key(&ticket.number);
            wait = if !is_queued {
                // The job has begun. Its thread may finish it and then hang in a later job, with
                // our result unsent. So we wake at growing intervals, and call `send_results`
                // below.
                wait.saturating_mul(2).min(LONGEST_WAIT)
            } else if self.ensure_thread() {
                STALL
            } else {
                RETRY
            };
            if let Ok(Ok(result)) = timeout(wait, &mut result).await {
                return result;
            }
            self.send_results();
        }
    }

    fn enqueue(&self, job: Job) -> Ticket<'_> {
        let mut queue = lock(&self.queue);
        queue.last_number += 1;
        let number = queue.last_number;
        queue.jobs.insert(number, job);
        Ticket { reader: self, number }
    }

    /// Starts a thread unless one is making progress. Returns false if starting one has failed.
    fn ensure_thread(&self) -> bool {
        let mut queue = lock(&self.queue);
        if queue.last_start.is_some_and(|start| start.elapsed() < STALL) {
            return true;
        }
        let reader = self.clone();
        let thread = std::thread::Builder::new().name("lumend-read".into());
        if queue.threads >= MAX_THREADS || thread.spawn(move || reader.work()).is_err() {
            return false;
        }
        queue.threads += 1;
        queue.last_start = Some(Instant::now());
        true
    }

    fn work(&self) {
        while let Some(job) = self.next_job() {
            let send_result = job();
            lock(&self.queue).unsent_results.push(send_result);
        }
        self.send_results();
    }

    /// Returns the oldest job. If there is none, the thread counts as ended.
    fn next_job(&self) -> Option<Job> {
        let mut queue = lock(&self.queue);
        let Some((_, job)) = queue.jobs.pop_first() else {
            queue.last_start = None;
            queue.threads -= 1;
            return None;
        };
        queue.last_start = Some(Instant::now());
        Some(job)
    }

    fn send_results(&self) {
        let unsent_results = std::mem::take(&mut lock(&self.queue).unsent_results);
        unsent_results.into_iter().for_each(|send_result| send_result());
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
