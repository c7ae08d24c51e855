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

/// Each match prunes an argument of `?0`, and `?3` is what is left: of `?0 x _` in one, and of `?0 _ y` in the other.
#[test]
fn invented_variables_of_two_arms_may_share_a_name() {
    let marker = |name: &str, other_side: &str| {
        let same = format!("Same ([x : t] [y : t] [w : t] ?0 x y) ([x : t] [y : t] [w : t] {other_side})");
        let ty = same.replace("?0", "F").replace("?1", "G");
        format!(
            "fun {name} : forall {{F : t -> t -> t}} forall {{G : t -> t -> t}} {ty} => <> =
               generalize [?0 : t -> t -> t] generalize [?1 : t -> t -> t] fn (%9 : {same})
               case [<>] (%9) {{
               | same([?2]) inventing ?3 => primitive certify @[t] (tuple [<some _ : t>] ([?3 a]))
               }};"
        )
    };
    let core = format!(
        "lfml core 1
         constant t : type; constant a : t; constant f : t -> t; close;
         datatype Same : (t -> t -> t -> t) -> (t -> t -> t -> t) -> Type {{ same : forall {{X : t -> t -> t -> t}} Same X X; }};
         {} {}
         fun main%2 : <> => <> = fn (%3 : <>)
           let %4 : <> = first%0 @[[x : t] [y : t] f x] @[[x : t] [w : t] f x] (same([[x : t] [y : t] [w : t] f x]));
           second%1 @[[x : t] [y : t] f y] @[[y : t] [w : t] f y] (same([[x : t] [y : t] [w : t] f y]));
         export main = main%2;
         end",
        marker("first%0", "?1 x w"),
        marker("second%1", "?1 y w"),
    );
    let certificates =
        Project::new().file("main.core", core).lfml(&["run", "main.core", "--certificates", "/dev/stdout"]);
    assert_eq!(certificates.success(), "certificate1 : t = f a.\ncertificate2 : t = f a.\n");
}
