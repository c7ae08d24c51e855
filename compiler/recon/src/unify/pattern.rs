//! Arguments that determine a metavariable: distinct variables, their projections, and pairs of them.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Form, Side, Term};
use smallvec::SmallVec;

use crate::reduce::are_innermost_variables;
use crate::workspace::Workspace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Root {
    Bound(u32),
    Rigid(Atom),
}

/// A variable with projections, innermost first: `g.2.1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Path {
    pub root: Root,
    pub sides: Vec<Side>,
}

impl Path {
    /// Reads a term that is a path as it stands.
    pub fn of(mut term: &Term) -> Option<Path> {
        let mut sides = Vec::new();
        while let Form::Project(side, pair) = term.form() {
            sides.push(*side);
            term = pair;
        }
        sides.reverse();
        match term.form() {
            Form::Bound(index) => Some(Path { root: Root::Bound(*index), sides }),
            Form::Atom(atom) => Some(Path { root: Root::Rigid(*atom), sides }),
            _ => None,
        }
    }

    /// The same path seen from outside so many binders, unless one of them binds it.
    pub fn outside(self, binders: u32) -> Option<Path> {
        match self.root {
            Root::Bound(index) => Some(Path { root: Root::Bound(index.checked_sub(binders)?), ..self }),
            Root::Rigid(_) => Some(self),
        }
    }

    /// The projections that lead from `self` to `part`.
    fn leads_to<'a>(&self, part: &'a Path) -> Option<&'a [Side]> {
        if self.root == part.root { part.sides.strip_prefix(&*self.sides) } else { None }
    }
}

/// A path among the arguments, and where the metavariable finds it: a projection of one of its parameters.
struct Leaf {
    path: Path,
    parameter: u32,
    sides: Vec<Side>,
}

/// How the variables around a metavariable correspond to its parameters.
#[derive(Default)]
pub(super) struct Pattern {
    /// So many of the innermost variables are the parameters, in order. Then there are no leaves.
    pub unchanged: u32,
    leaves: SmallVec<[Leaf; 4]>,
}

impl Pattern {
    /// The path in terms of the parameters, under `depth` more binders.
    pub fn image(&self, path: &Path, depth: u32) -> Option<Term> {
        self.leaves.iter().find_map(|leaf| {
            let sides = leaf.sides.iter().chain(leaf.path.leads_to(path)?);
            Some(sides.fold(Term::bound(leaf.parameter + depth), |pair, side| Term::project(*side, pair)))
        })
    }

    /// Whether some component of the path is an argument.
    pub fn has_part_of(&self, path: &Path) -> bool {
        self.leaves.iter().any(|leaf| path.leads_to(&leaf.path).is_some())
    }

    pub fn rigid_atoms(&self) -> impl Iterator<Item = Atom> {
        self.leaves.iter().filter_map(|leaf| if let Root::Rigid(atom) = leaf.path.root { Some(atom) } else { None })
    }

    fn overlaps(&self, path: &Path) -> bool {
        self.leaves.iter().any(|leaf| path.leads_to(&leaf.path).or(leaf.path.leads_to(path)).is_some())
    }
}

impl Workspace {
    pub(super) fn pattern(&mut self, meta: Atom, arguments: &[Term]) -> Option<Pattern> {
        let mut pattern = Pattern::default();
        if are_innermost_variables(arguments) {
            pattern.unchanged = arguments.len() as u32;
            return Some(pattern);
        }
        let level = self.info(meta).level;
        for (argument, parameter) in arguments.iter().rev().zip(0..) {
            self.add_leaves(&mut pattern, level, argument, parameter, &mut Vec::new())?;
        }
        Some(pattern)
    }

    fn add_leaves(
        &mut self,
        pattern: &mut Pattern,
        level: u32,
        argument: &Term,
        parameter: u32,
        sides: &mut Vec<Side>,
    ) -> Option<()> {
        let argument = self.normal_head(argument);
        if let Form::Pair(first, second) = argument.form() {
            for (side, component) in [(Side::First, first), (Side::Second, second)] {
                sides.push(side);
                deep(|| self.add_leaves(pattern, level, component, parameter, sides))?;
                sides.pop();
            }
            return Some(());
        }
        // A rigid atom that the solution could mention by itself would leave a choice.
        let is_hidden = |path: &Path| !matches!(path.root, Root::Rigid(atom) if self.info(atom).level <= level);
        match self.as_path(&argument) {
            Some(path) if is_hidden(&path) && !pattern.overlaps(&path) => {
                pattern.leaves.push(Leaf { path, parameter, sides: sides.clone() });
                Some(())
            }
            _ => self.as_trivial(&argument).map(drop),
        }
    }

    /// The path that a term equals, up to reduction and η.
    pub(crate) fn as_path(&self, term: &Term) -> Option<Path> {
        let term = self.normal_head(term);
        match term.form() {
            Form::Bind { binder: Binder::Lambda, .. } => deep(|| self.contract_function(term.clone())),
            Form::Pair(first, second) => {
                let (mut first, mut second) = deep(|| Some((self.as_path(first)?, self.as_path(second)?)))?;
                let ends = (first.sides.pop()?, second.sides.pop()?);
                (ends == (Side::First, Side::Second) && first == second).then_some(first)
            }
            _ if self.flexible_head(&term).is_some() => None,
            _ => Path::of(&term),
        }
    }

    /// `[x] [y] f x y` is `f`.
    fn contract_function(&self, mut body: Term) -> Option<Path> {
        let mut binders = 0;
        while let Some((_, inner)) = body.as_bind(Binder::Lambda) {
            (body, binders) = (self.normal_head(inner), binders + 1);
        }
        let (function, arguments) = body.spine();
        let is_variable =
            |argument, index| self.as_path(argument) == Some(Path { root: Root::Bound(index), sides: Vec::new() });
        let passes_on = arguments.len() == binders as usize
            && arguments.iter().rev().zip(0..).all(|(argument, index)| is_variable(argument, index));
        if passes_on { self.as_path(function)?.outside(binders) } else { None }
    }
}
