//! Why a strategy cannot order a suite.

/// Why a strategy cannot order a suite.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("there is no strategy {name:?}: choose from {}", crate::Strategy::names().join(", "))]
    UnknownStrategy { name: String },
    #[error("{text:?} is not a strength: give a whole number from 1, as in ccc:2")]
    BadStrength { text: String },
    #[error("{strategy} has no strength: leave it out, or choose ccc or ccc-search")]
    NoStrength { strategy: &'static str },
    #[error("strength {strength} is more than the number of units, {units}: choose a lower one")]
    StrengthAboveUnits { strength: usize, units: usize },
    #[error(
        "exact {strategy} on {tests} tests and {columns} distinct units would need {estimate}: \
         use method granularity or a lower strength"
    )]
    TooBig {
        strategy: crate::Strategy,
        tests: usize,
        columns: usize,
        estimate: String,
    },
    #[error("there is no kernel {name:?}: choose avx512, avx2 or portable")]
    UnknownKernel { name: String },
    #[error("this processor cannot run the {name} kernel: choose {best}")]
    UnsupportedKernel {
        name: &'static str,
        best: crate::Kernel,
    },
    #[error("there are {costs} costs for {tests} tests: give one for each")]
    CostCount { costs: usize, tests: usize },
    #[error("test {place} costs {cost}: a cost is a finite number from 0")]
    BadCost { place: usize, cost: f64 },
    #[error("{units} units are more than the {limit} that can be ordered: use method granularity")]
    TooManyUnits { units: usize, limit: usize },
}

impl Error {
    /// Whether the request was wrong, rather than the data.
    pub fn is_usage(&self) -> bool {
        !matches!(
            self,
            Self::CostCount { .. } | Self::BadCost { .. } | Self::TooManyUnits { .. }
        )
    }
}
