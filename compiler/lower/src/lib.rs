//! Erasure and optimisation of LF/ML programs.

pub mod ir;

use std::fmt;

use lfml_kernel::Checked;
use lfml_kernel::program::Variable;

pub enum Roots {
    Main(Variable),
    Exports(Vec<(ir::Name, Variable)>),
}

pub struct Options {
    pub optimise: bool,
    pub validate: bool,
    pub stop_after: Option<String>,
    pub skip: Vec<String>,
}

pub fn stages() -> Vec<&'static str> {
    vec!["erase"]
}

pub fn lower_observed(
    _checked: &Checked,
    _roots: &Roots,
    _options: &Options,
    _observe: &mut dyn FnMut(&'static str, &ir::Program),
) -> Result<ir::Program, String> {
    Err("lowering is not connected".into())
}

impl fmt::Display for ir::Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{self:#?}")
    }
}
