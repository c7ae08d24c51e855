//! Errors in the form of a declaration.

use lfml_kernel::term::Term;
use lfml_syntax::{Diagnostic, Span, Symbol};

use super::Situation;

pub enum DeclarationError {
    ConstructorLacksType {
        constructor: Symbol,
        datatype: Symbol,
    },
    WrongResult {
        constructor: Symbol,
        datatype: Symbol,
    },
    RefinedTypeArguments {
        datatype: Symbol,
    },
    IndexAfterType {
        datatype: Symbol,
    },
    ImplicitAfterParameter {
        parameter: Symbol,
    },
    /// A top-level variable would have this type, which mentions the witness of a package.
    TopLevelWitness {
        variable: Symbol,
        ty: Term,
    },
}

impl DeclarationError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        let error = |message: String| Diagnostic::error(span, message);
        match self {
            DeclarationError::ConstructorLacksType { constructor, datatype } => {
                error("this constructor must state its whole type".into())
                    .label("its datatype takes arguments that have no names")
                    .help(format!("write `{constructor} : … -> {datatype} …`"))
            }
            DeclarationError::WrongResult { constructor, datatype } => {
                error(format!("the type of `{constructor}` must end in `{datatype}`"))
            }
            DeclarationError::RefinedTypeArguments { datatype } => {
                error(format!("the type arguments of `{datatype}` must be distinct variables"))
                    .label("in the result of this constructor")
                    .help("a constructor refines indices only; index the datatype by an LF family of tags")
            }
            DeclarationError::IndexAfterType { datatype } => {
                error(format!("`{datatype}` must take its indices before its types"))
                    .help("as in `datatype Vec : [nat] -> Type -> Type`")
            }
            DeclarationError::ImplicitAfterParameter { parameter } => {
                error(format!("an implicit index depends on `{parameter}`"))
                    .help("implicit indices come first: make that index a parameter too")
            }
            DeclarationError::TopLevelWitness { variable, ty } => {
                let ty = situation.show(ty);
                error("a top-level `val` cannot open a package".into())
                    .label(format!("the type of `{variable}` would be `{ty}`, which mentions the witness"))
                    .help("keep the package whole here, and take it apart in a `let` where it is used")
            }
        }
    }
}
