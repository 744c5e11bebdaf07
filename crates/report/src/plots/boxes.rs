//! Box plots: a row a strategy, with its quartiles, median and mean.

use foretest_evaluate::Summary;

use super::{FACET_WIDTH, Facet, GAP, GRID, INK, Svg, all_series, colour};

const LEFT: f64 = 80.0;
const TOP: f64 = 42.0;
const ROW: f64 = 21.0;

/// The facets share one scale, which `axis` names.
pub(crate) fn box_plot(title: &str, axis: &str, facets: &[Facet<Summary>]) -> String {
    let rows = all_series(facets);
    let summaries = || {
        facets
            .iter()
            .flat_map(|facet| &facet.series)
            .map(|series| &series.data)
    };
    let ticks = ticks(
        summaries().map(|s| s.minimum).fold(1.0, f64::min),
        summaries().map(|s| s.maximum).fold(0.0, f64::max),
    );
    let (low, high, bottom) = (
        ticks[0],
        ticks[ticks.len() - 1],
        TOP + ROW * rows.len() as f64,
    );
    let middle = |row: usize| TOP + ROW * (row as f64 + 0.5);
    let mut svg = Svg::default();
    rows.iter()
        .enumerate()
        .for_each(|(row, (_, name))| svg.text((LEFT - 8.0, middle(row) + 4.0), "end", name));
    for (column, facet) in facets.iter().enumerate() {
        let left = LEFT + column as f64 * (FACET_WIDTH + GAP + 12.0);
        let x = |value: f64| left + FACET_WIDTH * (value - low) / (high - low);
        svg.text(
            (left + FACET_WIDTH / 2.0, TOP - 7.0),
            "middle",
            &facet.title,
        );
        svg.text((left + FACET_WIDTH / 2.0, bottom + 29.0), "middle", axis);
        for &tick in &ticks {
            svg.line((x(tick), TOP), (x(tick), bottom), GRID, 1.0);
            svg.text((x(tick), bottom + 14.0), "middle", &format!("{tick:.2}"));
        }
        for series in &facet.series {
            let row = rows
                .iter()
                .position(|(style, _)| *style == series.style)
                .unwrap_or(0);
            draw_box(
                &mut svg,
                &series.data,
                &x,
                middle(row),
                colour(series.style),
            );
        }
    }
    svg.finish(
        title,
        LEFT + facets.len() as f64 * (FACET_WIDTH + GAP + 12.0) - 22.0,
        bottom + 38.0,
    )
}

fn draw_box(svg: &mut Svg, summary: &Summary, x: &dyn Fn(f64) -> f64, y: f64, colour: &str) {
    let Summary {
        count,
        mean,
        median,
        lower_quartile,
        upper_quartile,
        ..
    } = *summary;
    svg.0 += &format!(
        "<g><title>mean {mean:.4}, median {median:.4}, quartiles {lower_quartile:.4} and {upper_quartile:.4}, \
         {count} orderings</title>"
    );
    for (quartile, whisker, extreme) in [
        (lower_quartile, summary.lower_whisker, summary.minimum),
        (upper_quartile, summary.upper_whisker, summary.maximum),
    ] {
        svg.line((x(quartile), y), (x(whisker), y), INK, 1.0);
        svg.line((x(whisker), y - 3.0), (x(whisker), y + 3.0), INK, 1.0);
        if extreme != whisker {
            svg.0 += &format!(r#"<circle cx="{:.1}" cy="{y:.1}" r="1.6"/>"#, x(extreme));
        }
    }
    let (left, width, top) = (
        x(lower_quartile),
        x(upper_quartile) - x(lower_quartile),
        y - 7.0,
    );
    svg.0 += &format!(
        r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="14" fill="{colour}" fill-opacity="0.55" stroke="{colour}"/>"#
    );
    svg.line((x(median), top), (x(median), top + 14.0), INK, 2.0);
    svg.0 += &format!(
        r##"<path d="M{:.1} {y:.1}m-4 0l4-4 4 4-4 4z" fill="#fff" stroke="{INK}"/></g>"##,
        x(mean)
    );
}

/// Two to eight round values from at most `low` to at least `high`, which lie between 0 and 1.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let span = |step: &u32| {
        let first = ((low * 100.0 / f64::from(*step)).floor() as u32).min(100 / step - 1);
        first..=((high * 100.0 / f64::from(*step)).ceil() as u32).clamp(first + 1, 100 / step)
    };
    let step = [1, 2, 5, 10]
        .into_iter()
        .find(|step| span(step).count() <= 8)
        .unwrap_or(20);
    span(&step)
        .map(|tick| f64::from(tick * step) / 100.0)
        .collect()
}
