//! The .gcda files that one test's processes write.
//!
//! `GCOV_PREFIX` sends them to a folder of the test's own. A process whose environment was cleared writes
//! beside the objects instead. Such *strays* can be claimed only by a test that ran alone.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use foretest_process::At;
use foretest_suite::ProjectResult;
use foretest_work_copy::remove_folder;
use walkdir::WalkDir;

const TALLY: &str = "tally";
const STRAY_TALLY: &str = "stray-tally";

/// A folder for the counts of one test at a time.
pub(crate) struct Counts {
    folder: PathBuf,
}

pub(crate) struct CountsFile {
    pub(crate) counts: PathBuf,
    /// The .gcno of its object.
    pub(crate) notes: PathBuf,
}

/// What runtime.c noted of the instrumented processes.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) started: usize,
    /// Those that ended in order.
    pub(crate) ended: usize,
    /// One of them wrote its counts elsewhere, or could not write them.
    pub(crate) lost_counts: bool,
}

impl Tally {
    pub(crate) fn in_folder(folder: &Path) -> Self {
        let mut tally = Self::default();
        for file in [TALLY, STRAY_TALLY].map(|name| folder.join(name)) {
            let Ok(meta) = file.metadata() else { continue };
            let signs = fs::read(file).unwrap_or_default();
            let count = |sign: u8| signs.iter().filter(|&&other| other == sign).count();
            tally.started += count(b'+');
            tally.ended += count(b'-');
            tally.lost_counts |= meta.permissions().mode() & 0o100 != 0;
        }
        tally
    }
}

impl Counts {
    pub(crate) fn new(folder: PathBuf) -> ProjectResult<Self> {
        remove_folder(&folder)?;
        fs::create_dir_all(&folder).at(&folder)?;
        Ok(Self { folder })
    }

    pub(crate) fn prefix(&self) -> &Path {
        &self.folder
    }

    /// Moves the strays of these objects in with this test's own.
    pub(crate) fn claim_strays<'a>(
        &self,
        notes: impl Iterator<Item = &'a PathBuf>,
        stray_tally: &Path,
    ) -> ProjectResult<()> {
        for stray in notes
            .map(|notes| notes.with_extension("gcda"))
            .filter(|stray| stray.exists())
        {
            let claimed = self
                .folder
                .join("strays")
                .join(stray.strip_prefix("/").unwrap_or(&stray));
            fs::create_dir_all(claimed.with_file_name(""))
                .and_then(|()| fs::rename(&stray, &claimed))
                .at(&stray)?;
        }
        Ok(fs::rename(stray_tally, self.folder.join(STRAY_TALLY)).at(stray_tally)?)
    }

    /// What the last test left in the folder.
    pub(crate) fn contents(&self) -> Contents {
        let mut contents = Contents::default();
        let strays = self.folder.join("strays");
        let entries = WalkDir::new(&self.folder).min_depth(1).contents_first(true);
        for entry in entries.into_iter().flatten() {
            let is_folder = entry.file_type().is_dir();
            let path = entry.into_path();
            if is_folder {
                if contents
                    .files
                    .last()
                    .is_none_or(|file| !file.starts_with(&path))
                {
                    contents.unused_folders.push(path);
                }
                continue;
            }
            if path.extension().is_some_and(|ending| ending == "gcda")
                && let Ok(from_root) = path
                    .strip_prefix(&strays)
                    .or(path.strip_prefix(&self.folder))
            {
                let notes = Path::new("/").join(from_root).with_extension("gcno");
                contents.counts.push(CountsFile {
                    counts: path.clone(),
                    notes,
                });
            }
            contents.files.push(path);
        }
        contents
    }
}

#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) counts: Vec<CountsFile>,
    files: Vec<PathBuf>,
    /// Inner ones first.
    unused_folders: Vec<PathBuf>,
}

impl Contents {
    /// Removes the files, and the folders that the test did not use. The next will probably need the
    /// others, and making them costs as much as a tiny test.
    pub(crate) fn remove(&self) -> ProjectResult<()> {
        for file in &self.files {
            fs::remove_file(file).at(file)?;
        }
        for folder in &self.unused_folders {
            fs::remove_dir(folder).at(folder)?;
        }
        Ok(())
    }
}
