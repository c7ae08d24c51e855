//! The elaborator's structure. What it accepts is tested through the `lfml` binary.

mod layers;
mod project;
