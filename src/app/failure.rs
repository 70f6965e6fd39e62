//! Carrying a system's error out of the schedule that ran it.
//!
//! bevy_ecs gives errors to a plain function, which cannot reach the app. Systems run on the thread
//! that steps the app, so the function leaves the error in a thread-local for the step to collect.

use std::cell::RefCell;

use bevy_ecs::error::{ErrorContext, FallbackErrorHandler, match_severity};
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryEntityError, QuerySingleError};
use bevy_ecs::system::SystemParamValidationError;
use bevy_ecs::world::error::EntityMutableFetchError;

use crate::error::Error;

pub(super) const HANDLER: FallbackErrorHandler = FallbackErrorHandler(keep_first);

thread_local! {
    /// How the work inside [`catch`] has gone so far, or `None` outside it.
    static OUTCOME: RefCell<Option<Result>> = const { RefCell::new(None) };
}

/// Does `work`, and returns the first error of any system, command or observer that it runs.
pub(super) fn catch(work: impl FnOnce()) -> Result {
    /// Restores the outer state even after a panic. A system may step an app of its own.
    struct Restore(Option<Result>);
    impl Drop for Restore {
        fn drop(&mut self) {
            OUTCOME.set(self.0.take());
        }
    }
    let _outer = Restore(OUTCOME.replace(Some(Ok(()))));
    work();
    OUTCOME.take().unwrap_or(Ok(()))
}

/// The run condition that keeps systems from running after one has failed.
pub(super) fn none_yet() -> bool {
    OUTCOME.with_borrow(|outcome| !matches!(outcome, Some(Err(_))))
}

/// Has [`catch`] return an error that already names its source. Outside `catch` it panics, as
/// bevy_ecs does.
pub(super) fn report(error: BevyError) {
    assert!(OUTCOME.with_borrow(Option::is_some), "{error}");
    if none_yet() {
        OUTCOME.set(Some(Err(error)));
    }
}

fn keep_first(mut error: BevyError, context: ErrorContext) {
    if let Some(panic) = error.take_payload() {
        std::panic::resume_unwind(panic);
    }
    if error.severity() != Severity::Panic || OUTCOME.with_borrow(Option::is_none) {
        return match_severity(error, context);
    }
    report(with_source_name(error, &context));
}

/// Adds the name of the system, command or observer that failed. Users' own error types are kept,
/// so that they can be downcast.
fn with_source_name(error: BevyError, context: &ErrorContext) -> BevyError {
    let source = format!("{} `{}`", context.kind(), context.name());
    // What `main` prints is the `Debug` form, which for bevy_ecs's errors is a dump of their fields.
    let message = (error.downcast_ref().map(with_advice))
        .or_else(|| error.downcast_ref().map(EntityMutableFetchError::to_string))
        .or_else(|| error.downcast_ref().map(QueryEntityError::to_string))
        .or_else(|| error.downcast_ref().map(QuerySingleError::to_string));
    match message {
        Some(message) => Error::invalid(message).at(source).into(),
        None => Err::<(), _>(error).context(source).expect_err("context keeps an error"),
    }
}

fn with_advice(invalid: &SystemParamValidationError) -> String {
    let advice = "A resource needs `App::init_resource` or `insert_resource`, a message \
                  `add_message`, and a state `init_state`.";
    format!("{invalid}\n{advice}")
}
