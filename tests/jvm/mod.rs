//! Maven, Gradle and the test frameworks of the JVM. One file a behaviour.

mod affected;
mod cases;
mod forks;
mod gradle;
mod kotlin;
mod mutant_limits;
mod plain_javac;
mod quick_path;
mod small_project;
mod surefire_settings;
mod turns;
