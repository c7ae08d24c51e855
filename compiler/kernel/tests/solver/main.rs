//! Holds the solver against small closed instances of random equations. No instance may satisfy a refuted equation,
//! and every instance that satisfies any other must satisfy all the definitions that the solver made.

mod generate;
mod model;

use std::collections::HashMap;
use std::rc::Rc;

use fastrand::Rng;
use generate::{FAMILY, Generator, Problem, Type, constant_types, families, problem};
use lfml_kernel::builtin::{EQ, REFL};
use lfml_kernel::program::{Constructor, Datatype, Item};
use lfml_kernel::term::{Atom, Binder, Constant, Side, Sort, Term};
use lfml_kernel::{Checker, Outcome, Refined, Refinement, Scope, Signature, equal};
use model::{Instance, evaluate, normal_form};

const PROBLEMS: u64 = 1_500;
const INSTANCES: usize = 12;
const FIRST_INVENTED: u32 = 100;

/// The atoms in scope, over a signature that ends with `Same : [type] -> [type] -> Type` and its constructor.
struct World {
    checker: Checker,
    classifiers: HashMap<Atom, Term>,
    invented: u32,
}

impl Scope for World {
    fn signature(&self) -> &Signature {
        self.checker.signature()
    }

    fn classifier(&self, atom: Atom) -> Option<Term> {
        self.classifiers.get(&atom).cloned()
    }

    fn definition(&self, _: Atom) -> Option<Term> {
        None
    }
}

impl World {
    fn new() -> World {
        let (mut checker, lf) = (Checker::new(), Term::sort(Sort::Lf));
        for classifier in [lf.clone()].into_iter().chain(constant_types().iter().map(Type::term)) {
            checker.declare(Item::Constant { name: "c".into(), classifier, definition: None }).unwrap();
        }
        let same = Term::apply(Term::constant(checker.signature().next_constant()), [0, 0].map(Term::bound));
        let kind = (0..2).fold(Term::sort(Sort::Ml), |kind, _| Term::bind(Binder::Pi, "_", lf.clone(), kind));
        let constructors = vec![Constructor { name: "Same".into(), ty: Term::bind(Binder::Forall, "A", lf, same) }];
        checker.declare(Item::Datatypes(vec![Datatype { name: "Same".into(), kind, constructors }])).unwrap();
        World { checker, classifiers: HashMap::new(), invented: FIRST_INVENTED }
    }

    fn learn(&mut self, from: &Refinement, constructor: Constant, atoms: &[Atom], ty: Term) -> Option<Refinement> {
        let mut numbers = self.invented..;
        let mut fresh = || Atom(numbers.next().unwrap());
        let outcome = from.match_constructor(self, constructor, atoms, &ty, &mut fresh).unwrap();
        self.invented = numbers.start;
        if let Outcome::Refined(refinement) = outcome { Some(refinement) } else { None }
    }

    /// Matches `Refl` against `Eq [ty] [left] [right]`.
    fn equate(&mut self, problem: &Problem, [left, right]: [Term; 2]) -> Option<Refinement> {
        let (family, object) = (Atom(50), Atom(51));
        self.classifiers = problem.atoms.iter().map(|(atom, ty)| (*atom, ty.term())).collect();
        self.classifiers.extend([FAMILY, family, Atom(52)].map(|atom| (atom, Term::sort(Sort::Lf))));
        self.classifiers.insert(object, Term::atom(family));
        self.invented = FIRST_INVENTED;
        let ty = Term::apply(Term::constant(EQ), [problem.ty.term(), left, right]);
        self.learn(&Refinement::default(), REFL, &[family, object], ty)
    }

    /// A later match reveals what the family variable is.
    fn reveal(&mut self, from: &Refinement, family: &Type) -> Option<Refinement> {
        let last = self.signature().next_constant().0 - 1;
        let ty = Term::apply(Term::constant(Constant(last - 1)), [Term::atom(FAMILY), family.term()]);
        self.learn(from, Constant(last), &[Atom(52)], ty)
    }
}

fn random_instance(random: &mut Rng, problem: &Problem, family: &Type) -> Option<Instance> {
    let mut instance = HashMap::new();
    for (atom, ty) in &problem.atoms {
        let depth = random.i32(0..2);
        let term = Generator { random, atoms: &[], bound: Vec::new() }.object(&ty.with(family), depth)?;
        instance.insert(*atom, evaluate(&term, &Instance::default(), &[]));
    }
    Some(Rc::new(instance))
}

/// The instance, extended to the invented atoms, satisfies each definition.
fn obeys(refinement: &Refinement, problem: &Problem, family: &Type, instance: &Instance) -> bool {
    let (mut instance, mut types) = (instance.clone(), problem.atoms.clone());
    for atom in (FIRST_INVENTED..).map(Atom) {
        let Some((witness, classifier)) = refinement.witness(atom).zip(refinement.classifier(atom)) else { break };
        let value = evaluate(&witness, &instance, &[]);
        Rc::make_mut(&mut instance).insert(atom, value);
        types.push((atom, Type::of(&classifier)));
    }
    types.iter().all(|(atom, ty)| {
        let [own, defined] = [Term::atom(*atom), refinement.definition(*atom).unwrap_or(Term::atom(*atom))]
            .map(|term| normal_form(&evaluate(&term, &instance, &[]), &ty.with(family)));
        own == defined && !own.contains("ill-typed")
    })
}

fn verdict(outcome: &Option<Refinement>) -> &'static str {
    outcome.as_ref().map_or("refuted", |refinement| if refinement.stuck().count() > 0 { "stuck" } else { "solved" })
}

fn problems() -> impl Iterator<Item = (u64, Rng, Problem)> {
    (0..PROBLEMS).filter_map(|seed| {
        let mut random = Rng::with_seed(seed);
        problem(&mut random).map(|problem| (seed, random, problem))
    })
}

#[test]
fn no_instance_contradicts_the_solver() {
    let (mut world, mut seen) = (World::new(), HashMap::<&str, usize>::new());
    for (seed, mut random, problem) in problems() {
        let general = world.equate(&problem, problem.sides.clone());
        let invented = world.invented;
        *seen.entry(verdict(&general)).or_default() += 1;
        for family in families() {
            world.invented = invented;
            let special = general.as_ref().and_then(|general| world.reveal(general, &family));
            for instance in (0..INSTANCES).filter_map(|_| random_instance(&mut random, &problem, &family)) {
                let ty = problem.ty.with(&family);
                let [left, right] =
                    problem.sides.each_ref().map(|side| normal_form(&evaluate(side, &instance, &[]), &ty));
                for outcome in [&general, &special].into_iter().filter(|_| left == right) {
                    let agrees =
                        outcome.as_ref().is_some_and(|refinement| obeys(refinement, &problem, &family, &instance));
                    assert!(agrees, "seed {seed}: {} at {family:?} with both sides {left}", verdict(outcome));
                    *seen.entry(if world.invented > FIRST_INVENTED { "invented" } else { "satisfied" }).or_default() +=
                        1;
                }
            }
        }
    }
    for kind in ["refuted", "stuck", "solved", "invented", "satisfied"] {
        assert!(seen.get(kind).is_some_and(|count| *count >= 50), "too few cases are {kind}: {seen:?}");
    }
}

#[test]
fn a_solution_makes_the_sides_equal() {
    let mut world = World::new();
    for (seed, _, problem) in problems() {
        let outcome = world.equate(&problem, problem.sides.clone());
        if let Some(refinement) = outcome.as_ref().filter(|_| verdict(&outcome) == "solved") {
            let [left, right] = &problem.sides;
            assert!(equal(&Refined { scope: &world, refinement }, left, right).unwrap(), "seed {seed}");
        }
    }
}

/// The η-long form of a term, behind a redex at each base type.
fn respelt(term: Term, ty: &Type) -> Term {
    match ty {
        Type::Function(domain, range) => {
            let body = Term::apply(term.shift(1), [respelt(Term::bound(0), domain)]);
            Term::bind(Binder::Lambda, "x", domain.term(), respelt(body, range))
        }
        Type::Product(first, second) => Term::pair(
            respelt(Term::project(Side::First, term.clone()), first),
            respelt(Term::project(Side::Second, term), second),
        ),
        _ => Term::apply(Term::bind(Binder::Lambda, "x", ty.term(), Term::bound(0)), [term]),
    }
}

#[test]
fn neither_the_order_of_the_sides_nor_their_spelling_changes_the_verdict() {
    let mut world = World::new();
    for (seed, _, problem) in problems() {
        let [left, right] = problem.sides.clone();
        let expected = verdict(&world.equate(&problem, [left.clone(), right.clone()]));
        assert_eq!(verdict(&world.equate(&problem, [right.clone(), left.clone()])), expected, "seed {seed}, swapped");
        let sides = [left, right].map(|side| respelt(side, &problem.ty));
        assert_eq!(verdict(&world.equate(&problem, sides)), expected, "seed {seed}, respelt");
    }
}

#[test]
fn the_kernels_equality_is_the_models() {
    let (world, mut equal_pairs) = (World::new(), 0);
    for seed in 0..PROBLEMS * 4 {
        let mut random = Rng::with_seed(seed);
        let family = random.choice(families()).unwrap();
        let ty = generate::function(Type::random(&mut random, 2), Type::random(&mut random, 1)).with(&family);
        let mut generator = Generator { random: &mut random, atoms: &[], bound: Vec::new() };
        let Some((left, right)) = generator.object(&ty, 1).zip(generator.object(&ty, 0)) else { continue };
        let [a, b] = [&left, &right].map(|side| normal_form(&evaluate(side, &Instance::default(), &[]), &ty));
        assert_eq!(equal(&world, &left, &right).unwrap(), a == b, "seed {seed}: {a} and {b}");
        assert!(equal(&world, &respelt(left.clone(), &ty), &left).unwrap(), "seed {seed}: {a}");
        equal_pairs += usize::from(a == b && left != right);
    }
    assert!(equal_pairs >= 50, "{equal_pairs}");
}
