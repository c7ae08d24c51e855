//! Static terms: one syntax for LF objects, families and kinds, and for ML types and kinds.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::limits::deep;

/// A name kept for printing. It never affects meaning.
pub type Name = Rc<str>;

/// A constant of the signature: an LF constant, an ML type, or a constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant(pub u32);

/// An index variable or type variable that an expression or a pattern binds. It stands for a closed term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub u32);

impl Atom {
    /// A program may bind only the atoms below this one. The kernel takes its own from here up.
    pub const RESERVED: Atom = Atom(0xe000_0000);
    /// The solver's stand-ins for the variables of LF binders start here.
    pub(crate) const LOCAL: Atom = Atom(0xf000_0000);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// LF's `type`.
    Lf,
    /// ML's `Type`.
    Ml,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    First,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    /// An LF function type, an LF kind, or an ML kind (`k -> k`, `[A] -> k`, `{X : A} k`).
    Pi,
    /// An LF product.
    Sigma,
    /// An LF abstraction or a type-level function.
    Lambda,
    /// `forall`, over a type variable or an index: it has no effect at run time.
    Forall,
    /// The ML type `{X : A} t`.
    IndexFunction,
    /// A tuple type that starts with the index component `{X : A}`. The body is the rest of the tuple.
    Exists,
}

/// A tuple type is a row: a chain of [`Binder::Exists`] and [`Form::Field`] that stops at [`Form::End`].
/// ML's `Unit` is the empty row, and the proof type `[A]` is the row of one index.
#[derive(Clone, Debug)]
pub enum Form {
    /// A de Bruijn index.
    Bound(u32),
    Atom(Atom),
    Constant(Constant),
    Sort(Sort),
    /// A head that is not itself an application, and at least one argument.
    Apply(Term, Box<[Term]>),
    Bind {
        binder: Binder,
        name: Name,
        domain: Term,
        body: Term,
    },
    /// LF's `Unit`.
    UnitType,
    /// LF's `()`.
    UnitObject,
    Pair(Term, Term),
    Project(Side, Term),
    /// The built-in `s` applied so many times to the built-in `z`.
    Numeral(u64),
    /// An ML function type.
    Arrow(Term, Term),
    /// A tuple type that starts with a value component, and the rest of the tuple.
    Field(Term, Term),
    End,
    Iter {
        count: Term,
        step: Term,
        base: Term,
    },
}

/// A shared, immutable term. Terms are graphs: a walk must not visit a large shared node twice.
/// `==` and `Hash` are syntactic, and ignore the names of binders.
#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    form: Form,
    loose: u32,
    /// One more than the highest atom, saturating.
    atoms: u32,
    size: u32,
    hash: u64,
    sort: Option<Sort>,
}

/// Walks remember shared nodes, and watch the stack, only above this size.
const SMALL: u32 = 48;

thread_local! {
    static NODES_BUILT: Cell<u64> = const { Cell::new(0) };
    /// The commonest leaves are shared: the lowest indices, and the two sorts.
    static INDICES: [Term; 256] = std::array::from_fn(|index| Term::new(Form::Bound(index as u32)));
    static SORTS: [Term; 2] = [Sort::Lf, Sort::Ml].map(|sort| Term::new(Form::Sort(sort)));
}

/// How many nodes this thread has built: the clock by which work is limited.
pub fn nodes_built() -> u64 {
    NODES_BUILT.get()
}

impl Form {
    /// Visits each child, with the number of binders (0 or 1) that lie between it and this node.
    #[inline]
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Term, u32)) {
        match self {
            Form::Apply(head, arguments) => {
                visit(head, 0);
                arguments.iter().for_each(|argument| visit(argument, 0));
            }
            Form::Bind { domain, body, .. } => {
                visit(domain, 0);
                visit(body, 1);
            }
            Form::Pair(left, right) | Form::Arrow(left, right) | Form::Field(left, right) => {
                visit(left, 0);
                visit(right, 0);
            }
            Form::Project(_, pair) => visit(pair, 0),
            Form::Iter { count, step, base } => [count, step, base].into_iter().for_each(|child| visit(child, 0)),
            Form::Bound(_) | Form::Atom(_) | Form::Constant(_) | Form::Sort(_) | Form::Numeral(_) => {}
            Form::UnitType | Form::UnitObject | Form::End => {}
        }
    }

    /// Everything that identifies the node apart from its children.
    fn label(&self) -> (u8, u64) {
        match self {
            Form::Bound(index) => (0, u64::from(*index)),
            Form::Atom(atom) => (1, u64::from(atom.0)),
            Form::Constant(constant) => (2, u64::from(constant.0)),
            Form::Sort(sort) => (3, *sort as u64),
            Form::Apply(_, arguments) => (4, arguments.len() as u64),
            Form::Bind { binder, .. } => (5, *binder as u64),
            Form::UnitType => (6, 0),
            Form::UnitObject => (7, 0),
            Form::Pair(..) => (8, 0),
            Form::Project(side, _) => (9, *side as u64),
            Form::Numeral(number) => (10, *number),
            Form::Arrow(..) => (11, 0),
            Form::Field(..) => (12, 0),
            Form::End => (13, 0),
            Form::Iter { .. } => (14, 0),
        }
    }
}

impl Term {
    /// Builds the node as given. [`Term::apply`] is the way to build an application.
    pub fn new(form: Form) -> Term {
        NODES_BUILT.set(NODES_BUILT.get().saturating_add(1));
        let mix = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (tag, detail) = form.label();
        let (mut loose, mut atoms, mut size, mut hash) = (0, 0, 1u32, mix(mix(1, u64::from(tag)), detail));
        match form {
            Form::Bound(index) => loose = index.saturating_add(1),
            Form::Atom(atom) => atoms = atom.0.saturating_add(1),
            _ => form.for_each_child(|child, binders| {
                loose = loose.max(child.0.loose.saturating_sub(binders));
                atoms = atoms.max(child.0.atoms);
                size = size.saturating_add(child.0.size);
                hash = mix(hash, child.0.hash);
            }),
        }
        let sort = match &form {
            Form::Sort(sort) => Some(*sort),
            Form::Bind { binder: Binder::Pi, body, .. } => body.0.sort,
            _ => None,
        };
        Term(Rc::new(Node { form, loose, atoms, size, hash, sort }))
    }

    /// The sort that a kind ends in, and `None` for any other term. Nothing abbreviates a kind.
    #[inline]
    pub fn kind_sort(&self) -> Option<Sort> {
        self.0.sort
    }

    #[inline]
    pub fn form(&self) -> &Form {
        &self.0.form
    }

    /// Every free de Bruijn index is less than this.
    #[inline]
    pub fn loose(&self) -> u32 {
        self.0.loose
    }

    #[inline]
    pub fn has_atoms(&self) -> bool {
        self.0.atoms > 0
    }

    /// False only if every atom in the term is lower than `atom`.
    #[inline]
    pub fn may_mention(&self, atom: Atom) -> bool {
        self.0.atoms > atom.0 || self.0.atoms == u32::MAX
    }

    /// The number of nodes when written out as a tree, saturating.
    #[inline]
    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// The node's address: a key for as long as the term is alive.
    #[inline]
    pub fn id(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    #[inline]
    pub fn same(&self, other: &Term) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.0.size > SMALL
    }

    /// Whether a walk should remember this node: it is large, and may be reached again.
    #[inline]
    pub fn is_shared(&self) -> bool {
        self.is_large() && Rc::strong_count(&self.0) > 1
    }

    /// Runs one level of a recursive walk over this term, with enough stack.
    #[inline]
    pub fn descend<T>(&self, walk: impl FnOnce() -> T) -> T {
        if self.is_large() { deep(walk) } else { walk() }
    }

    pub fn bound(index: u32) -> Term {
        INDICES.with(|shared| shared.get(index as usize).cloned()).unwrap_or_else(|| Term::new(Form::Bound(index)))
    }

    pub fn atom(atom: Atom) -> Term {
        Term::new(Form::Atom(atom))
    }

    pub fn constant(constant: Constant) -> Term {
        Term::new(Form::Constant(constant))
    }

    pub fn sort(sort: Sort) -> Term {
        SORTS.with(|shared| shared[sort as usize].clone())
    }

    /// Joins spines, and does not reduce.
    pub fn apply(head: Term, arguments: impl IntoIterator<Item = Term>) -> Term {
        let (head, earlier) = head.spine();
        let arguments: Box<[Term]> = earlier.iter().cloned().chain(arguments).collect();
        if arguments.is_empty() { head.clone() } else { Term::new(Form::Apply(head.clone(), arguments)) }
    }

    pub fn bind(binder: Binder, name: impl Into<Name>, domain: Term, body: Term) -> Term {
        Term::new(Form::Bind { binder, name: name.into(), domain, body })
    }

    pub fn pair(first: Term, second: Term) -> Term {
        Term::new(Form::Pair(first, second))
    }

    /// Reduces the projection of a pair.
    pub fn project(side: Side, pair: Term) -> Term {
        match (side, pair.form()) {
            (Side::First, Form::Pair(component, _)) | (Side::Second, Form::Pair(_, component)) => component.clone(),
            _ => Term::new(Form::Project(side, pair)),
        }
    }

    pub fn arrow(domain: Term, range: Term) -> Term {
        Term::new(Form::Arrow(domain, range))
    }

    pub fn field(component: Term, rest: Term) -> Term {
        Term::new(Form::Field(component, rest))
    }

    /// The empty row, which is ML's `Unit`.
    pub fn end() -> Term {
        Term::new(Form::End)
    }

    /// The ML type `[A]`.
    pub fn proof(family: Term) -> Term {
        Term::bind(Binder::Exists, "_", family, Term::end())
    }

    /// The head and the arguments, of which there may be none.
    #[inline]
    pub fn spine(&self) -> (&Term, &[Term]) {
        match self.form() {
            Form::Apply(head, arguments) => (head, arguments),
            _ => (self, &[]),
        }
    }

    /// What is left when all applications and projections are taken off.
    pub fn head(&self) -> &Term {
        let mut head = self;
        while let Form::Apply(inner, _) | Form::Project(_, inner) = head.form() {
            head = inner;
        }
        head
    }

    pub fn as_atom(&self) -> Option<Atom> {
        if let Form::Atom(atom) = self.form() { Some(*atom) } else { None }
    }

    pub fn as_constant(&self) -> Option<Constant> {
        if let Form::Constant(constant) = self.form() { Some(*constant) } else { None }
    }

    /// The domain and body, if this is such a binder.
    pub fn as_bind(&self, wanted: Binder) -> Option<(&Term, &Term)> {
        match self.form() {
            Form::Bind { binder, domain, body, .. } if *binder == wanted => Some((domain, body)),
            _ => None,
        }
    }

    fn identical(&self, other: &Term, seen: &mut FxHashSet<(usize, usize)>) -> bool {
        if self.same(other) {
            return true;
        }
        if self.0.hash != other.0.hash || self.0.size != other.0.size || self.form().label() != other.form().label() {
            return false;
        }
        // A pair that was seen is identical, since the first difference ends the walk.
        if (self.is_shared() || other.is_shared()) && !seen.insert((self.id(), other.id())) {
            return true;
        }
        let mut both = |left: &Term, right: &Term| left.descend(|| left.identical(right, seen));
        match (self.form(), other.form()) {
            (Form::Apply(f, xs), Form::Apply(g, ys)) => both(f, g) && xs.iter().zip(ys).all(|(x, y)| both(x, y)),
            (Form::Bind { domain: a, body: b, .. }, Form::Bind { domain: c, body: d, .. })
            | (Form::Pair(a, b), Form::Pair(c, d))
            | (Form::Arrow(a, b), Form::Arrow(c, d))
            | (Form::Field(a, b), Form::Field(c, d)) => both(a, c) && both(b, d),
            (Form::Project(_, a), Form::Project(_, b)) => both(a, b),
            (Form::Iter { count: m, step: f, base: a }, Form::Iter { count: n, step: g, base: b }) => {
                both(m, n) && both(f, g) && both(a, b)
            }
            _ => true,
        }
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        self.same(other) || (self.0.hash == other.0.hash && self.identical(other, &mut FxHashSet::default()))
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.size() > 500 { write!(out, "<{} nodes>", self.size()) } else { self.form().fmt(out) }
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        if self.size > SMALL {
            deep(|| self.form = Form::End);
        }
    }
}
