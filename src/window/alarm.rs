//! Waking the event loop from another thread.
//!
//! While a window's title bar is held or its menu is open, Windows runs a modal loop of its own.
//! winit's timer does not fire there, but events that another thread sends still arrive.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Instant;

/// A thread that calls a function at a set time. It ends when this is dropped.
pub(super) struct Alarm(Sender<Instant>);

impl Alarm {
    pub fn start(ring: impl Fn() + Send + 'static) -> std::io::Result<Self> {
        let (sender, deadlines) = mpsc::channel::<Instant>();
        std::thread::Builder::new().name("rastrum-alarm".into()).spawn(move || {
            while let Ok(mut deadline) = deadlines.recv() {
                loop {
                    match deadlines.recv_timeout(deadline.saturating_duration_since(Instant::now()))
                    {
                        Ok(newer) => deadline = newer,
                        Err(RecvTimeoutError::Timeout) => break ring(),
                        Err(RecvTimeoutError::Disconnected) => return,
                    }
                }
            }
        })?;
        Ok(Self(sender))
    }

    /// Has it ring once at `deadline`, instead of at any time set before.
    pub fn set(&self, deadline: Instant) {
        _ = self.0.send(deadline);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn it_rings_once_for_the_latest_deadline_and_not_before() {
        let (sender, rings) = mpsc::channel();
        let alarm = Alarm::start(move || sender.send(Instant::now()).unwrap()).unwrap();
        let patience = Duration::from_secs(60);
        for _ in 0..2 {
            let deadline = Instant::now() + Duration::from_millis(5);
            alarm.set(deadline + 2 * patience);
            alarm.set(deadline);
            assert!(rings.recv_timeout(patience).unwrap() >= deadline);
        }
        drop(alarm);
        assert_eq!(rings.recv_timeout(patience), Err(RecvTimeoutError::Disconnected));
    }
}
