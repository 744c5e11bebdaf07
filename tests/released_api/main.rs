//! A program that uses every public item of the first release, with the signature that it had then.
//! It has only to compile. Never edit it to make it compile: mend the library.

#![allow(deprecated, unused, clippy::all, mismatched_lifetime_syntaxes)]

mod c_build;
mod c_mutants;
mod c_syntax;
mod changes;
mod evaluate;
mod faulttracer;
mod formats;
mod gcov;
mod jacoco;
mod java_build;
mod model;
mod pit;
mod prioritize;
mod process;
mod report;
mod store;
mod suite;
mod triage;

fn main() {}
