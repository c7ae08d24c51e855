//! Compiles this crate a second time, optimised and without `std`, into the object that programs link with.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

#[path = "src/recipe.rs"]
mod recipe;

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo sets {name}"))
}

fn find_sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).expect("the sources are readable") {
        let path = entry.expect("the sources are readable").path();
        if path.is_dir() {
            find_sources(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
}

fn main() {
    println!("cargo::rerun-if-changed=src");
    let output = PathBuf::from(variable("OUT_DIR"));

    let mut sources = Vec::new();
    find_sources(Path::new("src"), &mut sources);
    sources.sort();
    let row = |path| format!(r#"({path:?}, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?}))),"#);
    let rows: String = sources.iter().map(row).collect();
    fs::write(output.join("sources.rs"), format!("&[{rows}]")).expect("OUT_DIR is writable");

    // Elsewhere the compiler still checks programs, and builds them only for another target.
    let target = variable("TARGET");
    if !["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"].contains(&target.as_str()) {
        return fs::write(output.join(recipe::OBJECT), []).expect("OUT_DIR is writable");
    }
    let status =
        Command::new(variable("RUSTC")).args(recipe::rustc_arguments(&target)).arg("--out-dir").arg(output).status();
    assert!(status.is_ok_and(|status| status.success()), "the runtime does not compile");
}
