//! The STLC and System F checkers of `examples`.

mod certificates;
mod stlc;
mod system_f;

use std::path::PathBuf;

use crate::support::{Output, Project, execute};

/// A built example, in a copy of its folder.
struct Checker {
    project: Project,
    executable: PathBuf,
}

impl Checker {
    fn build(folder: &str) -> Checker {
        let project = Project::copy_of(folder);
        let executable = project.build("main.lfml", &[]);
        Checker { project, executable }
    }

    fn read(&self, input: impl AsRef<[u8]>) -> Output {
        execute(&mut self.project.command(&self.executable), input)
    }

    fn call(&self, arguments: &[&str]) -> Output {
        execute(self.project.command(&self.executable).args(arguments), "")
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
            self.project.write("input.txt", bytes);
            let expected = Output {
                status: 2,
                stdout: "unit\nunit -> unit\n".into(),
                stderr: "input.txt:4:3: error: unbound name `y`\n".into(),
            };
            assert_eq!(self.call(&["input.txt"]), expected, "{encoding}");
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
