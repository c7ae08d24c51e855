//! The command line itself: help, exit statuses, message formats and outputs.

use std::fs;
use std::process::Stdio;

use lfml_syntax::limits::FILE_SIZE;
use serde_json::{Value, json};

use crate::support::{LFML, Project, check, execute, files_under};

const HELLO: &str = "fun main () = print \"hello\\n\"\n";
const COMMANDS: [&str; 10] = ["new", "check", "types", "run", "build", "verify", "audit", "fmt", "lsp", "completions"];

#[test]
fn a_wrong_call_exits_with_2() {
    let project = Project::with_main(HELLO);
    project.lfml(&[]).expect_error(2, "Usage");
    project.lfml(&["chek", "main.lfml"]).expect_error(2, "check");
    project.lfml(&["build", "main.lfml", "--emit", "nothing"]).expect_error(2, "core");
    project.lfml(&["build", "main.lfml", "--target", "riscv64gc-unknown-linux-gnu"]).expect_error(2, "aarch64");
    project.lfml(&["build", "main.lfml", "-o", "missing/out"]).expect_error(2, "missing/out");
}

#[test]
fn an_unreadable_file_exits_with_2() {
    let project = Project::new().file("folder.lfml/inside", "").file("bad.lfml", "val");
    fs::File::create(project.path("huge.lfml")).unwrap().set_len(FILE_SIZE + 1).unwrap();
    for command in ["check", "types", "build", "run", "fmt"] {
        project.lfml(&[command, "absent.lfml"]).expect_error(2, "absent.lfml");
        project.lfml(&[command, "huge.lfml"]).expect_error(2, "larger than the limit of 256");
    }
    project.lfml(&["check", "folder.lfml"]).expect_error(2, "folder.lfml");
    project.lfml(&["check", "absent.lfml", "bad.lfml"]).expect_error(2, "bad.lfml:1:1");
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let project = Project::new();
    let scripts = ["bash", "zsh", "fish"].map(|shell| project.lfml(&["completions", shell]).success());
    for command in COMMANDS {
        assert!(project.lfml(&[command, "--help"]).success().contains("Example"), "{command}");
        assert!(scripts.iter().all(|script| script.contains(command) && script.contains("certificates")));
    }
}

#[test]
fn several_errors_are_shown_with_their_lines() {
    let source = "fun sign n =\n\tcase n of 0 => \"zéro\"\n\nval numbers : int list = []\nval same = 1 == 1\nval gap : Int = ?gap\nval last = (1,";
    insta::assert_snapshot!(check(source).rejection());
}

#[test]
fn a_very_long_line_is_clipped() {
    let message = check(&format!("val x = {}&{}", "1 + ".repeat(500), " + 1".repeat(500))).rejection();
    insta::assert_snapshot!(message);
}

#[test]
fn a_flood_of_errors_is_cut_short_for_people_only() {
    let project = Project::with_main(&"val = 1\n".repeat(70));
    let human = project.lfml(&["check", "main.lfml"]).rejection();
    assert_eq!(human.matches("main.lfml:").count(), 50);
    assert!(human.ends_with("70 errors (the first 50 are shown)\n"));
    assert_eq!(project.lfml(&["check", "main.lfml", "--message-format=json"]).rejection().lines().count(), 70);
}

#[test]
fn json_has_the_place_and_the_advice() {
    let project = Project::with_main("val x = 1\nval é = x == 2");
    let line = project.lfml(&["--message-format", "json", "check", "main.lfml"]).rejection();
    let message: Value = serde_json::from_str(&line).unwrap();
    let expected = json!({
        "severity": "error", "message": "unexpected `==`", "label": "", "help": ["equality is `=`"],
        "file": "main.lfml", "line": 2, "column": 11, "end_line": 2, "end_column": 13,
        "secondary": [], "notes": [],
    });
    assert_eq!(message, expected);
}

#[test]
fn only_a_request_puts_escape_codes_in_a_pipe() {
    let project = Project::with_main("val x = (* \u{1b}[2J *) )");
    assert!(!project.lfml(&["check", "main.lfml"]).rejection().contains('\u{1b}'));
    assert!(project.lfml(&["check", "main.lfml", "--color", "always"]).rejection().contains("\u{1b}[31merror"));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let project = Project::new().file("a.elf", "t : type.");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = project.command(LFML).args(["types", "a.elf"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn run_passes_on_arguments_streams_and_status_and_leaves_nothing_behind() {
    let project = Project::with_main(
        "fun main () = (print (String.concatWith \"|\" (Sys.arguments ()) ^ Io.readInput ()); Sys.exit 7)",
    );
    fs::create_dir(project.path("scratch")).unwrap();
    let mut command = project.command(LFML);
    let output =
        execute(command.args(["run", "main.lfml", "--", "a b", "--help"]).env("TMPDIR", project.path("scratch")), "!");
    assert_eq!(output.expect_status(7).stdout, "a b|--help!");
    assert_eq!(fs::read_dir(project.path("scratch")).unwrap().count(), 0);
}

#[test]
fn a_failed_build_leaves_the_old_output_in_place() {
    let project = Project::with_main(HELLO).file("bad.lfml", "fun main () = 1 + true");
    project.lfml(&["build", "main.lfml"]).success();
    project.lfml(&["build", "bad.lfml", "-o", "main"]).rejection();
    project.lfml(&["build", "bad.lfml", "-o", "main", "--emit", "core"]).rejection();
    assert_eq!(execute(&mut project.command(project.path("main")), "").success(), "hello\n");
    assert_eq!(files_under(&project.path("")).len(), 3);
}

#[test]
fn a_build_never_overwrites_its_own_source() {
    let project = Project::with_main(&format!("import \"a.elf\"\n{HELLO}")).file("a.elf", "t : type.");
    project.lfml(&["build", "main.lfml", "-o", "./main.lfml"]).expect_error(2, "destroy");
    project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "a.elf"]).expect_error(2, "destroy");
    assert_eq!(project.read("a.elf"), "t : type.");
}

#[test]
fn builds_are_reproducible_from_any_folder() {
    let [first, second] = [(); 2].map(|()| Project::copy_of("examples/stlc"));
    let elsewhere = second.path("main.lfml");
    first.lfml(&["build", "main.lfml", "-o", "one"]).success();
    first.lfml(&["build", elsewhere.to_str().unwrap(), "-o", "two"]).success();
    assert!(fs::read(first.path("one")).unwrap() == fs::read(first.path("two")).unwrap());
}

#[test]
fn every_stage_can_be_emitted() {
    let project = Project::with_main(HELLO);
    for (stage, sign) in
        [("core", "main"), ("erase", "main"), ("ir", "hello"), ("clif", "block0"), ("asm", "ret"), ("object", "ELF")]
    {
        assert!(project.lfml(&["build", "main.lfml", "--emit", stage]).success().contains(sign), "{stage}");
    }
}

#[test]
fn a_new_project_works_as_its_readme_says() {
    let project = Project::new();
    project.lfml(&["new", "hello"]).success();
    project.lfml(&["new", "hello"]).expect_error(2, "not empty");
    project.lfml(&["fmt", "--check", "hello", "hello/spec.elf"]).success();
    let output = project.lfml(&["run", "hello/main.lfml", "--", "hello/sample.txt"]);
    assert_eq!((output.stderr.clone(), output.success()), (String::new(), "int\nbool\nill-typed\n".into()));
    assert!(project.lfml(&["audit", "hello/main.lfml", "check"]).success().contains("of_if"));
    project.edit("hello/main.lfml", "([bool], [of_is_zero", "([int], [of_is_zero");
    project.lfml(&["check", "hello/main.lfml"]).rejection();
}

#[test]
fn files_work_as_people_save_them() {
    let files = [
        ("main.lfml", "import \"all.cfg\"\n(* café *)\nval proof : [é] = [x]\nval wrong = )\n"),
        ("all.cfg", "% née\na.elf\n"),
        ("a.elf", "% über\né : type.\nx : é.\n"),
    ];
    let savers: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let messages = savers.map(|save| {
        let project = files.iter().fold(Project::new(), |project, (name, text)| project.file(name, save(text)));
        project.lfml(&["check", "main.lfml"]).rejection()
    });
    assert!(messages[0].contains("main.lfml:4:13") && messages[0].matches("error").count() == 1, "{}", messages[0]);
    assert!(messages.iter().all(|message| *message == messages[0]), "{messages:#?}");
}

#[test]
fn a_no_break_space_is_a_space_in_a_module_and_is_named_in_a_signature() {
    check(&"lf { % note\n a : type. b : a. }\nval x : [a] = [b]".replace(' ', "\u{a0}")).success();
    Project::new().file("a.elf", "a :\u{a0}type.").lfml(&["check", "a.elf"]).expect_error(1, "column 4 holds");
}

#[test]
fn a_stray_byte_does_not_change_the_strings_of_a_file() {
    let source = ["fun main () = print \"é\" (* ".as_bytes(), b"\xff *)"].concat();
    assert_eq!(Project::new().file("main.lfml", source).lfml(&["run", "--interpret", "main.lfml"]).success(), "é");
}

#[test]
fn a_module_means_the_same_through_a_symbolic_link() {
    let project = Project::new()
        .file("real/module.lfml", r#"import "name.lfml"  val shown = name  val calls = ref 0"#)
        .file("real/name.lfml", r#"val name = "real""#)
        .file("name.lfml", r#"val name = "beside the link""#);
    std::os::unix::fs::symlink("real/module.lfml", project.path("link.lfml")).unwrap();
    let run = |imports: [&str; 2]| {
        let main = "fun main () = (A.calls := 7; print (A.shown ^ B.shown ^ Int.toString (!B.calls)))";
        project.write("main.lfml", format!(r#"import "{}" as A  import "{}" as B  {main}"#, imports[0], imports[1]));
        project.lfml(&["run", "--interpret", "main.lfml"])
    };
    let orders = [["link.lfml", "real/module.lfml"], ["real/module.lfml", "link.lfml"]];
    orders.into_iter().for_each(|imports| assert_eq!(run(imports).success(), "realreal7"));

    // The link's folder is the last resort, and serves only the import that goes through the link.
    std::fs::remove_file(project.path("real/name.lfml")).unwrap();
    assert_eq!(run(["link.lfml", "./link.lfml"]).success(), "beside the linkbeside the link7");
    orders.into_iter().for_each(|imports| run(imports).expect_error(1, "name.lfml`: no such file"));
}
