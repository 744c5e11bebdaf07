//! Researchers' files, and the study. One file a behaviour.

mod cases;
mod jacoco_exec;
mod reading;
mod real_reports;
mod time;
