//! The ML half of a `.lfml` file.

mod declaration;
mod expression;
mod function;
mod literal;
pub(crate) mod module;
mod operator;
mod pattern;
mod repair;
mod tree;
mod types;
mod walk;

pub use literal::{numeral, string};
pub use operator::Grouping;
pub use tree::*;

/// How messages name the phrases of the grammar.
pub(crate) mod phrase {
    pub use super::declaration::{DECLARATION, TYPE_NAME};
    pub use super::expression::EXPRESSION;
    pub use super::function::{ARGUMENT, FUNCTION_NAME};
    pub use super::pattern::PATTERN;
    pub use super::types::TYPE;
}
