//! The functions that the runtime and a host call.

use lfml_kernel::builtin::{CHR, DIV, IO, OVERFLOW, SIZE, SUBSCRIPT};
use lfml_kernel::program::Variable;
use lfml_kernel::term::Constant;

use super::Eraser;
use super::builder::Destination;
use super::data::Datum;
use super::representation::{Encoding, Shape};
use crate::ir::*;
use crate::{Error, Roots};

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
            Roots::Exports(exports) => {
                self.deliver(Operand::UNIT, Destination::Return);
                exports.iter().try_for_each(|(name, variable)| self.export(name, *variable))?;
            }
        }
        self.close();
        Ok(())
    }

    fn export(&mut self, name: &Name, variable: Variable) -> Result<(), Error> {
        let binding = *self.bindings.get(&variable).ok_or(Error::UnknownRoot(variable))?;
        let function = self.add_function(format!("{name}.export").into());
        self.draft.program.exports.push((name.clone(), function));
        self.open(function, None);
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

    pub(super) fn define_exceptions(&mut self) {
        let [overflow, div, subscript, size, chr, io] =
            [OVERFLOW, DIV, SUBSCRIPT, SIZE, CHR, IO].map(|exception| self.exception(exception));
        self.draft.program.exceptions = Exceptions { overflow, div, subscript, size, chr, io };
        self.define_naming(self.exception_name, false);
        self.define_naming(self.draft.program.describe_exception, true);
    }

    /// Gives an exception's name, followed on request by its payload if that is a string.
    fn define_naming(&mut self, function: FunctionId, with_message: bool) {
        self.open(function, None);
        let scrutinee = self.parameter(Class::Any);
        let exceptions = self.representations.exceptions();
        let cases: Vec<_> = exceptions.iter().map(|exception| (self.exception(*exception), self.add_block())).collect();
        self.terminate(Terminator::Match { scrutinee, cases: cases.clone(), default: None });
        for (exception, (constructor, block)) in exceptions.into_iter().zip(cases) {
            self.switch_to(block);
            let name = self.draft.program.constructors[constructor].name.clone();
            let text = if with_message && self.representations.has_message(exception) {
                let prefix = self.draft.intern(Static::String(format!("{name}: ").as_bytes().into()));
                let message = self.field(scrutinee, constructor, 0);
                self.emit(Operation::Primitive(Primitive::StringAppend), &[prefix, message], Class::Any)
            } else {
                self.draft.intern(Static::String(name.as_bytes().into()))
            };
            self.deliver(text, Destination::Return);
        }
        self.close();
    }
}
