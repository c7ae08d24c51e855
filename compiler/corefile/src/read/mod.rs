//! Reads a core file, and hands each item to the kernel as soon as it has been read.

mod expression;
mod term;

use std::ops::Range;

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Constructor, Datatype, Item, Location, Variable};
use lfml_kernel::term::{Constant, Name, Term};
use lfml_kernel::{Checker, Problem, builtin};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{Identifier, Lexer, Token};
use crate::names::{Names, ranked};
use crate::problem::explain;
use crate::{Core, Error, Export, NESTING_LIMIT, VERSION, bindings};

const FIRST_OF_VERSION_2: Constant = builtin::TIMES;

type Result<T> = std::result::Result<T, Error>;

struct Reader<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token,
    span: Range<usize>,
    /// Where the token before this one ended.
    previous_end: usize,
    nesting: usize,
    names: Names,
    constants: FxHashMap<Identifier, Constant>,
    constant_spans: Vec<Range<usize>>,
    shares: FxHashMap<u32, Term>,
    /// For each name, the depths of the binders in scope that have it.
    binders: FxHashMap<Identifier, Vec<u32>>,
    depth: u32,
    /// The text of each [`Location`].
    locations: Vec<Range<usize>>,
}

/// Parses a core file and checks it with the kernel.
pub fn read(text: &str) -> Result<Core> {
    let mut checker = Checker::new();
    let mut reader = Reader::new(text, &checker);
    reader.header()?;
    let mut exports = Vec::new();
    while !reader.eat("end")? {
        let start = reader.span.clone();
        if reader.eat("export")? {
            let name = reader.identifier()?.name;
            reader.expect("=")?;
            exports.push((Export { name, variable: reader.variable()?.0 }, reader.since(start.start)));
        } else if reader.eat("share")? {
            reader.share()?;
        } else {
            let (item, heading) = reader.item()?;
            checker.declare(item).map_err(|error| {
                let call = if let Problem::MayLoop(calls) = &*error.problem { calls.first().copied() } else { None };
                let span = call.or(error.location).and_then(|location| reader.locations.get(location.0 as usize));
                explain(&error.problem, &reader.names, span.cloned().unwrap_or(start.start..heading))
            })?;
        }
        reader.expect(";")?;
    }
    if reader.token != Token::EndOfFile {
        return reader.unexpected("nothing after `end`");
    }
    let program = checker.finish();
    let (values, mut names): (FxHashSet<_>, _) =
        (bindings(&program).map(|one| one.variable).collect(), FxHashSet::default());
    for (export, span) in &exports {
        if !values.contains(&export.variable) || !names.insert(&export.name) {
            return Err(Error::new(span.clone(), "an export needs a name of its own and a top-level value"));
        }
    }
    let exports = exports.into_iter().map(|(export, _)| export).collect();
    Ok(Core { program, exports, constants: reader.constant_spans })
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, checker: &Checker) -> Reader<'a> {
        let builtins = || checker.signature().iter();
        let named = |name: &Name| Identifier { name: name.to_string(), rank: 1 };
        Reader {
            text,
            lexer: Lexer::new(text),
            token: Token::EndOfFile,
            span: 0..0,
            previous_end: 0,
            nesting: 0,
            names: Names::of(checker.signature()),
            constants: builtins().map(|(constant, entry)| (named(&entry.name), constant)).collect(),
            constant_spans: builtins().map(|_| 0..0).collect(),
            shares: FxHashMap::default(),
            binders: FxHashMap::default(),
            depth: 0,
            locations: Vec::new(),
        }
    }

    fn header(&mut self) -> Result<()> {
        let mut words = || self.lexer.next_token().ok().map(|(token, span)| (&self.text[span.clone()], token, span));
        match [words(), words(), words()] {
            [Some(("lfml", ..)), Some(("core", ..)), Some((_, Token::Number(version), span))] => {
                if !(1..=VERSION).contains(&version) {
                    let message = format!(
                        "this is version {version} of the core format, and this lfml reads versions 1 to {VERSION}"
                    );
                    return Err(Error::new(span, message));
                }
                self.lexer.version = version;
                // A file cannot name what was built in after its version, and may declare those names for itself.
                self.constants.retain(|_, constant| version > 1 || *constant < FIRST_OF_VERSION_2);
                self.advance().map(drop)
            }
            _ => Err(Error {
                notes: vec!["`lfml build FILE --emit core` writes one".into()],
                ..Error::new(0..0, "this is not a core file: it does not start with `lfml core` and a version")
            }),
        }
    }

    /// Gives the token that it steps over.
    fn advance(&mut self) -> Result<Token> {
        let (token, span) = self.lexer.next_token()?;
        self.previous_end = std::mem::replace(&mut self.span, span).end;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn at(&self, fixed: &str) -> bool {
        matches!(self.token, Token::Fixed(found) if found == fixed)
    }

    fn eat(&mut self, fixed: &str) -> Result<bool> {
        Ok(self.at(fixed) && self.advance().map(|_| true)?)
    }

    fn expect(&mut self, fixed: &str) -> Result<()> {
        if self.eat(fixed)? { Ok(()) } else { self.unexpected(&format!("`{fixed}`")) }
    }

    fn unexpected<T>(&self, wanted: &str) -> Result<T> {
        let found = match self.token {
            Token::EndOfFile => "the end of the file".into(),
            Token::Literal(_) => "a literal".into(),
            _ => format!("`{}`", self.text[self.span.clone()].escape_debug()),
        };
        Err(Error::new(self.span.clone(), format!("expected {wanted}, found {found}")))
    }

    fn since(&self, start: usize) -> Range<usize> {
        start..self.previous_end.max(start)
    }

    fn location(&mut self, span: Range<usize>) -> Location {
        self.locations.push(span);
        Location(self.locations.len() as u32 - 1)
    }

    /// Counts a level of nesting, until the enclosing [`Reader::nested`] ends.
    fn deepen(&mut self) -> Result<()> {
        self.nesting += 1;
        if self.nesting > NESTING_LIMIT {
            return Err(Error::new(self.span.clone(), format!("this nests more than {NESTING_LIMIT} levels deep")));
        }
        Ok(())
    }

    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.nesting;
        self.deepen()?;
        let result = deep(|| inside(self));
        self.nesting = outer;
        result
    }

    /// Any number of things between commas, up to and including `close`.
    fn list<T>(&mut self, close: &str, mut one: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut all = Vec::new();
        while !self.eat(close)? {
            if !all.is_empty() && !self.eat(",")? {
                return self.unexpected(&format!("`,` or `{close}`"));
            }
            all.push(one(self)?);
        }
        Ok(all)
    }

    fn identifier(&mut self) -> Result<Identifier> {
        let Token::Identifier(identifier) = self.token.clone() else { return self.unexpected("a name") };
        self.advance().map(|_| identifier)
    }

    fn variable(&mut self) -> Result<(Variable, Name)> {
        let Token::Variable(name, number) = self.token.clone() else {
            return self.unexpected("a variable such as `x%1`");
        };
        self.advance().map(|_| (Variable(number), name.into()))
    }

    fn constant(&mut self) -> Result<Constant> {
        let (span, Identifier { name, rank }) = (self.span.clone(), self.identifier()?);
        let message = format!("{} is not declared", ranked(&name, rank));
        self.constants.get(&Identifier { name, rank }).copied().ok_or_else(|| Error::new(span, message))
    }

    /// `name : classifier`. Nothing can name the constant until [`Reader::introduce`] is given the first result.
    fn declaration(&mut self) -> Result<((Identifier, Range<usize>), Term)> {
        let name = (self.span.clone(), self.identifier()?);
        self.expect(":")?;
        Ok(((name.1, name.0), self.term()?))
    }

    fn introduce(&mut self, (identifier, span): (Identifier, Range<usize>)) -> Result<Name> {
        let (spelling, name) = (ranked(&identifier.name, identifier.rank), identifier.name.as_str().into());
        if self.constants.insert(identifier, Constant(self.constant_spans.len() as u32)).is_some() {
            return Err(Error::new(span, format!("{spelling} is declared twice")));
        }
        self.names.push_constant(spelling);
        self.constant_spans.push(span);
        Ok(name)
    }

    fn share(&mut self) -> Result<()> {
        let (Token::Shared(number), span) = (&self.token, self.span.clone()) else {
            return self.unexpected("a share such as `$1`");
        };
        let number = *number;
        self.advance()?;
        self.expect("=")?;
        let term = self.term()?;
        self.shares
            .insert(number, term)
            .map_or(Ok(()), |_| Err(Error::new(span, format!("${number} is declared twice"))))
    }

    /// Also gives the end of the item's first name, which is where an error without a location points.
    fn item(&mut self) -> Result<(Item, usize)> {
        let Token::Fixed(keyword @ ("close" | "constant" | "datatype" | "exception" | "let" | "fun")) = self.token
        else {
            return self.unexpected("an item or `end`");
        };
        self.advance()?;
        let heading = self.span.end;
        let item = match keyword {
            "close" => Item::CloseFamilies,
            "constant" => {
                let (name, classifier) = self.declaration()?;
                let definition = if self.eat("=")? { Some(self.term()?) } else { None };
                Item::Constant { name: self.introduce(name)?, classifier, definition }
            }
            "datatype" => Item::Datatypes(self.datatypes()?),
            "exception" => Item::Exception(self.constructor()?),
            "let" => Item::Value(self.binding()?),
            _ => Item::Functions(self.functions()?),
        };
        Ok((item, heading))
    }

    fn constructor(&mut self) -> Result<Constructor> {
        let (name, ty) = self.declaration()?;
        Ok(Constructor { name: self.introduce(name)?, ty })
    }

    fn datatypes(&mut self) -> Result<Vec<Datatype>> {
        let mut datatypes = Vec::new();
        while datatypes.is_empty() || self.eat("and")? {
            let (name, kind) = self.declaration()?;
            datatypes.push(Datatype { name: self.introduce(name)?, kind, constructors: Vec::new() });
        }
        for datatype in &mut datatypes {
            self.expect("{")?;
            while !self.eat("}")? {
                if self.eat("share")? {
                    self.share()?;
                } else {
                    datatype.constructors.push(self.constructor()?);
                }
                self.expect(";")?;
            }
        }
        Ok(datatypes)
    }
}
