//! Rebuilds the configuration on another thread, since that can be slow and can block in a driver.
//!
//! A *reload* reads the files again. A *refit* keeps the files, and adapts the configuration to a
//! kernel LED that has appeared with other capabilities (range or colors) than the configuration
//! assumed. Until the refit, such an LED stays offline.

use std::sync::{Arc, Mutex};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use lumend_core::config::{Config, ConfigError};
use lumend_hardware::drivers::kernel_led::KernelLedSpec;
use lumend_hardware::threads::lock;
use tokio::sync::oneshot;

use super::Configuration;
use crate::dbus::ReloadCall;
use crate::linux::systemd;

pub enum Occasion {
    /// Holds the D-Bus calls to `Reload` that wait for the result. There are none after a SIGHUP.
    Reload(Vec<ReloadCall>),
    Refit,
}

/// The new configuration, or `None` if a refit has found nothing to change.
pub type Outcome = Result<Option<Config>, String>;

type Job = BoxFuture<'static, (Occasion, Outcome)>;

/// Runs one job at a time. A request made during a job waits for the next, since the running job
/// may have read the files already.
pub struct Reloader {
    configuration: Arc<Mutex<Configuration>>,
    running: Option<Job>,
    next_reload: Option<Vec<ReloadCall>>,
    /// The kernel LEDs that the next refit examines. If there are none, no refit is needed.
    pub offline_leds: Vec<KernelLedSpec>,
}

impl Reloader {
    pub fn new(configuration: Configuration) -> Self {
        let configuration = Arc::new(Mutex::new(configuration));
        Self { configuration, running: None, next_reload: None, offline_leds: Vec::new() }
    }

    pub fn ask_for_reload(&mut self, call: Option<ReloadCall>) {
        self.next_reload.get_or_insert_default().extend(call);
    }

    /// Runs the next job, or waits for ever if none is requested. The future is cancel safe.
    pub async fn next(&mut self) -> (Occasion, Outcome) {
        if self.running.is_none() {
            self.running = self.start_job();
        }
        let Some(job) = &mut self.running else { return std::future::pending().await };
        let result = job.await;
        self.running = None;
        result
    }

    fn start_job(&mut self) -> Option<Job> {
        let configuration = self.configuration.clone();
        if let Some(calls) = self.next_reload.take() {
            systemd::reloading();
            let reload = move || lock(&configuration).read_files().map(Some);
            return Some(on_thread(Occasion::Reload(calls), reload));
        }
        let leds = std::mem::take(&mut self.offline_leds);
        if leds.is_empty() {
            return None;
        }
        let refit = move || match leds.iter().any(KernelLedSpec::differs_from_the_led) {
            true => lock(&configuration).probe_again().transpose(),
            false => Ok(None),
        };
        Some(on_thread(Occasion::Refit, refit))
    }
}

pub fn log_failed_refit(error: &str) {
    tracing::error!("a kernel LED has come that does not suit its light: {error}");
}

fn on_thread(
    occasion: Occasion,
    build: impl FnOnce() -> Result<Option<Config>, ConfigError> + Send + 'static,
) -> Job {
    let (sender, receiver) = oneshot::channel();
    let work = move || {
        // Sending fails only while the daemon is stopping.
        let _ = sender.send(build().map_err(|error| error.to_string()));
    };
    // If the thread does not start, the sender is dropped, which the receiver reports.
    let _ = std::thread::Builder::new().name("lumend-reload".into()).spawn(work);
    let outcome = receiver.map(|sent| sent.unwrap_or(Err("no thread can be started".into())));
    outcome.map(|outcome| (occasion, outcome)).boxed()
}
