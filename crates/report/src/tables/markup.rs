//! A table as HTML.

use foretest_evaluate::Verdict;

use super::{Table, Value};
use crate::html::escaped;
use crate::wording::p_value;

/// With more columns, a table is set in smaller type.
const ROOMY_COLUMNS: usize = 13;

impl Table {
    pub(crate) fn html(&self) -> String {
        let starts = self
            .groups
            .iter()
            .enumerate()
            .flat_map(|(group, (_, columns))| (0..columns.len()).map(move |c| c == 0 && group > 0));
        let class = |(column, starts)| {
            format!(
                "{}{}",
                if self.is_text(column) { "text " } else { "" },
                if starts { "starts " } else { "" }
            )
        };
        let classes: Vec<String> = starts.enumerate().map(class).collect();
        let mut html = format!(
            "<div class=\"scroll\"><table{}><thead>",
            if classes.len() > ROOMY_COLUMNS {
                " class=\"wide\""
            } else {
                ""
            }
        );
        if self.groups.iter().any(|(heading, _)| !heading.is_empty()) {
            html += "<tr>";
            for (heading, columns) in &self.groups {
                let starts = if heading.is_empty() {
                    ""
                } else {
                    " class=\"starts\""
                };
                html += &format!(
                    "<th colspan=\"{}\"{starts}>{}</th>",
                    columns.len(),
                    escaped(heading)
                );
            }
            html += "</tr>";
        }
        html += "<tr>";
        html.extend(
            self.columns().zip(&classes).map(|((_, column), class)| {
                format!("<th class=\"{class}\">{}</th>", escaped(column))
            }),
        );
        html += "</tr></thead>\n<tbody>\n";
        for row in &self.rows {
            html += if row.is_pooled {
                "<tr class=\"pooled\">"
            } else {
                "<tr>"
            };
            html.extend(
                row.values
                    .iter()
                    .zip(&classes)
                    .map(|(value, class)| cell(value, class)),
            );
            html += "</tr>\n";
        }
        html + &format!(
            "</tbody></table></div>\n<p class=\"caption\">{}</p>\n",
            escaped(&self.caption)
        )
    }
}

fn cell(value: &Value, class: &str) -> String {
    match value {
        Value::Text(text) | Value::Number(text) => {
            format!("<td class=\"{class}\">{}</td>", escaped(text))
        }
        Value::Missing => format!("<td class=\"{class}same\">–</td>"),
        Value::Contest(contest) => {
            let (verdict, a12) = (contest.comparison.verdict(), contest.comparison.a12);
            let (kind, sign) = match verdict {
                Verdict::Better => ("better", '▲'),
                Verdict::Worse => ("worse", '▼'),
                Verdict::NoDifference => ("same", '○'),
            };
            let hint = format!(
                "{verdict}: p {}, Holm-adjusted {}",
                p_value(contest.comparison.p),
                p_value(contest.holm_p)
            );
            let dagger = if contest.fails_holm() { "†" } else { "" };
            format!(
                "<td class=\"{class}{kind}\" title=\"{}\">{dagger}{sign} {a12:.2}</td>",
                escaped(&hint)
            )
        }
    }
}
