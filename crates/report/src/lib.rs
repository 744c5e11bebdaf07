//! A study's results as HTML, SVG, CSV and LaTeX. It returns the files' contents and writes nothing.

mod advice;
mod analysis;
mod data_files;
mod html;
mod one_ordering;
mod page;
mod plots;
mod study;
mod tables;
mod wording;

pub use advice::Standing;
pub use one_ordering::{Contender, ordering_page};
pub use study::{CURVE_STEPS, Cell, Measures, Settings, Study, Subject};

use std::collections::BTreeSet;

use analysis::Analysis;

/// All that is made from a study.
pub struct Report {
    /// The strategies, the best first.
    pub standings: Vec<Standing>,
    /// Each file's relative path and content. `index.html` is the last.
    pub files: Vec<(String, String)>,
}

impl Report {
    pub fn new(study: &Study) -> Self {
        Self::with_case_level(study, &BTreeSet::new())
    }

    /// The subjects at the places `by_case` are at case level, which their own `level` cannot say.
    pub fn with_case_level(study: &Study, by_case: &BTreeSet<usize>) -> Self {
        let analysis = Analysis::new(study, by_case);
        let standings = advice::standings(&analysis);
        let mut files = data_files::all(&analysis);
        files.extend(page::with_its_plots_and_tables(&analysis, &standings));
        Self { standings, files }
    }
}
