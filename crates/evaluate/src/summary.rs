//! A sample in a few numbers: what a box plot shows.

/// Quartiles are interpolated as R and NumPy do by default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    pub count: usize,
    pub mean: f64,
    /// The sample standard deviation; 0 for one value.
    pub deviation: f64,
    pub minimum: f64,
    /// The least value within 1.5 interquartile ranges of the box.
    pub lower_whisker: f64,
    pub lower_quartile: f64,
    pub median: f64,
    pub upper_quartile: f64,
    pub upper_whisker: f64,
    pub maximum: f64,
}

impl Summary {
    /// `None` for an empty sample.
    pub fn of(sample: &[f64]) -> Option<Self> {
        let mut sorted = sample.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (&minimum, &maximum, count) = (sorted.first()?, sorted.last()?, sorted.len());
        let quantile = |share: f64| {
            let place = share * (count - 1) as f64;
            let (below, above) = (
                sorted[place.floor() as usize],
                sorted[place.ceil() as usize],
            );
            below + place.fract() * (above - below)
        };
        let mean = minimum + sorted.iter().map(|value| value - minimum).sum::<f64>() / count as f64;
        let squares: f64 = sorted.iter().map(|value| (value - mean).powi(2)).sum();
        let (lower_quartile, upper_quartile) = (quantile(0.25), quantile(0.75));
        let reach = 1.5 * (upper_quartile - lower_quartile);
        Some(Self {
            count,
            mean,
            deviation: (squares / (count - 1).max(1) as f64).sqrt(),
            minimum,
            lower_whisker: sorted
                .iter()
                .find(|&&value| value >= lower_quartile - reach)?
                .min(lower_quartile),
            lower_quartile,
            median: quantile(0.5),
            upper_quartile,
            upper_whisker: sorted
                .iter()
                .rfind(|&&value| value <= upper_quartile + reach)?
                .max(upper_quartile),
            maximum,
        })
    }
}
