//! A table as LaTeX.

use foretest_evaluate::Verdict;

use super::{Row, Table, Value};

pub(crate) const LATEX_PREAMBLE: &str =
    "% For \\input in a document with \\usepackage{booktabs,graphicx,amssymb}.\n";

const SHRINK_TO_FIT: &str = r"\resizebox{\ifdim\width>\textwidth\textwidth\else\width\fi}{!}";

/// A float cannot break across pages, so a long table becomes several.
const ROWS_A_PAGE: usize = 40;

impl Table {
    pub(crate) fn latex(&self, label: &str) -> String {
        let mut latex = String::new();
        for (part, rows) in self.rows.chunks(ROWS_A_PAGE).enumerate() {
            let caption = match part {
                0 => format!(
                    "\\caption{{{}. {}}}\\label{{tab:{label}}}",
                    escaped(&self.title),
                    escaped(&self.caption)
                ),
                _ => format!("\\caption{{{}, continued.}}", escaped(&self.title)),
            };
            latex += &format!(
                "\n\\begin{{table*}}[tp]\n\\centering\\small\n{caption}\n{SHRINK_TO_FIT}{{%\n"
            );
            latex += &self.tabular(rows);
            latex += "}\n\\end{table*}\n";
        }
        latex
    }

    fn tabular(&self, rows: &[Row]) -> String {
        let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
        let alignment: String = (0..self.columns().count())
            .map(|column| if self.is_text(column) { 'l' } else { 'r' })
            .collect();
        let mut latex = format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
        if self.groups.iter().any(|(heading, _)| !heading.is_empty()) {
            let span = |(heading, columns): &(String, Vec<String>)| {
                format!(
                    "\\multicolumn{{{}}}{{c}}{{{}}}",
                    columns.len(),
                    escaped(heading)
                )
            };
            latex += &line(self.groups.iter().map(span).collect());
        }
        latex += &line(self.columns().map(|(_, column)| escaped(column)).collect());
        latex += "\\midrule\n";
        latex.extend(rows.iter().map(|row| {
            line(
                row.values
                    .iter()
                    .map(|value| cell(value, row.is_pooled))
                    .collect(),
            )
        }));
        latex + "\\bottomrule\n\\end{tabular}"
    }
}

fn cell(value: &Value, is_pooled: bool) -> String {
    match value {
        Value::Text(text) if is_pooled => format!("\\textbf{{{}}}", escaped(text)),
        Value::Text(text) | Value::Number(text) => escaped(text),
        Value::Missing => "--".to_owned(),
        Value::Contest(contest) => {
            let sign = match contest.comparison.verdict() {
                Verdict::Better => '▲',
                Verdict::Worse => '▼',
                Verdict::NoDifference => '○',
            };
            escaped(&format!(
                "{}{sign} {:.2}",
                if contest.fails_holm() { "†" } else { "" },
                contest.comparison.a12
            ))
        }
    }
}

fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => safe.extend(['\\', c]),
            '[' | ']' | '*' => safe.extend(['{', c, '}']),
            '\\' => safe += "\\textbackslash{}",
            '^' => safe += "\\textasciicircum{}",
            '~' => safe += "\\textasciitilde{}",
            '<' => safe += "\\textless{}",
            '>' => safe += "\\textgreater{}",
            '|' => safe += "\\textbar{}",
            '▲' => safe += "$\\blacktriangle$",
            '▼' => safe += "$\\blacktriangledown$",
            '○' => safe += "$\\circ$",
            '†' => safe += "$\\dagger$",
            '±' => safe += "$\\pm$",
            c if c.is_control() => safe.push(' '),
            c => safe.push(c),
        }
    }
    safe
}
