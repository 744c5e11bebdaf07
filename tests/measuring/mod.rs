//! Coverage and mutants. One file a behaviour.
