//! Reusing one frame's memory for the next, unless a captured frame still shares it.

use std::sync::{Arc, LazyLock};

use crate::view::extracted::ExtractedView;

/// A view with no pixels, to hold in place of one whose memory is to be reused.
pub(super) fn empty_view() -> Arc<ExtractedView> {
    static EMPTY: LazyLock<Arc<ExtractedView>> = LazyLock::new(Arc::default);
    EMPTY.clone()
}

/// The value for writing over, or a new one if a captured frame still shares it.
pub(super) fn reclaim<T: Clone + Default>(shared: &mut Arc<T>) -> &mut T {
    if Arc::strong_count(shared) > 1 {
        *shared = Arc::default();
    }
    Arc::make_mut(shared)
}
