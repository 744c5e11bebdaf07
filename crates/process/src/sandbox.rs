//! Keeping a broken program from writing outside its folders, with Landlock.

use std::path::Path;

use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetError, RulesetStatus,
    Scope, path_beneath_rules,
};

use crate::Error;

const DEVICES: [&str; 8] = [
    "/dev/null",
    "/dev/zero",
    "/dev/full",
    "/dev/tty",
    "/dev/ptmx",
    "/dev/pts",
    "/dev/random",
    "/dev/urandom",
];

/// Runs `work` on a thread that, with all it starts, can write only below `folders` and can signal only
/// its own processes, as far as the kernel enforces that: see [`can_confine_writes`].
pub fn confine_writes<T: Send>(
    folders: &[&Path],
    work: impl FnOnce() -> T + Send,
) -> Result<T, Error> {
    let confined = || {
        restrict_thread(folders)
            .map(|_| work())
            .map_err(|error| Error::Sandbox(error.to_string()))
    };
    std::thread::scope(|scope| scope.spawn(confined).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Whether this kernel has Landlock turned on.
pub fn can_confine_writes() -> bool {
    let status = std::thread::spawn(|| restrict_thread(&[])).join();
    matches!(
        status,
        Ok(Ok(
            RulesetStatus::FullyEnforced | RulesetStatus::PartiallyEnforced
        ))
    )
}

fn restrict_thread(folders: &[&Path]) -> Result<RulesetStatus, RulesetError> {
    // Version 3 is the first with all of rename, link and truncate.
    let writes = AccessFs::from_write(ABI::V3);
    let status = Ruleset::default()
        .handle_access(writes)?
        .scope(Scope::from_all(ABI::V6) & Scope::Signal)?
        .create()?
        .add_rules(path_beneath_rules(folders, writes))?
        .add_rules(path_beneath_rules(
            DEVICES,
            AccessFs::WriteFile | AccessFs::Truncate,
        ))?
        .restrict_self()?;
    Ok(status.ruleset)
}
