//! No child outlives foretest: not after Ctrl-C, and after `kill -9` only until the next command.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::family::Family;
use crate::{At, Command, Error};

static LIVE: Mutex<Vec<Family>> = Mutex::new(Vec::new());
static OWNER: OnceLock<String> = OnceLock::new();
static LAST_COMMAND: Mutex<Option<duct::Expression>> = Mutex::new(None);
static LAST_WORDS: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();
static CANCELLED: AtomicBool = AtomicBool::new(false);

/// The commands now running. The interrupt handler takes this lock for good, so that nothing starts
/// afterwards and no command that it ended is reported as having failed.
pub(crate) fn live() -> MutexGuard<'static, Vec<Family>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn new_mark() -> String {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let owner = OWNER.get().map_or("", String::as_str);
    format!(
        "{owner}{}-{}.",
        std::process::id(),
        NEXT.fetch_add(1, Ordering::Relaxed)
    )
}

/// On Ctrl-C, TERM or HUP: ends every running command, then dies of the same signal.
pub fn end_children_on_interrupt() -> std::io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let families = live();
            LAST_WORDS.get().inspect(|say| say());
            families.iter().for_each(Family::end);
            if let Some(command) = &*LAST_COMMAND.lock().unwrap_or_else(PoisonError::into_inner) {
                let _ = command.run();
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
    Ok(())
}

/// Has an interrupt run this before foretest dies: for ending work that is not foretest's child.
pub fn run_on_interrupt(program: &str, args: &[String]) {
    let command = duct::cmd(program, args);
    *LAST_COMMAND.lock().unwrap_or_else(PoisonError::into_inner) = Some(command);
}

/// Has an interrupt call this first, while the commands still run. It must start none.
pub fn on_interrupt(last_words: impl Fn() + Send + Sync + 'static) {
    LAST_WORDS.get_or_init(|| Box::new(last_words));
}

/// Ends the commands under way. They, and all that start before [`resume_commands`], give an error,
/// so that none is taken for a test or a build that failed.
pub fn cancel_commands() {
    let families = live();
    CANCELLED.store(true, Ordering::SeqCst);
    families
        .iter()
        .filter(|family| !family.outlives_cancel)
        .for_each(Family::end);
}

pub fn resume_commands() {
    CANCELLED.store(false, Ordering::SeqCst);
}

pub fn is_cancelled() -> bool {
    CANCELLED.load(Ordering::SeqCst)
}

pub(crate) fn check_not_cancelled(command: &Command) -> std::io::Result<()> {
    if is_cancelled() && !command.outlives_cancel {
        return Err(std::io::Error::other("the run was cancelled"));
    }
    Ok(())
}

/// Marks later commands as belonging to `folder`, and ends those that a killed foretest left there.
/// The caller holds the folder's lock, so no living foretest owns them.
pub fn adopt_state_folder(folder: &Path) -> Result<(), Error> {
    if OWNER.get().is_some() {
        return Ok(());
    }
    let identity = folder.metadata().at(folder)?;
    let path = blake3::hash(folder.as_os_str().as_encoded_bytes()).to_hex();
    let owner = format!("{}:{}:", identity.ino(), &path[..16]);
    Family {
        leader: None,
        mark: owner.clone(),
        outlives_cancel: false,
    }
    .end();
    OWNER.get_or_init(|| owner);
    Ok(())
}
