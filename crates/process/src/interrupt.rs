//! No child outlives foretest: not after Ctrl-C, and after `kill -9` only until the next command.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::family::Family;
use crate::{At, Error};

static LIVE: Mutex<Vec<Family>> = Mutex::new(Vec::new());
static OWNER: OnceLock<String> = OnceLock::new();
static LAST_COMMAND: Mutex<Option<std::process::Command>> = Mutex::new(None);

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
            families.iter().for_each(Family::end);
            if let Some(command) = &mut *LAST_COMMAND.lock().unwrap_or_else(PoisonError::into_inner)
            {
                let _ = command.status();
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
    Ok(())
}

/// Has an interrupt run this before foretest dies: for ending work that is not foretest's child.
pub fn run_on_interrupt(program: &str, args: &[String]) {
    let mut command = std::process::Command::new(program);
    command.args(args);
    *LAST_COMMAND.lock().unwrap_or_else(PoisonError::into_inner) = Some(command);
}

/// Marks later commands as belonging to `folder`, and ends those that a killed foretest left there.
/// The caller holds the folder's lock, so no living foretest owns them.
pub fn adopt_state_folder(folder: &Path) -> Result<(), Error> {
    let identity = folder.metadata().at(folder)?;
    let path = blake3::hash(folder.as_os_str().as_encoded_bytes()).to_hex();
    let owner = format!("{}:{}:", identity.ino(), &path[..16]);
    Family {
        leader: None,
        mark: owner.clone(),
    }
    .end();
    OWNER.get_or_init(|| owner);
    Ok(())
}
