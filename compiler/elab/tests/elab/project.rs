//! A project checks again only what an edit reaches, and gives what a fresh one would.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lfml_elab::{CheckedModule, Project, Surroundings};
use lfml_syntax::FileSystem;

#[derive(Default)]
struct Files {
    texts: BTreeMap<PathBuf, String>,
    /// How many more declarations may be checked.
    patience: Option<usize>,
}

impl Files {
    fn new(texts: &[(&str, &str)]) -> Files {
        Files { texts: texts.iter().map(|(name, text)| (name.into(), text.to_string())).collect(), patience: None }
    }
}

impl FileSystem for Files {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.texts.get(path).map(|text| text.clone().into_bytes()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.read(path).map(|_| path.into())
    }
}

impl Surroundings for Files {
    fn should_stop(&mut self) -> bool {
        self.patience = self.patience.map(|left| left.saturating_sub(1));
        self.patience == Some(0)
    }
}

fn check(project: &mut Project, files: &mut Files, name: &str) -> Rc<CheckedModule> {
    project.check(Path::new(name), files).unwrap().unwrap()
}

fn messages(project: &mut Project, files: &mut Files, name: &str) -> Vec<String> {
    let module = check(project, files, name);
    project.diagnostics(&module).into_iter().map(|diagnostic| diagnostic.message).collect()
}

const DIAMOND: [(&str, &str); 4] = [
    ("/base.lfml", "lf { tp : type. unit : tp. }\nval one = 1"),
    ("/left.lfml", "import \"base.lfml\"\ndatatype Left = Left of [tp]\nval left = one"),
    ("/right.lfml", "import \"base.lfml\"\nval right = one"),
    ("/top.lfml", "import \"left.lfml\"\nimport \"right.lfml\"\nval top = left + right"),
];

#[test]
fn an_edit_reaches_only_the_modules_that_import_it() {
    let (mut project, mut files) = (Project::for_editor(), Files::new(&DIAMOND));
    let before = DIAMOND.map(|(name, _)| check(&mut project, &mut files, name));
    files.texts.get_mut(Path::new("/left.lfml")).unwrap().push(' ');
    project.refresh(&mut files);
    let after = DIAMOND.map(|(name, _)| check(&mut project, &mut files, name));
    let kept: Vec<bool> = before.iter().zip(&after).map(|(old, new)| Rc::ptr_eq(old, new)).collect();
    assert_eq!(kept, [true, false, true, false]);
}

#[test]
fn a_configuration_resumes_at_the_file_that_changed() {
    let texts = [("/sources.cfg", "a.elf\nb.elf\n"), ("/a.elf", "tp : type."), ("/b.elf", "unit : tp.")];
    let (mut project, mut files) = (Project::for_editor(), Files::new(&texts));
    let members = |project: &mut Project, files: &mut Files| {
        ["/a.elf", "/b.elf"]
            .map(|name| project.check_member(Path::new("/sources.cfg"), Path::new(name), files))
            .map(|result| result.unwrap().unwrap())
    };
    let before = members(&mut project, &mut files);
    files.texts.insert("/b.elf".into(), "void : tp.".into());
    project.refresh(&mut files);
    let after = members(&mut project, &mut files);
    assert!(Rc::ptr_eq(&before[0], &after[0]) && !Rc::ptr_eq(&before[1], &after[1]));
    assert!(project.diagnostics(&after[1]).is_empty());
}

#[test]
fn a_check_may_be_interrupted_anywhere() {
    let mut interruptions = 0;
    for patience in 1..15 {
        let (mut project, mut files) = (Project::for_editor(), Files::new(&DIAMOND));
        files.patience = Some(patience);
        interruptions += usize::from(project.check(Path::new("/top.lfml"), &mut files).is_err());
        files.patience = None;
        assert_eq!(messages(&mut project, &mut files, "/top.lfml"), Vec::<String>::new());
    }
    assert!((5..14).contains(&interruptions));
}

#[test]
fn after_any_edits_the_diagnostics_are_those_of_a_fresh_project() {
    let choices: [(&str, &[&str]); 6] = [
        ("/sources.cfg", &["a.elf\nb.elf\n", "a.elf\n", "b.elf\na.elf\n"]),
        ("/a.elf", &["tp : type. one : tp.", "tp : type.", "tp : type. one : tp. two : tp.", "tp : typ"]),
        ("/b.elf", &["", "three : tp.", "good : tp -> type. good_one : good one."]),
        (
            "/base.lfml",
            &["import \"sources.cfg\"\nfun f : ![tp] -> Int | f [one] = 1", "fun f x = x", "import \"top.lfml\""],
        ),
        ("/other.lfml", &["import \"a.elf\"\nval p : [tp] = [one]", "import \"base.lfml\"\nval p = f", "val p = ("]),
        (
            "/top.lfml",
            &["import \"base.lfml\"\nimport \"other.lfml\"\nval it = (f, p)", "import \"base.lfml\"\nval it = f 1"],
        ),
    ];
    let (mut random, mut project) = (fastrand::Rng::with_seed(1), Project::for_editor());
    let mut files = Files::new(&choices.map(|(name, texts)| (name, texts[0])));
    for _ in 0..150 {
        let (name, texts) = choices[random.usize(..choices.len())];
        files.texts.insert(name.into(), texts[random.usize(..texts.len())].into());
        files.patience = Some(random.usize(1..20));
        project.refresh(&mut files);
        let _ = project.check(Path::new(choices[random.usize(3..6)].0), &mut files);
        files.patience = None;
        let root = choices[random.usize(3..6)].0;
        let fresh = messages(&mut Project::for_editor(), &mut files, root);
        let kept = messages(&mut project, &mut files, root);
        // Where a circle of imports is cut depends on where the check entered it.
        let is_circular = files.texts[Path::new("/base.lfml")].contains("top.lfml");
        assert!(kept == fresh || is_circular && !kept.is_empty(), "{root}: {kept:?} {fresh:?} {:?}", files.texts);
    }
}
