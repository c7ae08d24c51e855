//! Where a command's results go, and what they may not overwrite.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use lfml_codegen::HEADER_MARK;
use lfml_syntax::Sources;
use lfml_system::{Kind, Replacement};

use crate::console::{Console, Exit, Outcome};
use crate::core_file::CORE_MARK;

/// The extensions of files that people write: ours, and those of the C and C++ that a library is made for.
const SOURCE_EXTENSIONS: [&str; 12] = ["lfml", "elf", "cfg", "core", "h", "c", "hh", "cc", "hpp", "cpp", "hxx", "cxx"];

/// How much of an old file is read to see whether lfml wrote it.
const EXAMINED: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    /// An executable or a shared object.
    Executable,
    Object,
    Archive,
    Header,
    Core,
    Certificates,
    /// The text of a stage, which has no mark to know it by.
    Listing,
}

/// A place that a product may be written to. The path `-` is standard output.
pub struct Output<'a> {
    path: &'a Path,
    product: Product,
}

impl Product {
    fn is_binary(self) -> bool {
        matches!(self, Product::Executable | Product::Object | Product::Archive)
    }

    /// Whether an old file is such a product itself.
    fn recognises(self, contents: &[u8]) -> bool {
        let is_certificate = |line: &[u8]| {
            let line = line.strip_prefix(b"%abbrev ").unwrap_or(line);
            let number = line.strip_prefix(b"certificate").and_then(|rest| rest.first());
            line.is_empty() || number.is_some_and(u8::is_ascii_digit)
        };
        match self {
            Product::Executable | Product::Object => contents.starts_with(b"\x7fELF"),
            Product::Archive => contents.starts_with(b"!<arch>\n"),
            Product::Header => contents.starts_with(HEADER_MARK.as_bytes()),
            Product::Core => contents.starts_with(CORE_MARK),
            Product::Certificates => contents.split(|byte| *byte == b'\n').all(is_certificate),
            Product::Listing => false,
        }
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl<'a> Output<'a> {
    /// Refuses to let a slip such as `-o main.lfml` destroy one of `sources`, or any other that lfml did not write.
    pub fn claim(console: &Console, path: &'a Path, product: Product, sources: &Sources) -> Outcome<Output<'a>> {
        let name = path.display();
        let refusal = if is_standard_stream(path) {
            let is_garbling = product.is_binary() && io::stdout().is_terminal();
            is_garbling.then(|| "this output is binary; send it to a file or a pipe, and not to a terminal".into())
        } else if sources.files().iter().any(|source| is_same_file(&source.path, path)) {
            Some(format!("writing {name} would destroy a source of this program"))
        } else {
            let advice = "remove it, or choose another name";
            is_foreign_source(path, product)
                .then(|| format!("writing {name} would destroy a source file that lfml did not write; {advice}"))
        };
        refusal.map_or(Ok(Output { path, product }), |refusal| Err(console.fail(refusal)))
    }

    pub fn write(&self, console: &Console, contents: &[u8]) -> Outcome {
        if is_standard_stream(self.path) { console.print(contents) } else { write_all(console, &[(self, contents)]) }
    }
}

/// Makes every file ready before it replaces any, so that a failure leaves all of the old ones.
pub fn write_all(console: &Console, files: &[(&Output, &[u8])]) -> Outcome {
    let mut ready = Vec::new();
    for &(&Output { path, product }, contents) in files {
        let kind = if product == Product::Executable { Kind::Executable } else { Kind::Data };
        ready.push((path, Replacement::prepare(path, contents, kind).map_err(cannot_write(console, path))?));
    }
    ready.into_iter().try_for_each(|(path, replacement)| replacement.commit().map_err(cannot_write(console, path)))
}

pub fn cannot_write(console: &Console, path: &Path) -> impl FnOnce(io::Error) -> Exit {
    move |cause| console.fail(format_args!("cannot write {}: {cause}", path.display()))
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// A symbolic link counts by its own name, and by that of the file that it leads to.
fn is_foreign_source(path: &Path, product: Product) -> bool {
    let has_source_name = |path: &Path| {
        path.extension().is_some_and(|found| SOURCE_EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
    };
    let is_source = has_source_name(path) || fs::canonicalize(path).is_ok_and(|real| has_source_name(&real));
    // What standard output is open on is added to, and loses nothing.
    if !is_source || !path.is_file() || is_same_file(path, Path::new("/dev/stdout")) {
        return false;
    }
    let mut contents = Vec::new();
    let read = File::open(path).and_then(|file| file.take(EXAMINED).read_to_end(&mut contents));
    read.is_err() || !(contents.is_empty() || product.recognises(&contents))
}
