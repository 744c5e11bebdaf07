//! The maps of the Major mutation framework: `testMap.csv`, `killMap.csv` and `covMap.csv`, and its `mutants.log`.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use foretest_model::{KillMatrix, Mutant, MutantStatus, Test, TestId};

use super::mutation_elements::reach_as_coverage;
use super::{file_named, made_distinct, only_file_named};
use crate::error::quoted;
use crate::{Contents, Error, Result, Text, limits};

const SAME_RUN: &str = "keep the files of one run of Major together, as it wrote them";

/// The tests of each mutant, by its number.
type Map = BTreeMap<u32, BTreeSet<TestId>>;

/// Reads Major's folder, or the one that holds the map at `path`. The units of its coverage are the mutants that a
/// test reaches. Naming `covMap.csv` gives only that. The tests keep their numbers as names if `suite` has only those.
pub fn read_major(path: &Path, suite: &[String]) -> Result<Contents> {
    let test_map = match path.is_dir() {
        true => only_file_named(path, &["testMap.csv"])?,
        false => file_named(&path.with_file_name(""), &["testMap.csv"]),
    };
    let test_map = test_map.ok_or_else(|| {
        Error::new(
            path,
            "there is no testMap.csv with it",
            "read one map alone with --input-format csv",
        )
    })?;
    let beside = |name: &str| file_named(&test_map.with_file_name(""), &[name]);
    let (numbers, tests) = read_tests(Text::open(&test_map)?, suite)?;

    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (kill_map, cover_map) = match &*name {
        _ if path.is_dir() || name.starts_with("testMap") => {
            (beside("killMap.csv"), beside("covMap.csv"))
        }
        _ if name.contains("covMap") => (None, Some(path.to_owned())),
        _ => (Some(path.to_owned()), beside("covMap.csv")),
    };
    if kill_map.is_none() && cover_map.is_none() {
        let cure = "run Major's analysis with exportKillMap=\"true\"";
        return Err(Error::new(
            path,
            "there is neither a killMap.csv nor a covMap.csv",
            cure,
        ));
    }
    let read = |file: Option<std::path::PathBuf>| {
        file.map(|file| read_map(Text::open(&file)?, &numbers))
            .transpose()
    };
    let (killers, reachers) = (read(kill_map)?, read(cover_map)?);
    let mut mutants = match beside("mutants.log") {
        Some(log) => read_log(Text::open(&log)?)?,
        None => BTreeMap::new(),
    };
    for &number in killers.iter().chain(&reachers).flat_map(Map::keys) {
        mutants.entry(number).or_insert_with(|| survivor(number));
    }
    let tests_in = |map: &Map, number: &u32| {
        map.get(number)
            .into_iter()
            .flatten()
            .copied()
            .collect::<Vec<_>>()
    };
    let snapshot = reachers.map(|reachers| {
        let reach = mutants
            .iter()
            .map(|(number, mutant)| (mutant, tests_in(&reachers, number)));
        reach_as_coverage(tests.clone(), reach)
    });
    let kills = killers.map(|killers| {
        for (number, mutant) in &mut mutants {
            mutant.killers = tests_in(&killers, number);
            if !mutant.killers.is_empty() {
                mutant.status = MutantStatus::Killed;
            }
        }
        KillMatrix {
            tests: tests.into_iter().map(|test| test.name).collect(),
            mutants: mutants.into_values().collect(),
        }
    });
    Ok(Contents { snapshot, kills })
}

/// Calls `each` with the number that begins each row below the header, and the rest. Major quotes nothing.
fn for_each_row(
    text: &mut Text,
    mut each: impl FnMut(u32, &str, &str) -> std::result::Result<(), String>,
) -> Result<()> {
    let (mut header, mut rows) = (None, 0);
    while let Some(line) = text.next_line()? {
        let line = line.trim();
        let numbered = line
            .split_once(',')
            .and_then(|(number, rest)| Some((number.trim().parse().ok()?, rest)));
        let read = match (&header, numbered) {
            _ if line.is_empty() => Ok(()),
            (None, _) if line.starts_with("TestNo,") => {
                header = Some(line.to_owned());
                Ok(())
            }
            (None, _) => Err("a header that begins with \"TestNo,\" belongs here".to_owned()),
            (Some(header), Some((number, rest))) => each(number, rest, header),
            (Some(_), None) => Err(format!(
                "{} does not begin with a test's number",
                quoted(line)
            )),
        };
        read.map_err(|problem| text.error(problem, SAME_RUN))?;
        rows += 1;
        limits::check(text, rows, limits::ENTRIES, "rows")?;
    }
    header
        .map(drop)
        .ok_or_else(|| Error::new(text.path(), "it is empty", "run Major's analysis again"))
}

/// Rows of `TestNo,TestName` and, since Major 2, `Runtime` in milliseconds.
fn read_tests(mut text: Text, suite: &[String]) -> Result<(HashMap<u32, TestId>, Vec<Test>)> {
    let (mut places, mut rows) = (HashMap::new(), Vec::new());
    for_each_row(&mut text, |number, rest, header| {
        if !matches!(header, "TestNo,TestName" | "TestNo,TestName,Runtime") {
            return Err(format!("the header {} is not Major's", quoted(header)));
        }
        let (name, seconds) = match rest
            .rsplit_once(',')
            .filter(|_| header.ends_with("Runtime"))
        {
            Some((name, runtime)) => {
                let milliseconds = runtime
                    .trim()
                    .parse::<f64>()
                    .ok()
                    .filter(|time| time.is_finite() && *time >= 0.0);
                (
                    name,
                    Some(
                        milliseconds.ok_or_else(|| format!("{} is no runtime", quoted(runtime)))?
                            / 1e3,
                    ),
                )
            }
            None => (rest, None),
        };
        if places.insert(number, TestId::new(rows.len())).is_some() || rows.len() == limits::TESTS {
            return Err(format!(
                "test {number} comes twice, or after too many others"
            ));
        }
        rows.push((number, name.trim().to_owned(), seconds));
        Ok(())
    })?;
    if rows.is_empty() {
        return Err(Error::new(text.path(), "it has no tests", SAME_RUN));
    }
    let is_a_number = |name: &String| {
        name.parse()
            .is_ok_and(|number| places.contains_key(&number))
    };
    let by_number = !suite.is_empty() && suite.iter().all(is_a_number);
    let names = rows.iter().map(|(number, name, _)| {
        if by_number {
            number.to_string()
        } else {
            name.clone()
        }
    });
    let tests =
        made_distinct(names.collect())
            .into_iter()
            .zip(&rows)
            .map(|(name, &(_, _, seconds))| Test {
                seconds,
                ..Test::unknown(name)
            });
    Ok((places, tests.collect()))
}

/// Rows of `TestNo,MutantNo` and, in a kill map, how the test failed.
fn read_map(mut text: Text, tests: &HashMap<u32, TestId>) -> Result<Map> {
    let mut map = Map::new();
    for_each_row(&mut text, |number, rest, _| {
        let test = tests
            .get(&number)
            .ok_or_else(|| format!("testMap.csv has no test {number}"))?;
        let (mutant, verdict) = rest.split_once(',').unwrap_or((rest, "FAIL"));
        let mutant = mutant
            .trim()
            .parse()
            .map_err(|_| format!("{} is not a mutant's number", quoted(mutant)))?;
        let killers = map.entry(mutant).or_default();
        match verdict.trim() {
            "FAIL" | "TIME" | "EXC" => _ = killers.insert(*test),
            "LIVE" | "UNCOV" => {}
            other => return Err(format!("{} is none of FAIL, TIME and EXC", quoted(other))),
        }
        Ok(())
    })?;
    Ok(map)
}

/// Lines of `number:operator:from:to:Class@method:line:change`. The change may run over several.
fn read_log(mut text: Text) -> Result<BTreeMap<u32, Mutant>> {
    let mut mutants = BTreeMap::new();
    while let Some(line) = text.next_line()? {
        let fields: Vec<&str> = line.splitn(7, ':').collect();
        if let [number, operator, _, _, member, line, _] = fields[..]
            && let Ok(number) = number.parse()
        {
            let class = member.split(['@', '$']).next().unwrap_or_default();
            let mutant = Mutant {
                file: format!("{}.java", class.replace('.', "/")),
                line: line.parse().unwrap_or(0),
                operator: operator.to_owned(),
                ..survivor(number)
            };
            mutants.entry(number).or_insert(mutant);
        }
        limits::check(&text, mutants.len(), limits::UNITS, "mutants")?;
    }
    Ok(mutants)
}

fn survivor(number: u32) -> Mutant {
    Mutant {
        id: number.to_string(),
        file: String::new(),
        line: 0,
        operator: String::new(),
        status: MutantStatus::Survived,
        killers: Vec::new(),
    }
}
