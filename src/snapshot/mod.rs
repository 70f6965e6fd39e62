//! Comparing frames with reference images.
