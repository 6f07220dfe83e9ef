//! Sends readiness, status and watchdog notifications to systemd, if that started the daemon.

use std::time::Duration;

use lumend_dbus::text::printable;
use sd_notify::NotifyState;

fn notify(states: &[NotifyState<'_>]) {
    if let Err(error) = sd_notify::notify(states) {
        tracing::debug!("systemd cannot be notified: {error}");
    }
}

pub fn ready() {
    notify(&[NotifyState::Ready]);
}

pub fn reloading() {
    if let Ok(now) = NotifyState::monotonic_usec_now() {
        notify(&[NotifyState::Reloading, now]);
    }
}

pub fn stopping() {
    notify(&[NotifyState::Stopping]);
}

pub fn status(text: &str) {
    // A line break in the text would start another variable of the notification, so escape it.
    notify(&[NotifyState::Status(&printable(text))]);
}

/// Feeds systemd's watchdog. The main loop polls this, so the watchdog fires if that loop hangs.
pub struct Watchdog {
    interval: Option<Duration>,
    last_fed: Duration,
}

impl Watchdog {
    pub fn from_environment() -> Self {
        // systemd's manual advises feeding the watchdog at half its timeout.
        let interval = sd_notify::watchdog_enabled().map(|timeout| timeout / 2);
        Self { interval, last_fed: Duration::ZERO }
    }

    pub fn due(&self) -> Option<Duration> {
        self.interval.map(|interval| self.last_fed + interval)
    }

    pub fn poll(&mut self, now: Duration) {
        if self.due().is_some_and(|due| due <= now) {
            notify(&[NotifyState::Watchdog]);
            self.last_fed = now;
        }
    }
}
