//! Gives every binder the lowest number that is not in scope, so that numbers are reused as much as they can be.

use lfml_corefile::Export;
use lfml_kernel::program::{Arm, Binding, Expr, Item, Part, Pattern, Variable};
use lfml_kernel::term::{Atom, Term};

use super::forms::{children, values};

/// The old numbers of all that is in scope. The new number of each is its position.
#[derive(Default)]
struct Scope {
    variables: Vec<Variable>,
    atoms: Vec<Atom>,
}

pub fn reuse(items: &mut [Item], exports: &mut [Export]) {
    let mut scope = Scope::default();
    for item in items {
        match item {
            Item::Value(binding) => scope.value(binding),
            Item::Functions(group) => scope.functions(group),
            _ => {}
        }
    }
    exports.iter_mut().for_each(|export| scope.mention(&mut export.variable));
}

impl Scope {
    fn bind(&mut self, variable: &mut Variable) {
        self.variables.push(*variable);
        *variable = Variable(self.variables.len() as u32 - 1);
    }

    fn bind_atom(&mut self, atom: &mut Atom) {
        self.atoms.push(*atom);
        *atom = Atom(self.atoms.len() as u32 - 1);
    }

    fn mention(&self, variable: &mut Variable) {
        if let Some(position) = self.variables.iter().rposition(|old| old == variable) {
            *variable = Variable(position as u32);
        }
    }

    fn term(&self, term: &mut Term) {
        *term = term.substitute(|atom| Some(Term::atom(Atom(self.atoms.iter().rposition(|old| *old == atom)? as u32))));
    }

    fn nested(&mut self, inside: impl FnOnce(&mut Self)) {
        let (variables, atoms) = (self.variables.len(), self.atoms.len());
        inside(self);
        self.variables.truncate(variables);
        self.atoms.truncate(atoms);
    }

    fn definition(&mut self, binding: &mut Binding) {
        self.term(&mut binding.ty);
        self.expression(&mut binding.value);
    }

    fn value(&mut self, binding: &mut Binding) {
        self.definition(binding);
        self.bind(&mut binding.variable);
    }

    fn functions(&mut self, group: &mut [Binding]) {
        group.iter_mut().for_each(|binding| self.bind(&mut binding.variable));
        group.iter_mut().for_each(|binding| self.definition(binding));
    }

    fn expression(&mut self, expr: &mut Expr) {
        self.nested(|this| {
            this.own_parts(expr);
            match expr {
                Expr::Let(_, body) | Expr::LetFunctions(_, body) => this.expression(body),
                Expr::Case { scrutinees, arms, .. } => {
                    scrutinees.iter_mut().for_each(|scrutinee| this.expression(scrutinee));
                    arms.iter_mut().for_each(|arm| this.arm(arm));
                }
                Expr::Try { body, arms } => {
                    this.expression(body);
                    arms.iter_mut().for_each(|arm| this.arm(arm));
                }
                _ => children(expr).into_iter().for_each(|child| this.expression(child)),
            }
        });
    }

    /// The terms, variables and bindings that an expression holds itself.
    fn own_parts(&mut self, expr: &mut Expr) {
        if let Expr::Tuple { parts, .. } | Expr::Construct(_, parts) = expr {
            for part in parts {
                if let Part::Static(term) = part {
                    self.term(term);
                }
            }
        }
        match expr {
            Expr::Variable(variable) => self.mention(variable),
            Expr::Lambda { parameter, domain, .. } => {
                self.term(domain);
                self.bind(parameter);
            }
            Expr::IndexLambda { atom, classifier, .. } | Expr::Generalize { atom, classifier, .. } => {
                self.term(classifier);
                self.bind_atom(atom);
            }
            Expr::IndexApply(_, term) | Expr::Instantiate(_, term) => self.term(term),
            Expr::Tuple { ty, .. } | Expr::Case { ty, .. } | Expr::Raise { ty, .. } => self.term(ty),
            Expr::Let(binding, _) => self.value(binding),
            Expr::LetFunctions(group, _) => self.functions(group),
            _ => {}
        }
    }

    fn arm(&mut self, arm: &mut Arm) {
        self.nested(|this| {
            arm.patterns.iter_mut().for_each(|pattern| this.pattern(pattern));
            arm.invented.iter_mut().for_each(|atom| this.bind_atom(atom));
            for (guard, pattern) in &mut arm.guards {
                this.expression(guard);
                this.pattern(pattern);
            }
            this.expression(&mut arm.body);
        });
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        match pattern {
            Pattern::Wildcard | Pattern::Literal(_) => {}
            Pattern::Bind(variable, inner) => {
                self.bind(variable);
                self.pattern(inner);
            }
            Pattern::Tuple(parts) | Pattern::Construct(_, parts) => {
                // The kernel binds all of the atoms before it looks at a field.
                parts.iter_mut().for_each(|part| {
                    if let Part::Static(atom) = part {
                        self.bind_atom(atom);
                    }
                });
                values(parts).for_each(|field| self.pattern(field));
            }
        }
    }
}
