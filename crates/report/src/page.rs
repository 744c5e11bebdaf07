//! The study's page, from the advice down to the command that reproduces it.

use std::collections::{BTreeSet, HashSet};

use foretest_evaluate::Summary;
use foretest_model::{Granularity, TestLevel};

use crate::CURVE_STEPS;
use crate::advice::{Standing, advice};
use crate::analysis::{Analysis, Metric, Pool, mean};
use crate::html::{Block, Document, Section};
use crate::plots::{Facet, Series, box_plot, curve_plot};
use crate::tables::{LATEX_PREAMBLE, Table, factors, facts, verdicts};
use crate::wording::{capitalised, counted};

const BOX_KEY: &str = "Further right is better. A box spans the quartiles; the bar is the median and the diamond the mean. \
                       Whiskers reach the last value within 1.5 box lengths, and a dot is the furthest beyond them.";

/// With more subjects, what is not needed at first sight starts folded.
const FEW_PARTS: usize = 4;

/// A title, and what fills the section under it.
type Part = (&'static str, fn(&mut Page));

const SECTIONS: [Part; 7] = [
    ("Overview", |page| page.overview()),
    ("Comparisons", |page| page.comparisons()),
    ("Granularity, level and strength", |page| page.factors()),
    ("By subject", |page| page.by_subject()),
    ("Subjects", |page| page.subjects()),
    ("Time", |page| page.times()),
    ("Reproducing", |page| page.reproducing()),
];

/// Each plot and table also becomes a file. The page itself is the last.
pub(crate) fn with_its_plots_and_tables(
    analysis: &Analysis,
    standings: &[Standing],
) -> Vec<(String, String)> {
    let mut page = Page {
        analysis,
        blocks: Vec::new(),
        latex: LATEX_PREAMBLE.to_owned(),
        files: Vec::new(),
        names: HashSet::new(),
    };
    page.top(standings);
    let (top, mut sections) = (std::mem::take(&mut page.blocks), Vec::new());
    for (title, fill) in SECTIONS {
        fill(&mut page);
        let (id, blocks) = (slug(title), std::mem::take(&mut page.blocks));
        if !blocks.is_empty() {
            sections.push(Section { id, title, blocks });
        }
    }
    let study = analysis.study;
    let names: HashSet<_> = study.subjects.iter().map(|subject| &subject.name).collect();
    let (subjects, faults) = (counted(names.len(), "subject"), study.settings.faults);
    let (headline, sentences) = advice(analysis, standings);
    let document = Document {
        title: "Test ordering study",
        setting: format!("Test ordering study: {subjects}, judged on {faults} mutants"),
        headline,
        advice: sentences.join(" "),
        top,
        sections,
    };
    page.files.push(("tables.tex".to_owned(), page.latex));
    page.files.push(("index.html".to_owned(), document.html()));
    page.files
}

struct Page<'a> {
    analysis: &'a Analysis<'a>,
    /// Of the section that is being filled.
    blocks: Vec<Block>,
    latex: String,
    files: Vec<(String, String)>,
    names: HashSet<String>,
}

impl Page<'_> {
    fn top(&mut self, standings: &[Standing]) {
        let ranking = self.saved(&verdicts::ranking(self.analysis, standings));
        self.blocks.extend(ranking);
        let own = &self.analysis.study.notes;
        let notes: Vec<String> = self
            .fewer_repetitions()
            .into_iter()
            .chain(own.clone())
            .collect();
        let list = (!notes.is_empty()).then_some(Block::List(notes));
        self.fold(
            "What was left out or cut short",
            list,
            own.len() <= FEW_PARTS,
        );
    }

    fn fewer_repetitions(&self) -> Option<String> {
        let (study, repeat) = (self.analysis.study, self.analysis.study.settings.repeat);
        let of_strategy = |strategy: usize| {
            let counts = study
                .cells
                .iter()
                .filter(|cell| cell.strategy == strategy)
                .map(|cell| cell.measures.apfd.len());
            let fewer: Vec<usize> = counts.filter(|&count| count < repeat).collect();
            let numbers: Vec<String> = BTreeSet::from_iter(&fewer)
                .iter()
                .map(ToString::to_string)
                .collect();
            let name = self.analysis.name(strategy);
            (!fewer.is_empty()).then(|| {
                format!(
                    "{name} has {} in {}",
                    numbers.join(" or "),
                    counted(fewer.len(), "cell")
                )
            })
        };
        let parts: Vec<String> = self
            .analysis
            .strategies()
            .into_iter()
            .filter_map(of_strategy)
            .collect();
        (!parts.is_empty()).then(|| {
            format!(
                "Slow cells have fewer than {repeat} repetitions: {}.",
                parts.join("; ")
            )
        })
    }

    fn overview(&mut self) {
        self.blocks.push(Block::Caption(format!(
            "{BOX_KEY} A curve is the mean of the orderings."
        )));
        for panel in &self.analysis.panels {
            let (pool, mut plots) = (std::slice::from_ref(&panel.all), Vec::new());
            for &metric in &self.analysis.metrics {
                plots.extend(self.boxes(pool, metric, "pooled"));
            }
            plots.extend(self.curves(pool, "pooled"));
            self.blocks.extend(figures(plots));
        }
    }

    fn comparisons(&mut self) {
        let analysis = self.analysis;
        for (place, challenger) in analysis.challengers().into_iter().enumerate() {
            for &metric in &analysis.metrics {
                self.table(&verdicts::counts(analysis, challenger, metric));
                for panel in &analysis.panels {
                    let is_open = place == 0 && metric == Metric::Apfd;
                    self.folded_table(
                        &verdicts::by_subject(analysis, panel, challenger, metric),
                        is_open,
                    );
                }
            }
        }
    }

    fn factors(&mut self) {
        for (place, challenger) in self.analysis.challengers().into_iter().enumerate() {
            for table in [
                factors::granularities(self.analysis, challenger),
                factors::levels(self.analysis, challenger, TestLevel::Class),
                factors::levels(self.analysis, challenger, TestLevel::Case),
            ] {
                if place == 0 {
                    self.table(&table)
                } else {
                    self.folded_table(&table, false)
                }
            }
            if place == 0 {
                self.table(&factors::strengths(self.analysis));
            }
        }
    }

    fn by_subject(&mut self) {
        // The overview already shows a panel that has one subject.
        for panel in self
            .analysis
            .panels
            .iter()
            .filter(|panel| panel.parts.len() > 1)
        {
            let level = panel.level.as_str();
            self.blocks.push(Block::Heading(panel.all.name.clone()));
            for &metric in &self.analysis.metrics {
                let boxes = figures(self.boxes(&panel.parts, metric, level));
                self.fold(
                    &format!("{} of each subject", metric.name()),
                    boxes,
                    metric == Metric::Apfd,
                );
            }
            let curves = figures(self.curves(&panel.parts, level));
            self.fold(
                "Detection curves of each subject",
                curves,
                panel.parts.len() <= FEW_PARTS,
            );
        }
    }

    fn subjects(&mut self) {
        let table = self.saved(&facts::subjects(self.analysis));
        self.blocks.extend(table);
    }

    fn times(&mut self) {
        self.table(&facts::collection_times(self.analysis));
        self.folded_table(&facts::ordering_times(self.analysis), true);
    }

    fn reproducing(&mut self) {
        let settings = &self.analysis.study.settings;
        let (version, repeat, seed) = (&settings.foretest_version, settings.repeat, settings.seed);
        let repetitions = counted(repeat, "repetition");
        let how = format!(
            "foretest {version}, seed {seed}, {repetitions}. This command gives the same results again, times aside:"
        );
        let files = "Beside this page are results.csv, comparisons.csv, comparisons-holm.csv and timings.csv; the plots as \
                     SVG in plots/; and the tables as CSV in tables/ and as LaTeX in tables.tex.";
        self.blocks.extend([
            Block::Paragraph(how),
            Block::Code(settings.command.clone()),
            Block::Paragraph(files.to_owned()),
        ]);
        if self.fewer_repetitions().is_some() {
            self.folded_table(&facts::repetitions(self.analysis), false);
        }
        self.table(&facts::tools(self.analysis));
    }

    /// A facet for each granularity that `pool` has. `data` gets the subjects, the granularity and the strategy.
    fn facets<T>(
        &self,
        pool: &Pool,
        metric: Metric,
        data: impl Fn(&[usize], Granularity, usize) -> Option<T>,
    ) -> Vec<Facet<T>> {
        let facet = |&granularity: &Granularity| {
            let (strategies, subjects) = self.analysis.field(pool, granularity, metric);
            let series = |style| {
                Some(Series {
                    name: self.analysis.name(style).to_owned(),
                    style,
                    data: data(&subjects, granularity, style)?,
                })
            };
            let share = match subjects.len() {
                count if count < pool.subjects.len() => {
                    format!(" ({count} of {} subjects)", pool.subjects.len())
                }
                _ => String::new(),
            };
            Facet {
                title: capitalised(granularity.as_str()) + &share,
                series: strategies.into_iter().filter_map(series).collect(),
            }
        };
        self.analysis
            .granularities
            .iter()
            .map(facet)
            .filter(|facet| !facet.series.is_empty())
            .collect()
    }

    fn boxes(&mut self, pools: &[Pool], metric: Metric, kind: &str) -> Vec<String> {
        let plot = |pool: &Pool| {
            let facets = self.facets(pool, metric, |subjects, g, s| {
                Summary::of(&self.analysis.sample(subjects, g, s, metric))
            });
            let svg = (!facets.is_empty()).then(|| {
                box_plot(
                    &format!("{}: {}", pool.name, metric.name()),
                    metric.name(),
                    &facets,
                )
            })?;
            Some(self.plot(&format!("{} {kind} {}", metric.name(), pool.name), svg))
        };
        pools.iter().filter_map(plot).collect()
    }

    fn curves(&mut self, pools: &[Pool], kind: &str) -> Vec<String> {
        let plot = |pool: &Pool| {
            let facets = self.facets(pool, Metric::Apfd, |subjects, granularity, strategy| {
                let cells: Vec<_> = subjects
                    .iter()
                    .filter_map(|&s| self.analysis.cell(s, granularity, strategy))
                    .collect();
                (0..=CURVE_STEPS)
                    .map(|step| {
                        mean(
                            cells
                                .iter()
                                .filter_map(|cell| cell.curve.get(step).copied()),
                        )
                    })
                    .collect()
            });
            let svg = (!facets.is_empty())
                .then(|| curve_plot(&format!("{}: detection", pool.name), &facets, 270.0))?;
            Some(self.plot(&format!("curves {kind} {}", pool.name), svg))
        };
        pools.iter().filter_map(plot).collect()
    }

    fn plot(&mut self, title: &str, svg: String) -> String {
        let name = self.file_name(title);
        self.files.push((format!("plots/{name}.svg"), svg.clone()));
        svg
    }

    /// Keeps a table as CSV and LaTeX, and returns it for the page. One without rows is nothing.
    fn saved(&mut self, table: &Table) -> Option<Block> {
        if table.rows.is_empty() {
            return None;
        }
        let name = self.file_name(&table.title);
        self.latex += &table.latex(&name);
        self.files.push((format!("tables/{name}.csv"), table.csv()));
        Some(Block::Table(table.view()))
    }

    fn table(&mut self, table: &Table) {
        if let Some(block) = self.saved(table) {
            self.blocks
                .extend([Block::Heading(table.title.clone()), block]);
        }
    }

    fn folded_table(&mut self, table: &Table, is_open: bool) {
        let block = self.saved(table);
        self.fold(&table.title, block, is_open);
    }

    fn fold(&mut self, title: &str, content: Option<Block>, is_open: bool) {
        self.blocks.extend(content.map(|content| Block::Fold {
            title: title.to_owned(),
            is_open,
            content: content.into(),
        }));
    }

    fn file_name(&mut self, title: &str) -> String {
        let (stem, mut number) = (slug(title), 1);
        let mut name = stem.clone();
        while !self.names.insert(name.clone()) {
            number += 1;
            name = format!("{stem}-{number}");
        }
        name
    }
}

fn figures(svgs: Vec<String>) -> Option<Block> {
    (!svgs.is_empty()).then_some(Block::Figures(svgs))
}

/// Only letters, digits and hyphens, so that a subject's name cannot lead out of the folder.
fn slug(title: &str) -> String {
    let words: Vec<&str> = title
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("-").to_lowercase().chars().take(100).collect()
}
