//! The formats by name.

use std::fmt;
use std::str::FromStr;

macro_rules! formats {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $word,)+
                })
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                match word {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(format!("{word:?} is not one of {}", [$($word),+].join(", "))),
                }
            }
        }
    };
}

formats! {
    /// A format of coverage or of kills.
    #[non_exhaustive]
    InputFormat {
        Lists = "lists",
        Matrix = "matrix",
        /// A matrix of hit counts, with or without names.
        Counts = "counts",
        Csv = "csv",
        Jsonl = "jsonl",
        Lcov = "lcov",
        Gcov = "gcov",
        Gcovr = "gcovr",
        LlvmCov = "llvm-cov",
        Cobertura = "cobertura",
        Jacoco = "jacoco",
        JacocoExec = "jacoco-exec",
        Teamscale = "teamscale",
        Gzoltar = "gzoltar",
        Faulttracer = "faulttracer",
        Pit = "pit",
        Major = "major",
        MutationElements = "mutation-testing-elements",
        Junit = "junit",
    }
}

formats! {
    /// The formats of foretest 0.1. The list is closed; [`InputFormat`] has them all.
    Format {
        Lists = "lists",
        Matrix = "matrix",
        Csv = "csv",
        Jsonl = "jsonl",
        Lcov = "lcov",
        Gcov = "gcov",
        Jacoco = "jacoco",
        Faulttracer = "faulttracer",
        Pit = "pit",
        Junit = "junit",
    }
}
