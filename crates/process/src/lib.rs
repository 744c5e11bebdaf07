//! Running commands under time-outs and limits. It knows no language.

mod capture;
mod command;
mod family;
mod interrupt;
mod launch;
mod released;
mod running;
mod sandbox;
mod threads;

pub use command::{Command, Limits, find_program, shell_quote};
pub use family::MARK;
pub use foretest_system::{At, Error};
pub use interrupt::{
    adopt_state_folder, cancel_commands, end_children_on_interrupt, is_cancelled, on_interrupt,
    resume_commands, run_on_interrupt,
};
#[allow(deprecated)]
pub use released::{Backup, Entry, Tree, WorkCopy, normalize, remove_folder};
pub use running::{Daemons, Ending, Finished, Running};
pub use sandbox::{can_confine_writes, confine_writes};
pub use threads::on_threads;
