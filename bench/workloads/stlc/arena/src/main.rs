//! The algorithm of examples/stlc, unverified, in a bump arena that is reset after each term.

use std::io::{self, BufWriter, Write};
use std::process::{ExitCode, exit};

use bumpalo::Bump;

/// `unit` is `None`.
type Type<'a> = Option<&'a Arrow<'a>>;

#[derive(PartialEq)]
struct Arrow<'a>(Type<'a>, Type<'a>);

enum Term<'a> {
    Triv,
    Var(usize),
    Lam(Type<'a>, &'a Term<'a>),
    App(&'a Term<'a>, &'a Term<'a>),
}

/// A list whose cells are on the call stack.
struct Link<'a, T>(T, Option<&'a Link<'a, T>>);

/// The key and the position of each binder's name.
type Scope<'a> = Option<&'a Link<'a, (u64, usize)>>;

struct Parser<'a> {
    text: &'a [u8],
    at: usize,
    arena: &'a Bump,
}

fn is_name_part(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'\'')
}

#[cold]
fn malformed(at: usize) -> ! {
    eprintln!("syntax error at byte {at}");
    exit(2)
}

impl<'a> Parser<'a> {
    fn peek(&self, at: usize) -> u8 {
        self.text.get(at).copied().unwrap_or(0)
    }

    fn skip(&mut self, mut at: usize) {
        loop {
            match self.peek(at) {
                b'$'.. => break,
                b' ' | b'\t'..=b'\r' => at += 1,
                b'#' => at += self.text[at..].iter().take_while(|byte| !b"\n\r".contains(byte)).count(),
                _ => break,
            }
        }
        self.at = at;
    }

    fn accept(&mut self, mark: u8) -> bool {
        let found = self.peek(self.at) == mark;
        if found {
            self.skip(self.at + 1);
        }
        found
    }

    fn expect(&mut self, mark: u8) {
        if !self.accept(mark) {
            malformed(self.at)
        }
    }

    /// The last nine characters packed into an integer, the start, and the length.
    fn name(&mut self) -> (u64, usize, usize) {
        let (start, mut stop, mut key) = (self.at, self.at, 0);
        while is_name_part(self.peek(stop)) {
            key = key << 7 | u64::from(self.peek(stop));
            stop += 1;
        }
        if stop == start {
            malformed(start)
        }
        self.skip(stop);
        (key, start, stop - start)
    }

    fn spelling(&self, start: usize) -> impl Iterator<Item = &u8> {
        self.text[start..].iter().take_while(|byte| is_name_part(**byte))
    }

    fn ty(&mut self) -> Type<'a> {
        let domain = if self.accept(b'(') {
            let inner = self.ty();
            self.expect(b')');
            inner
        } else if self.text[self.at..].starts_with(b"unit") && !is_name_part(self.peek(self.at + 4)) {
            self.skip(self.at + 4);
            None
        } else {
            malformed(self.at)
        };
        if self.peek(self.at) != b'-' || self.peek(self.at + 1) != b'>' {
            return domain;
        }
        self.skip(self.at + 2);
        Some(self.arena.alloc(Arrow(domain, self.ty())))
    }

    fn term(&mut self, scope: Scope) -> &'a Term<'a> {
        if self.accept(b'\\') {
            let (key, start, _) = self.name();
            self.expect(b':');
            let domain = self.ty();
            self.expect(b'.');
            return self.arena.alloc(Term::Lam(domain, self.term(Some(&Link((key, start), scope)))));
        }
        let mut function = self.atom(scope);
        while self.peek(self.at) == b'(' || is_name_part(self.peek(self.at)) {
            function = self.arena.alloc(Term::App(function, self.atom(scope)));
        }
        function
    }

    fn atom(&mut self, mut scope: Scope) -> &'a Term<'a> {
        if self.accept(b'(') {
            let inner = if self.peek(self.at) == b')' { &Term::Triv } else { self.term(scope) };
            self.expect(b')');
            return inner;
        }
        let (key, start, length) = self.name();
        let mut index = 0;
        while let Some(&Link((bound, at), outer)) = scope {
            if key == bound && (length <= 8 || self.spelling(start).eq(self.spelling(at))) {
                return self.arena.alloc(Term::Var(index));
            }
            (scope, index) = (outer, index + 1);
        }
        malformed(start)
    }
}

fn check<'a>(arena: &'a Bump, context: Option<&Link<Type<'a>>>, term: &Term<'a>) -> Option<Type<'a>> {
    match *term {
        Term::Triv => Some(None),
        Term::Var(index) => Some((0..index).try_fold(context?, |link, _| link.1)?.0),
        Term::Lam(domain, body) => {
            let range = check(arena, Some(&Link(domain, context)), body)?;
            Some(Some(arena.alloc(Arrow(domain, range))))
        }
        Term::App(function, argument) => match (check(arena, context, function)?, check(arena, context, argument)?) {
            (Some(&Arrow(domain, range)), actual) if domain == actual => Some(range),
            _ => None,
        },
    }
}

fn print_type(out: &mut impl Write, mut ty: Type) -> io::Result<()> {
    while let Some(&Arrow(domain, range)) = ty {
        if domain.is_none() {
            out.write_all(b"unit -> ")?;
        } else {
            out.write_all(b"(")?;
            print_type(out, domain)?;
            out.write_all(b") -> ")?;
        }
        ty = range;
    }
    out.write_all(b"unit")
}

fn main() -> io::Result<ExitCode> {
    let text = std::fs::read(std::env::args_os().nth(1).unwrap_or_default())?;
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let (mut arena, mut at, mut status) = (Bump::new(), 0, ExitCode::SUCCESS);
    loop {
        let mut parser = Parser { text: &text, at, arena: &arena };
        parser.skip(at);
        if parser.at == text.len() {
            out.flush()?;
            return Ok(status);
        }
        let term = parser.term(None);
        parser.expect(b';');
        match check(&arena, None, term) {
            Some(ty) => print_type(&mut out, ty)?,
            None => {
                out.write_all(b"ill-typed")?;
                status = ExitCode::FAILURE;
            }
        }
        out.write_all(b"\n")?;
        at = parser.at;
        arena.reset();
    }
}
