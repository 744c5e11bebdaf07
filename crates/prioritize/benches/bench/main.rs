//! The tables of docs/performance.md and docs/strategies.md. Arguments name the parts to run.

#[path = "../../tests/shared/corpus.rs"]
mod corpus;
#[path = "../../tests/exact/definition.rs"]
mod definition;
mod generated;
mod quality;
mod scale;
mod speed;
mod timing;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let parts = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => vec!["speed", "kernels", "limits", "threads", "scale"],
        ["one", subject, strategy] => return speed::one(subject, strategy),
        ["one-size", kind, tests, units, strategy] => {
            return scale::one_size(
                kind,
                tests.parse().unwrap(),
                units.parse().unwrap(),
                strategy,
            );
        }
        parts => parts.to_vec(),
    };
    for part in parts {
        match part {
            "speed" => speed::ratios(),
            "kernels" => speed::kernels(),
            "limits" => speed::limits(),
            "threads" => speed::threads(),
            "scale" => scale::table(),
            "quality" => quality::table(),
            _ => {
                eprintln!(
                    "there is no part {part:?}: choose from speed, kernels, limits, threads, scale, quality"
                );
                return ExitCode::from(2);
            }
        }
        println!();
    }
    ExitCode::SUCCESS
}
