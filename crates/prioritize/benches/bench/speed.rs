//! One ordering on one thread, against the direct definitions and outside peers; then kernels and threads.

use std::collections::HashMap;
use std::process::{Command, ExitCode};
use std::time::Instant;

use foretest_model::CoverageMatrix;
use foretest_prioritize::probe::{Probe, probes};
use foretest_prioritize::{Kernel, Options, Prepared};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::timing::{figure, least_ms, on_threads, ordering_ms};
use crate::{corpus, definition, generated};

const LARGE: &[&str] = &["sir-grep", "jsoup", "jsprit"];

/// Our strategy, the variable with a peer's command, the peer's strategy, and the subjects.
const RACES: [(&str, &str, &str, &[&str]); 7] = [
    ("ccc", "AUTHORS", "ccc", LARGE),
    ("additional", "OCP", "additional", LARGE),
    ("ccc:2", "OCP", "additional", LARGE),
    (
        "ccc:2",
        "AUTHORS",
        "ccc:2",
        &["sir-gzip", "sir-grep/method"],
    ),
    ("ccc:3", "AUTHORS", "ccc:2", &["sir-grep/method"]),
    ("art", "AUTHORS", "art", &["sir-grep"]),
    ("search", "AUTHORS", "search", &["sir-grep"]),
];

/// The direct definition is left out where it would take more steps than this.
const DIRECT_STEPS: f64 = 1e10;

/// A subject of the corpus, by statement unless named `subject/granularity`; without a corpus, a generated one.
fn load(subject: &str) -> (String, CoverageMatrix) {
    let (name, granularity) = subject.split_once('/').unwrap_or((subject, "statement"));
    let (name, matrix) = match (corpus::folder(), granularity) {
        (Some(_), _) => (
            format!("{name} {granularity}s"),
            corpus::matrix(name, granularity),
        ),
        (None, "statement") => ("generated".to_owned(), generated::matrix(800, 3000)),
        (None, _) => ("generated".to_owned(), generated::matrix(400, 150)),
    };
    (
        format!("{name}, {} × {}", matrix.rows().len(), matrix.units()),
        matrix,
    )
}

pub(crate) fn ratios() {
    println!(
        "| Strategy | Input | ms | Direct ms | Ratio | Peer | Peer ms | Ratio |\n|---|---|--:|--:|--:|---|--:|--:|"
    );
    let (mut peer_times, mut done) = (HashMap::new(), Vec::new());
    for (strategy, peer, peer_strategy, subjects) in RACES {
        for subject in subjects {
            let (name, matrix) = load(subject);
            if done.contains(&(strategy, peer, name.clone())) {
                continue;
            }
            done.push((strategy, peer, name.clone()));
            let ours = ordering_ms(&matrix, strategy, Kernel::default());
            let against = |ms: Option<f64>| {
                ms.map_or(" | ".to_owned(), |ms| {
                    format!("{} | {}×", figure(ms), figure(ms / ours))
                })
            };
            let theirs = *peer_times
                .entry((peer, peer_strategy, name.clone()))
                .or_insert_with(|| peer_ms(peer, peer_strategy, &matrix));
            let peer = theirs.map_or(String::new(), |_| format!("{peer} `{peer_strategy}`"));
            println!(
                "| `{strategy}` | {name} | {} | {} | {peer} | {} |",
                figure(ours),
                against(direct_ms(&matrix, strategy)),
                against(theirs)
            );
        }
    }
}

fn direct_ms(matrix: &CoverageMatrix, strategy: &str) -> Option<f64> {
    let parsed: foretest_prioritize::Strategy = strategy.parse().unwrap();
    let combinations: f64 = (0..parsed.strength().unwrap_or(1))
        .map(|k| (matrix.units() - k) as f64 / (k + 1) as f64)
        .product();
    let rows = definition::table(matrix);
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    if strategy == "art" {
        let rows: Vec<Vec<bool>> = rows.into_iter().flatten().collect();
        return Some(least_ms(|| definition::art(&rows, &mut rng)));
    }
    (parsed.is_greedy() && rows.len().pow(2) as f64 / 2.0 * combinations <= DIRECT_STEPS).then(
        || {
            least_ms(|| {
                let mut greedy = definition::Greedy::new(&rows, parsed, None);
                for _ in &rows {
                    let allowed = greedy.allowed();
                    greedy.pick(allowed[rng.random_range(0..allowed.len())]);
                }
            })
        },
    )
}

/// Runs `COMMAND STRATEGY FILE`, where FILE is a 0/1 matrix; its last line is the milliseconds of one ordering.
fn peer_ms(variable: &str, strategy: &str, matrix: &CoverageMatrix) -> Option<f64> {
    let command = std::env::var(variable)
        .ok()
        .filter(|command| !command.is_empty())?;
    let line = |row: Vec<bool>| {
        row.into_iter()
            .map(|value| b'0' + u8::from(value))
            .chain([b'\n'])
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        definition::table(matrix)
            .into_iter()
            .flatten()
            .flat_map(line)
            .collect::<Vec<u8>>(),
    )
    .unwrap();
    let output = Command::new("sh")
        .args(["-c", &format!("{command} \"$@\""), variable, strategy])
        .arg(file.path())
        .output()
        .unwrap();
    let ms = String::from_utf8_lossy(&output.stdout)
        .lines()
        .last()
        .and_then(|line| line.trim().parse().ok());
    assert!(
        output.status.success() && ms.is_some(),
        "{variable} gave no time for {strategy}: {output:?}"
    );
    ms
}

pub(crate) fn kernels() {
    let names: Vec<String> = Kernel::available()
        .map(|kernel| format!("{kernel} ms"))
        .collect();
    println!(
        "| Strategy | Input | {} |\n|---|---|{}",
        names.join(" | "),
        "--:|".repeat(names.len())
    );
    let on_grep =
        ["additional", "ccc", "ccc:2", "art", "search"].map(|strategy| (strategy, "sir-grep"));
    let on_methods =
        ["ccc:3", "ccc-search", "ccc-search:2"].map(|strategy| (strategy, "sir-grep/method"));
    for (strategy, subject) in on_grep.into_iter().chain(on_methods) {
        let (name, matrix) = load(subject);
        let times: Vec<String> = Kernel::available()
            .map(|kernel| figure(ordering_ms(&matrix, strategy, kernel)))
            .collect();
        println!("| `{strategy}` | {name} | {} |", times.join(" | "));
    }
}

pub(crate) fn limits() {
    const TIMES: usize = 200;
    println!("| Kernel | Loop | GB/s | Limit | GB/s | Share |\n|---|---|--:|---|--:|--:|");
    for kernel in Kernel::available() {
        for Probe {
            name,
            limit_name,
            bytes,
            work,
            limit,
        } in probes(kernel)
        {
            let [ours, limit] = [work, limit].map(|mut run| {
                (TIMES * bytes) as f64 / 1e6 / least_ms(|| (0..TIMES).for_each(|_| run()))
            });
            println!(
                "| {kernel} | `{name}` | {ours:.0} | {limit_name} | {limit:.0} | {:.0}% |",
                100.0 * ours / limit
            );
        }
    }
}

/// By the clock on the wall, so it needs two idle cores.
pub(crate) fn threads() {
    println!(
        "| Strategy | Input | Orderings | 1 thread, s | 2 threads, s | Ratio |\n|---|---|--:|--:|--:|--:|"
    );
    let (grep, large) = (
        load("sir-grep"),
        (
            "generated, 2500 × 10000".to_owned(),
            generated::matrix(2500, 10_000),
        ),
    );
    for (strategy, (name, matrix), count) in [
        ("additional", &grep, 1000),
        ("ccc", &grep, 1000),
        ("ccc:2", &large, 1),
    ] {
        let seconds = |threads| {
            let start = Instant::now();
            on_threads(threads, || {
                Prepared::new(matrix, strategy.parse().unwrap(), &Options::default())
                    .unwrap()
                    .orders(0, 0..count)
            });
            start.elapsed().as_secs_f64()
        };
        let [one, two] = (0..5).fold([f64::MAX; 2], |[one, two], _| {
            [one.min(seconds(1)), two.min(seconds(2))]
        });
        println!(
            "| `{strategy}` | {name} | {count} | {} | {} | {:.2}× |",
            figure(one),
            figure(two),
            one / two
        );
    }
}

/// One strategy on one subject, for a profiler.
pub(crate) fn one(subject: &str, strategy: &str) -> ExitCode {
    let (name, matrix) = load(subject);
    println!(
        "{strategy} on {name}: {} ms",
        figure(ordering_ms(&matrix, strategy, Kernel::default()))
    );
    ExitCode::SUCCESS
}
