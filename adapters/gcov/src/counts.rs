//! The .gcda files that one test's processes write.
//!
//! `GCOV_PREFIX` sends them to a folder of the test's own. A process whose environment was cleared writes
//! beside the objects instead. Such *strays* can be claimed only by a test that ran alone.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use foretest_process::At;
use foretest_suite::Result;
use foretest_work_copy::remove_folder;

const TALLY: &str = "tally";

pub(crate) struct Counts {
    folder: PathBuf,
}

/// How many instrumented processes started, and how many of them ended in order.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) started: usize,
    pub(crate) ended: usize,
}

impl Counts {
    /// An empty folder for them.
    pub(crate) fn new(folder: PathBuf) -> Result<Self> {
        remove_folder(&folder)?;
        fs::create_dir_all(&folder).at(&folder)?;
        Ok(Self { folder })
    }

    pub(crate) fn prefix(&self) -> &Path {
        &self.folder
    }

    /// Moves the strays in with this test's own.
    pub(crate) fn claim_strays(&self, notes: &[PathBuf], stray_tally: &Path) -> Result<()> {
        let strays = self.folder.join("strays");
        fs::create_dir_all(&strays).at(&strays)?;
        for (index, notes) in notes.iter().enumerate() {
            let stray = notes.with_extension("gcda");
            if stray.exists() {
                fs::rename(&stray, strays.join(format!("{index}.gcda"))).at(&stray)?;
            }
        }
        Ok(fs::rename(stray_tally, strays.join(TALLY)).at(stray_tally)?)
    }

    pub(crate) fn tally(&self) -> Tally {
        let signs = [
            self.folder.join(TALLY),
            self.folder.join("strays").join(TALLY),
        ]
        .map(|file| fs::read(file).unwrap_or_default())
        .concat();
        let count = |sign: u8| signs.iter().filter(|&&other| other == sign).count();
        Tally {
            started: count(b'+'),
            ended: count(b'-'),
        }
    }

    /// The files that hold counts, each with the .gcno beside it that gcov needs. They may also be of objects
    /// that the test compiled itself. Those of the `ignored` objects are left out.
    pub(crate) fn files(&self, notes: &[PathBuf], ignored: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let notes_of = |file: &Path| match file.strip_prefix(self.folder.join("strays")) {
            Ok(stray) => notes
                .get(stray.file_stem()?.to_str()?.parse::<usize>().ok()?)
                .cloned(),
            Err(_) => Some(
                Path::new("/")
                    .join(file.strip_prefix(&self.folder).ok()?)
                    .with_extension("gcno"),
            ),
        };
        let mut files = Vec::new();
        for file in walkdir::WalkDir::new(&self.folder)
            .into_iter()
            .flatten()
            .map(walkdir::DirEntry::into_path)
        {
            let has_counts = file.extension().is_some_and(|ending| ending == "gcda")
                && file.metadata().is_ok_and(|meta| meta.len() > 0);
            if let Some(notes) = notes_of(&file)
                .filter(|notes| has_counts && !ignored.contains(notes) && notes.exists())
            {
                symlink(notes, file.with_extension("gcno")).at(&file)?;
                files.push(file);
            }
        }
        Ok(files)
    }
}

impl Drop for Counts {
    fn drop(&mut self) {
        let _ = remove_folder(&self.folder);
    }
}
