//! Opens a project, and builds, collects, runs and mutates it: typed requests in, typed events out.

mod build;
pub mod clean;
pub mod collection;
pub mod compare;
mod config;
pub mod covers;
pub mod doctor;
mod error;
mod events;
mod execution;
pub mod init;
mod language;
pub mod mutate;
mod project;
mod retry;
pub mod run;
mod selected;
pub mod state;
pub mod status;
pub mod stored;
mod user_paths;
mod versions;
pub mod watch;
mod wording;

pub use config::read_toml;
pub use error::{Error, Fault, Result};
pub use events::{Event, Events};
pub use project::{Lock, Options, Project, TestOptions};
pub use user_paths::Location;
pub use wording::{counted, parse_duration, printable};
