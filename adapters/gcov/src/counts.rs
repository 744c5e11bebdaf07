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

    /// The files that hold counts.
    pub(crate) fn files(&self) -> Vec<CountsFile> {
        let has_counts = |entry: &walkdir::DirEntry| {
            entry
                .path()
                .extension()
                .is_some_and(|ending| ending == "gcda")
                && entry.metadata().is_ok_and(|meta| meta.len() > 0)
        };
        let strays = self.folder.join("strays");
        let with_notes = |counts: PathBuf| {
            let from_root = counts
                .strip_prefix(&strays)
                .or(counts.strip_prefix(&self.folder))
                .ok()?;
            let notes = Path::new("/").join(from_root).with_extension("gcno");
            Some(CountsFile { counts, notes })
        };
        let entries = WalkDir::new(&self.folder)
            .into_iter()
            .flatten()
            .filter(has_counts);
        entries
            .filter_map(|entry| with_notes(entry.into_path()))
            .collect()
    }

    /// Removes the files, and the folders that the last test did not use. The next will probably need the
    /// others, and making them costs as much as a tiny test.
    pub(crate) fn clear(&self) -> ProjectResult<()> {
        let mut last_file = PathBuf::new();
        for entry in WalkDir::new(&self.folder)
            .min_depth(1)
            .contents_first(true)
            .into_iter()
            .flatten()
        {
            if !entry.file_type().is_dir() {
                fs::remove_file(entry.path()).at(entry.path())?;
                last_file = entry.into_path();
            } else if !last_file.starts_with(entry.path()) {
                fs::remove_dir(entry.path()).at(entry.path())?;
            }
        }
        Ok(())
    }
}
