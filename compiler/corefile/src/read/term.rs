//! Reads terms, turning the names of bound variables into de Bruijn indices.

use lfml_kernel::term::{Atom, Binder, Form, Side, Sort, Term};

use super::{Reader, Result};
use crate::Error;
use crate::lexer::{Identifier, Token};

/// A binder's name, unless that is `_`.
type Parameter = Option<Identifier>;

fn bind(binder: Binder, parameter: &Parameter, domain: Term, body: Term) -> Term {
    Term::bind(binder, parameter.as_ref().map_or("_", |identifier| &identifier.name), domain, body)
}

impl Reader<'_> {
    pub(super) fn term(&mut self) -> Result<Term> {
        self.nested(|this| {
            let binder = match this.token {
                Token::Fixed("{") => Binder::Pi,
                Token::Fixed("[") => Binder::Lambda,
                Token::Fixed("sigma") => Binder::Sigma,
                Token::Fixed("forall") => Binder::Forall,
                Token::Fixed("given") => Binder::IndexFunction,
                _ => return this.function_type(),
            };
            this.advance()?;
            if !matches!(binder, Binder::Pi | Binder::Lambda) {
                this.expect("{")?;
            }
            let (parameter, domain) = this.parameter()?;
            this.expect(if binder == Binder::Lambda { "]" } else { "}" })?;
            this.bind_over(binder, parameter, domain, Self::term)
        })
    }

    fn parameter(&mut self) -> Result<(Parameter, Term)> {
        let parameter = if self.eat("_")? { None } else { Some(self.identifier()?) };
        self.expect(":")?;
        Ok((parameter, self.term()?))
    }

    fn bind_over(
        &mut self,
        binder: Binder,
        parameter: Parameter,
        domain: Term,
        body: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        self.depth += 1;
        if let Some(name) = &parameter {
            self.binders.entry(name.clone()).or_default().push(self.depth);
        }
        let body = body(self)?;
        self.depth -= 1;
        parameter.as_ref().and_then(|name| self.binders.get_mut(name)).and_then(Vec::pop);
        Ok(bind(binder, &parameter, domain, body))
    }

    fn function_type(&mut self) -> Result<Term> {
        let domain = self.product()?;
        if self.eat("->")? {
            self.bind_over(Binder::Pi, None, domain, Self::term)
        } else if self.eat("=>")? {
            Ok(Term::arrow(domain, self.term()?))
        } else {
            Ok(domain)
        }
    }

    fn product(&mut self) -> Result<Term> {
        let head = if self.eat("Iter")? {
            Term::new(Form::Iter { count: self.projection()?, step: self.projection()?, base: self.projection()? })
        } else {
            self.projection()?
        };
        let mut arguments = Vec::new();
        while self.starts_atomic() {
            arguments.push(self.projection()?);
        }
        let first = if arguments.is_empty() { head } else { Term::apply(head, arguments) };
        if !self.eat("*")? {
            return Ok(first);
        }
        self.bind_over(Binder::Sigma, None, first, |this| this.nested(Self::product))
    }

    fn starts_atomic(&self) -> bool {
        matches!(self.token, Token::Identifier(_) | Token::Atom(_) | Token::Shared(_) | Token::Loose(_))
            || matches!(self.token, Token::Number(_) | Token::Fixed("(" | "<" | "type" | "Type" | "Unit"))
    }

    fn projection(&mut self) -> Result<Term> {
        let mut term = self.atomic()?;
        while self.at(".1") || self.at(".2") {
            term = Term::new(Form::Project(if self.at(".1") { Side::First } else { Side::Second }, term));
            self.advance()?;
        }
        Ok(term)
    }

    fn atomic(&mut self) -> Result<Term> {
        let term = match &self.token {
            Token::Identifier(name) => match self.binders.get(name).and_then(|depths| depths.last()) {
                Some(depth) => Term::bound(self.depth - depth),
                None => return self.constant().map(Term::constant),
            },
            Token::Shared(number) => match self.shares.get(number) {
                Some(term) => term.clone(),
                None => return Err(Error::new(self.span.clone(), format!("${number} is not declared"))),
            },
            Token::Atom(number) => Term::atom(Atom(*number)),
            Token::Loose(index) => Term::bound(index.saturating_add(self.depth)),
            Token::Number(number) => Term::new(Form::Numeral(*number)),
            Token::Fixed("type") => Term::sort(Sort::Lf),
            Token::Fixed("Type") => Term::sort(Sort::Ml),
            Token::Fixed("Unit") => Term::new(Form::UnitType),
            Token::Fixed("(") => return self.parenthesized_term(),
            Token::Fixed("<") => {
                self.advance()?;
                return if self.eat(">")? { Ok(Term::end()) } else { self.row() };
            }
            _ => return self.unexpected("a term"),
        };
        self.advance().map(|_| term)
    }

    fn parenthesized_term(&mut self) -> Result<Term> {
        self.advance()?;
        let components = self.list(")", Self::term)?;
        let nested = components.into_iter().rev().reduce(|second, first| Term::pair(first, second));
        Ok(nested.unwrap_or_else(|| Term::new(Form::UnitObject)))
    }

    /// One or more components, and the closing `>`.
    fn row(&mut self) -> Result<Term> {
        let rest = |this: &mut Self| {
            if this.eat(",")? { this.nested(Self::row) } else { this.expect(">").map(|()| Term::end()) }
        };
        if self.eat("some")? {
            let (parameter, domain) = self.parameter()?;
            return self.bind_over(Binder::Exists, parameter, domain, rest);
        }
        Ok(Term::field(self.term()?, rest(self)?))
    }
}
