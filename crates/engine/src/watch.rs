//! Running again at each saved edit. A new edit cancels the run under way.

use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::sync::mpsc;

use foretest_changes::is_leftover;
use foretest_process::{cancel_commands, is_cancelled, resume_commands};
use foretest_system::At;
use foretest_work_copy::FileKind;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
use rustix::io::Errno;

use crate::error::{Error, Result};
use crate::project::Project;
use crate::run::{Request, Verdict, run};
use crate::versions::{self, Hashes};

/// An editor saves in several steps, and git switches many files: this long a silence ends an edit.
const QUIET: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 25_000_000,
};

pub enum Round<'a> {
    /// With the first file that has changed since the last round.
    Started(Option<&'a str>),
    Verdict(&'a Verdict),
    Failed(&'a Error),
}

/// `open` opens the project anew for each round, since its settings may change. Edits to `own_files`,
/// which the front end writes, start none. It returns only with an error of the watching or of `show`.
pub fn watch(
    open: impl Fn() -> Result<Project>,
    request: &Request,
    own_files: &[PathBuf],
    mut show: impl FnMut(Round) -> Result<()>,
) -> Result<()> {
    let project = open()?;
    project.language()?.keep_warm();
    let mut watcher = Watcher::new(project, own_files)?;
    let (edits, edited) = mpsc::channel();
    std::thread::spawn(move || {
        loop {
            let edit = watcher.next_edit();
            let is_last = edit.is_err();
            cancel_commands();
            if edits.send(edit).is_err() || is_last {
                return;
            }
        }
    });
    let mut changed: Option<String> = None;
    loop {
        resume_commands();
        show(Round::Started(changed.as_deref()))?;
        let result = open()
            .and_then(|project| run(&project, request, |verdict| show(Round::Verdict(verdict))));
        if let Some(error) = result.err().filter(|_| !is_cancelled()) {
            show(Round::Failed(&error))?;
        }
        for edit in edited.recv().into_iter().chain(edited.try_iter()) {
            changed = Some(edit?);
        }
    }
}

struct Watcher {
    project: Project,
    inotify: OwnedFd,
    /// From the project's root.
    own_files: Vec<PathBuf>,
    files: Hashes,
}

impl Watcher {
    fn new(project: Project, own_files: &[PathBuf]) -> Result<Self> {
        let inotify =
            inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).at(&project.root)?;
        let inside = |file: &PathBuf| {
            Some(
                foretest_work_copy::resolve(file)
                    .ok()?
                    .strip_prefix(&project.root)
                    .ok()?
                    .to_owned(),
            )
        };
        let own_files = own_files.iter().filter_map(inside).collect();
        let mut watcher = Self {
            project,
            inotify,
            own_files,
            files: Hashes::new(),
        };
        watcher.files = watcher.scan()?;
        Ok(watcher)
    }

    /// Waits until a file's content has changed, and names it.
    fn next_edit(&mut self) -> Result<String> {
        loop {
            // The first scan also finds what was written to a new folder before that was watched.
            let files = self.scan()?;
            let differs = |path: &&String| files.get(*path) != self.files.get(*path);
            if let Some(path) = files.keys().chain(self.files.keys()).find(differs).cloned() {
                self.files = files;
                return Ok(path);
            }
            self.has_events(None)?;
            while self.has_events(Some(&QUIET))? {}
        }
    }

    /// Watches every folder, and returns the files whose edits count.
    fn scan(&self) -> Result<Hashes> {
        let tree = self.project.scan()?;
        let kinds = WatchFlags::CLOSE_WRITE
            | WatchFlags::CREATE
            | WatchFlags::DELETE
            | WatchFlags::MOVE
            | WatchFlags::ATTRIB;
        for folder in tree
            .folders()
            .iter()
            .map(|folder| tree.root.join(folder))
            .chain([tree.root.clone()])
        {
            if inotify::add_watch(&self.inotify, &folder, kinds) == Err(Errno::NOSPC) {
                return Err(Error::file(
                    &folder,
                    "there are too many folders to watch. Raise fs.inotify.max_user_watches, or add some to `ignore` in foretest.toml",
                ));
            }
        }
        let ignored = |path: &str| tree.git_ignores(path);
        let mut files = versions::hashes(&tree);
        files.retain(|path, _| {
            FileKind::of(path) != FileKind::EditorFile
                && !is_leftover(path, &ignored)
                && !self.own_files.iter().any(|own| own.as_os_str() == &**path)
        });
        Ok(files)
    }

    /// Waits for events, at most for `patience`, and discards them.
    fn has_events(&self, patience: Option<&Timespec>) -> Result<bool> {
        let ready = rustix::io::retry_on_intr(|| {
            poll(&mut [PollFd::new(&self.inotify, PollFlags::IN)], patience)
        });
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let mut events = inotify::Reader::new(&self.inotify, &mut buffer);
        while events.next().is_ok() {}
        Ok(ready.at(&self.project.root)? > 0)
    }
}
