//! Plots as SVG, in Okabe and Ito's colours. A label or a dash pattern always says what a colour says.

mod boxes;
mod curves;

pub(crate) use boxes::box_plot;
pub(crate) use curves::curve_plot;

use crate::html::escaped;

const INK: &str = "#1c2228";
const GRID: &str = "#dfe3e7";
const COLOURS: [&str; 8] = [
    "#0072b2", "#56b4e9", "#e69f00", "#d55e00", "#009e73", "#cc79a7", "#555555", "#000000",
];

/// The width of one facet's plotting area, and of the gap after it.
const FACET_WIDTH: f64 = 250.0;
const GAP: f64 = 28.0;

/// One strategy's part of a facet.
pub(crate) struct Series<T> {
    pub(crate) name: String,
    /// Picks the colour and the dashes, so that a strategy looks the same in every plot.
    pub(crate) style: usize,
    pub(crate) data: T,
}

/// One of the plots that stand side by side in a figure.
pub(crate) struct Facet<T> {
    pub(crate) title: String,
    pub(crate) series: Vec<Series<T>>,
}

fn colour(style: usize) -> &'static str {
    COLOURS[style % COLOURS.len()]
}

/// The style and name of each series in any facet, once.
fn all_series<T>(facets: &[Facet<T>]) -> Vec<(usize, &str)> {
    let mut all: Vec<_> = facets
        .iter()
        .flat_map(|facet| &facet.series)
        .map(|s| (s.style, s.name.as_str()))
        .collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// A drawing under way.
#[derive(Default)]
struct Svg(String);

impl Svg {
    fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        self.0 += &format!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#,
            escaped(text)
        );
    }

    fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), stroke: &str, width: f64) {
        self.0 += &format!(
            r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{stroke}" stroke-width="{width}"/>"#
        );
    }

    /// A standalone image under `title`, which is cut to fit.
    fn finish(self, title: &str, width: f64, height: f64) -> String {
        let room = (width / 8.0) as usize;
        let shown = match title.char_indices().nth(room) {
            Some((end, _)) => format!("{}…", &title[..end]),
            None => title.to_owned(),
        };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"system-ui, DejaVu Sans, sans-serif\" font-size=\"11\" \
             fill=\"{INK}\"><title>{}</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\
             <text x=\"4\" y=\"16\" font-size=\"13\" font-weight=\"600\">{}</text>{}</svg>\n",
            escaped(title),
            escaped(&shown),
            self.0,
        )
    }
}
