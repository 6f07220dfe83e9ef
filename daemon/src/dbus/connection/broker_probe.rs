//! Notices when the broker (dbus-daemon or dbus-broker) has stopped reading the daemon's messages.
//!
//! Writes still succeed until the socket's buffer is full, so only a reply proves that they arrive.
//! After any traffic, the daemon therefore sends a *probe*: a call to the broker's `GetId`. If
//! the reply is overdue, the daemon opens a new connection.

use std::num::NonZeroU32;
use std::time::Duration;

use zbus::Message;

use crate::dbus::socket::{BROKER_NAME, BROKER_PATH};

/// No broker stops reading from a connection that has sent fewer bytes than this, so a daemon that
/// is hardly used sends no probes.
const PROBE_THRESHOLD_BYTES: u64 = 64 * 1024;
const MIN_INTERVAL: Duration = Duration::from_millis(200);
const REPLY_TIMEOUT: Duration = Duration::from_millis(1500);

#[derive(Default)]
pub struct BrokerProbe {
    /// The total for the whole life of the connection. A probe does not reset it.
    sent_bytes: u64,
    needs_probe: bool,
    last_probe_at: Duration,
    /// The serial of the probe that has had no reply yet.
    awaited: Option<NonZeroU32>,
}

impl BrokerProbe {
    pub fn count_sent(&mut self, bytes: usize) {
        self.sent_bytes += bytes as u64;
        self.needs_probe = self.sent_bytes > PROBE_THRESHOLD_BYTES;
    }

    /// The time for the next probe, or at which the reply to the last one is overdue.
    pub fn due(&self) -> Option<Duration> {
        match self.awaited {
            Some(_) => Some(self.last_probe_at + REPLY_TIMEOUT),
            None => self.needs_probe.then_some(self.last_probe_at + MIN_INTERVAL),
        }
    }

    /// Returns the probe to send, if one is due.
    pub fn next_probe(&mut self, now: Duration) -> Option<Message> {
        if now < self.due()? || self.awaited.is_some() {
            return None;
        }
        let probe = Message::method_call(BROKER_PATH, "GetId").interface(BROKER_NAME);
        let probe = probe.destination(BROKER_NAME).build(&()).ok()?;
        self.awaited = Some(probe.primary_header().serial_num());
        self.last_probe_at = now;
        self.needs_probe = false;
        Some(probe)
    }

    pub fn note_reply(&mut self, serial: Option<NonZeroU32>) {
        if self.awaited == serial {
            self.awaited = None;
        }
    }

    pub fn is_overdue(&self, now: Duration) -> bool {
        self.awaited.is_some() && now >= self.last_probe_at + REPLY_TIMEOUT
    }
}
