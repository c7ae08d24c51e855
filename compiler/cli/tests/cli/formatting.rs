//! `lfml fmt`

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Project, files_under, repository};

#[test]
fn the_library_and_the_examples_are_formatted() {
    let folders = [repository("stdlib/modules"), repository("examples")];
    Project::new().lfml(&["fmt", "--check", folders[0].to_str().unwrap(), folders[1].to_str().unwrap()]).success();
}

#[test]
fn check_points_at_the_first_difference_and_changes_nothing() {
    let project = Project::new().file("deep/a.lfml", "val x = 1\nval y=2\n").file(".hidden/b.lfml", "val");
    project.lfml(&["fmt", "--check"]).expect_error(1, "deep/a.lfml:2:6");
    assert_eq!(project.read("deep/a.lfml"), "val x = 1\nval y=2\n");
    project.lfml(&["fmt"]).success();
    assert_eq!(project.read("deep/a.lfml"), "val x = 1\nval y = 2\n");
    project.lfml(&["fmt", "--check"]).success();
}

#[test]
fn a_syntax_error_spares_its_file_and_the_others_are_formatted() {
    let project = Project::new().file("a.lfml", "val  x = (").file("b.lfml", "val  x = 1");
    project.lfml(&["fmt"]).expect_error(1, "a.lfml:1:10");
    assert_eq!([project.read("a.lfml"), project.read("b.lfml")], ["val  x = (", "val x = 1\n"]);
}

#[test]
fn line_endings_permissions_and_links_survive() {
    let project = Project::new().file("real.lfml", "\u{feff}val x=1\r\nval y=2");
    fs::set_permissions(project.path("real.lfml"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.lfml", project.path("link.lfml")).unwrap();
    project.lfml(&["fmt", "link.lfml"]).success();
    assert_eq!(project.read("real.lfml"), "\u{feff}val x = 1\r\nval y = 2\r\n");
    assert_eq!(fs::metadata(project.path("real.lfml")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(project.path("link.lfml").is_symlink());
}

#[test]
fn a_dash_formats_standard_input() {
    assert_eq!(Project::new().lfml_with_input(&["fmt", "-"], "fun f(x,y)=x").success(), "fun f (x, y) = x\n");
}

#[test]
fn the_core_is_unchanged() {
    let project = Project::copy_of("examples/stlc");
    for file in files_under(&project.path("")).iter().filter(|file| file.extension().is_some_and(|end| end == "lfml")) {
        let words = fs::read_to_string(file).unwrap().replace("\n  ", " ").replace(" => ", "\n=>\n");
        fs::write(file, words).unwrap();
    }
    let core = || project.lfml(&["build", "main.lfml", "--emit", "core"]).success();
    let before = core();
    project.lfml(&["fmt", "--check"]).rejection();
    project.lfml(&["fmt"]).success();
    assert!(core() == before);
}

#[test]
fn the_bytes_of_a_legacy_encoding_survive() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let project = Project::new().file("a.LFML", b"val x=1 (* \xcf\xf0\xe8 *)").file("b.lfml", utf16("\u{feff}val é=1"));
    project.lfml(&["fmt"]).success();
    assert_eq!(fs::read(project.path("a.LFML")).unwrap(), b"val x = 1 (* \xcf\xf0\xe8 *)\n");
    assert_eq!(fs::read(project.path("b.lfml")).unwrap(), utf16("\u{feff}val é = 1\n"));
    project.file("mixed.lfml", b"val x=1 (* \xc3\xa9 \xe9 *)").lfml(&["fmt"]).expect_error(2, "encoding");
}
