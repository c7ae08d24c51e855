//! Core that the kernel accepts and the elaborator would not write. The programs are in `tests/core`.

use crate::support::{Output, Project, files_under, repository};

fn run_every_way(project: &Project, file: &str) -> [Output; 3] {
    ["--interpret", "-O0", "-O1"].map(|mode| project.lfml(&["run", "--validate", mode, file]))
}

#[test]
fn each_program_prints_what_it_should() {
    let project = Project::copy_of("tests/core");
    let files = files_under(&repository("tests/core"));
    let names: Vec<_> = files.iter().filter_map(|path| path.file_name()?.to_str()?.strip_suffix(".core")).collect();
    assert!(!names.is_empty());
    for name in names {
        for output in run_every_way(&project, &format!("{name}.core")) {
            assert_eq!(output.success(), project.read(&format!("{name}.out")), "{name}");
        }
    }
}

#[test]
fn a_payload_that_only_looks_like_a_string_is_not_shown() {
    let core = r#"lfml core 1
        exception Wrapped : <String> => Exn;
        fun main%0 : <> => <> = fn (%1 : <>) raise [<>] Wrapped(tuple [<String>] ("text"));
        export main = main%0;
        end"#;
    for output in run_every_way(&Project::new().file("main.core", core), "main.core") {
        assert_eq!(output.expect_status(70).stderr, "main: uncaught exception Wrapped\n");
    }
}

#[test]
fn invented_variables_may_share_a_name_or_have_none() {
    let project = Project::with_main(
        "lf { t : type.  a : t.  f : t -> t.  seen : (t -> t) -> type.  see : {F : t -> t} seen F. }
         datatype Same : [t -> t -> t -> t] -> [t -> t -> t -> t] -> Type = | Same : Same [X] [X]
         fun first : Same [[x] [y] [w] F x y] [[x] [y] [w] G x w] -> Unit
           | first Same = Certificate.mark [see ([x] F x a)]
         fun second : Same [[x] [y] [w] F x y] [[x] [y] [w] G y w] -> Unit
           | second Same = Certificate.mark [see ([y] F a y)]
         fun main () = (first @{F = [x] [y] f x} @{G = [x] [w] f x} Same
                       ; second @{F = [x] [y] f (f y)} @{G = [y] [w] f (f y)} Same)",
    );
    let certify = |core: &str| {
        project.write("main.core", core);
        project.lfml(&["run", "main.core", "--certificates", "proofs.elf"]).success();
        project.read("proofs.elf")
    };
    let core = project.lfml(&["build", "main.lfml", "--emit", "core"]).success();
    let expected = certify(&core);
    assert!(expected.contains("see ([x1:t] f x1)") && expected.contains("see ([y1:t] f (f y1))"), "{expected}");

    let names: Vec<_> = core.split("inventing ").skip(1).map(|rest| rest.split(' ').next().unwrap()).collect();
    let [one, other] = names[..] else { panic!("two arms should invent a variable, not {names:?}") };
    assert_eq!(certify(&core.replace(other, one)), expected);
    let unnamed = core.replace(&format!("inventing {one} "), "").replace(&format!("inventing {other} "), "");
    assert_eq!(certify(&unnamed), expected);
}
