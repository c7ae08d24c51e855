//! What a library offers to C, and its header.

use std::fmt::Write;

use lfml_lower::ir::{FunctionId, Program};
use lfml_runtime::abi::{ExportType, MESSAGE_SIZE, Status};

use crate::Error;
use crate::symbols::RUNTIME_PREFIX;

/// Every header starts so, which tells it from one that a person wrote.
pub const HEADER_MARK: &str = "/* Written by `lfml build --lib`.";

#[derive(Clone, Debug)]
pub struct Library {
    /// Starts the name of each function in C.
    pub name: String,
    pub exports: Vec<Export>,
}

#[derive(Clone, Debug)]
pub struct Export {
    /// Its name among the program's exports.
    pub name: String,
    pub parameters: Vec<ExportType>,
    pub result: ExportType,
}

const STATUSES: [(Status, &str, &str); 6] = [
    (Status::Ok, "OK", "The result has been stored."),
    (Status::Exception, "EXCEPTION", "The function raised an exception."),
    (Status::OutOfMemory, "OUT_OF_MEMORY", "It reached LFML_HEAP_LIMIT."),
    (Status::OutOfStack, "OUT_OF_STACK", "It reached LFML_STACK_LIMIT."),
    (Status::BadArgument, "BAD_ARGUMENT", "An argument or one of those variables is not valid."),
    (Status::Stopped, "STOPPED", "It called Sys.exit, overflowed a Nat, or could not print."),
];

impl Export {
    /// A `Unit` is not passed.
    pub(crate) fn passed_parameters(&self) -> impl Iterator<Item = ExportType> {
        self.parameters.iter().copied().filter(|&parameter| parameter != ExportType::Unit)
    }

    pub(crate) fn function(&self, program: &Program) -> Result<FunctionId, Error> {
        let found = program.exports.iter().find(|(name, _)| **name == self.name).map(|(_, function)| *function);
        let fits =
            |&function: &FunctionId| program.functions[function].parameters().len() == self.passed_parameters().count();
        found.filter(fits).ok_or_else(|| Error::Backend(format!("the program does not export `{}` so", self.name)))
    }

    fn c_parameters(&self) -> String {
        let mut list = String::new();
        for (parameter, number) in self.passed_parameters().zip(1..) {
            _ = match parameter {
                ExportType::String => write!(list, "const void *data{number}, size_t size{number}, "),
                _ => write!(list, "{} value{number}, ", c_type(parameter)),
            };
        }
        if self.result != ExportType::Unit {
            _ = write!(list, "{} *result, ", c_type(self.result));
        }
        list + "lfml_error *error"
    }
}

fn c_type(type_: ExportType) -> &'static str {
    match type_ {
        ExportType::Unit => "void",
        ExportType::Int => "int64_t",
        ExportType::Bool => "bool",
        ExportType::Char => "uint8_t",
        ExportType::String => "lfml_string",
    }
}

/// Replaces what C does not allow in a name by underscores.
fn identifier(name: &str) -> String {
    let start = if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
    start.chars().chain(name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })).collect()
}

/// Such a function would not compile, or would take the place of the C library's in the whole of its host.
fn belongs_to_c(symbol: &str) -> bool {
    let mut listed = include_str!("c_names.txt").lines().skip(1).flat_map(str::split_whitespace);
    let is_reserved = matches!(symbol.as_bytes(), [b'_', b'_' | b'A'..=b'Z', ..]);
    let is_like_a_macro =
        symbol.starts_with(|first: char| first.is_ascii_uppercase()) && symbol.to_uppercase() == symbol;
    is_reserved || is_like_a_macro || listed.any(|name| name == symbol)
}

impl Library {
    pub(crate) fn symbol(&self, export: &Export) -> String {
        identifier(&format!("{}_{}", self.name, export.name))
    }

    pub(crate) fn check_names(&self) -> Result<(), Error> {
        let mut owners = rustc_hash::FxHashMap::default();
        for export in &self.exports {
            let symbol = self.symbol(export);
            if symbol.starts_with(RUNTIME_PREFIX) {
                let reason = format!("names that start with `{RUNTIME_PREFIX}` are the runtime's; rename the library");
                return Err(Error::Export(reason));
            }
            if belongs_to_c(&symbol) {
                let advice = "rename the function, or the library with `-o libNAME.a`";
                let name = &export.name;
                return Err(Error::Export(format!(
                    "`{name}` would be `{symbol}`, which is one of C's own names; {advice}"
                )));
            }
            if let Some(other) = owners.insert(symbol.clone(), &export.name) {
                return Err(Error::Export(format!("`{other}` and `{}` would both be `{symbol}` in C", export.name)));
            }
        }
        Ok(())
    }

    pub fn header(&self) -> String {
        let statuses: Vec<String> = STATUSES
            .iter()
            .map(|&(status, name, meaning)| format!("    /* {meaning} */\n    LFML_{name} = {}", status as i32))
            .collect();
        let declare = |export| format!("lfml_status {}({});", self.symbol(export), export.c_parameters());
        include_str!("header.h.in")
            .replace("@MARK@", HEADER_MARK)
            .replace("@GUARD@", &format!("LFML_LIBRARY_{}_H", identifier(&self.name)))
            .replace("@STATUSES@", &statuses.join(",\n"))
            .replace("@MESSAGE_SIZE@", &MESSAGE_SIZE.to_string())
            .replace("@FUNCTIONS@", &self.exports.iter().map(declare).collect::<Vec<_>>().join("\n"))
    }
}
