//! The progress and the warnings that a load reports to its caller.

use std::collections::BTreeSet;
use std::fmt::Display;

/// A damaged file could otherwise give a warning for every line.
const MAX_WARNINGS: usize = 200;

pub(super) struct Report<'a> {
    progress: &'a mut (dyn FnMut(f32) + Send),
    done: f32,
    warnings: Vec<String>,
    /// Every warning so far, without its location.
    seen: BTreeSet<String>,
    omitted: usize,
}

impl<'a> Report<'a> {
    pub fn new(progress: &'a mut (dyn FnMut(f32) + Send)) -> Self {
        Self { progress, done: 0.0, warnings: Vec::new(), seen: BTreeSet::new(), omitted: 0 }
    }

    /// Says that this fraction of the whole load is done.
    pub fn advance_to(&mut self, done: f32) {
        if done > self.done {
            self.done = done.min(1.0);
            (self.progress)(self.done);
        }
    }

    /// Records a warning, unless the same message was already recorded for another location.
    pub fn warn(&mut self, location: impl Display, message: impl Into<String>) {
        let message = message.into();
        if self.seen.contains(&message) {
            return;
        }
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(format!("{location}: {message}"));
            self.seen.insert(message);
        } else {
            self.omitted += 1;
        }
    }

    pub fn finish(mut self) -> Vec<String> {
        self.advance_to(1.0);
        if self.omitted > 0 {
            self.warnings.push(format!("and {} more warnings", self.omitted));
        }
        self.warnings
    }
}

/// Text from a file, in backticks, made short and harmless enough to print.
pub(super) fn quoted(text: &str) -> String {
    const MAX_CHARACTERS: usize = 200;
    let printable = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let start: String = text.chars().take(MAX_CHARACTERS).map(printable).collect();
    let more = if text.chars().nth(MAX_CHARACTERS).is_some() { "…" } else { "" };
    format!("`{start}{more}`")
}
