//! Decodes a model's images, on all cores.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::report::Report;
use crate::cpu::Cpu;
use crate::error::Error;
use crate::scene::Texture;

/// Calls `decode` on every source, in parallel, while the load's progress crosses `span`.
/// The results are in the order of the sources.
pub(super) fn decode_all<Source: Sync>(
    sources: &[Source],
    decode: impl Fn(&Source) -> Result<Texture, Error> + Sync,
    report: &mut Report,
    span: Range<f32>,
) -> Result<Vec<Result<Texture, Error>>, Error> {
    if sources.is_empty() {
        return Ok(Vec::new());
    }
    let shared = Mutex::new((Vec::new(), report));
    Cpu::from_env()?.for_each(sources.iter().enumerate(), |(index, source)| {
        let texture = decode(source);
        let (decoded, report) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
        decoded.push((index, texture));
        let done = decoded.len() as f32 / sources.len() as f32;
        report.advance_to(span.start + done * (span.end - span.start));
    });
    let (mut decoded, _) = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    decoded.sort_by_key(|&(index, _)| index);
    Ok(decoded.into_iter().map(|(_, texture)| texture).collect())
}
