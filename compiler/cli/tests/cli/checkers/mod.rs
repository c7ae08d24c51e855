//! The STLC and System F checkers of `examples`.

mod certificates;
mod stlc;
mod system_f;

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{LFML, Output, Project, execute, repository};

/// A built example. Many tests share it, so it lives in Cargo's folder and not in a temporary one.
struct Checker {
    folder: PathBuf,
    executable: PathBuf,
}

impl Checker {
    fn build(folder: &str) -> Checker {
        let executable = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder.replace('/', "-"));
        let folder = repository(folder);
        execute(Command::new(LFML).current_dir(&folder).args(["build", "main.lfml", "-o"]).arg(&executable), "")
            .success();
        Checker { folder, executable }
    }

    fn read(&self, input: impl AsRef<[u8]>) -> Output {
        execute(&mut Command::new(&self.executable), input)
    }

    fn call(&self, arguments: &[&str]) -> Output {
        execute(Command::new(&self.executable).current_dir(&self.folder).args(arguments), "")
    }

    /// Each term, alone, gets this line and the status that goes with it.
    #[track_caller]
    fn answers(&self, cases: &[(&str, &str)]) {
        for (term, line) in cases {
            let status = i32::from(*line == "ill-typed");
            let expected = Output { status, stdout: format!("{line}\n"), stderr: String::new() };
            assert_eq!(self.read(format!("{term};")), expected, "{term}");
        }
    }

    /// Each input ends the run with status 2 and this message.
    #[track_caller]
    fn refuses(&self, cases: &[(&str, &str)]) {
        for (input, message) in cases {
            assert_eq!(self.read(input).expect_status(2).stderr, format!("<stdin>:{message}\n"), "{input}");
        }
    }

    /// What the two checkers have in common beyond their grammar.
    fn behaves_as_a_command(&self) {
        assert_eq!(self.read("").success(), "");
        assert_eq!(self.read(" # only a comment").success(), "");
        assert_eq!(self.read("(); () (); ();").expect_status(1).stdout, "unit\nill-typed\nunit\n");
        assert_eq!(self.read("(); () (); (").expect_status(2).stdout, "unit\nill-typed\n");
        assert!(self.call(&["--help"]).success().starts_with("usage: "));
        self.call(&["missing.txt"]).expect_error(2, "missing.txt");
        self.call(&["."]).expect_error(2, "error: ");
        self.call(&["one", "two"]).expect_error(2, "usage: ");
        for (encoding, bytes) in encodings("# café\n();\n\\x:unit.\tx; # é\n  y;\n") {
            let project = Project::new().file("input.txt", bytes);
            let expected = Output {
                status: 2,
                stdout: "unit\nunit -> unit\n".into(),
                stderr: "input.txt:4:3: error: unbound name `y`\n".into(),
            };
            assert_eq!(execute(project.command(&self.executable).arg("input.txt"), ""), expected, "{encoding}");
        }
    }
}

fn encodings(text: &str) -> [(&'static str, Vec<u8>); 8] {
    let marked = format!("\u{feff}{text}");
    [
        ("UTF-8", text.into()),
        ("CR LF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("UTF-16 without a mark", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-8 with a mark", marked.into()),
    ]
}

/// Demands that the compiler finds a type error in the file after this edit.
#[track_caller]
fn breaking(folder: &str, file: &str, old: &str, new: &str) {
    let project = Project::copy_of(folder);
    project.edit(file, old, new);
    let message = project.lfml(&["check", "main.lfml"]).rejection();
    assert!(message.contains(&format!("{file}:")) && message.contains("mismatch"), "{message}");
}
