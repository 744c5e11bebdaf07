//! Lays files over those of the last build, and takes them away again before the next.
//!
//! They go in the build's own folders, because tests find resources and other files from where their classes
//! are. Each original is kept, and a journal that is written first says where, so a crash loses nothing.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use foretest_process::At;
use foretest_suite::ProjectResult;
use foretest_work_copy::remove_folder;

use crate::wire;

const FOLDER: &str = "overlay";
/// Line N has the path of the file whose original, if there was one, is kept under the name N.
const JOURNAL: &str = "journal";

pub(super) struct Overlay {
    folder: PathBuf,
    /// `None` for a file that is taken away.
    files: BTreeMap<PathBuf, Option<Vec<u8>>>,
}

/// Leaves the outputs of the last build as it made them, with their times.
pub(crate) fn undo(scratch: &Path) -> ProjectResult<()> {
    let folder = scratch.join(FOLDER);
    let journal = folder.join(JOURNAL);
    let records = if journal.exists() {
        wire::read(&journal)?
    } else {
        Vec::new()
    };
    for (number, record) in records.iter().enumerate() {
        let (path, original) = (Path::new(&record[0]), folder.join(number.to_string()));
        match record.get(1).map(String::as_str) {
            Some("new") => remove(path)?,
            _ if original.exists() => fs::rename(&original, path).at(path)?,
            _ => {}
        }
    }
    Ok(remove_folder(&folder)?)
}

fn remove(path: &Path) -> ProjectResult<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Ok(Err(error).at(path)?),
        _ => Ok(()),
    }
}

impl Overlay {
    /// After [`undo`].
    pub(super) fn new(scratch: &Path) -> Self {
        Self {
            folder: scratch.join(FOLDER),
            files: BTreeMap::new(),
        }
    }

    pub(super) fn set(&mut self, path: PathBuf, content: Option<Vec<u8>>) -> ProjectResult<()> {
        if !self.files.contains_key(&path) {
            fs::create_dir_all(&self.folder).at(&self.folder)?;
            let journal = self.folder.join(JOURNAL);
            let line = wire::line([
                &path.to_string_lossy()[..],
                if path.exists() { "kept" } else { "new" },
            ]);
            let opened = File::options().create(true).append(true).open(&journal);
            opened
                .and_then(|mut file| file.write_all(line.as_bytes()))
                .at(&journal)?;
            if path.exists() {
                let original = self.folder.join(self.files.len().to_string());
                fs::hard_link(&path, &original)
                    .or_else(|_| fs::rename(&path, &original))
                    .at(&original)?;
            }
        }
        self.write(&path, content.as_deref())?;
        self.files.insert(path, content);
        Ok(())
    }

    /// Never writes into the old file, which is also the original that is kept.
    fn write(&self, path: &Path, content: Option<&[u8]>) -> ProjectResult<()> {
        let Some(content) = content else {
            return remove(path);
        };
        let (draft, parent) = (self.folder.join("draft"), path.with_file_name(""));
        fs::create_dir_all(&parent).at(&parent)?;
        fs::write(&draft, content).at(&draft)?;
        Ok(fs::rename(&draft, path).at(path)?)
    }

    /// Puts back what has been cleared away together with the files that tests left.
    pub(super) fn restore(&self) -> ProjectResult<()> {
        let differs =
            |(path, content): &(&PathBuf, &Option<Vec<u8>>)| fs::read(path).ok() != **content;
        self.files
            .iter()
            .filter(differs)
            .try_for_each(|(path, content)| self.write(path, content.as_deref()))
    }
}
