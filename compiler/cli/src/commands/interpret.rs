//! `lfml run --interpret` and `lfml run --certificates`

use super::run::Run;
use crate::console::{Console, Outcome};

pub fn run(_command: &Run, console: &Console) -> Outcome {
    Err(console.fail("the interpreter is not connected"))
}
