//! `lfml build --lib`

use super::build::Build;
use crate::console::{Console, Outcome};

pub fn build(_command: &Build, console: &Console, _options: lfml_codegen::Options) -> Outcome {
    Err(console.fail("libraries are not connected"))
}
