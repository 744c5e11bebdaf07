//! How an error is shown, and the exit code that goes with it.

use std::process::ExitCode;

use foretest_engine::{Error, Fault};

pub(crate) fn report(failure: &Error) -> ExitCode {
    let hint = if failure.is_missing_program() {
        ". `foretest doctor` says how to get it"
    } else {
        ""
    };
    crate::progress::say(&format!("error: {failure}{hint}"));
    ExitCode::from(match failure.fault() {
        Fault::Usage => 2,
        Fault::Input => 3,
        Fault::Build => 4,
    })
}
