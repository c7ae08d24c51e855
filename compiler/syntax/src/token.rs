//! Tokens. A `.lfml` file is one stream of them, in which ML and LF text alternate.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    /// How many blanks precede it, if it is the first thing on its line.
    pub indent: Option<u8>,
    pub span: Span,
}

macro_rules! token_kinds {
    (
        classes { $($(#[$about:meta])* $class:ident = $description:literal,)* }
        keywords { $($keyword:ident = $word:literal,)* }
        marks { $($mark:ident = $spelling:literal,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum TokenKind {
            $($(#[$about])* $class,)*
            $($keyword,)*
            $($mark,)*
        }

        impl TokenKind {
            pub(crate) const ALL: &[TokenKind] = &[$(Self::$class,)* $(Self::$keyword,)* $(Self::$mark,)*];

            /// The reserved words of ML text, and `lemma`, which is one where it starts a declaration or a type.
            pub const KEYWORDS: &[&str] = &[$($word,)* "lemma"];

            pub(crate) fn keyword(word: &str) -> Option<TokenKind> {
                match word {
                    $($word => Some(Self::$keyword),)*
                    _ => None,
                }
            }

            /// How a message names it.
            pub(crate) fn description(self) -> &'static str {
                match self {
                    $(Self::$class => $description,)*
                    $(Self::$keyword => concat!("`", $word, "`"),)*
                    $(Self::$mark => concat!("`", $spelling, "`"),)*
                }
            }
        }
    };
}

token_kinds! {
    classes {
        Lower = "a name in lower case",
        Upper = "a name in upper case",
        TypeVariable = "a type variable",
        Integer = "a number",
        Character = "a character",
        String = "a string",
        Hole = "a hole",
        /// A name in LF text.
        Identifier = "a name",
        /// The `Spec.` of `Spec.of` in LF text.
        Qualifier = "a module",
        /// `.1` or `.2`
        Projection = "a projection",
        /// `%` and a word.
        Directive = "a directive",
        /// Text that is no token. No grammar accepts it, and its spelling tells what is wrong.
        Invalid = "stray text",
        /// The last token of every file.
        EndOfFile = "the end of the file",
    }
    keywords {
        And = "and", AndAlso = "andalso", As = "as", Case = "case", Datatype = "datatype", Div = "div",
        Else = "else", End = "end", Exception = "exception", False = "false", Fn = "fn", Forall = "forall",
        Fun = "fun", Handle = "handle", If = "if", Import = "import", In = "in", Let = "let", Lf = "lf",
        Mod = "mod", Of = "of", Opaque = "opaque", OrElse = "orelse", Private = "private", Raise = "raise",
        Record = "record", Then = "then", True = "true", Try = "try", Type = "type", Val = "val",
    }
    marks {
        With = "with", Lemma = "lemma", LfType = "type", Underscore = "_",
        OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", OpenList = "#[",
        OpenBrace = "{", CloseBrace = "}",
        Comma = ",", Semicolon = ";", Colon = ":", Dot = ".", Ellipsis = "...", Bar = "|", At = "@", Bang = "!",
        Arrow = "->", BackArrow = "<-", FatArrow = "=>",
        Star = "*", Plus = "+", Minus = "-", Caret = "^", Cons = "::", Append = "++", Assign = ":=",
        Equal = "=", NotEqual = "<>", Less = "<", LessOrEqual = "<=", Greater = ">", GreaterOrEqual = ">=",
    }
}

impl TokenKind {
    /// The token that closes what this one opens.
    pub fn closer(self) -> Option<TokenKind> {
        match self {
            Self::OpenParen => Some(Self::CloseParen),
            Self::OpenBracket | Self::OpenList => Some(Self::CloseBracket),
            Self::OpenBrace => Some(Self::CloseBrace),
            Self::Case | Self::Let | Self::Try => Some(Self::End),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace | Self::End)
    }

    pub(crate) fn starts_declaration(self) -> bool {
        use TokenKind::*;
        matches!(self, Import | Lf | Datatype | Type | Record | Exception | Fun | Lemma | Val | Private | Opaque)
    }
}

/// A file, cut into tokens and comments.
#[derive(Clone, Debug, Default)]
pub struct Tokens {
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    /// A `%.` inside a line comment that ended the file before its text did.
    pub(crate) hidden_end: Option<Span>,
}
