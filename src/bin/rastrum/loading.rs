//! Loading a model while someone waits.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::mpsc;

use clap::Args;
use rastrum::LoadOptions;
use rastrum::prelude::*;

use crate::progress::{Bar, note};

/// How to load a model.
#[derive(Args, Clone)]
pub struct LoadFlags {
    /// Which of a glTF file's scenes to load, counted from 0
    #[arg(long, value_name = "INDEX")]
    scene: Option<usize>,
    /// Which of a glTF file's material variants to use
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Refuse a model that needs more memory [default: 768 and 200 times the size of its files]
    #[arg(long, value_name = "MiB")]
    memory_budget: Option<u32>,
    /// Read no file outside the model's folder
    #[arg(long)]
    confine: bool,
    /// Leave a model where it is, however far from the origin
    #[arg(long)]
    no_recenter: bool,
}

impl LoadFlags {
    /// These, without what names a part of one file.
    pub fn for_another_file(&self) -> Self {
        Self { scene: None, variant: None, ..*self }
    }
}

/// Loads a model. Its warnings go to standard error, and so does its progress, unless `shown` is there.
pub fn load(path: &Path, flags: &LoadFlags, shown: Option<&Bar>) -> Result<Model> {
    let mut options =
        LoadOptions::default().with_confined(flags.confine).with_recenter(!flags.no_recenter);
    options.scene = flags.scene;
    options.variant.clone_from(&flags.variant);
    options.memory_budget = flags.memory_budget.map(|mebibytes| u64::from(mebibytes) << 20);
    let bar = Bar::new(format!("loading {}", path.display()))?;
    let progress = move |done| {
        if shown.is_none() {
            bar.show(done)
        }
    };
    let model = hiding_caught_panics(|| options.load_with_progress(path, progress))?;
    model.warnings().iter().for_each(|warning| note(shown, &format!("warning: {warning}")));
    Ok(model)
}

/// The library turns a decoder's panic into an error, but Rust would still print the panic. This
/// prints only one that gets out of `work`.
fn hiding_caught_panics<T>(work: impl FnOnce() -> T) -> T {
    let (sender, messages) = mpsc::channel();
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| _ = sender.send(info.to_string())));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    panic::set_hook(usual_hook);
    outcome.unwrap_or_else(|cause| {
        messages.try_iter().for_each(|message| eprintln!("rastrum: {message}"));
        panic::resume_unwind(cause)
    })
}
