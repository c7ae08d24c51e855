//! `--claim`: whether a program's `accept` proves the `Claim` of a specification.
//!
//! Only what the claim depends on is compared. Each assumed constant among that gets a counterpart of its own in the
//! program, with an equal type, and each family has no other rule there. So the two signatures have the same objects.

use std::collections::BTreeSet;

use lfml_kernel::builtin::{self, CURSOR, LF_BYTES, STREAM};
use lfml_kernel::limits::deep;
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Binding, Variable};
use lfml_kernel::signature::{Entry, Role};
use lfml_kernel::term::{Binder, Constant, Sort, Term};
use lfml_kernel::{Checked, Signature, equal, produced_families, require_proposition};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::audit::{self, TopLevel};
use crate::dependencies::{mentioned_with_rules, rules};
use crate::names::Names;
use crate::problem::show;
use crate::{Difference, Export, bindings};

type Verdict<T = ()> = Result<T, Difference>;

/// A type of the kind `[bytes] -> Type` that is a proposition.
pub struct Claim<'a> {
    pub(crate) signature: &'a Signature,
    pub(crate) constant: Constant,
    pub(crate) dependencies: BTreeSet<Constant>,
}

/// A function that proves a claim.
#[derive(Clone, Copy, Debug)]
pub struct Accept {
    pub variable: Variable,
    pub takes_hints: bool,
}

fn refusal(constant: Option<Constant>, message: impl Into<String>, notes: impl Into<Vec<String>>) -> Difference {
    Difference { constant, message: message.into(), notes: notes.into() }
}

fn too_large(_: lfml_kernel::Error) -> Difference {
    refusal(None, "examining the claim takes more work than the limit allows", [])
}

fn is_assumed(entry: &Entry) -> bool {
    matches!(entry.role, Role::Family | Role::Object) && entry.definition.is_none()
}

impl<'a> Claim<'a> {
    pub fn new(specification: &'a Checked, constant: Constant) -> Verdict<Claim<'a>> {
        let signature = specification.signature();
        let kind = Term::bind(Binder::Pi, "B", Term::constant(LF_BYTES), Term::sort(Sort::Ml));
        let form = ["a specification defines `type Claim {B : bytes} = p`, for a proposition p".into()];
        if !signature.get(constant).is_some_and(|entry| equal(signature, &entry.classifier, &kind).unwrap_or(false)) {
            return Err(refusal(Some(constant), "`Claim` must have one parameter, of the LF type `bytes`", form));
        }
        if require_proposition(signature, &of_bytes(Term::constant(constant))).is_err() {
            return Err(refusal(
                Some(constant),
                "`Claim` holds data or an ordinary function, and is no proposition",
                form,
            ));
        }
        Ok(Claim {
            signature,
            constant,
            dependencies: mentioned_with_rules(signature, vec![constant]).map_err(too_large)?,
        })
    }

    /// The claim itself, and every constant that gives it its meaning.
    pub fn dependencies(&self) -> impl Iterator<Item = Constant> {
        self.dependencies.iter().copied()
    }

    /// Finds the exported `accept`, and demands that it proves the claim and can change no file.
    pub fn demand(&self, program: &Checked, exports: &[Export]) -> Verdict<Accept> {
        let exported = exports.iter().find(|export| export.name == "accept").map(|export| export.variable);
        let Some(accept) = bindings(program).find(|binding| Some(binding.variable) == exported) else {
            let note = "a checker's own file defines `accept : Cursor [B] -> Claim [B]`, and not as `private`".into();
            return Err(refusal(None, "the program exports no `accept`", [note]));
        };
        let mut translation = Translation::new(self, program.signature(), accept);
        translation.find_counterparts()?;
        let claim = translation.translate(&Term::constant(self.constant));
        let has_type = |hints: &bool| {
            let wanted = claim.clone().map(|claim| type_of_accept(claim, *hints));
            wanted.is_some_and(|wanted| equal(program.signature(), &accept.ty, &wanted).unwrap_or(false))
        };
        let takes_hints = [false, true].into_iter().find(has_type).ok_or_else(|| translation.wrong_type())?;

        let top_level = TopLevel::of(program);
        let reached = [top_level.reach([accept.variable]), top_level.reach_at_start()];
        if reached.iter().any(|reach| reach.primitives.contains(&Primitive::WriteFile)) {
            let note = "it could change a file before that is read, or forge a verdict".into();
            return Err(refusal(None, "`accept` or a top-level value can reach `Io.writeFile`", [note]));
        }
        Ok(Accept { variable: accept.variable, takes_hints })
    }
}

/// `claim [B]`, under the binder of B.
fn of_bytes(claim: Term) -> Term {
    Term::apply(claim, [Term::bound(0)])
}

fn type_of_accept(claim: Term, takes_hints: bool) -> Term {
    let mut input = of_bytes(Term::constant(CURSOR));
    if takes_hints {
        input = Term::field(input, Term::field(Term::constant(STREAM), Term::end()));
    }
    Term::bind(Binder::Forall, "B", Term::constant(LF_BYTES), Term::arrow(input, of_bytes(claim)))
}

/// From the specification's constants to the program's.
struct Translation<'a> {
    claim: &'a Claim<'a>,
    program: &'a Signature,
    accept: &'a Binding,
    names: Names,
    counterparts: FxHashMap<Constant, Constant>,
    translated: FxHashMap<Term, Option<Term>>,
}

impl<'a> Translation<'a> {
    fn new(claim: &'a Claim, program: &'a Signature, accept: &'a Binding) -> Translation<'a> {
        let (counterparts, translated) = (FxHashMap::default(), FxHashMap::default());
        Translation { claim, program, accept, names: Names::for_reading(program), counterparts, translated }
    }

    /// Definitions are unfolded. It gives nothing if a constant has no counterpart.
    fn translate(&mut self, term: &Term) -> Option<Term> {
        if let Some(known) = self.translated.get(term) {
            return known.clone();
        }
        let result = deep(|| match term.as_constant() {
            Some(constant) if constant.0 < builtin::COUNT => Some(term.clone()),
            Some(constant) => match &self.claim.signature.get(constant)?.definition {
                Some(definition) => self.translate(definition),
                None => self.counterparts.get(&constant).copied().map(Term::constant),
            },
            None => {
                let mut is_whole = true;
                let result = term.map_children(|child, _| {
                    let translated = self.translate(child);
                    is_whole &= translated.is_some();
                    translated.unwrap_or_else(|| child.clone())
                });
                is_whole.then_some(result)
            }
        });
        self.translated.insert(term.clone(), result.clone());
        result
    }

    fn find_counterparts(&mut self) -> Verdict {
        let (specification, program) = (self.claim.signature, self.program);
        let mut roots = Vec::new();
        self.accept.ty.for_each_constant(|constant| roots.push(constant));
        let mut unclaimed = FxHashMap::<&str, Vec<(Constant, &Entry)>>::default();
        for (constant, entry) in assumed(program, mentioned_with_rules(program, roots).map_err(too_large)?) {
            unclaimed.entry(&entry.name).or_default().push((constant, entry));
        }
        let [wanted_rules, found_rules] =
            [rules(specification).map_err(too_large)?, rules(program).map_err(too_large)?];
        for (original, wanted) in assumed(specification, self.claim.dependencies()) {
            let namesakes = unclaimed.entry(&wanted.name).or_default();
            // Two modules may each have a family of one name. Their rules tell which is which.
            let rules = names_of(specification, wanted_rules.get(&original));
            namesakes.sort_by_key(|(found, _)| (names_of(program, found_rules.get(found)) != rules, *found));
            let classifier = self.translate(&wanted.classifier).ok_or_else(|| self.wrong_type())?;
            let agrees = |(_, found): &(_, &Entry)| {
                found.role == wanted.role && equal(program, &classifier, &found.classifier).unwrap_or(false)
            };
            let Some(position) = namesakes.iter().position(agrees) else {
                return Err(self.unmatched(original, &classifier, namesakes.first()));
            };
            self.counterparts.insert(original, namesakes.remove(position).0);
        }
        self.refuse_additions()
    }

    fn refuse_additions(&self) -> Verdict {
        let specified: FxHashSet<Constant> = self.counterparts.values().copied().collect();
        let others = self.program.iter().map(|(constant, _)| constant).filter(|one| !specified.contains(one));
        for (constant, entry) in assumed(self.program, others).filter(|(_, entry)| entry.role == Role::Object) {
            let families = produced_families(self.program, &entry.classifier).map_err(too_large)?;
            if let Some(family) = families.into_iter().find(|family| specified.contains(family)) {
                let [name, family] = [constant, family].map(|one| self.names.constant(one));
                let message = format!("{name} is not in the specification, and adds to its family {family}");
                let note = format!("its type: {}", show(&self.names, &entry.classifier));
                return Err(refusal(Some(constant), message, [note]));
            }
        }
        Ok(())
    }

    fn unmatched(&self, original: Constant, wanted: &Term, namesake: Option<&(Constant, &Entry)>) -> Difference {
        let name = Names::for_reading(self.claim.signature).constant(original).to_owned();
        let Some((constant, found)) = namesake else {
            let mut difference = self.wrong_type();
            difference.notes.push(format!("the claim depends on the constant {name}, and that type does not"));
            return difference;
        };
        let sides = [("specification", wanted), ("      program", &found.classifier)];
        let notes = sides.map(|(side, term)| format!("{side}: {}", show(&self.names, term)));
        refusal(Some(*constant), format!("{name} has another type than in the specification"), notes)
    }

    fn wrong_type(&self) -> Difference {
        let due = type_of_accept(Term::constant(self.claim.constant), false);
        let notes = [
            format!("it has the type {}", audit::unfolded(self.program, &self.accept.ty)),
            format!("it must have {}", audit::unfolded(self.claim.signature, &due)),
            "it may also take the pair of that cursor and a Stream.Stream".into(),
        ];
        refusal(None, "`accept` does not prove the claim", notes)
    }
}

/// Those of the constants that are LF's, and are neither defined nor built in.
fn assumed(
    signature: &Signature,
    constants: impl IntoIterator<Item = Constant>,
) -> impl Iterator<Item = (Constant, &Entry)> {
    let declared = constants.into_iter().filter(|constant| constant.0 >= builtin::COUNT);
    declared.filter_map(|constant| Some((constant, signature.get(constant).filter(|entry| is_assumed(entry))?)))
}

fn names_of<'a>(signature: &'a Signature, constants: Option<&Vec<Constant>>) -> Vec<&'a str> {
    constants.into_iter().flatten().filter_map(|constant| Some(&*signature.get(*constant)?.name)).collect()
}
