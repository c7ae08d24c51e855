//! From a file's path to its checked module.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lfml_elab::{CheckedModule, Interrupted, Project, Surroundings};
use lfml_format::Language;
use lfml_syntax::FileSystem;

use crate::documents::Documents;
use crate::inbox::Inbox;

/// How many folders up a Twelf file's `sources.cfg` is looked for.
const CONFIGURATION_DEPTH: usize = 3;

/// The editor, as a check sees it.
pub struct Editor<'a> {
    pub documents: Documents<'a>,
    pub inbox: Inbox,
}

impl FileSystem for Editor<'_> {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.documents.read(path)
    }

    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.documents.canonical(path)
    }
}

impl Surroundings for Editor<'_> {
    fn should_stop(&mut self) -> bool {
        self.inbox.should_stop()
    }
}

impl Editor<'_> {
    /// A Twelf file seldom stands alone, so it is checked through the `sources.cfg` that lists it, if one does. The
    /// result is good until the project checks or drops anything else.
    pub fn check(&mut self, project: &mut Project, path: &Path) -> Result<Option<Rc<CheckedModule>>, Interrupted> {
        if Language::of(path) != Some(Language::Signature) {
            return Ok(project.check(path, self)?.ok());
        }
        let configurations =
            path.ancestors().skip(1).take(CONFIGURATION_DEPTH).map(|folder| folder.join("sources.cfg"));
        for configuration in configurations.chain([path.into()]) {
            if let Some(module) = project.check_member(&configuration, path, self)? {
                return Ok(Some(module));
            }
        }
        Ok(None)
    }

    /// Runs `inside` on the project as it would be if these files, by canonical path, had these texts.
    pub fn try_out<T>(
        &mut self,
        project: &mut Project,
        texts: impl IntoIterator<Item = (PathBuf, String)>,
        inside: impl FnOnce(&mut Self, &mut Project) -> T,
    ) -> T {
        self.documents.trial = texts.into_iter().collect();
        project.refresh(self);
        let result = inside(self, project);
        self.documents.trial.clear();
        result
    }
}
