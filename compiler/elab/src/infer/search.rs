//! A bounded search for terms that would fill a hole, smallest first.
//!
//! It tries each variable, constructor and LF constant whose type can end in the goal, and goes on with what that one
//! takes. The result is text, and only a suggestion: whoever uses it has it checked like any other.

use lfml_kernel::Scope;
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_recon::{LfScope, head_constant};
use lfml_syntax::Span;
use lfml_syntax::lf::Fixity;
use rpds::List;
use rustc_hash::FxHashMap;

use super::Inference;
use crate::facts::{self, Hole};

/// How deeply applications may nest in an answer.
const MOST_DEPTH: u32 = 6;

/// How many heads are tried in all.
const MOST_STEPS: u32 = 30_000;

const MOST_ANSWERS: usize = 3;

/// What is still to be written, from left to right.
#[derive(Clone)]
enum Piece {
    Text(String),
    Goal(Goal),
}

#[derive(Clone)]
struct Goal {
    ty: Term,
    is_lf: bool,
    depth: u32,
    /// Whether more than a name needs parentheses here.
    is_argument: bool,
    /// Whether it is inside a constructor, where a recursive call may make progress.
    is_guarded: bool,
    /// The variables that the answer has bound around it.
    bound: List<Head>,
}

#[derive(Clone)]
struct Head {
    name: String,
    ty: Term,
    kind: HeadKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum HeadKind {
    Value,
    Constructor,
    /// A function whose body the hole is in.
    Enclosing,
    Lf {
        implicit: u32,
        fixity: Option<Fixity>,
    },
}

const LF_VARIABLE: HeadKind = HeadKind::Lf { implicit: 0, fixity: None };

struct Search<'s, 'a> {
    inference: &'s mut Inference<'a>,
    span: Span,
    variables: Vec<Head>,
    /// By the family that they build.
    constants: FxHashMap<Constant, Vec<Head>>,
    steps: u32,
    written: Vec<String>,
    answers: Vec<String>,
}

fn text(text: impl Into<String>) -> Piece {
    Piece::Text(text.into())
}

fn enclosed(needed: bool, mut pieces: Vec<Piece>) -> Vec<Piece> {
    if needed {
        pieces.insert(0, text("("));
        pieces.push(text(")"));
    }
    pieces
}

impl Inference<'_> {
    pub(super) fn search(mut self, hole: &Hole) -> Vec<String> {
        let start = self.mark();
        let answers = self.scoped(|this| {
            this.locals = hole.locals.clone();
            this.space.set_refinement(hole.refinement.clone());
            // Deeper than any variable of the declaration.
            this.space.set_level(u32::MAX / 2);
            let (mut variables, constants) = (this.heads_in_scope(hole.span), this.lf_constants());
            let (ty, is_lf) = this.open_goal(&hole.goal, &mut variables, hole.span);
            let (written, answers) = Default::default();
            let mut search =
                Search { inference: this, span: hole.span, variables, constants, steps: 0, written, answers };
            for depth in 1..=MOST_DEPTH {
                let goal =
                    Goal { ty: ty.clone(), is_lf, depth, is_argument: false, is_guarded: false, bound: List::new() };
                if search.answers.is_empty() {
                    search.write(&List::new().push_front(Piece::Goal(goal)));
                }
            }
            search.answers
        });
        self.rollback(&start);
        self.space.forget();
        answers
    }

    /// The goal's type, and whether it is LF's. The variables that LF text binds around the hole join `variables`.
    fn open_goal(&mut self, goal: &facts::Goal, variables: &mut Vec<Head>, span: Span) -> (Term, bool) {
        let (mut ty, count) = match goal {
            facts::Goal::Value { ty, .. } => return (ty.clone(), false),
            facts::Goal::Closed(hole) => (hole.goal.clone(), hole.variables),
            facts::Goal::Lf(hole) => {
                let bind = |body, local: &lfml_recon::Local| {
                    Term::bind(Binder::Pi, local.name.clone(), local.classifier.clone(), body)
                };
                (hole.locals.iter().rfold(hole.goal.clone(), bind), hole.locals.len())
            }
        };
        for _ in 0..count {
            let Form::Bind { name, domain, body, .. } = ty.form() else { break };
            if &**name != "_" {
                variables.insert(0, Head { name: name.to_string(), ty: domain.clone(), kind: LF_VARIABLE });
            }
            ty = body.instantiate(&Term::atom(self.space.fresh_rigid(name.clone(), domain.clone(), span)));
        }
        (ty, true)
    }

    /// The local variables, the latest first, and then the functions that the file declares before `hole`.
    fn heads_in_scope(&self, hole: Span) -> Vec<Head> {
        let own = self.module.names.values.iter().filter(|(name, value)| {
            let span = value.as_ref().and_then(|value| value.span);
            span.is_some_and(|span| span.file == hole.file && span < hole) && !self.locals.values.contains_key(*name)
        });
        let values = self.locals.values.iter().chain(own).filter_map(|(name, value)| {
            let (value, is_enclosing) = (value.as_ref()?, self.locals.enclosing.iter().any(|other| other == name));
            let kind = if is_enclosing { HeadKind::Enclosing } else { HeadKind::Value };
            Some((value.span?, Head { name: name.to_string(), ty: value.ty.clone(), kind }))
        });
        let indices = self.locals.indices.iter().filter_map(|(name, (index, span))| {
            let ty = lfml_kernel::classifier_of(&*self.space, index).ok()?;
            Some((*span, Head { name: name.to_string(), ty, kind: LF_VARIABLE }))
        });
        let mut heads: Vec<_> = values.chain(indices).filter(|(_, head)| head.name != "_").collect();
        heads.sort_by_key(|(span, _)| std::cmp::Reverse(*span));
        heads.into_iter().map(|(_, head)| head).collect()
    }

    fn lf_constants(&self) -> FxHashMap<Constant, Vec<Head>> {
        let in_scope = |scope: &LfScope, prefix: &str| -> Vec<(Constant, String)> {
            let names = scope.constants().filter(|(name, _)| prefix.is_empty() || scope.declares(name));
            names.map(|(name, constant)| (constant, format!("{prefix}{name}"))).collect()
        };
        let aliases =
            self.module.aliases.iter().filter_map(|(alias, it)| Some(in_scope(&it.as_ref()?.lf, &format!("{alias}."))));
        let mut named: Vec<_> = aliases.flatten().chain(in_scope(&self.module.lf, "")).collect();
        named.sort_by_key(|(constant, name)| (*constant, name.len()));
        named.dedup_by_key(|(constant, _)| *constant);
        let mut by_family: FxHashMap<Constant, Vec<Head>> = FxHashMap::default();
        for (constant, name) in named {
            let (ty, facts) = (self.space.declared_classifier(constant), self.space.facts(constant));
            let is_object = self.space.signature().get(constant).is_some_and(|entry| entry.role == Role::Object);
            let mut target = self.space.whnf(&ty);
            while let Some((_, range)) = target.as_bind(Binder::Pi) {
                target = self.space.whnf(range);
            }
            let kind =
                HeadKind::Lf { implicit: facts.implicit, fixity: facts.operator.map(|operator| operator.fixity) };
            if let Some(family) = head_constant(&target).filter(|_| is_object) {
                by_family.entry(family).or_default().push(Head { name, ty, kind });
            }
        }
        by_family
    }
}

impl Search<'_, '_> {
    /// Finds the ways to write all the pieces. Goals share unknowns, so each way for one is tried with the rest.
    fn write(&mut self, pieces: &List<Piece>) {
        let (Some(first), Some(rest)) = (pieces.first(), pieces.drop_first()) else {
            return self.answers.push(self.written.concat());
        };
        let goal = match first {
            Piece::Text(text) => {
                self.written.push(text.clone());
                lfml_kernel::limits::deep(|| self.write(&rest));
                return drop(self.written.pop());
            }
            Piece::Goal(goal) => goal,
        };
        let shape = self.inference.space.whnf(&goal.ty);
        for head in self.heads_for(goal, &shape).iter().map(Some).chain([None]) {
            if self.steps >= MOST_STEPS || self.answers.len() >= MOST_ANSWERS {
                return;
            }
            self.steps += 1;
            let (mark, level) = (self.inference.mark(), self.inference.space.level());
            let pieces = match head {
                Some(head) => self.application(head, goal),
                None => self.introduction(goal, &shape),
            };
            if let Some(pieces) = pieces {
                lfml_kernel::limits::deep(|| {
                    self.write(&pieces.into_iter().rfold(rest.clone(), |rest, it| rest.push_front(it)))
                });
            }
            self.inference.rollback(&mark);
            self.inference.space.set_level(level);
        }
    }

    fn heads_for(&self, goal: &Goal, shape: &Term) -> Vec<Head> {
        let Inference { space, tables, module, .. } = &*self.inference;
        let fits = |head: &&Head| match head.kind {
            HeadKind::Lf { .. } => goal.is_lf,
            HeadKind::Enclosing => !goal.is_lf && goal.is_guarded,
            HeadKind::Value | HeadKind::Constructor => !goal.is_lf,
        };
        let mut heads: Vec<Head> = goal.bound.iter().chain(&self.variables).filter(fits).cloned().collect();
        if let Some(family) = head_constant(shape) {
            heads.extend(self.constants.get(&family).into_iter().flatten().cloned());
            let constructors =
                space.signature().constructors(family).iter().filter(|_| !tables.records.contains_key(&family));
            heads.extend(constructors.filter_map(|constructor| {
                let name = tables.constructor_path(*constructor, module, space)?;
                Some(Head { name, ty: space.declared_classifier(*constructor), kind: HeadKind::Constructor })
            }));
        }
        heads.retain(|_| goal.depth > 0 && !space.is_blocked(shape));
        heads
    }

    /// The head with as many arguments as take its type to the goal.
    fn application(&mut self, head: &Head, goal: &Goal) -> Option<Vec<Piece>> {
        let (implicit, fixity) =
            if let HeadKind::Lf { implicit, fixity } = head.kind { (implicit, fixity) } else { (0, None) };
        let is_guarded = head.kind == HeadKind::Constructor;
        let argument =
            |ty: &Term| Goal { ty: ty.clone(), depth: goal.depth - 1, is_argument: true, is_guarded, ..goal.clone() };
        let (mut arguments, mut ty) = (Vec::new(), self.inference.space.whnf(&head.ty));
        for position in 0.. {
            // A result that could be anything, as that of a function which only raises, is no answer.
            let is_anything = !arguments.is_empty() && self.inference.space.is_unknown(&ty);
            if position >= implicit && !is_anything && self.inference.unifies(&ty, &goal.ty, self.span) {
                break;
            }
            let rest = match ty.form() {
                Form::Arrow(domain, range) => {
                    arguments.push(Piece::Goal(argument(domain)));
                    range.clone()
                }
                Form::Bind {
                    binder: binder @ (Binder::Pi | Binder::Forall | Binder::IndexFunction),
                    name,
                    domain,
                    body,
                } => {
                    match binder {
                        Binder::Pi if position >= implicit && body.mentions_bound(0) => arguments.push(text("_")),
                        Binder::Pi if position >= implicit => arguments.push(Piece::Goal(argument(domain))),
                        Binder::IndexFunction => arguments.push(text("[_]")),
                        _ => {}
                    }
                    self.past_binder(name, domain, body)
                }
                _ => return None,
            };
            ty = self.inference.space.whnf(&rest);
        }
        let operands = usize::from(matches!(fixity, Some(Fixity::Infix(_) | Fixity::Postfix))).min(arguments.len());
        let needs_parentheses = goal.is_argument && !arguments.is_empty();
        arguments.insert(operands, text(&head.name));
        Some(enclosed(needs_parentheses, arguments.into_iter().flat_map(|piece| [text(" "), piece]).skip(1).collect()))
    }

    /// What follows a binder and its singleton, with an unknown for its variable.
    fn past_binder(&mut self, name: &str, domain: &Term, body: &Term) -> Term {
        let rest = body.instantiate(&self.inference.unknown_for(name, domain, self.span));
        self.inference.space.split_kept(&rest).map_or(rest, |(_, rest)| rest)
    }

    /// A function, a tuple or a proof, if the goal's type is one.
    fn introduction(&mut self, goal: &Goal, shape: &Term) -> Option<Vec<Piece>> {
        let part = |ty: &Term, is_lf| Goal { ty: ty.clone(), is_lf, is_argument: false, ..goal.clone() };
        let name = format!("x{}", goal.bound.len() + 1);
        let function = |start: String, ty: &Term, kind, range: &Term| {
            let bound = goal.bound.push_front(Head { name: name.clone(), ty: ty.clone(), kind });
            Some(enclosed(goal.is_argument, vec![text(start), Piece::Goal(Goal { bound, ..part(range, goal.is_lf) })]))
        };
        match shape.form() {
            Form::UnitType => Some(vec![text("()")]),
            Form::Arrow(domain, range) => function(format!("fn {name} => "), domain, HeadKind::Value, range),
            Form::Bind { binder: binder @ (Binder::Pi | Binder::Forall), domain, body, .. } => {
                self.inference.space.set_level(self.inference.space.level() + 1);
                let range =
                    body.instantiate(&Term::atom(self.inference.space.fresh_rigid(&*name, domain.clone(), self.span)));
                match binder {
                    Binder::Pi => function(format!("[{name}] "), domain, LF_VARIABLE, &range),
                    _ => Some(vec![Piece::Goal(Goal { ty: range, ..goal.clone() })]),
                }
            }
            Form::Bind { binder: Binder::Sigma, domain, body, .. } if !body.mentions_bound(0) => {
                let [first, second] = [domain, &body.instantiate(&Term::end())].map(|ty| Piece::Goal(part(ty, true)));
                Some(enclosed(true, vec![first, text(", "), second]))
            }
            _ => {
                let (width, mut pieces, mut rest) = (self.inference.space.width(shape)?, Vec::new(), shape.clone());
                while rest != Term::end() {
                    pieces.extend((!pieces.is_empty()).then(|| text(", ")));
                    rest = match rest.form() {
                        Form::Field(field, later) => {
                            pieces.push(Piece::Goal(part(field, false)));
                            later.clone()
                        }
                        Form::Bind { name, domain, body, .. } => {
                            let later = self.inference.space.split_kept(body).map_or(body.clone(), |(_, later)| later);
                            match later.mentions_bound(0) {
                                true => pieces.push(text("[_]")),
                                false => pieces.extend([text("["), Piece::Goal(part(domain, true)), text("]")]),
                            }
                            self.past_binder(name, domain, body)
                        }
                        _ => return None,
                    };
                }
                Some(enclosed(width != 1, pieces))
            }
        }
    }
}
