//! Reads expressions and patterns. Each expression is marked with its text, for the kernel's errors.

use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Arm, Binding, Citation, Expr, Literal, Location, Part, Pattern};
use lfml_kernel::term::{Atom, Term};

use super::{Reader, Result};
use crate::Error;
use crate::lexer::Token;

impl Reader<'_> {
    pub(super) fn binding(&mut self) -> Result<Binding> {
        let (variable, name) = self.variable()?;
        self.expect(":")?;
        let ty = self.term()?;
        self.expect("=")?;
        Ok(Binding { variable, name, ty, value: self.expression()? })
    }

    pub(super) fn functions(&mut self) -> Result<Vec<Binding>> {
        let mut group = vec![self.binding()?];
        while self.eat("and")? {
            group.push(self.binding()?);
        }
        Ok(group)
    }

    /// An error points at the first line of an expression.
    fn first_line(&mut self, start: usize) -> Location {
        let text = &self.text.as_bytes()[self.since(start)];
        let length = text.iter().take(200).take_while(|byte| **byte != b'\n').count();
        self.location(start..self.text.floor_char_boundary(start + length))
    }

    fn marked(&mut self, start: usize, expr: Expr) -> Expr {
        Expr::At(self.first_line(start), Box::new(expr))
    }

    fn expression(&mut self) -> Result<Expr> {
        self.nested(|this| {
            let Token::Fixed(keyword @ ("fn" | "generalize" | "let" | "fun" | "raise" | "lemma")) = this.token else {
                return this.application();
            };
            let start = this.span.start;
            this.advance()?;
            let expr = match keyword {
                "let" => Expr::Let(Box::new(this.binding()?), this.body_after(";")?),
                "fun" => Expr::LetFunctions(this.functions()?, this.body_after(";")?),
                "raise" => Expr::Raise { ty: this.bracketed()?, exception: Box::new(this.expression()?) },
                "lemma" => Expr::Lemma(Box::new(this.expression()?)),
                _ => this.abstraction(keyword)?,
            };
            Ok(this.marked(start, expr))
        })
    }

    fn abstraction(&mut self, keyword: &str) -> Result<Expr> {
        if keyword == "fn" && self.eat("(")? {
            let (parameter, _) = self.variable()?;
            self.expect(":")?;
            return Ok(Expr::Lambda { parameter, domain: self.term()?, body: self.body_after(")")? });
        }
        self.expect("[")?;
        let atom = self.atom()?;
        self.expect(":")?;
        let (classifier, body) = (self.term()?, self.body_after("]")?);
        Ok(match keyword {
            "fn" => Expr::IndexLambda { atom, classifier, body },
            _ => Expr::Generalize { atom, classifier, body },
        })
    }

    fn body_after(&mut self, fixed: &str) -> Result<Box<Expr>> {
        self.expect(fixed)?;
        self.expression().map(Box::new)
    }

    fn bracketed(&mut self) -> Result<Term> {
        self.expect("[")?;
        let term = self.term()?;
        self.expect("]").map(|()| term)
    }

    fn parenthesized(&mut self) -> Result<Box<Expr>> {
        let expr = self.body_after("(")?;
        self.expect(")").map(|()| expr)
    }

    fn atom(&mut self) -> Result<Atom> {
        let Token::Atom(number) = self.token else { return self.unexpected("an atom such as `?1`") };
        self.advance().map(|_| Atom(number))
    }

    fn application(&mut self) -> Result<Expr> {
        let (start, mut expr) = (self.span.start, self.primary()?);
        loop {
            let function = self.marked(start, expr);
            expr = match self.token {
                Token::Fixed("(") => Expr::Apply(Box::new(function), self.parenthesized()?),
                Token::Fixed("[") => Expr::IndexApply(Box::new(function), self.bracketed()?),
                Token::Fixed("@") => {
                    Expr::Instantiate(Box::new(function), self.advance().and_then(|_| self.bracketed())?)
                }
                Token::Fixed("cite") => {
                    self.advance()?;
                    let argument = if self.at("[") {
                        Part::Static(self.bracketed()?)
                    } else {
                        Part::Value(*self.parenthesized()?)
                    };
                    let location = self.first_line(start);
                    Expr::Cite(Box::new(Citation { location, lemma: function, argument, outline: Term::end() }))
                }
                _ => return Ok(function),
            };
            self.deepen()?;
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        Ok(match self.token {
            Token::Variable(..) => Expr::Variable(self.variable()?.0),
            Token::Number(_) | Token::Literal(_) => Expr::Literal(self.literal()?),
            Token::Identifier(_) => Expr::Construct(self.constant()?, self.parts(Self::term, Self::expression)?),
            Token::Fixed("(") => *self.parenthesized()?,
            Token::Fixed(keyword @ ("primitive" | "tuple" | "case" | "try" | "shape" | "convert")) => {
                self.advance()?;
                self.after_keyword(keyword)?
            }
            _ => return self.unexpected("an expression"),
        })
    }

    fn after_keyword(&mut self, keyword: &str) -> Result<Expr> {
        Ok(match keyword {
            "primitive" => Expr::Primitive(self.primitive()?),
            "tuple" => Expr::Tuple { ty: self.bracketed()?, parts: self.parts(Self::term, Self::expression)? },
            "shape" => Expr::Inspect(self.bracketed()?),
            "convert" => Expr::Convert(self.constant()?, self.parenthesized()?),
            "try" => Expr::Try { body: self.parenthesized()?, arms: self.arms()? },
            _ => {
                let ty = self.bracketed()?;
                self.expect("(")?;
                Expr::Case { ty, scrutinees: self.list(")", Self::expression)?, arms: self.arms()? }
            }
        })
    }

    fn primitive(&mut self) -> Result<Primitive> {
        let (span, name) = (self.span.clone(), self.identifier()?.name);
        let found = Primitive::ALL.into_iter().find(|primitive| primitive.name() == name);
        found.ok_or_else(|| Error::new(span, "there is no such primitive"))
    }

    fn literal(&mut self) -> Result<Literal> {
        let span = self.span.clone();
        match self.advance()? {
            Token::Literal(literal) => Ok(literal),
            Token::Number(number) if number <= i64::MAX as u64 => Ok(Literal::Int(number as i64)),
            _ => Err(Error::new(span, "this number is too large")),
        }
    }

    /// The parentheses may be left out when there are no parts.
    fn parts<S, V>(
        &mut self,
        erased: fn(&mut Self) -> Result<S>,
        value: fn(&mut Self) -> Result<V>,
    ) -> Result<Vec<Part<S, V>>> {
        if !self.eat("(")? {
            return Ok(Vec::new());
        }
        self.list(")", |this| {
            if !this.eat("[")? {
                return value(this).map(Part::Value);
            }
            let part = erased(this)?;
            this.expect("]").map(|()| Part::Static(part))
        })
    }

    fn arms(&mut self) -> Result<Vec<Arm>> {
        let mut arms = Vec::new();
        self.expect("{")?;
        while self.eat("|")? {
            let (start, mut patterns, mut guards, mut invented) = (self.span.start, Vec::new(), Vec::new(), Vec::new());
            let has_patterns = !matches!(self.token, Token::Fixed("when" | "inventing" | "=>"));
            while has_patterns && (patterns.is_empty() || self.eat(",")?) {
                patterns.push(self.pattern()?);
            }
            let location = self.location(self.since(start));
            while self.eat("when")? {
                let guard = *self.parenthesized()?;
                self.expect("as")?;
                guards.push((guard, self.pattern()?));
            }
            if self.eat("inventing")? {
                while !self.at("=>") {
                    invented.push(self.atom()?);
                }
            }
            let body = *self.body_after("=>")?;
            arms.push(Arm { location, patterns, guards, invented, witnesses: Vec::new(), body });
        }
        self.expect("}").map(|()| arms)
    }

    fn pattern(&mut self) -> Result<Pattern> {
        self.nested(|this| {
            Ok(match this.token {
                Token::Variable(..) => {
                    let (variable, _) = this.variable()?;
                    Pattern::Bind(variable, Box::new(if this.eat("as")? { this.pattern()? } else { Pattern::Wildcard }))
                }
                Token::Number(_) | Token::Literal(_) => Pattern::Literal(this.literal()?),
                Token::Identifier(_) => Pattern::Construct(this.constant()?, this.parts(Self::atom, Self::pattern)?),
                Token::Fixed("(") => Pattern::Tuple(this.parts(Self::atom, Self::pattern)?),
                Token::Fixed("_") => this.advance().map(|_| Pattern::Wildcard)?,
                _ => return this.unexpected("a pattern"),
            })
        })
    }
}
