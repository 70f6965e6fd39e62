//! A progress bar that shows only if the wait is long.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use rastrum::prelude::*;

/// Work that is over sooner than this shows no progress.
const SHOW_AFTER: Duration = Duration::from_millis(400);

/// A bar on standard error. It goes away when it is dropped.
pub struct Bar {
    message: String,
    style: ProgressStyle,
    start: Instant,
    shown: OnceLock<ProgressBar>,
}

impl Bar {
    pub fn new(message: String) -> Result<Self> {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left")?;
        Ok(Self { message, style, start: Instant::now(), shown: OnceLock::new() })
    }

    pub fn show(&self, fraction: f32) {
        if self.start.elapsed() < SHOW_AFTER {
            return;
        }
        let bar = self.shown.get_or_init(|| {
            let bar = ProgressBar::new(1000).with_style(self.style.clone());
            // The bar is hidden when standard error is not a terminal, so print one line instead.
            if bar.is_hidden() {
                eprintln!("rastrum: {}", self.message);
            }
            bar.with_message(self.message.clone())
        });
        bar.set_position((fraction * 1000.0) as u64);
    }
}

/// Prints a line on standard error, without tearing the bar that may be there.
pub fn note(bar: Option<&Bar>, line: &str) {
    let print = || eprintln!("rastrum: {}", line.trim_end());
    bar.and_then(|bar| bar.shown.get()).map_or_else(print, |shown| shown.suspend(print));
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.shown.get().into_iter().for_each(ProgressBar::finish_and_clear);
    }
}
