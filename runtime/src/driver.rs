//! The driver of a checker: its command line, its verdicts and its exit status.
//!
//! This is what stands between `accept` and the sceptic, in native code and in the interpreter alike.

#![forbid(unsafe_code)]

pub const STANDARD_OUTPUT: i32 = 1;
pub const STANDARD_ERROR: i32 = 2;

/// What became of one file. The exit status is that of the last of these that occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(i32)]
pub enum Verdict {
    /// `accept` returned.
    Accepted = 0,
    /// It raised an exception, or called `Sys.exit`.
    Rejected = 1,
    Unreadable = 2,
    /// It went past a limit.
    Failed = 70,
}

const WRONG_CALL: i32 = 2;

/// Runs the program, which must be unable to write to standard output or to take bytes from an input.
pub trait Judge {
    /// Starts the program afresh, and calls `accept` on the file. The reason is empty if that returns.
    fn judge(&mut self, file: &[u8], hints: Option<&[u8]>) -> (Verdict, &[u8]);
}

pub trait Printer {
    fn print(&mut self, stream: i32, bytes: &[u8]);
    /// Writes what has been printed, or gives the exit status if that is impossible.
    fn flush(&mut self) -> Result<(), i32>;
}

pub struct Driver<'a> {
    /// The program's name.
    pub name: &'a [u8],
    /// What acceptance means, for `--help`.
    pub claim: &'a [u8],
    pub version: &'a [u8],
    pub takes_hints: bool,
}

#[derive(Clone, Copy)]
enum Argument<'a> {
    Flag(&'a [u8]),
    File(&'a [u8]),
}

impl Driver<'_> {
    /// Gives the exit status. It is 0 for `--help` or `--version` only if no file is named.
    pub fn run<'a>(
        &self,
        words: impl Iterator<Item = &'a [u8]> + Clone,
        judge: &mut dyn Judge,
        printer: &mut dyn Printer,
    ) -> i32 {
        let arguments = classify(words);
        let files = arguments.clone().filter_map(|it| if let Argument::File(path) = it { Some(path) } else { None });
        let (count, mut as_json, mut out) = (files.clone().count(), false, Writer { printer, stream: STANDARD_OUTPUT });
        for argument in arguments {
            match argument {
                Argument::File(_) => {}
                Argument::Flag(b"--json") => as_json = true,
                Argument::Flag(b"--help" | b"-h") if count == 0 => return self.help(&mut out),
                Argument::Flag(b"--version" | b"-V") if count == 0 => {
                    return out.name(self.name).plain(b", built by lfml ").plain(self.version).end(0);
                }
                Argument::Flag(flag @ (b"--help" | b"-h" | b"--version" | b"-V")) => {
                    return self.refuse(&mut out, b"no file may be named with ", flag);
                }
                Argument::Flag(flag) => return self.refuse(&mut out, b"unknown option ", flag),
            }
        }
        if self.takes_hints && count != 2 {
            return self.refuse(&mut out, b"expected a file and its hints", b"");
        } else if count == 0 {
            return self.refuse(&mut out, b"expected a file, or - for standard input", b"");
        } else if files.clone().filter(|path| *path == b"-").count() > 1 {
            return self.refuse(&mut out, b"standard input can be read only once", b"");
        }
        let (hints, mut worst) = (files.clone().nth(1).filter(|_| self.takes_hints), Verdict::Accepted);
        for file in files.take(count - usize::from(self.takes_hints)) {
            let (verdict, reason) = judge.judge(file, hints);
            worst = worst.max(verdict);
            let reason = if reason.is_empty() { b"no reason was given" } else { reason };
            if as_json {
                out.json(file, verdict, reason)
            } else {
                self.report(&mut out, file, verdict, reason)
            }
            if let status @ 1.. = out.end(0) {
                return status;
            }
        }
        worst as i32
    }

    fn report(&self, out: &mut Writer, file: &[u8], verdict: Verdict, reason: &[u8]) {
        match verdict {
            Verdict::Accepted => out.to(STANDARD_OUTPUT).name(file).plain(b": accepted"),
            Verdict::Rejected => out.to(STANDARD_OUTPUT).name(file).plain(b": rejected: ").text(reason),
            Verdict::Unreadable => out.to(STANDARD_ERROR).name(self.name).plain(b": cannot read ").text(reason),
            Verdict::Failed => out.to(STANDARD_ERROR).name(self.name).plain(b": ").name(file).plain(b": ").text(reason),
        };
    }

    fn usage(&self, out: &mut Writer) {
        let operands: &[u8] = if self.takes_hints { b" [--json] [--] FILE HINTS" } else { b" [--json] [--] FILE..." };
        out.plain(b"Usage: ").name(self.name).plain(operands);
    }

    fn refuse(&self, out: &mut Writer, problem: &[u8], culprit: &[u8]) -> i32 {
        self.usage(out.to(STANDARD_ERROR).name(self.name).plain(b": ").plain(problem).name(culprit).plain(b"\n"));
        out.end(WRONG_CALL)
    }

    fn help(&self, out: &mut Writer) -> i32 {
        self.usage(out);
        out.plain(b"\n\n").plain(self.claim).plain(b"\n\n");
        if self.takes_hints {
            out.plain(b"HINTS, such as a proof, is read piece by piece. It may be a pipe, and need not be trusted.\n");
        }
        out.plain(MANUAL.as_bytes()).end(0)
    }
}

const MANUAL: &str = "\
For each FILE it prints `FILE: accepted` or `FILE: rejected: REASON`. The name - means standard input.

Options:
      --json     Print each verdict as a JSON object
  -h, --help     Print this help
  -V, --version  Print the version

Exit status: 0 if every file is accepted, 1 if one is rejected, 2 for a wrong call or an unreadable file,
70 past a limit such as LFML_HEAP_LIMIT.";

/// Every word after `--` is a file.
fn classify<'a>(words: impl Iterator<Item = &'a [u8]> + Clone) -> impl Iterator<Item = Argument<'a>> + Clone {
    let separator = words.clone().position(|word| word == b"--").unwrap_or(usize::MAX);
    words.enumerate().filter(move |(place, _)| *place != separator).map(move |(place, word)| match word {
        [b'-', _, ..] if place < separator => Argument::Flag(word),
        _ => Argument::File(word),
    })
}

/// Whether a character could end a line, move the cursor, or change the direction of the text around it.
fn is_control(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

struct Writer<'a> {
    printer: &'a mut dyn Printer,
    stream: i32,
}

impl Writer<'_> {
    fn to(&mut self, stream: i32) -> &mut Self {
        self.stream = stream;
        self
    }

    fn plain(&mut self, bytes: &[u8]) -> &mut Self {
        self.printer.print(self.stream, bytes);
        self
    }

    /// Ends the line, and gives `status` if it could be written.
    fn end(&mut self, status: i32) -> i32 {
        self.plain(b"\n").printer.flush().err().unwrap_or(status)
    }

    /// A backslash is escaped too, so that no two names look the same.
    fn name(&mut self, bytes: &[u8]) -> &mut Self {
        self.escaped(bytes, &['\\'], false)
    }

    fn text(&mut self, bytes: &[u8]) -> &mut Self {
        self.escaped(bytes, &[], false)
    }

    fn json(&mut self, file: &[u8], verdict: Verdict, reason: &[u8]) {
        let word: &[u8] = match verdict {
            Verdict::Accepted => b"accepted",
            Verdict::Rejected => b"rejected",
            Verdict::Unreadable => b"unreadable",
            Verdict::Failed => b"failed",
        };
        self.plain(b"{\"file\":\"").escaped(file, &['\\', '"'], true).plain(b"\",\"verdict\":\"").plain(word);
        if verdict != Verdict::Accepted {
            self.plain(b"\",\"reason\":\"").escaped(reason, &['\\', '"'], true);
        }
        self.plain(b"\"}");
    }

    /// JSON cannot hold a byte that is not UTF-8, so there it becomes U+FFFD.
    fn escaped(&mut self, bytes: &[u8], special: &[char], as_json: bool) -> &mut Self {
        for chunk in bytes.utf8_chunks() {
            for letter in chunk.valid().chars() {
                match letter {
                    '\n' => self.plain(b"\\n"),
                    '\r' => self.plain(b"\\r"),
                    '\t' => self.plain(b"\\t"),
                    _ if special.contains(&letter) => self.plain(&[b'\\', letter as u8]),
                    _ if !is_control(letter) => self.plain(letter.encode_utf8(&mut [0; 4]).as_bytes()),
                    _ if letter.is_ascii() && !as_json => self.plain(b"\\x").hexadecimal(letter.into(), 2),
                    _ => self.plain(b"\\u").hexadecimal(letter.into(), 4),
                };
            }
            for &byte in chunk.invalid() {
                if as_json {
                    self.plain(b"\\ufffd")
                } else {
                    self.plain(b"\\x").hexadecimal(byte.into(), 2)
                };
            }
        }
        self
    }

    fn hexadecimal(&mut self, number: u32, digits: u32) -> &mut Self {
        for place in (0..digits).rev() {
            self.plain(&[b"0123456789abcdef"[(number >> (4 * place) & 15) as usize]]);
        }
        self
    }
}
