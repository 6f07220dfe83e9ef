//! Reads single key presses from standard input, for the interactive commands.

use std::io::{self, IsTerminal, Read};

use crossterm::terminal;
use nix::unistd::{getpgrp, tcgetpgrp};
use tokio::sync::mpsc;

/// The keys that end an interactive command. In raw mode, Ctrl-C and Ctrl-D arrive as plain bytes.
pub const QUIT_KEYS: [u8; 4] = [b'q', b'Q', 0x03, 0x04];

/// A source of key presses. If standard input is a terminal, the terminal stays in raw mode until
/// this value is dropped.
pub struct KeyReader {
    bytes: mpsc::Receiver<u8>,
    pub is_raw: bool,
}

impl KeyReader {
    /// Whether standard input is a terminal with this process in its foreground. The kernel stops a
    /// background job that reads its terminal or changes its mode.
    pub fn has_foreground_terminal() -> bool {
        io::stdin().is_terminal() && tcgetpgrp(io::stdin()).is_ok_and(|group| group == getpgrp())
    }

    pub fn listen() -> io::Result<Self> {
        let is_raw = io::stdin().is_terminal();
        if is_raw {
            terminal::enable_raw_mode()?;
        }
        let (sender, bytes) = mpsc::channel(1);
        std::thread::spawn(move || {
            let mut input = io::stdin().lock().bytes().map_while(Result::ok);
            input.try_for_each(|byte| sender.blocking_send(byte))
        });
        Ok(Self { bytes, is_raw })
    }

    /// Waits for the next key. Returns `None` at the end of the input.
    pub async fn next(&mut self) -> Option<u8> {
        self.bytes.recv().await
    }
}

impl Drop for KeyReader {
    fn drop(&mut self) {
        if self.is_raw {
            // This fails only if the terminal is gone, and then there is nothing to restore.
            let _ = terminal::disable_raw_mode();
        }
    }
}
