//! A table as plain data, from which its HTML, CSV and LaTeX are all made.

pub(crate) mod factors;
pub(crate) mod facts;
mod latex;
mod markup;
pub(crate) mod verdicts;

use foretest_formats::spreadsheet_safe;

pub(crate) use latex::LATEX_PREAMBLE;
pub(crate) use markup::TableView;

use crate::analysis::Contest;

#[derive(Clone)]
pub(crate) enum Value {
    Text(String),
    Number(String),
    Contest(Contest),
    Missing,
}

impl Value {
    pub(crate) fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub(crate) fn number(number: Option<impl ToString>) -> Self {
        number.map_or(Self::Missing, |number| Self::Number(number.to_string()))
    }

    /// An APFD or APFDc.
    pub(crate) fn score(score: Option<f64>) -> Self {
        Self::number(score.map(|score| format!("{score:.3}")))
    }
}

pub(crate) struct Row {
    pub(crate) values: Vec<Value>,
    /// Whether it sums up the rows above.
    pub(crate) is_pooled: bool,
}

pub(crate) struct Table {
    pub(crate) title: String,
    pub(crate) caption: String,
    /// Runs of columns, each under a heading that may be empty.
    groups: Vec<(String, Vec<String>)>,
    pub(crate) rows: Vec<Row>,
}

impl Table {
    /// `columns` are the first ones, which stand under no heading.
    pub(crate) fn new(title: impl ToString, caption: impl ToString, columns: &[&str]) -> Self {
        let table = Self {
            title: title.to_string(),
            caption: caption.to_string(),
            groups: Vec::new(),
            rows: Vec::new(),
        };
        table.group("", columns)
    }

    pub(crate) fn group(
        mut self,
        heading: impl ToString,
        columns: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        let columns: Vec<String> = columns
            .into_iter()
            .map(|column| column.to_string())
            .collect();
        if !columns.is_empty() {
            self.groups.push((heading.to_string(), columns));
        }
        self
    }

    pub(crate) fn push(&mut self, values: impl IntoIterator<Item = Value>, is_pooled: bool) {
        self.rows.push(Row {
            values: values.into_iter().collect(),
            is_pooled,
        });
    }

    fn columns(&self) -> impl Iterator<Item = (&str, &str)> {
        self.groups.iter().flat_map(|(heading, columns)| {
            columns
                .iter()
                .map(|column| (heading.as_str(), column.as_str()))
        })
    }

    fn is_text(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| matches!(row.values.get(column), Some(Value::Text(_))))
    }

    pub(crate) fn csv(&self) -> String {
        let header = self
            .columns()
            .map(|(heading, column)| format!("{heading} {column}").trim().to_owned())
            .collect();
        let cell = |value: &Value| match value {
            Value::Text(text) => spreadsheet_safe(text).into_owned(),
            Value::Number(number) => number.clone(),
            Value::Contest(Contest { comparison, .. }) => {
                format!("{} ({:.2})", comparison.verdict(), comparison.a12)
            }
            Value::Missing => String::new(),
        };
        csv([header].into_iter().chain(
            self.rows
                .iter()
                .map(|row| row.values.iter().map(cell).collect()),
        ))
    }
}

pub(crate) fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    rows.into_iter().for_each(|row| {
        writer
            .write_record(row)
            .expect("writing to memory cannot fail")
    });
    String::from_utf8(writer.into_inner().expect("writing to memory cannot fail"))
        .expect("the cells are UTF-8")
}
