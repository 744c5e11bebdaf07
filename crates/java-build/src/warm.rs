//! JVMs that are started before they are needed: while the compiler works, or between the runs of `watch`.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use foretest_process::{Command, Daemons};
use foretest_suite::ProjectResult;

use crate::jvm::Jvm;

static KEEPS_WARM: AtomicBool = AtomicBool::new(false);
static DAEMONS: Mutex<Vec<Daemons>> = Mutex::new(Vec::new());

/// A JVM that has compiled before.
pub(crate) static COMPILER: Slot = Slot::new();
/// A test JVM that has loaded none of the project's classes.
pub(crate) static SPARE: Slot = Slot::new();

/// Many runs will follow in this process. From now on a compiler, a spare test JVM and Gradle's daemon stay ready
/// between them. The first two exit with this process.
pub fn keep_warm() {
    KEEPS_WARM.store(true, Ordering::Relaxed);
}

pub(crate) fn is_wanted() -> bool {
    KEEPS_WARM.load(Ordering::Relaxed)
}

/// Ends them, unless they are to be kept warm.
pub(crate) fn keep_daemons(daemons: Daemons) {
    if is_wanted() {
        DAEMONS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(daemons);
    }
}

/// How a JVM is started. One that was started otherwise cannot stand in for it.
#[derive(Clone, PartialEq)]
pub(crate) struct Launch {
    command: Command,
    /// Changes with the jars that it opens as it starts.
    version: String,
    /// A work copy that is made anew has a new folder by the old name.
    folder: Option<(u64, Option<std::time::SystemTime>)>,
}

impl Launch {
    pub(crate) fn new(command: Command, version: &str) -> Self {
        let folder = command.folder().and_then(|folder| folder.metadata().ok());
        Self {
            command,
            version: version.to_owned(),
            folder: folder.map(|meta| (meta.ino(), meta.created().ok())),
        }
    }

    pub(crate) fn start(&self, logs: &Path) -> ProjectResult<Jvm> {
        Jvm::start(&self.command, logs)
    }
}

/// Holds one waiting JVM.
pub(crate) struct Slot(Mutex<Option<(Launch, Jvm)>>);

impl Slot {
    const fn new() -> Self {
        Self(Mutex::new(None))
    }

    fn lock(&self) -> MutexGuard<'_, Option<(Launch, Jvm)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts such a JVM and sends it `records`, unless one is waiting. If it does not start, that shows when
    /// it is needed.
    pub(crate) fn fill(&self, launch: Launch, logs: &Path, records: &str) {
        let started = || {
            let mut jvm = Jvm::start(&launch.command.clone().outlive_cancel(), logs).ok()?;
            jvm.send(records);
            Some(jvm)
        };
        if let Some(jvm) = self.take(&launch).or_else(started) {
            self.put(launch, jvm);
        }
    }

    pub(crate) fn take(&self, launch: &Launch) -> Option<Jvm> {
        let (_, mut jvm) = self.lock().take_if(|(waiting, _)| waiting == launch)?;
        jvm.is_alive().then_some(jvm)
    }

    pub(crate) fn put(&self, launch: Launch, jvm: Jvm) {
        self.clear();
        *self.lock() = Some((launch, jvm));
    }

    pub(crate) fn clear(&self) {
        if let Some((_, mut jvm)) = self.lock().take() {
            jvm.kill();
        }
    }
}
