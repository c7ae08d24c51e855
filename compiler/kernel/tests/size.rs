//! The kernel stays small enough to read.

use std::fs;
use std::path::Path;

/// Lines that are neither blank nor comments.
fn lines_of_code(path: &Path) -> usize {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| lines_of_code(&entry.unwrap().path())).sum();
    }
    fs::read_to_string(path).unwrap().lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with("//")).count()
}

#[test]
fn the_kernel_has_at_most_4500_lines_of_code() {
    let lines = lines_of_code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert!(lines <= 4_500, "{lines} lines");
}
