//! Single keys from the terminal.

use std::io::{self, IsTerminal, Read};

use crossterm::terminal;
use nix::unistd::{getpgrp, tcgetpgrp};
use tokio::sync::mpsc;

/// Ctrl-C and Ctrl-D are just bytes in raw mode.
pub const QUITTING: [u8; 4] = [b'q', b'Q', 0x03, 0x04];

/// A terminal is in raw mode for as long as this lives.
pub struct Keys {
    bytes: mpsc::Receiver<u8>,
    pub is_raw: bool,
}

impl Keys {
    /// A job in the background would be stopped for touching its terminal.
    pub fn are_at_hand() -> bool {
        io::stdin().is_terminal() && tcgetpgrp(io::stdin()).is_ok_and(|group| group == getpgrp())
    }

    pub fn listen() -> io::Result<Self> {
        let is_raw = io::stdin().is_terminal();
        if is_raw {
            terminal::enable_raw_mode()?;
        }
        let (sender, bytes) = mpsc::channel(1);
        std::thread::spawn(move || {
            io::stdin()
                .lock()
                .bytes()
                .map_while(Result::ok)
                .try_for_each(|byte| sender.blocking_send(byte))
        });
        Ok(Self { bytes, is_raw })
    }

    /// `None` at the end of the input.
    pub async fn next(&mut self) -> Option<u8> {
        self.bytes.recv().await
    }
}

impl Drop for Keys {
    fn drop(&mut self) {
        if self.is_raw {
            // If this fails, the terminal is gone.
            let _ = terminal::disable_raw_mode();
        }
    }
}
