//! Opens a project, and builds, collects, runs and mutates it: typed requests in, typed events out.

pub mod build;
pub mod collection;
mod config;
pub mod doctor;
mod error;
mod events;
pub mod init;
mod language;
pub mod mutate;
mod project;
pub mod ranking;
pub mod sharing;
pub mod state;
pub mod stored;
pub mod testing;
pub mod versions;
mod wording;

pub use config::read_toml;
pub use error::{Error, Fault, Result};
pub use events::{Event, Events};
pub use project::{Lock, Options, Project, TestOptions};
pub use wording::{counted, parse_duration};
