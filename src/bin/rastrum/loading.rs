//! Loading a model while someone waits.

use std::path::Path;

use rastrum::prelude::*;

use crate::progress::Bar;

/// Loads a model. Its progress and its warnings go to standard error.
pub fn load(path: &Path) -> Result<Model> {
    let bar = Bar::new(format!("loading {}", path.display()))?;
    let model = Model::load_with_progress(path, move |fraction| bar.show(fraction))?;
    for warning in model.warnings() {
        eprintln!("rastrum: warning: {warning}");
    }
    Ok(model)
}
