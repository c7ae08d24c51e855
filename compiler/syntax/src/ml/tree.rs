//! The syntax tree of a `.lfml` file. Parentheses leave no node, and a node's span excludes those around it.

use std::rc::Rc;

use crate::{Name, Span, Symbol, Token, lf};

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub declarations: Vec<Declaration>,
    pub tokens: Vec<Token>,
}

/// `name` or `Module.name`
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
}

impl Path {
    pub fn span(&self) -> Span {
        self.module.as_ref().map_or(self.name.span, |module| module.span.to(self.name.span))
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub form: DeclarationForm,
    pub visibility: Visibility,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Public,
    Private,
    /// Only on datatypes and records: the type is exported, its constructors or fields are not.
    Opaque,
}

#[derive(Clone, Debug)]
pub enum DeclarationForm {
    /// `import "path"` or `import "path" as Alias`
    Import { path: Name, alias: Option<Name> },
    /// `lf { … }`
    Lf(Vec<lf::Declaration>),
    /// `datatype … and …`, where any member may be a `record`.
    Datatypes(Vec<Datatype>),
    /// `type Name parameters = t`
    Type { name: Name, parameters: Vec<Binder>, body: Type },
    /// `exception Name` or `exception Name of t`
    Exception { name: Name, payload: Option<Type> },
    /// `fun … and …` or `lemma … and …`. The signature of `lemma f : t` is `lemma t`.
    Functions(Vec<Function>),
    /// `val p = e`, never with `else`.
    Value(Box<Value>),
    /// A syntax error that has been reported.
    Error(Unparsed),
}

/// The names that a declaration with a syntax error would have bound, as far as its tokens tell.
#[derive(Clone, Debug, Default)]
pub struct Unparsed {
    pub values: Vec<Name>,
    /// Exceptions included.
    pub constructors: Vec<Name>,
    pub types: Vec<Name>,
    /// Whether it is an import, which might have brought any name.
    pub import: bool,
    /// A `fun` or `val` as it would be with tokens added and dropped. What was added has no text: an expression is a
    /// hole without a name, and a pattern, a type or an LF term is `_`.
    pub repaired: Option<Box<Declaration>>,
}

/// `Name parameters : kind = constructors`, or `Name parameters = {field : t, …}`. The kind is what is left after the
/// parameters.
#[derive(Clone, Debug)]
pub struct Datatype {
    pub name: Name,
    pub parameters: Vec<Binder>,
    pub kind: Option<Kind>,
    /// A record has none.
    pub constructors: Vec<Constructor>,
    /// Present in a record.
    pub fields: Option<Vec<Field<Type>>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub form: ConstructorForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ConstructorForm {
    /// `None`
    Constant,
    /// `Some of t`
    Of(Type),
    /// `Cons : t`
    Signature(Type),
}

/// `name : t` in a declaration; `name = x` elsewhere, where a lone `name` stands for `name = name`.
#[derive(Clone, Debug)]
pub struct Field<T> {
    pub name: Name,
    pub value: T,
}

/// It has at least one clause. All clauses repeat its name, and have the same, positive number of patterns.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub signature: Option<Type>,
    pub clauses: Vec<Clause>,
    pub span: Span,
}

/// `name p … p = e`. The body of `name p : t = e` is `(e : t)`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub name: Name,
    pub patterns: Vec<Pattern>,
    pub body: Expression,
    pub span: Span,
}

/// `val p = e`, `val x : t = e` or `val p = e else e`
#[derive(Clone, Debug)]
pub struct Value {
    pub pattern: Pattern,
    /// Present only when the pattern is a variable; after any other pattern, `: t` annotates it.
    pub signature: Option<Type>,
    pub value: Expression,
    pub otherwise: Option<Expression>,
    pub span: Span,
}

/// A declaration in a `let`.
#[derive(Clone, Debug)]
pub enum Local {
    Functions(Vec<Function>),
    Value(Box<Value>),
}

#[derive(Clone, Debug)]
pub enum Binder {
    Type(TypeBinder),
    Index(IndexBinder),
}

/// `'a` or `('f : k)`. The name has its quote.
#[derive(Clone, Debug)]
pub struct TypeBinder {
    pub name: Name,
    pub kind: Option<Box<Kind>>,
}

/// `{X : A}`, `{!X : A}` or `{X}`, and `[X]` after `fn` or as a parameter. The name may be `_`, and `A` an LF kind.
#[derive(Clone, Debug)]
pub struct IndexBinder {
    pub name: Name,
    pub kept: bool,
    pub classifier: Option<lf::Term>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Kind {
    pub form: KindForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum KindForm {
    /// `Type`
    Type,
    /// `k -> k`
    Arrow(Box<Kind>, Box<Kind>),
    /// `[A] -> k`
    IndexArrow(lf::Term, Box<Kind>),
    /// `{X : A} k`
    Pi(Box<IndexBinder>, Box<Kind>),
}

#[derive(Debug)]
pub struct Type {
    pub form: TypeForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeForm {
    /// `_`
    Infer,
    /// `'a`, with its quote.
    Variable(Symbol),
    Named(Box<Path>),
    /// A head and one or more arguments.
    Apply(Box<Type>, Vec<Type>),
    /// `[M]`: an index or a proof type, as the head's kind says.
    Bracket(lf::Term),
    /// `![A]`
    Kept(lf::Term),
    Arrow(Box<Type>, Box<Type>),
    /// Two or more components; the last is a type.
    Tuple(Vec<Component>),
    /// `{X : A} t`
    Pi(Box<IndexBinder>, Box<Type>),
    /// `forall 'a {X : A}. t`
    Forall(Vec<Binder>, Box<Type>),
    /// `fn 'a => t` or `fn [X] => t`
    Lambda(Box<Binder>, Box<Type>),
    /// `lemma t`
    Lemma(Box<Type>),
}

#[derive(Clone, Debug)]
pub enum Component {
    Type(Type),
    Index(IndexBinder),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// With its sign.
    Int(i64),
    Char(u8),
    String(Rc<[u8]>),
    Bool(bool),
}

#[derive(Debug)]
pub struct Expression {
    pub form: ExpressionForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExpressionForm {
    /// `ref` and `not` are ordinary variables.
    Variable(Box<Path>),
    Constructor(Box<Path>),
    Literal(Literal),
    /// `()` when empty; never one component.
    Tuple(Vec<Expression>),
    /// `[M]`
    Bracket(lf::Term),
    /// `[]`
    Nil,
    /// `#[e, …, e]`
    List(Vec<Expression>),
    /// `Span {start = 0, stop = 4}`, or `Span {base with start = 1}`.
    Record {
        record: Box<Path>,
        base: Option<Box<Expression>>,
        fields: Vec<Field<Expression>>,
    },
    /// `e.field`
    Field(Box<Expression>, Name),
    /// A head and one or more arguments. The head of `(f x) y` is itself an application.
    Apply(Box<Expression>, Vec<Argument>),
    /// `span` is the operator's own.
    Binary {
        operator: Operator,
        span: Span,
        left: Box<Expression>,
        right: Box<Expression>,
    },
    /// `!e`
    Dereference(Box<Expression>),
    /// `-e`, where `e` is not a literal.
    Negate(Box<Expression>),
    /// `(e : t)`
    Annotated(Box<Expression>, Box<Type>),
    /// `e; …; e`: two or more.
    Sequence(Vec<Expression>),
    /// `fn p => e`
    Lambda(Box<Pattern>, Box<Expression>),
    /// `fn @'a => e`
    TypeLambda(TypeBinder, Box<Expression>),
    If {
        condition: Box<Expression>,
        consequent: Box<Expression>,
        alternative: Box<Expression>,
    },
    Case(Box<Expression>, Vec<Branch>),
    Let(Vec<Local>, Box<Expression>),
    Raise(Box<Expression>),
    Try(Box<Expression>, Vec<Branch>),
    /// `?name`, with the `?`.
    Hole(Symbol),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Expression),
    /// `@t`
    Type(Type),
    /// `@{X = M}`
    Index(Name, lf::Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Modulo,
    Add,
    Subtract,
    /// `^`
    Concatenate,
    /// `::`
    Cons,
    /// `++`
    Append,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `:=`
    Assign,
    AndAlso,
    OrElse,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub pattern: Pattern,
    pub body: Expression,
    /// The pattern and the body, with any parentheses around them.
    pub span: Span,
}

#[derive(Debug)]
pub struct Pattern {
    pub form: PatternForm,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternForm {
    Wildcard,
    Variable(Symbol),
    /// A constructor and its arguments, if any.
    Constructor(Box<Path>, Vec<Pattern>),
    Literal(Literal),
    /// `()` when empty; never one component.
    Tuple(Vec<Pattern>),
    /// `[M]`
    Bracket(lf::Term),
    /// `[]`
    Nil,
    /// `p :: p`
    Cons(Box<Pattern>, Box<Pattern>),
    /// `#[p, …, p]`
    List(Vec<Pattern>),
    /// `Span {start = a, stop}`; `open` when it ends in `...`.
    Record {
        record: Box<Path>,
        fields: Vec<Field<Pattern>>,
        open: bool,
    },
    /// `(p : t)`
    Annotated(Box<Pattern>, Box<Type>),
    /// `x as p`
    As(Name, Box<Pattern>),
    /// `(p | … | p)`: two or more sides.
    Or(Vec<Pattern>),
}
