//! What the commands take from the engine's project.

pub(crate) use foretest_engine::Project;
pub(crate) use foretest_engine::stored::DEFAULT_SNAPSHOT;
