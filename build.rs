//! Tells the crate whether it is being optimised, which `debug_assertions` does not: a
//! `[profile.dev.package.rastrum]` override changes one and not the other.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(unoptimised)");
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!("cargo::rustc-cfg=unoptimised");
    }
}
