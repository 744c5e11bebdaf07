//! Reads PIT's `mutations.xml`.

use std::collections::{BTreeSet, HashMap, HashSet};

use foretest_formats::{Element, Result, Text, Xml, limits};
use foretest_model::{KillMatrix, Mutant, MutantStatus, TestId, class_of};

use crate::names::{self, Matcher};
use crate::vocabulary;

const RUN_AGAIN: &str = "run PIT again, to its end";

/// A report whose tests are still under PIT's names.
#[derive(Default)]
pub struct Report {
    /// Each name that occurs, with the number that `mutants` know it by.
    names: HashMap<String, TestId>,
    mutants: Vec<Mutant>,
}

pub fn read_report(text: Text) -> Result<Report> {
    let (mut xml, mut report, mut ids) = (Xml::new(text), Report::default(), HashSet::new());
    let root = xml.root()?;
    if root.name() != "mutations" {
        return Err(xml.error(
            format!("it begins with <{}>, not with <mutations>", root.name()),
            "name PIT's mutations.xml",
        ));
    }
    while let Some(element) = xml.child(&root)? {
        if element.name() == "mutation" {
            let mut mutant = report.read_mutant(&mut xml, &element)?;
            if !ids.insert(mutant.id.clone()) {
                mutant.id += &format!(" {}", report.mutants.len() + 1);
            }
            report.mutants.push(mutant);
        }
        if report.mutants.len() > limits::UNITS || report.names.len() > limits::TESTS {
            return Err(xml.error(
                "there are more mutants or tests than the limit",
                "split the input",
            ));
        }
    }
    Ok(report)
}

impl Report {
    fn read_mutant(&mut self, xml: &mut Xml, mutation: &Element) -> Result<Mutant> {
        let word: String = xml.required(mutation, "status")?;
        let status = vocabulary::status(&word).ok_or_else(|| {
            xml.error(
                format!("a mutant has the status {word:?}, which is no verdict"),
                RUN_AGAIN,
            )
        })?;
        let (mut fields, mut indexes, mut killers) = (HashMap::new(), Vec::new(), Vec::new());
        while let Some(child) = xml.child(mutation)? {
            match child.name() {
                "killingTest" => {
                    let problem = "it names only the first test that kills each mutant, which would give a wrong APFD";
                    return Err(xml.error(
                        problem,
                        "run PIT with -DfullMutationMatrix=true -DoutputFormats=XML",
                    ));
                }
                "killingTests" => killers = self.number(&xml.text(&child)?),
                "succeedingTests" | "coveringTests" => drop(self.number(&xml.text(&child)?)),
                "index" => indexes.push(xml.text(&child)?),
                "indexes" => {
                    while let Some(index) = xml.child(&child)? {
                        indexes.push(xml.text(&index)?);
                    }
                }
                name => drop(fields.insert(name.to_owned(), xml.text(&child)?)),
            }
        }
        let field = |name: &str| {
            fields
                .get(name)
                .ok_or_else(|| xml.error(format!("a mutant has no <{name}>"), RUN_AGAIN))
        };
        let (class, mutator) = (field("mutatedClass")?, field("mutator")?);
        let method = format!(
            "{class}.{}{}",
            field("mutatedMethod")?,
            field("methodDescription")?
        );
        let package = class
            .strip_suffix(vocabulary::simple_name(class))
            .unwrap_or_default()
            .replace('.', "/");
        killers.retain(|_| status == MutantStatus::Killed);
        Ok(Mutant {
            id: format!(
                "{method}:{}:{}",
                vocabulary::simple_name(mutator),
                indexes.join("+")
            ),
            file: package + field("sourceFile")?,
            line: field("lineNumber")?.parse().unwrap_or(0),
            operator: vocabulary::operator(mutator),
            status,
            killers,
        })
    }

    fn number(&mut self, list: &str) -> Vec<TestId> {
        let number = |name| {
            let next = TestId::new(self.names.len());
            *self.names.entry(name).or_insert(next)
        };
        names::split(list).into_iter().map(number).collect()
    }

    /// The tests that it names, in our spelling. Those that reach no mutant are not among them.
    pub fn tests(&self) -> Vec<String> {
        let all: BTreeSet<String> = self.names.keys().map(|name| names::ours(name)).collect();
        let with_methods: HashSet<&str> = all
            .iter()
            .filter(|name| name.contains('#'))
            .map(|name| class_of(name))
            .collect();
        all.iter()
            .filter(|name| !with_methods.contains(name.as_str()))
            .cloned()
            .collect()
    }

    /// The kills by the tests of `suite`, and PIT's names that match none of them.
    pub fn into_matrix(self, suite: Vec<String>) -> (KillMatrix, Vec<String>) {
        let matcher = Matcher::new(&suite);
        let (mut tests, mut strangers) = (vec![Vec::new(); self.names.len()], Vec::new());
        for (name, number) in self.names {
            tests[number.index()] = matcher.tests(&name);
            strangers.extend(tests[number.index()].is_empty().then_some(name));
        }
        let mut mutants = self.mutants;
        for mutant in &mut mutants {
            let killers: BTreeSet<TestId> = mutant
                .killers
                .iter()
                .flat_map(|killer| &tests[killer.index()])
                .copied()
                .collect();
            mutant.killers = killers.into_iter().collect();
            if mutant.status == MutantStatus::Killed && mutant.killers.is_empty() {
                mutant.status = MutantStatus::KilledByUnnamed;
            }
        }
        strangers.sort();
        (
            KillMatrix {
                tests: suite,
                mutants,
            },
            strangers,
        )
    }
}
