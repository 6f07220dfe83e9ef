//! Lets one thread pause the messages on an I2C bus that another thread writes to. The bus must be
//! quiet while a chip's enable line rises, since that edge resets the chip's I2C interface.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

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

impl BusTraffic {
    /// Pauses the bus, and waits for any message that is under way to end.
    pub fn pause(&self) -> BusPause {
        let (state, changed) = &*self.0;
        let mut state = lock(state);
        state.pauses += 1;
        drop(changed.wait_timeout_while(state, MESSAGE_TIMEOUT, |state| state.is_sending));
        BusPause { traffic: self.clone() }
    }

    /// Waits until the bus is not paused, and then calls `send` to send one message.
    pub fn when_unpaused<T>(&self, send: impl FnOnce() -> T) -> T {
        let (state, changed) = &*self.0;
        let unpaused = changed.wait_while(lock(state), |state| state.pauses > 0);
        unpaused.unwrap_or_else(PoisonError::into_inner).is_sending = true;
        let outcome = send();
        let mut state = lock(state);
        state.is_sending = false;
        if state.pauses > 0 {
            changed.notify_all();
        }
        outcome
    }
}

/// No message starts on the bus until this guard is dropped.
pub struct BusPause {
    traffic: BusTraffic,
}

impl Drop for BusPause {
    fn drop(&mut self) {
        let (state, changed) = &*self.traffic.0;
        lock(state).pauses -= 1;
        changed.notify_all();
    }
}

#[test]
fn a_message_waits_for_the_end_of_a_silence() {
    let traffic = BusTraffic::default();
    let (events, heard) = std::sync::mpsc::channel();
    let messages = events.clone();
    let pause = traffic.pause();
    let sender = std::thread::spawn(move || traffic.when_unpaused(|| messages.send("message")));
    std::thread::sleep(Duration::from_millis(20));
    events.send("edge").unwrap();
    drop(pause);
    sender.join().unwrap().unwrap();
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), ["edge", "message"]);
}
