//! The page for one ordering: its detection curve against those of others.

use crate::html::{Block, Document};
use crate::plots::{Facet, Series, curve_plot};
use crate::tables::{Table, Value};

/// An ordering, or the mean of several.
#[derive(Clone, Debug, PartialEq)]
pub struct Contender {
    pub name: String,
    pub apfd: f64,
    pub apfdc: Option<f64>,
    /// The share of faults detected at even steps from no tests to all.
    pub curve: Vec<f64>,
}

/// `setting` says what the orderings are of and what judges them.
pub fn ordering_page(
    setting: &str,
    ordering: &Contender,
    default: &Contender,
    random: &Contender,
) -> String {
    let reached = |contender: &Contender| format!("{:.0}%", 100.0 * (1.0 - contender.apfd));
    let headline = format!(
        "The average fault is found after {} of the tests.",
        reached(ordering)
    );
    let rivals = format!(
        "The suite's default order takes {}, and a random order {}.",
        reached(default),
        reached(random)
    );
    let caption = "APFD is the area under the curve. APFDc weighs each test by its cost and each fault by its severity.";
    let mut table = Table::new("Scores", caption, &["Order", "APFD", "APFDc"]);
    let mut series = Vec::new();
    for (
        style,
        Contender {
            name,
            apfd,
            apfdc,
            curve,
        },
    ) in [(0, ordering), (2, default), (6, random)]
    {
        table.push(
            [
                Value::text(name),
                Value::score(Some(*apfd)),
                Value::score(*apfdc),
            ],
            style == 0,
        );
        series.push(Series {
            name: name.clone(),
            style,
            data: curve.clone(),
        });
    }
    let plot = curve_plot(
        "Fault detection",
        &[Facet {
            title: String::new(),
            series,
        }],
        560.0,
    );
    let document = Document {
        title: "One test ordering",
        setting: setting.to_owned(),
        headline,
        advice: rivals,
        top: vec![Block::Figures(vec![plot]), Block::Table(table.view())],
        sections: Vec::new(),
    };
    document.html()
}
