//! A string literal where a `Parse.Word [F]` is due. Its index is the same string in LF text.

use lfml_kernel::Scope;
use lfml_kernel::builtin::{BYTE, LF_BYTES};
use lfml_kernel::program::{Expr, Literal, Part};
use lfml_kernel::term::{Binder, Form, Term};
use lfml_recon::head_constant;

use crate::infer::Inference;
use crate::syntax::applied;

impl Inference<'_> {
    /// The word with its type, if one is expected.
    pub(super) fn word(&mut self, letters: &[u8], expected: &Term) -> Option<(Expr, Term)> {
        let word = self.tables.library.get("Parse")?.names.types.get("Word")?.as_ref()?.term.as_constant()?;
        let &[empty, letter] = self.space.signature().constructors(word) else { return None };
        if head_constant(&self.space.whnf(expected)) != Some(word) {
            return None;
        }
        let function = |body| Term::bind(Binder::Lambda, "r", Term::constant(LF_BYTES), body);
        let (mut expr, mut body) = (Expr::Construct(empty, Vec::new()), Term::bound(0));
        for code in letters.iter().rev().copied().map(u64::from) {
            let numeral = Term::new(Form::Numeral(code));
            let indices = [numeral.clone(), function(body.clone())].map(Part::Static);
            let fields = [Expr::Literal(Literal::Nat(code)), expr].map(Part::Value);
            expr = Expr::Construct(letter, indices.into_iter().chain(fields).collect());
            body = applied(BYTE, [numeral, body]);
        }
        Some((expr, applied(word, [function(body)])))
    }
}
