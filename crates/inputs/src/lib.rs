//! Coverage and kills from the user's files or from the store, and the requests that need nothing more:
//! [`order`], [`evaluate`], [`import`] and [`export`]. It prints nothing.

mod costs;
mod error;
pub mod evaluate;
pub mod export;
pub mod import;
mod input;
mod java_tools;
mod levels;
pub mod order;
mod ordering;
mod reader;
pub mod stored;

pub use costs::durations;
pub use error::{Error, Result};
pub use input::Input;
pub use levels::Grouping;
pub use ordering::{Plan, StrategyChoice, StrategyOptions, kernel};
pub use reader::{FileOptions, Reader};
