//! No part of the crate uses a part above it.

use std::fs;
use std::path::{Path, PathBuf};

/// From the top. The parts of one layer may use each other.
const LAYERS: [&[&str]; 5] =
    [&["project"], &["module"], &["infer"], &["errors"], &["facts", "tables", "scope", "syntax", "output"]];

fn layer_of(part: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&part))
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    fs::read_dir(&path).map_or(vec![path], |entries| entries.flat_map(|it| files_under(it.unwrap().path())).collect())
}

/// The first name of each path that starts at the crate's root, for a module that is `depth` levels below it.
fn parts_used(text: &str, depth: usize) -> Vec<&str> {
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    let paths = roots.iter().flat_map(|root| text.split(root.as_str()).skip(1));
    paths.map(|rest| &rest[..rest.find(|letter| !is_name(letter)).unwrap()]).collect()
}

#[test]
fn no_import_runs_from_a_lower_layer_to_a_higher_one() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut arrows = 0;
    for file in files_under(source.clone()).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let module = file.strip_prefix(&source).unwrap().with_extension("");
        let names: Vec<&str> = module.iter().map(|name| name.to_str().unwrap()).filter(|name| *name != "mod").collect();
        let own = layer_of(names[0]).unwrap_or_else(|| panic!("{} is in no layer", file.display()));
        // A name that the root exports again, or a group `crate::{…}`, would hide its layer, and is refused too.
        for part in parts_used(&fs::read_to_string(&file).unwrap(), names.len()) {
            assert!(layer_of(part).is_some_and(|used| used >= own), "{} uses `crate::{part}`", file.display());
            arrows += 1;
        }
    }
    assert!(arrows > 100);
}
