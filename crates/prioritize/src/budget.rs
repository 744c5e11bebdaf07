//! Refusing at once what could not be finished. Estimates come from sizes, never from a clock.

use crate::merged::Merged;
use crate::{Error, Strategy};

const MAX_SECONDS: f64 = 120.0;
const MAX_BYTES: f64 = 4e9;

/// What one ordering would take.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub seconds: f64,
    pub bytes: f64,
}

impl Estimate {
    pub(crate) fn check(self, strategy: Strategy, matrix: &Merged) -> Result<(), Error> {
        let estimate = if self.seconds > MAX_SECONDS {
            format!(
                "{} an ordering, where the limit is {MAX_SECONDS} seconds",
                duration(self.seconds)
            )
        } else if self.bytes > MAX_BYTES {
            format!(
                "about {:.1} GB of memory, where the limit is {} GB",
                self.bytes / 1e9,
                MAX_BYTES / 1e9
            )
        } else {
            return Ok(());
        };
        Err(Error::TooBig {
            strategy,
            tests: matrix.tests(),
            columns: matrix.columns.len(),
            estimate,
        })
    }
}

fn duration(seconds: f64) -> String {
    let units = [
        ("years", 31_557_600.0),
        ("days", 86_400.0),
        ("hours", 3600.0),
        ("minutes", 60.0),
    ];
    let (name, length) = units
        .into_iter()
        .find(|(_, length)| seconds >= 2.0 * length)
        .unwrap_or(("seconds", 1.0));
    match seconds / length {
        ..1e6 => format!("about {:.0} {name}", seconds / length),
        _ => "over a million years".to_owned(),
    }
}
