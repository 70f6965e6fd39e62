//! Loading a model while someone waits.

use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use rastrum::prelude::*;

/// A load that is over sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(400);

/// Loads a model. Its progress and its warnings go to standard error.
pub fn load(path: &Path) -> Result<Model> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%")?;
    let message = format!("loading {}", path.display());
    let (start, mut bar) = (Instant::now(), None);
    let model = Model::load_with_progress(path, |fraction| {
        if bar.is_none() && start.elapsed() > PATIENCE {
            let new =
                ProgressBar::new(1000).with_style(style.clone()).with_message(message.clone());
            // A log is no place for a bar.
            if new.is_hidden() {
                eprintln!("rastrum: {message}");
            }
            bar = Some(new);
        }
        bar.iter().for_each(|bar| bar.set_position((fraction * 1000.0) as u64));
    });
    bar.iter().for_each(ProgressBar::finish_and_clear);
    let model = model?;
    for warning in model.warnings() {
        eprintln!("rastrum: warning: {warning}");
    }
    Ok(model)
}
