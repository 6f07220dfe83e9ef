//! Lets one thread pause the messages on an I2C bus that another thread writes to.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::Port;
use crate::device::Fault;
use crate::threads::lock;

/// The longest wait for a message to end. Only a message on a bus that hangs takes longer.
const MESSAGE_TIMEOUT: Duration = Duration::from_millis(50);

/// Tracks whether a message is under way on one bus. Clones share the same state.
#[derive(Clone, Default)]
pub struct BusTraffic(Arc<(Mutex<State>, Condvar)>);

#[derive(Default)]
struct State {
    is_sending: bool,
    pauses: u32,
}

/// No message starts on the bus until this guard is dropped.
pub struct BusPause {
    traffic: BusTraffic,
}

impl BusTraffic {
    /// Pauses the bus, and waits for any message that is under way to end.
    pub fn pause(&self) -> BusPause {
        let (state, changed) = &*self.0;
        let mut state = lock(state);
        state.pauses += 1;
        drop(changed.wait_timeout_while(state, MESSAGE_TIMEOUT, |state| state.is_sending));
        BusPause { traffic: self.clone() }
    }

    /// Wraps `port` so that its messages wait while the bus is paused.
    pub fn wrap(&self, port: Box<dyn Port>) -> Box<dyn Port> {
        Box::new(PausablePort { port, traffic: self.clone() })
    }
}

impl Drop for BusPause {
    fn drop(&mut self) {
        let (state, changed) = &*self.traffic.0;
        lock(state).pauses -= 1;
        changed.notify_all();
    }
}

struct PausablePort {
    port: Box<dyn Port>,
    traffic: BusTraffic,
}

impl Port for PausablePort {
    fn send(&mut self, message: &[u8]) -> Result<(), Fault> {
        let (state, changed) = &*self.traffic.0;
        let waited = changed.wait_while(lock(state), |state| state.pauses > 0);
        waited.unwrap_or_else(PoisonError::into_inner).is_sending = true;
        let outcome = self.port.send(message);
        let mut state = lock(state);
        state.is_sending = false;
        if state.pauses > 0 {
            changed.notify_all();
        }
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use super::*;

    impl Port for Sender<&'static str> {
        fn send(&mut self, _: &[u8]) -> Result<(), Fault> {
            Sender::send(self, "message").map_err(|_| Fault::NoAdapter)
        }
    }

    #[test]
    fn a_message_waits_for_the_end_of_a_silence() {
        let traffic = BusTraffic::default();
        let (events, heard) = channel();
        let mut port = traffic.wrap(Box::new(events.clone()));
        let pause = traffic.pause();
        let sender = std::thread::spawn(move || port.send(&[0]));
        std::thread::sleep(Duration::from_millis(20));
        events.send("edge").unwrap();
        drop(pause);
        sender.join().unwrap().unwrap();
        assert_eq!(heard.try_iter().collect::<Vec<_>>(), ["edge", "message"]);
    }
}
