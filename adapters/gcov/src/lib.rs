//! Per-test coverage of C projects, from gcc's gcov or clang's `llvm-cov gcov`.

mod counts;
mod flow;
mod gcov;
mod llvm_cov;
mod objects;
mod records;
mod report;
mod suite;

pub use suite::GcovSuite;
