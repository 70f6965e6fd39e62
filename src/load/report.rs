//! What a load tells its caller on the way: progress and warnings.

use std::collections::BTreeSet;
use std::fmt::Display;

/// A damaged file could otherwise give one for every line.
const MAX_WARNINGS: usize = 200;

pub(super) struct Report<'a> {
    progress: &'a mut (dyn FnMut(f32) + Send),
    done: f32,
    warnings: Vec<String>,
    /// Every warning so far, without its place.
    said: BTreeSet<String>,
    unsaid: usize,
}

impl<'a> Report<'a> {
    pub fn new(progress: &'a mut (dyn FnMut(f32) + Send)) -> Self {
        Self { progress, done: 0.0, warnings: Vec::new(), said: BTreeSet::new(), unsaid: 0 }
    }

    /// Says that this fraction of the whole load is done.
    pub fn advance_to(&mut self, done: f32) {
        if done > self.done {
            self.done = done.min(1.0);
            (self.progress)(self.done);
        }
    }

    /// Records a warning, unless the same was already said of another place.
    pub fn warn(&mut self, place: impl Display, message: impl Into<String>) {
        let message = message.into();
        if self.said.contains(&message) {
            return;
        }
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(format!("{place}: {message}"));
            self.said.insert(message);
        } else {
            self.unsaid += 1;
        }
    }

    pub fn finish(mut self) -> Vec<String> {
        self.advance_to(1.0);
        if self.unsaid > 0 {
            self.warnings.push(format!("and {} more warnings", self.unsaid));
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
