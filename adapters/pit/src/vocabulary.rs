//! PIT's words for operators and verdicts.

use foretest_model::MutantStatus;

/// The paper's eleven, by option and by class. PIT no longer has a name for this set.
pub(crate) const OPERATORS: [(&str, &str); 11] = [
    ("CONDITIONALS_BOUNDARY", "ConditionalsBoundaryMutator"),
    ("INCREMENTS", "IncrementsMutator"),
    ("INVERT_NEGS", "InvertNegsMutator"),
    ("MATH", "MathMutator"),
    ("NEGATE_CONDITIONALS", "NegateConditionalsMutator"),
    ("VOID_METHOD_CALLS", "VoidMethodCallMutator"),
    ("EMPTY_RETURNS", "EmptyObjectReturnValsMutator"),
    ("FALSE_RETURNS", "BooleanFalseReturnValsMutator"),
    ("NULL_RETURNS", "NullReturnValsMutator"),
    ("PRIMITIVE_RETURNS", "PrimitiveReturnsMutator"),
    ("TRUE_RETURNS", "BooleanTrueReturnValsMutator"),
];

pub(crate) fn simple_name(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}

/// The option's name for one of the eleven, or else the mutator's class.
pub(crate) fn operator(mutator: &str) -> String {
    let class = simple_name(mutator);
    OPERATORS
        .iter()
        .find(|(_, known)| *known == class)
        .map_or(class, |(option, _)| option)
        .to_owned()
}

/// `None` for a mutant that PIT did not finish.
pub(crate) fn status(word: &str) -> Option<MutantStatus> {
    match word {
        "KILLED" => Some(MutantStatus::Killed),
        "TIMED_OUT" | "MEMORY_ERROR" | "RUN_ERROR" => Some(MutantStatus::KilledByUnnamed),
        "SURVIVED" | "NO_COVERAGE" | "EQUIVALENT" => Some(MutantStatus::Survived),
        "NON_VIABLE" => Some(MutantStatus::NotBuilt),
        _ => None,
    }
}
