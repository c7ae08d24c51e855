//! Finds a tree for a `fun` or `val` with a syntax error, so that an editor knows the names in unfinished code.
//!
//! Where the grammar stops, a token that it expects is added, or the token there is dropped. The change after which it
//! reads furthest is kept. So `fun f x = if x` becomes `fun f x = if x then ? else ?`.

use super::Declaration;
use super::declaration::declaration;
use super::phrase::{ARGUMENT, EXPRESSION, PATTERN, TYPE};
use crate::grammar::{Expected, Failure, attempt};
use crate::lexer::Dialect;
use crate::token::{Token, TokenKind, TokenKind::*};
use crate::{Span, lf};

const MOST_CHANGES: usize = 40;

/// How many tokens may be read again in one file.
const WORK_LIMIT: usize = 400_000;

/// Setting up the grammar counts as so many tokens.
const WORK_PER_ATTEMPT: usize = 200;

/// The tokens that may be added. Of two that do as well, the earlier is taken, so those that end a phrase come first.
const ADDED: [TokenKind; 15] =
    [CloseParen, CloseBracket, CloseBrace, End, Then, Else, In, Of, Handle, FatArrow, Equal, With, Bar, Lower, Upper];

pub struct Repairs<'a> {
    text: &'a str,
    work_left: usize,
}

enum Outcome {
    Tree(Box<Declaration>),
    /// At the token with this index.
    Stopped(usize, Expected),
}

/// The token that stands for a phrase that is missing.
fn stand_in(phrase: &str) -> TokenKind {
    match phrase {
        EXPRESSION => Hole,
        PATTERN | ARGUMENT | TYPE | lf::term::TERM => Underscore,
        _ => Lower,
    }
}

impl<'a> Repairs<'a> {
    pub fn new(text: &'a str) -> Repairs<'a> {
        Repairs { text, work_left: WORK_LIMIT }
    }

    /// The last token is the one after the declaration.
    pub fn nearest_tree(&mut self, tokens: &[Token]) -> Option<Box<Declaration>> {
        tokens
            .iter()
            .find(|token| token.kind != Private)
            .filter(|keyword| matches!(keyword.kind, Fun | Lemma | Val))?;
        let mut outcome = self.parse(tokens)?;
        let mut tokens = tokens.to_vec();
        for _ in 0..MOST_CHANGES {
            match outcome {
                Outcome::Tree(tree) => return Some(tree),
                Outcome::Stopped(at, expected) => (tokens, outcome) = self.best_change(&tokens, at, expected)?,
            }
        }
        None
    }

    fn best_change(&mut self, tokens: &[Token], at: usize, expected: Expected) -> Option<(Vec<Token>, Outcome)> {
        let (before, rest) = tokens.split_at(at);
        // What is added stands at the next token, so that the names in scope reach over the blanks before that.
        let span = Span { end: rest[0].span.start, ..rest[0].span };
        let offered = ADDED.into_iter().filter(|kind| expected.contains(*kind));
        // After a module's name the grammar offers a constructor, though a value may follow too.
        let kinds = offered.chain(expected.phrase.map(stand_in)).chain((rest.len() == 1).then_some(Lower));
        let added = kinds.map(|kind| ([before, &[Token { kind, indent: None, span }], rest].concat(), at + 1));
        let dropped = (rest.len() > 1).then(|| ([before, &rest[1..]].concat(), at));
        let mut best: Option<(usize, Vec<Token>, Outcome)> = None;
        for (changed, passed) in added.chain(dropped) {
            let outcome = self.parse(&changed)?;
            let unread = match outcome {
                Outcome::Tree(_) => 0,
                Outcome::Stopped(stop, _) if stop < passed => continue,
                Outcome::Stopped(stop, _) => changed.len() - stop,
            };
            if best.as_ref().is_none_or(|(least, ..)| unread < *least) {
                best = Some((unread, changed, outcome));
            }
        }
        best.map(|(_, tokens, outcome)| (tokens, outcome))
    }

    fn parse(&mut self, tokens: &[Token]) -> Option<Outcome> {
        self.work_left = self.work_left.checked_sub(WORK_PER_ATTEMPT + tokens.len())?;
        let grammar = declaration(lf::term::term(Dialect::Embedded));
        let (tree, failures) = attempt(&grammar, self.text, &tokens[..tokens.len() - 1]).into_output_errors();
        let stop = failures.into_iter().find_map(|failure| match failure {
            Failure::Unexpected(at, expected) => Some(Outcome::Stopped(at, expected)),
            Failure::Invalid(_) => None,
        });
        tree.map(|tree| Outcome::Tree(tree.into())).or(stop)
    }
}
