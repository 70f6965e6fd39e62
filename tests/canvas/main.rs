//! The 2D canvas, through its public API.

mod blending;
mod clipping;
mod extremes;
#[cfg(feature = "text")]
mod fonts;
mod images;
mod picture;
mod pixel_lab;
mod polygons;
mod sampler;
mod stats_overlay;
mod text;
mod thin_lines;
mod tight_curves;
mod triangles;
mod wide_lines;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

#[test]
fn the_sampler_is_unchanged() {
    rastrum::assert_frame!(sampler::sampler(), "canvas_sampler");
}
