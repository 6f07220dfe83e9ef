//! Notices when the broker has stopped reading the daemon's messages, whatever the cause.
//!
//! Writes still succeed until the socket's buffer is full, so only a reply proves that they arrive.
//! After any traffic, the daemon therefore calls the broker's `GetId` and expects the reply.

use std::num::NonZeroU32;
use std::time::Duration;

use zbus::Message;

use crate::dbus::socket;

/// No broker stops reading from a connection that has sent fewer bytes than this, so a daemon that
/// is hardly used sends no probes.
const PROBE_THRESHOLD_BYTES: u64 = 64 * 1024;
const MIN_INTERVAL: Duration = Duration::from_millis(200);
const REPLY_TIMEOUT: Duration = Duration::from_millis(1500);

/// The state of the probes on one connection.
#[derive(Default)]
pub struct BrokerProbe {
    sent_bytes: u64,
    has_sent_since_asking: bool,
    asked_at: Duration,
    awaited: Option<NonZeroU32>,
}

impl BrokerProbe {
    pub fn count(&mut self, bytes: usize) {
        self.sent_bytes += bytes as u64;
        self.has_sent_since_asking = self.sent_bytes > PROBE_THRESHOLD_BYTES;
    }

    /// The time at which the next probe is to be sent, or at which the reply to the last one is
    /// overdue.
    pub fn due(&self) -> Option<Duration> {
        match self.awaited {
            Some(_) => Some(self.asked_at + REPLY_TIMEOUT),
            None => self.has_sent_since_asking.then_some(self.asked_at + MIN_INTERVAL),
        }
    }

    /// Returns the probe to send, if one is due.
    pub fn next_probe(&mut self, now: Duration) -> Option<Message> {
        if now < self.due()? || self.awaited.is_some() {
            return None;
        }
        let question =
            Message::method_call(socket::BROKER_PATH, "GetId").interface(socket::BROKER_NAME);
        let question = question.destination(socket::BROKER_NAME).build(&()).ok()?;
        self.awaited = Some(question.primary_header().serial_num());
        self.asked_at = now;
        self.has_sent_since_asking = false;
        Some(question)
    }

    pub fn hear_reply(&mut self, serial: Option<NonZeroU32>) {
        if self.awaited == serial {
            self.awaited = None;
        }
    }

    pub fn is_overdue(&self, now: Duration) -> bool {
        self.awaited.is_some() && now >= self.asked_at + REPLY_TIMEOUT
    }
}
