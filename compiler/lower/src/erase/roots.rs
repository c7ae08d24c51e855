//! The functions that the runtime and a host call.

use lfml_kernel::builtin::{CHR, DIV, FAIL, IO, OVERFLOW, SIZE, SUBSCRIPT};
use lfml_kernel::program::Variable;
use lfml_kernel::term::Constant;

use super::Eraser;
use super::builder::Destination;
use super::data::Datum;
use super::representation::{Encoding, Shape};
use crate::ir::*;
use crate::{Error, Roots};

/// How an exception is put into words.
#[derive(Clone, Copy)]
enum Wording {
    Name,
    /// The name, and the payload if that is a string.
    Uncaught,
    /// Why a checker rejects: the message of `Fail`, or else what `exnMessage` gives.
    Reason,
}

impl Eraser<'_> {
    pub(super) fn finish_start(&mut self, roots: &Roots) -> Result<(), Error> {
        self.locals.clear();
        match roots {
            Roots::Main(main) => {
                self.bindings.get(main).ok_or(Error::UnknownRoot(*main))?;
                let meaning = self.meaning(*main);
                let outcome = self.apply(meaning, vec![Datum::UNIT]);
                self.send(outcome, Destination::Return);
            }
            Roots::Checker(accept, claim) => {
                self.draft.program.claim = Some(claim.clone());
                self.call_accept(*accept, claim, |_, stream| stream)?;
            }
            Roots::CheckerLibrary(accept, claim) => {
                self.draft.program.claim = Some(claim.clone());
                self.deliver(Operand::UNIT, Destination::Return);
                self.open_export(&"accept".into());
                self.call_accept(*accept, claim, |eraser, text| eraser.operate(Primitive::StreamOfString, &[text]))?;
                self.close();
            }
            Roots::Exports(exports) => {
                self.deliver(Operand::UNIT, Destination::Return);
                exports.iter().try_for_each(|(name, variable)| self.export(name, *variable))?;
            }
        }
        self.close();
        Ok(())
    }

    /// The parameters are a string, and perhaps what `stream` makes the hints of. The result is 0.
    fn call_accept(
        &mut self,
        accept: Variable,
        claim: &Claim,
        stream: impl FnOnce(&mut Self, Operand) -> Operand,
    ) -> Result<(), Error> {
        self.bindings.get(&accept).ok_or(Error::UnknownRoot(accept))?;
        let text = self.parameter(Class::Any);
        let mut components = vec![Datum::Word(self.cursor(text, Operand::Integer(0)))];
        if claim.takes_hints {
            let hints = self.parameter(Class::Any);
            components.push(Datum::Word(stream(self, hints)));
        }
        let meaning = self.meaning(accept);
        let outcome = self.apply(meaning, vec![Datum::tuple(components)]);
        self.complete(outcome);
        self.deliver(Operand::UNIT, Destination::Return);
        Ok(())
    }

    fn open_export(&mut self, name: &Name) {
        let function = self.add_function(format!("{name}.export").into());
        self.draft.program.exports.push((name.clone(), function));
        self.open(function, None);
    }

    fn export(&mut self, name: &Name, variable: Variable) -> Result<(), Error> {
        let binding = *self.bindings.get(&variable).ok_or(Error::UnknownRoot(variable))?;
        self.open_export(name);
        let mut arguments = Vec::new();
        for domain in self.representations.domains(&binding.ty) {
            let shape = domain.map_or(Shape::Erased, |domain| self.representations.shape(&domain));
            arguments.push(Datum::gather(&shape, |class| self.parameter(class)));
        }
        let meaning = self.meaning(variable);
        let outcome = self.apply(meaning, arguments);
        self.send(outcome, Destination::Return);
        self.close();
        Ok(())
    }

    fn exception(&mut self, exception: Constant) -> ConstructorId {
        match self.layout(exception).encoding {
            Encoding::Variant(constructor) => constructor,
            other => unreachable!("exceptions are variants, not {other:?}"),
        }
    }

    pub(super) fn define_exceptions(&mut self, roots: &Roots) {
        let [overflow, div, subscript, size, chr, io] =
            [OVERFLOW, DIV, SUBSCRIPT, SIZE, CHR, IO].map(|exception| self.exception(exception));
        self.draft.program.exceptions = Exceptions { overflow, div, subscript, size, chr, io };
        self.define_naming(self.exception_name, Wording::Name);
        let is_checker = matches!(roots, Roots::Checker(..) | Roots::CheckerLibrary(..));
        let wording = if is_checker { Wording::Reason } else { Wording::Uncaught };
        self.define_naming(self.draft.program.describe_exception, wording);
    }

    fn define_naming(&mut self, function: FunctionId, wording: Wording) {
        self.open(function, None);
        let scrutinee = self.parameter(Class::Any);
        let exceptions = self.representations.exceptions();
        let cases: Vec<_> = exceptions.iter().map(|exception| (self.exception(*exception), self.add_block())).collect();
        self.terminate(Terminator::Match { scrutinee, cases: cases.clone(), default: None });
        for (exception, (constructor, block)) in exceptions.into_iter().zip(cases) {
            self.switch_to(block);
            let name = self.draft.program.constructors[constructor].name.clone();
            let (start, has_message) = match (wording, exception) {
                (Wording::Uncaught, _) if self.representations.has_message(exception) => (format!("{name}: "), true),
                (Wording::Reason, FAIL) => (String::new(), true),
                (Wording::Reason, IO) => (format!("{name}: "), true),
                _ => (name.to_string(), false),
            };
            let mut text = self.draft.intern(Static::String(start.as_bytes().into()));
            if has_message {
                let message = self.field(scrutinee, constructor, 0);
                text = self.operate(Primitive::StringAppend, &[text, message]);
            }
            self.deliver(text, Destination::Return);
        }
        self.close();
    }
}
