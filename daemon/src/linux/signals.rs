//! Turns SIGTERM, SIGINT and SIGHUP into events for the main loop.

use tokio::signal::unix::{SignalKind, signal};

use super::{Event, Events};

pub fn forward(events: Events) -> std::io::Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hangup = signal(SignalKind::hangup())?;
    tokio::spawn(async move {
        loop {
            let event = tokio::select! {
                _ = terminate.recv() => Event::Stop,
                _ = interrupt.recv() => Event::Stop,
                _ = hangup.recv() => Event::Reload,
            };
            let _ = events.send(event).await;
        }
    });
    Ok(())
}
