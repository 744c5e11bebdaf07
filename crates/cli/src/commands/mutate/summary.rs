//! What `mutate` prints: the survivors, then the counts.

use std::path::Path;

use foretest_engine::Result;
use foretest_engine::mutate::{MutantReport, ReportedMutant};
use foretest_model::MutantStatus;
use foretest_process::shell_quote;

use crate::annotate::{Annotation, Severity, annotate};
use crate::args::Format;
use crate::output::{counted, print_json, print_line};

/// Longer code is cut in the list. The JSON and the page have it whole.
const CODE_COLUMNS: usize = 100;

#[derive(serde::Serialize)]
struct Summary<'a> {
    mutants: usize,
    killed: usize,
    survived: usize,
    not_built: usize,
    /// Among the killed.
    killed_by_unnamed: usize,
    survivors: Vec<Survivor<'a>>,
    /// Of mutants that were asked for by id.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    verdicts: Vec<Verdict<'a>>,
}

#[derive(serde::Serialize)]
struct Survivor<'a> {
    id: &'a str,
    file: &'a str,
    line: u32,
    operator: &'a str,
    original: &'a str,
    mutated: &'a str,
    reached: bool,
}

#[derive(serde::Serialize)]
struct Verdict<'a> {
    id: &'a str,
    status: &'static str,
    killers: Vec<&'a str>,
}

impl<'a> Summary<'a> {
    fn of(report: &'a MutantReport, with_verdicts: bool) -> Self {
        let survivor = |ReportedMutant {
                            mutant,
                            edit,
                            is_reached,
                        }: &'a ReportedMutant| Survivor {
            id: &mutant.id,
            file: &mutant.file,
            line: mutant.line,
            operator: &mutant.operator,
            original: &edit.original,
            mutated: &edit.mutated,
            reached: *is_reached,
        };
        let verdict = |ReportedMutant { mutant, .. }: &'a ReportedMutant| Verdict {
            id: &mutant.id,
            status: mutant.status.as_str(),
            killers: mutant
                .killers
                .iter()
                .map(|test| report.tests[test.index()].as_str())
                .collect(),
        };
        let killed_by_unnamed = report.count(MutantStatus::KilledByUnnamed);
        Self {
            mutants: report.mutants.len(),
            killed: report.count(MutantStatus::Killed) + killed_by_unnamed,
            survived: report.count(MutantStatus::Survived),
            not_built: report.count(MutantStatus::NotBuilt),
            killed_by_unnamed,
            survivors: report.survivors().into_iter().map(survivor).collect(),
            verdicts: report
                .mutants
                .iter()
                .filter(|_| with_verdicts)
                .map(verdict)
                .collect(),
        }
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (reached, title) in [
            (false, "No test reaches these:"),
            (true, "No test notices these:"),
        ] {
            let group: Vec<&Survivor> = self
                .survivors
                .iter()
                .filter(|one| one.reached == reached)
                .collect();
            lines.extend((!group.is_empty()).then(|| title.to_owned()));
            for Survivor {
                id,
                file,
                line,
                original,
                mutated,
                ..
            } in group
            {
                lines.push(format!(
                    "{file}:{line}: {}    --id {}",
                    change(original, mutated),
                    shell_quote(id)
                ));
            }
        }
        for Verdict {
            id,
            status,
            killers,
        } in &self.verdicts
        {
            let by = if killers.is_empty() {
                String::new()
            } else {
                format!(" by {}", killers.join(", "))
            };
            lines.push(format!("{id}: {status}{by}"));
        }
        let Self {
            killed,
            survived,
            not_built,
            killed_by_unnamed,
            ..
        } = self;
        let mut counts = format!(
            "{}: {killed} killed, {survived} survived, {not_built} not built",
            counted(self.mutants, "mutant")
        );
        if *killed_by_unnamed > 0 {
            counts += &format!(
                ". {killed_by_unnamed} of the killed have no named killer, and take no part in APFD"
            );
        }
        lines.push(counts);
        lines
    }
}

pub(super) fn print(report: &MutantReport, with_verdicts: bool, format: Format) -> Result<()> {
    let summary = Summary::of(report, with_verdicts);
    match format {
        Format::Json => print_json(&summary),
        Format::Text => print_line(&summary.lines().join("\n")),
    }
}

pub(super) fn annotate_survivors(root: &Path, report: &MutantReport, format: Format) -> Result<()> {
    let mut annotations = Vec::new();
    for one in report.survivors() {
        let ReportedMutant { mutant, edit, .. } = one;
        let change = change(&edit.original, &edit.mutated);
        annotations.push(Annotation {
            severity: Severity::Warning,
            file: Some(&mutant.file),
            line: Some(mutant.line),
            title: format!("A mutant survives: {}", one.why()),
            message: format!("{change}\nforetest mutate --id {}", shell_quote(&mutant.id)),
        });
    }
    annotate(root, &annotations, format)
}

/// The code before and after, on one line. Where that is long, it starts shortly before they differ.
fn change(original: &str, mutated: &str) -> String {
    let flat = |code: &str| -> Vec<char> {
        code.split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .chars()
            .collect()
    };
    let (original, mutated) = (flat(original), flat(mutated));
    let shared = original
        .iter()
        .zip(&mutated)
        .take_while(|(a, b)| a == b)
        .count();
    let start = if shared < CODE_COLUMNS * 3 / 4 {
        0
    } else {
        shared - CODE_COLUMNS / 4
    };
    let cut = |code: &[char]| {
        let shown: String = code[start..].iter().take(CODE_COLUMNS).collect();
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
        format!(
            "`{}{shown}{}`",
            ellipsis(start > 0),
            ellipsis(code.len() > start + CODE_COLUMNS)
        )
    };
    format!("{} → {}", cut(&original), cut(&mutated))
}
