//! Detection curves: the share of faults found against the share of tests run.

use super::{Facet, GAP, GRID, Svg, all_series, colour};

const LEFT: f64 = 58.0;
const TOP: f64 = 44.0;
const LEGEND_WIDTH: f64 = 132.0;
const DASHES: [&str; 8] = [
    "none",
    "9 3",
    "4 3",
    "9 3 2 3",
    "14 4",
    "6 2 2 2 2 2",
    "2 3",
    "2 7",
];

/// Each series holds shares at even steps from no tests to all. A facet is `width` wide.
pub(crate) fn curve_plot(title: &str, facets: &[Facet<Vec<f64>>], width: f64) -> String {
    let (height, mut svg) = (width * 0.7, Svg::default());
    let y = |share: f64| TOP + height * (1.0 - share);
    let left = |column: usize| LEFT + column as f64 * (width + GAP);
    svg.0 += &format!(
        r#"<text transform="translate(14 {:.1}) rotate(-90)" text-anchor="middle">Faults detected</text>"#,
        y(0.5)
    );
    for (column, facet) in facets.iter().enumerate() {
        let x = |share: f64| left(column) + width * share;
        svg.text((x(0.5), TOP - 9.0), "middle", &facet.title);
        svg.text((x(0.5), y(0.0) + 30.0), "middle", "Tests run");
        for percent in [0, 25, 50, 75, 100] {
            let (share, label) = (f64::from(percent) / 100.0, format!("{percent}%"));
            svg.line((x(share), y(0.0)), (x(share), y(1.0)), GRID, 1.0);
            svg.line((x(0.0), y(share)), (x(1.0), y(share)), GRID, 1.0);
            svg.text(
                (x(share), y(0.0) + 15.0),
                if percent == 100 { "end" } else { "middle" },
                &label,
            );
            if column == 0 {
                svg.text((LEFT - 5.0, y(share) + 4.0), "end", &label);
            }
        }
        for series in facet.series.iter().rev() {
            let (shares, last) = (&series.data, series.data.len().saturating_sub(1));
            let is_corner =
                |&step: &usize| step == 0 || step == last || shares[step - 1] != shares[step + 1];
            let corners = (0..shares.len()).filter(is_corner);
            stroke(
                &mut svg,
                series.style,
                corners.map(|step| (x(step as f64 / last as f64), y(shares[step]))),
            );
        }
    }
    let (legend, rows) = (left(facets.len()) - 14.0, all_series(facets));
    for (row, (style, name)) in rows.iter().enumerate() {
        let middle = TOP + 8.0 + 19.0 * row as f64;
        stroke(
            &mut svg,
            *style,
            [(legend, middle), (legend + 34.0, middle)].into_iter(),
        );
        svg.text((legend + 40.0, middle + 4.0), "start", name);
    }
    svg.finish(
        title,
        legend + LEGEND_WIDTH,
        f64::max(y(0.0) + 40.0, TOP + 19.0 * rows.len() as f64),
    )
}

fn stroke(svg: &mut Svg, style: usize, points: impl Iterator<Item = (f64, f64)>) {
    let points: Vec<String> = points.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    // Past the eighth strategy, each colour meets another pattern.
    let (colour, dashes) = (
        colour(style),
        DASHES[(style + style / DASHES.len()) % DASHES.len()],
    );
    svg.0 += &format!(
        r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}"/>"#,
        points.join(" ")
    );
}
