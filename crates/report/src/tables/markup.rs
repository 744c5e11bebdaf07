//! A table as the page's template wants it.

use foretest_evaluate::Verdict;
use serde::Serialize;

use super::{Table, Value};
use crate::wording::p_value;

/// With more columns, a table is set in smaller type.
const ROOMY_COLUMNS: usize = 13;

#[derive(Serialize)]
pub(crate) struct TableView {
    is_wide: bool,
    /// Empty if none has a heading.
    groups: Vec<Group>,
    columns: Vec<Cell>,
    rows: Vec<Row>,
    caption: String,
}

#[derive(Serialize)]
struct Group {
    heading: String,
    columns: usize,
}

#[derive(Serialize)]
struct Row {
    is_pooled: bool,
    cells: Vec<Cell>,
}

#[derive(Serialize)]
struct Cell {
    text: String,
    class: String,
    /// Shown under the pointer.
    hint: Option<String>,
}

impl Table {
    pub(crate) fn view(&self) -> TableView {
        let (mut groups, mut columns) = (Vec::new(), Vec::new());
        for (heading, names) in &self.groups {
            for (place, name) in names.iter().enumerate() {
                let text = if self.is_text(columns.len()) {
                    "text "
                } else {
                    ""
                };
                let starts = if place == 0 && !groups.is_empty() {
                    "starts "
                } else {
                    ""
                };
                columns.push(cell(&Value::text(name), &format!("{text}{starts}")));
            }
            groups.push(Group {
                heading: heading.clone(),
                columns: names.len(),
            });
        }
        if groups.iter().all(|group| group.heading.is_empty()) {
            groups.clear();
        }
        let row = |row: &super::Row| Row {
            is_pooled: row.is_pooled,
            cells: row
                .values
                .iter()
                .zip(&columns)
                .map(|(value, column)| cell(value, &column.class))
                .collect(),
        };
        TableView {
            is_wide: columns.len() > ROOMY_COLUMNS,
            rows: self.rows.iter().map(row).collect(),
            groups,
            columns,
            caption: self.caption.clone(),
        }
    }
}

/// `class` is that of the column.
fn cell(value: &Value, class: &str) -> Cell {
    let (text, kind, hint) = match value {
        Value::Text(text) | Value::Number(text) => (text.clone(), "", None),
        Value::Missing => ("–".to_owned(), "same", None),
        Value::Contest(contest) => {
            let (verdict, a12) = (contest.comparison.verdict(), contest.comparison.a12);
            let (kind, sign) = match verdict {
                Verdict::Better => ("better", '▲'),
                Verdict::Worse => ("worse", '▼'),
                Verdict::NoDifference => ("same", '○'),
            };
            let (p, holm_p) = (p_value(contest.comparison.p), p_value(contest.holm_p));
            let dagger = if contest.fails_holm() { "†" } else { "" };
            let hint = format!("{verdict}: p {p}, Holm-adjusted {holm_p}");
            (format!("{dagger}{sign} {a12:.2}"), kind, Some(hint))
        }
    };
    Cell {
        text,
        class: format!("{class}{kind}"),
        hint,
    }
}
