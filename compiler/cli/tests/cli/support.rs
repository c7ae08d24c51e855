//! Runs `lfml`, and the programs that it builds, in temporary folders.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs, thread};

use tempfile::TempDir;

pub const LFML: &str = env!("CARGO_BIN_EXE_lfml");

/// A path from the root of the repository, such as `examples/stlc/main.lfml`.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// A temporary folder, in which commands run. Messages therefore show short, stable paths.
pub struct Project(TempDir);

impl Project {
    pub fn new() -> Project {
        Project(TempDir::new().unwrap())
    }

    /// A project with this `main.lfml`.
    pub fn with_main(source: &str) -> Project {
        Project::new().file("main.lfml", source)
    }

    /// A copy of a folder of the repository.
    pub fn copy_of(folder: &str) -> Project {
        let (project, folder) = (Project::new(), repository(folder));
        for file in files_under(&folder) {
            project.write(file.strip_prefix(&folder).unwrap(), fs::read(&file).unwrap());
        }
        project
    }

    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Project {
        self.write(name, contents);
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces text that occurs exactly once in a file.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert_eq!(text.matches(old).count(), 1, "{name} should hold `{old}` once");
        self.write(name, text.replace(old, new));
    }

    /// Any program, set to run in this folder.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub fn lfml(&self, arguments: &[&str]) -> Output {
        self.lfml_with_input(arguments, "")
    }

    pub fn lfml_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
        execute(self.command(LFML).args(arguments), input)
    }

    /// Builds a source file with these extra flags, and gives the executable.
    #[track_caller]
    pub fn build(&self, source: &str, flags: &[&str]) -> PathBuf {
        let name = format!("{}{}.exe", source.replace('/', "-"), flags.concat());
        self.lfml(&[&["build", source, "-o", &name], flags].concat()).expect_status(0);
        self.path(name)
    }
}

/// Every file in a folder and below it, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.into_iter().flat_map(|entry| if entry.is_dir() { files_under(&entry) } else { vec![entry] }).collect()
}

/// `lfml check` on one module.
pub fn check(source: &str) -> Output {
    Project::with_main(source).lfml(&["check", "main.lfml"])
}

/// `lfml run` on one module.
pub fn run(source: &str) -> Output {
    Project::with_main(source).lfml(&["run", "main.lfml"])
}

/// Runs a command to its end, with this standard input. Death by a signal fails the test.
#[track_caller]
pub fn execute(command: &mut Command, input: impl AsRef<[u8]>) -> Output {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = thread::scope(|scope| {
        // A program need not read all of its input.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let Some(status) = output.status.code() else { panic!("{command:?} ended with {}\n{stderr}", output.status) };
    Output { status, stdout, stderr }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn expect_status(self, status: i32) -> Output {
        assert!(self.status == status, "expected status {status}, got {self}");
        self
    }

    /// Demands status 0, and gives standard output.
    #[track_caller]
    pub fn success(self) -> String {
        self.expect_status(0).stdout
    }

    /// Demands status 1, and gives standard error.
    #[track_caller]
    pub fn rejection(self) -> String {
        self.expect_status(1).stderr
    }

    /// Demands this status, and a message that holds `text`.
    #[track_caller]
    pub fn expect_error(self, status: i32, text: &str) {
        assert!(
            self.status == status && self.stderr.contains(text),
            "expected status {status} and `{text}`, got {self}"
        );
    }
}

impl fmt::Display for Output {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "status {}\n--- stdout\n{}--- stderr\n{}", self.status, self.stdout, self.stderr)
    }
}
