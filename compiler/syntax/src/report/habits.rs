//! Advice for habits from Standard ML, OCaml and elsewhere. It is sought only after a syntax error.

use super::Stop;
use crate::Diagnostic;
use crate::lf::term::TERM;
use crate::ml::phrase::*;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

type Advice = std::string::String;

const LIST: &str = "square brackets hold an LF term; a list is `#[1, 2]` or `1 :: 2 :: []`, and an LF pair is `(a, b)`";
const FUNCTION: &str = "declare a function with `fun f x = …`, which is always recursive";
const SIGNATURE: &str = "clauses follow a signature: `fun f : Int -> Int` and then `| f x = …`";
const MODULES: &str = "each file is a module: `import \"file.lfml\" as Name`; library modules need no import";

/// Another language's keywords are names here, so the parser stops some way after them. The error goes where they are.
pub(super) fn foreign_construct(stop: &Stop) -> Option<Diagnostic> {
    let read = || stop.before.iter().chain([&stop.found]);
    let has_word = |word| read().any(|&token| token.kind == Lower && stop.spelling(token) == word);
    let at_branch = matches!(stop.found.kind, Arrow | FatArrow) || read().rev().take(2).any(|token| token.kind == Bar);
    let (has_with, has_try) = (has_word("with"), read().any(|token| token.kind == Try));
    read().filter(|token| token.kind == Lower).find_map(|&token| {
        let (word, starts_line) = (stop.spelling(token), token.indent == Some(0));
        let help = match word {
            "match" if has_with => "write `case e of | p => e | … end`",
            "with" if has_try && at_branch => "write `try e handle | p => e | … end`",
            "function" if at_branch => "write `fn x => case x of | p => e | … end`",
            "when" if stop.expected.contains(FatArrow) => "a branch has no guard; use `if` in its body",
            "begin" if stop.found.kind == End || stop.found.kind == Semicolon => "group with parentheses: `(a; b)`",
            "elif" | "elsif" if stop.found.kind == Then => "write `else if`",
            "while" | "for" if has_word("do") => "loop with a recursive function; a tail call takes no stack",
            "structure" | "signature" | "functor" | "module" | "open" | "use" | "include" if starts_line => MODULES,
            "local" if starts_line => "hide a declaration with `private`",
            "data" | "enum" if starts_line => "write `datatype Name = A | B of Int`",
            "def" if starts_line => FUNCTION,
            "infix" | "infixr" if starts_line => "the operators of ML text are fixed",
            _ => return None,
        };
        Some(Diagnostic::error(token.span, format!("LF/ML has no `{word}` here")).label("read as a name").help(help))
    })
}

pub(super) fn advice(stop: &Stop) -> Option<Advice> {
    type_argument(stop)
        .or_else(|| naming(stop))
        .or_else(|| declarations(stop).or_else(|| phrases(stop)).map(Advice::from))
}

fn capitalized(word: &str) -> Advice {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A lower-case name or a number where a type's argument is due.
fn type_argument(stop: &Stop) -> Option<Advice> {
    let word = stop.spelling(stop.found);
    let before =
        stop.before.split_last().filter(|(last, _)| last.kind == OpenParen).map_or(stop.before, |(_, rest)| rest);
    let is_argument = matches!(before.last()?.kind, Upper | CloseBracket) && is_in_type(stop);
    if !is_argument || !matches!(stop.found.kind, Lower | Integer) || is_container(word) {
        return None;
    }
    Some(match word {
        "int" | "bool" | "char" | "string" => format!("types start in upper case: `{}`", capitalized(word)),
        _ if before.len() < stop.before.len() => format!("an index goes in square brackets: `[{word} …]`"),
        _ if stop.found.kind == Integer => format!("an index goes in square brackets: `[{word}]`"),
        _ => format!("an index goes in square brackets, `[{word}]`, and a type variable has a quote, `'{word}`"),
    })
}

fn is_container(word: &str) -> bool {
    matches!(word, "list" | "option" | "array" | "ref")
}

/// The case of names, and the order of type application.
fn naming(stop: &Stop) -> Option<Advice> {
    let (word, phrase) = (stop.spelling(stop.found), stop.expected.phrase);
    let prefix = |container, element| {
        let (container, element) = (capitalized(container), capitalized(element));
        format!("type application is prefix, and types start in upper case: `{container} {element}`")
    };
    let next = stop.after.first().map(|&token| (token.kind, stop.spelling(token)));
    let previous = stop.before.last().map(|&token| (token.kind, stop.spelling(token)));
    Some(match (previous, stop.found.kind, next) {
        (Some((At, _)), Lower | OpenList, _) => "lists are joined with `++`; `@` supplies a type argument".into(),
        (_, Lower, Some((Lower, container))) if phrase == Some(TYPE) && is_container(container) => {
            prefix(container, word)
        }
        (Some((TypeVariable | Upper, element)), Lower, _) if is_container(word) => prefix(word, element),
        (Some((CloseParen, _)), Lower, _) if is_container(word) => prefix(word, "(…)"),
        (_, Lower, _) if matches!(phrase, Some(TYPE | TYPE_NAME)) => {
            format!("types start in upper case: `{}`", capitalized(word))
        }
        (Some((OpenBrace, _)), Lower, _) if stop.before[0].kind == Type => {
            "a record type is declared as `record Name = {field : Type}`, and an index variable is in upper case".into()
        }
        (Some((OpenBrace | Bang, _)), Lower, _) if stop.expected.contains(Upper) => {
            format!("an index variable starts in upper case: `{}`", capitalized(word))
        }
        (_, Lower, _) if stop.expected.contains(Upper) || phrase == Some("a constructor") => {
            format!("constructors, exceptions and modules start in upper case: `{}`", capitalized(word))
        }
        (_, Upper, _) if phrase == Some(FUNCTION_NAME) => "functions start in lower case".into(),
        (_, kind, _) if is_keyword_as_name(stop, kind) => format!("`{word}` is a keyword, so it cannot be a name"),
        _ => return None,
    })
}

fn is_keyword_as_name(stop: &Stop, kind: TokenKind) -> bool {
    let wants_name = stop.expected.contains(Lower)
        || matches!(stop.expected.phrase, Some(PATTERN | ARGUMENT | FUNCTION_NAME | "a field's name"))
        || matches!(kind, Type | Record | Exception | Import | Opaque | Private | Lf) && stop.innermost().is_none();
    wants_name && stop.found.indent.is_none() && TokenKind::keyword(stop.spelling(stop.found)) == Some(kind)
}

fn declarations(stop: &Stop) -> Option<&'static str> {
    let (found, phrase) = (stop.found.kind, stop.expected.phrase);
    let keyword = stop.before.iter().map(|token| token.kind).find(|kind| !matches!(kind, Private | Opaque));
    let follows_rec = stop.before.last().is_some_and(|&token| stop.spelling(token) == "rec");
    Some(match (stop.previous(), found) {
        _ if follows_rec => FUNCTION,
        (Some(Let), Lower) if stop.spelling(stop.found) == "rec" => {
            "write `let fun f x = … in … end`; a function is always recursive"
        }
        (Some(Let), Lower | OpenParen | Underscore) => {
            "write `let val x = … in … end`, or `let fun f x = … in … end`; at top level, `val` or `fun` alone"
        }
        (_, Let) if phrase == Some(DECLARATION) => "at top level, write `val x = …` or `fun f x = …`",
        (_, Lf) if phrase == Some(DECLARATION) => "an LF block is `lf { … }`, and it is always exported",
        (None, Lower) if stop.after.first().is_some_and(|next| next.kind == Colon) => {
            "LF declarations go inside `lf { … }`, and a function's signature after `fun`"
        }
        _ if phrase == Some(DECLARATION) => {
            "declarations start with `fun`, `val`, `datatype`, `type`, `record`, `exception`, `lf` or `import`"
        }
        (_, TypeVariable | OpenParen) if phrase == Some(TYPE_NAME) => "parameters follow the name: `datatype Tree 'a`",
        (_, Bar | Of) if keyword == Some(Type) => "a type with constructors is declared with `datatype`",
        (_, Upper | TypeVariable | OpenParen) if keyword == Some(Datatype) && stop.previous() == Some(Upper) => {
            "a constructor's payload follows `of`: `Some of 'a`"
        }
        (_, Equal) if phrase == Some(ARGUMENT) => "a `fun` takes at least one argument; use `val`, or `()` as one",
        (_, Equal) if stop.expected.contains(Bar) && !stop.expected.contains(End) => SIGNATURE,
        (_, Fun | And | Val | Lower | EndOfFile) if is_after_signature(stop) => SIGNATURE,
        (Some(Lower), Lower | OpenParen) if stop.before.iter().rev().nth(1).is_some_and(|token| token.kind == Val) => {
            FUNCTION
        }
        (_, Datatype | Type | Record | Exception | Lf | Import)
            if stop.expected.contains(In) && !stop.is_outdented() =>
        {
            "only `fun` and `val` can be local; move this to the top level"
        }
        (Some(Import), Upper | Lower) => MODULES,
        _ => return None,
    })
}

fn phrases(stop: &Stop) -> Option<&'static str> {
    let (expected, innermost) = (stop.expected, stop.innermost().map(|token| token.kind));
    Some(match stop.found.kind {
        Colon if is_double_colon(stop) => {
            "an LF name cannot hold `:`; in place of `::`, declare a constant such as `cons`"
        }
        Comma | Colon | String if innermost == Some(OpenBracket) && stop.before[0].kind.starts_declaration() => LIST,
        Equal if is_implicit_argument(stop) => {
            "LF text has no `@{X = M}`; state the term's type, as in `(c : a M)`, and its implicit arguments follow"
        }
        Semicolon if innermost == Some(OpenList) => "the elements of a list are separated by `,`",
        Comma if innermost == Some(OpenParen) && is_in_type(stop) => "a tuple type is written with `*`: `Int * Bool`",
        String if expected.phrase == Some(TERM) || expected.contains(Dot) => "LF has no strings",
        Arrow | Equal if expected.contains(FatArrow) => "a pattern and its body are joined by `=>`",
        Bar if expected.contains(FatArrow) => "each pattern needs a branch of its own",
        Lower | OpenParen if expected.contains(FatArrow) && stop.before.iter().rev().nth(1)?.kind == Fn => {
            "`fn` takes one argument: `fn x => fn y => …`"
        }
        FatArrow | Arrow if expected.contains(Equal) => "a clause has `=`; an anonymous function is `fn x => e`",
        Fun if expected.phrase == Some(EXPRESSION) && stop.found.indent.is_none() => {
            "an anonymous function is `fn x => e`"
        }
        Val | Fun if expected.phrase == Some(EXPRESSION) && !stop.is_outdented() => {
            "local declarations stand between `let` and `in`"
        }
        Handle => "write `try e handle | p => e | … end`",
        Fn | If | Raise if expected.phrase.is_none() && stop.found.indent.is_none() => {
            "as an argument, this needs parentheses"
        }
        OpenBrace if expected.phrase.is_some_and(|phrase| [EXPRESSION, PATTERN, ARGUMENT].contains(&phrase)) => {
            "a record starts with its type's name: `Span {start = 0, stop = 4}`"
        }
        Integer if stop.previous() == Some(Dot) => "take a tuple apart with a pattern: `val (x, _) = pair`",
        Arrow | CloseParen | Bar | Equal if stop.previous() == Some(CloseBrace) && expected.phrase == Some(TYPE) => {
            "an index binder is followed by a type, `{X : A} t`, or by more components, `{X : A} * t`"
        }
        As => "the name comes first: `whole as (x, y)`",
        And if stop.previous() != Some(Semicolon) && expected.contains(Then) => "the conjunction is `andalso`",
        _ if expected.contains(Else) => "an `if` always has an `else`; write `else ()` when there is nothing to do",
        Semicolon if innermost.is_none() => "a sequence needs parentheses: `(a; b)`",
        _ if stop.previous() == Some(Semicolon) && innermost.is_none() => "a sequence needs parentheses: `(a; b)`",
        End | CloseParen if stop.previous() == Some(Semicolon) => "`;` separates expressions, so none follows the last",
        _ => return None,
    })
}

/// Only a function's signature ends where nothing but `|` may follow.
fn is_after_signature(stop: &Stop) -> bool {
    stop.expected.phrase.is_none() && TokenKind::ALL.iter().all(|&kind| stop.expected.contains(kind) == (kind == Bar))
}

/// `@{X =` in LF text, where `@` is a name and the brace opens a binder.
fn is_implicit_argument(stop: &Stop) -> bool {
    matches!(stop.before, [.., at, brace, _] if at.kind == Identifier && stop.spelling(*at) == "@" && brace.kind == OpenBrace)
}

/// Only LF text reads `::` as two colons.
fn is_double_colon(stop: &Stop) -> bool {
    let at = stop.found.span.range();
    let is_colon = |token: &&Token| token.kind == Colon;
    stop.before.last().filter(is_colon).is_some_and(|previous| previous.span.range().end == at.start)
        || stop.after.first().filter(is_colon).is_some_and(|next| next.span.range().start == at.end)
}

/// Whether the tokens since the last `:` or `of` could all belong to a type.
fn is_in_type(stop: &Stop) -> bool {
    let mut depth = 0;
    let mut outside_indices = stop.before.iter().rev().map(|token| token.kind).filter(|kind| {
        let was_inside = depth > 0;
        depth +=
            i32::from(matches!(kind, CloseBracket | CloseBrace)) - i32::from(matches!(kind, OpenBracket | OpenBrace));
        !was_inside && depth <= 0
    });
    let of_type =
        |kind: &TokenKind| matches!(kind, Upper | TypeVariable | OpenParen | CloseParen | Star | Arrow | Dot | Bang);
    match outside_indices.find(|kind| !of_type(kind)) {
        Some(Equal) => stop.before.iter().take(2).any(|token| token.kind == Type),
        Some(Of) => stop.innermost().is_none_or(|opener| opener.kind != Case),
        last => last == Some(Colon),
    }
}

impl Stop<'_> {
    fn is_outdented(&self) -> bool {
        self.found.indent == Some(0)
    }
}
