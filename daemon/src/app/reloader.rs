//! Reads and checks the configuration on another thread, so that frames and calls go on meanwhile.
//! That can take long, and it reads files of kernel LEDs that can sleep.

use std::sync::{Arc, Mutex};

use lumend_core::config::Config;
use lumend_hardware::drivers::kernel_led::KernelLedSpec;
use lumend_hardware::threads::lock;
use tokio::sync::oneshot;

use super::Configuration;
use crate::dbus::ReloadCall;
use crate::linux::systemd;

/// Why the configuration is read.
pub enum Occasion {
    /// A signal or these calls have asked for it.
    Reload(Vec<ReloadCall>),
    /// A kernel LED may have come with another range or other colors than were assumed.
    Refit,
}

/// The new configuration, or `None` if none is needed.
pub type Outcome = Result<Option<Config>, String>;

/// Runs one read at a time. Whatever is asked for during a read gets the next one, since the files
/// may have changed since.
pub struct Reloader {
    configuration: Arc<Mutex<Configuration>>,
    running: Option<(Occasion, oneshot::Receiver<Outcome>)>,
    next_reload: Option<Vec<ReloadCall>>,
    /// The kernel LEDs that the next refit examines.
    offline_leds: Vec<KernelLedSpec>,
}

impl Reloader {
    pub fn new(configuration: Configuration) -> Self {
        Self {
            configuration: Arc::new(Mutex::new(configuration)),
            running: None,
            next_reload: None,
            offline_leds: Vec::new(),
        }
    }

    pub fn ask_for_reload(&mut self, call: Option<ReloadCall>) {
        self.next_reload.get_or_insert_default().extend(call);
    }

    pub fn ask_for_refit(&mut self, offline_leds: Vec<KernelLedSpec>) {
        self.offline_leds = offline_leds;
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_none() && self.next_reload.is_none() && self.offline_leds.is_empty()
    }

    /// Carries out the next read that has been asked for, and waits for ever if there is none. The
    /// future is cancel safe.
    pub async fn next(&mut self) -> (Occasion, Outcome) {
        if self.running.is_none() {
            self.running = self.begin();
        }
        let Some((occasion, receiver)) = &mut self.running else {
            return std::future::pending().await;
        };
        let outcome = receiver.await.unwrap_or_else(|_| Err("no thread can be started".into()));
        // `Refit` is only a filler, so that the occasion can be moved out.
        let occasion = std::mem::replace(occasion, Occasion::Refit);
        self.running = None;
        (occasion, outcome)
    }

    /// Starts the read that has been asked for, if any. A reload goes before a refit.
    fn begin(&mut self) -> Option<(Occasion, oneshot::Receiver<Outcome>)> {
        let configuration = self.configuration.clone();
        if let Some(calls) = self.next_reload.take() {
            systemd::reloading();
            let read = move || lock(&configuration).read_files().map(Some);
            return Some((Occasion::Reload(calls), on_thread(read)));
        }
        let leds = std::mem::take(&mut self.offline_leds);
        if leds.is_empty() {
            return None;
        }
        let refit = move || match leds.iter().any(KernelLedSpec::differs_from_the_led) {
            true => lock(&configuration).probe_again().transpose(),
            false => Ok(None),
        };
        Some((Occasion::Refit, on_thread(refit)))
    }
}

fn on_thread<E: ToString>(
    read: impl FnOnce() -> Result<Option<Config>, E> + Send + 'static,
) -> oneshot::Receiver<Outcome> {
    let (sender, receiver) = oneshot::channel();
    let work = move || {
        let outcome = read().map_err(|error| error.to_string());
        // The daemon may be stopping.
        let _ = sender.send(outcome);
    };
    // If the thread does not start, the sender is dropped, which the receiver reports.
    let _ = std::thread::Builder::new().name("lumend-reload".into()).spawn(work);
    receiver
}
