//! The same sources as proof-producing checkers.

use std::fmt;

use fastrand::Rng;

use crate::support::Project;

#[derive(Clone, PartialEq)]
enum Type {
    Unit,
    Arrow(Box<Type>, Box<Type>),
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Unit => write!(out, "unit"),
            Type::Arrow(domain, range) if **domain == Type::Unit => write!(out, "unit -> {range}"),
            Type::Arrow(domain, range) => write!(out, "({domain}) -> {range}"),
        }
    }
}

fn random_type(rng: &mut Rng, depth: u32) -> Type {
    if depth == 0 || rng.bool() {
        return Type::Unit;
    }
    Type::Arrow(random_type(rng, depth - 1).into(), random_type(rng, depth - 1).into())
}

/// A term of the type `goal`, in which variable `xN` has the type `scope[N]`.
fn random_term(rng: &mut Rng, scope: &[Type], goal: &Type, depth: u32) -> String {
    if depth > 0 && rng.bool() {
        let domain = random_type(rng, 1);
        let function = random_term(rng, scope, &Type::Arrow(domain.clone().into(), goal.clone().into()), depth - 1);
        return format!("({function} {})", random_term(rng, scope, &domain, depth - 1));
    }
    let variables: Vec<_> = (0..scope.len()).filter(|level| scope[*level] == *goal).collect();
    match (rng.choice(variables), goal) {
        (Some(level), _) => format!("x{level}"),
        (None, Type::Unit) => "()".into(),
        (None, Type::Arrow(domain, range)) => {
            let body = random_term(rng, &[scope, &[(**domain).clone()]].concat(), range, depth);
            format!(r"(\x{}:{domain}. {body})", scope.len())
        }
    }
}

/// Runs an example on `input` with certificates, and demands that `count` of them load after the specification.
/// Gives what it printed.
fn certify(project: &Project, specification: &str, input: &str, count: usize) -> String {
    let printed = project.lfml(&["run", "--certificates", "proofs.elf", "main.lfml", "--", input]).success();
    project.write("all.cfg", format!("{specification}\nproofs.elf\n"));
    project.lfml(&["check", "all.cfg"]).success();
    let proofs = project.read("proofs.elf");
    let is_shared_part = |line: &&str| line.split(" : ").next().unwrap().contains('/');
    assert_eq!((printed.lines().count(), proofs.lines().filter(|line| !is_shared_part(line)).count()), (count, count));
    let constants = |file| project.lfml(&["types", file, "--json"]).success().lines().count();
    assert_eq!(constants("all.cfg"), constants(specification) + proofs.lines().count());
    printed
}

fn tampering_fails(project: &Project, old: &str, new: &str) {
    project.write("proofs.elf", project.read("proofs.elf").replacen(old, new, 1));
    project.lfml(&["check", "all.cfg"]).expect_error(1, "proofs.elf:");
}

#[test]
fn random_stlc_terms_get_certificates_that_check() {
    let mut rng = Rng::with_seed(1);
    let types: Vec<Type> = (0..1000).map(|_| random_type(&mut rng, 2)).collect();
    let terms: String = types.iter().map(|goal| random_term(&mut rng, &[], goal, 2) + ";\n").collect();
    let project = Project::copy_of("examples/stlc").file("random.stlc", terms);
    let printed = certify(&project, "stlc.elf", "random.stlc", types.len());
    assert_eq!(printed, types.iter().map(|ty| format!("{ty}\n")).collect::<String>());

    let proofs = project.read("proofs.elf");
    tampering_fails(&project, "(arrow unit unit)", "unit");
    let application = proofs.lines().find(|line| line.contains("= of_app") && line.contains(") unit = ")).unwrap();
    project.write("proofs.elf", application);
    tampering_fails(&project, ") unit = ", ") (arrow unit unit) = ");
}

#[test]
fn system_f_terms_get_certificates_that_check() {
    let project = Project::copy_of("examples/system-f");
    certify(&project, "system-f.elf", "sample.sysf", 6);
    tampering_fails(&project, "of_tlam", "of_lam");
}
