//! Which tests' coverage still holds after an edit, renumbered for the new units.

use std::collections::{HashMap, HashSet};

use foretest_model::{
    Coverage, Covered, FileReads, Granularity, PerGranularity, Snapshot, Test, Unit, UnitId, Units,
};
use foretest_work_copy::FileKind;

use crate::changes::{Changes, TestFiles};
use crate::code::{CodeChange, Reach};
use crate::readers::{ProductChanges, settle_data_files};
use crate::rebuild::{Judge, Rebuild, WideChange, Witness};
use crate::roles::Roles;

pub enum Carry {
    Kept(Test),
    /// It must be measured again, for this reason.
    Rerun(String),
}

/// For each of `tests`, its entry of `old` in terms of the new `units`, unless `changes` may have changed it.
pub fn carry_over(
    old: &Snapshot,
    changes: &Changes,
    units: &Units,
    tests: &[TestFiles],
) -> Vec<Carry> {
    let roles = Roles::of(changes, old, tests);
    let everything = wide_changes(old, &roles, Some(units)).into_iter().next();
    let reasons = vec![everything.map(|change| change.reason); tests.len()];
    carry_each(old, &roles, Some(units), tests, reasons)
}

/// What is known of the builds of the two versions, and of the tests' use of them.
#[derive(Clone, Copy)]
pub struct Builds<'a> {
    pub products: Option<ProductChanges<'a>>,
    pub plain: Option<Rebuild<'a>>,
    /// For each test as of the old version, `None` where they were not seen.
    pub reads: &'a [Option<&'a FileReads>],
}

/// [`carry_over`] that also goes by the files that tests read and by what the builds made. Without `units`, the
/// entries that are kept stay in terms of the old ones.
pub fn carry_over_builds(
    old: &Snapshot,
    mut changes: Changes,
    units: Option<&Units>,
    tests: &[TestFiles],
    builds: Builds,
) -> Vec<Carry> {
    // Without a change to the project, products differ only by the time of their making.
    let products = builds.products.filter(|_| !changes.is_empty());
    let settle = |products| settle_data_files(&mut changes, products, old, tests, builds.reads);
    let settled = products.map(settle).unwrap_or_default();
    let plain = builds.plain.filter(|_| !settled.has_cached_product);
    if let Some(rebuild) = plain {
        rebuild.drop_edits_without_effect(&mut changes);
    }
    let roles = Roles::of(&changes, old, tests);
    let mut wide = wide_changes(old, &roles, units);
    wide.extend(settled.built_in.map(|reason| WideChange {
        source: None,
        reason,
    }));

    let mut reasons = match plain {
        Some(rebuild) => {
            let judge = Judge::new(rebuild, &changes);
            wide.extend(judge.unexplained_object());
            let before: HashMap<&str, &Test> =
                old.tests.iter().map(|test| (&*test.name, test)).collect();
            let witnesses: Vec<Witness> = (tests.iter().zip(builds.reads))
                .map(|(&own, &reads)| Witness {
                    own,
                    row: before.get(own.name).copied(),
                    reads,
                })
                .collect();
            let is_source = |path: &String| FileKind::of(path).is_jvm_source();
            let has_generated_sources =
                products.is_none_or(|products| products.new.keys().any(is_source));
            let statements = old.units[Granularity::Statement]
                .as_deref()
                .unwrap_or_default();
            judge.reasons(&wide, &witnesses, statements, has_generated_sources)
        }
        None => vec![wide.first().map(|change| change.reason.clone()); tests.len()],
    };
    for (reason, by_reads) in reasons.iter_mut().zip(settled.reasons) {
        *reason = reason.take().or(by_reads);
    }
    carry_each(old, &roles, units, tests, reasons)
}

/// `reasons` has, for each test, why it is reached other than through the code that it covered.
fn carry_each(
    old: &Snapshot,
    roles: &Roles,
    units: Option<&Units>,
    tests: &[TestFiles],
    reasons: Vec<Option<String>>,
) -> Vec<Carry> {
    let new_ids = PerGranularity::from_fn(|granularity| {
        let old = old.units[granularity].as_deref().unwrap_or_default();
        match units {
            Some(units) => new_unit_ids(
                old,
                units[granularity].as_deref().unwrap_or_default(),
                roles,
            ),
            None => {
                let survives = |(id, unit)| new_line(unit, roles).map(|_| UnitId::new(id));
                old.iter().enumerate().map(survives).collect()
            }
        }
    });
    let any_change = !roles.edited.is_empty() || roles.measured.values().any(|code| code.differs);
    let before: HashMap<&str, &Test> = old.tests.iter().map(|test| (&*test.name, test)).collect();
    let carry = |place: usize, name: &str, reason: Option<String>| {
        let &test = before.get(name).ok_or("new")?;
        if let Some(file) = roles.edited.get(&place) {
            return Err(format!("{file} was edited"));
        }
        if let Some(reason) = reason {
            return Err(reason);
        }
        let coverage = match &test.coverage {
            Coverage::Unknown if any_change => return Err("coverage was unknown".to_owned()),
            Coverage::Unknown => Coverage::Unknown,
            Coverage::Known(covered) => Coverage::Known(renumber(covered, &new_ids, old, roles)?),
        };
        Ok(Test {
            name: test.name.clone(),
            coverage,
            ..*test
        })
    };
    tests
        .iter()
        .zip(reasons)
        .enumerate()
        .map(|(place, (test, reason))| {
            carry(place, test.name, reason).map_or_else(Carry::Rerun, Carry::Kept)
        })
        .collect()
}

/// The changes that any test might depend on, as far as coverage knows.
fn wide_changes<'a>(
    old: &Snapshot,
    roles: &Roles<'a>,
    units: Option<&Units>,
) -> Vec<WideChange<'a>> {
    let statements = units.and_then(|units| units[Granularity::Statement].as_ref());
    let measured_now: HashSet<&str> = statements
        .into_iter()
        .flatten()
        .map(|unit| &*unit.file)
        .collect();
    // Code in a new file runs only if changed code calls it.
    let is_new_code = |path: &str, code: &Option<CodeChange>| {
        measured_now.contains(path)
            && code
                .as_ref()
                .is_some_and(|code| code.reach < Reach::Anywhere)
    };
    let of_file = |path: &'a str, reason| WideChange {
        source: Some(path).filter(|path| {
            FileKind::of(path) == FileKind::CSource || FileKind::of(path).is_jvm_source()
        }),
        reason,
    };
    let mut wide = Vec::new();
    for &(path, change) in &roles.unseen {
        if !(change.added && is_new_code(path, &change.code)) {
            let reason = format!(
                "{path} {}, and coverage cannot tell who depends on it",
                change.verb()
            );
            wide.push(of_file(path, reason));
        }
    }
    for (path, code) in &roles.measured {
        if code.reach == Reach::Anywhere {
            wide.push(of_file(path, outer_reason(path, code)));
        }
    }
    let covered = old
        .tests
        .iter()
        .filter_map(|test| test.coverage.known())
        .flat_map(|covered| covered[Granularity::Method].iter());
    let methods = old.units[Granularity::Method].as_deref();
    let methods = methods
        .or(old.units[Granularity::Statement].as_deref())
        .unwrap_or_default();
    let entered: HashSet<&str> = covered
        .filter_map(|unit| Some(&*methods.get(unit.index())?.file))
        .collect();
    for (path, code) in &roles.measured {
        if code.differs && !entered.contains(*path) {
            let reason =
                format!("{path} changed, and may run during the build, since no test runs it");
            wide.push(of_file(path, reason));
        }
    }
    wide
}

fn outer_reason(path: &str, code: &CodeChange) -> String {
    match code.names.first() {
        Some(name) => format!("{name} changed in {path}, outside any function's body"),
        None => format!("{path} changed outside its functions' bodies"),
    }
}

/// Where a unit has gone, or `None` where a test that covered it must run again.
fn new_line(unit: &Unit, roles: &Roles) -> Option<u32> {
    let Some(code) = roles.measured.get(&*unit.file) else {
        return Some(unit.line);
    };
    let is_lost = code
        .lost
        .iter()
        .any(|(lines, _)| lines.contains(&unit.line));
    let line = code.moved.get(&unit.line).copied();
    line.filter(|_| code.reach == Reach::Functions && !is_lost)
}

/// The new id of each old unit, or `None` where a test that covered it must run again.
fn new_unit_ids(old: &[Unit], new: &[Unit], roles: &Roles) -> Vec<Option<UnitId>> {
    let ids: HashMap<(&str, u32, &str), usize> = new
        .iter()
        .map(|unit| (&*unit.file, unit.line, &*unit.name))
        .zip(0..)
        .collect();
    let successor = |unit: &Unit| {
        ids.get(&(&*unit.file, new_line(unit, roles)?, &*unit.name))
            .copied()
            .map(UnitId::new)
    };
    let mut new_ids: Vec<Option<UnitId>> = old.iter().map(successor).collect();

    // Untouched code that has gained units was compiled differently, whatever the cause.
    let inherited: HashSet<UnitId> = new_ids.iter().flatten().copied().collect();
    let newcomers = new
        .iter()
        .enumerate()
        .filter(|&(id, _)| !inherited.contains(&UnitId::new(id)))
        .map(|(_, unit)| unit);
    let recompiled: HashSet<(&str, std::ops::RangeInclusive<u32>)> = newcomers
        .filter_map(|unit| match roles.measured.get(&*unit.file) {
            Some(code) => Some((
                &*unit.file,
                code.kept
                    .iter()
                    .find(|(_, new)| new.contains(&unit.line))?
                    .0
                    .clone(),
            )),
            None => Some((&*unit.file, 0..=u32::MAX)),
        })
        .collect();
    let mut recompiled_lines: HashMap<&str, Vec<_>> = HashMap::new();
    for (file, lines) in recompiled {
        recompiled_lines.entry(file).or_default().push(lines);
    }
    for (unit, new_id) in old.iter().zip(&mut new_ids) {
        let mut in_file = recompiled_lines.get(&*unit.file).into_iter().flatten();
        if in_file.any(|lines| lines.contains(&unit.line)) {
            *new_id = None;
        }
    }
    new_ids
}

fn renumber(
    covered: &Covered,
    new_ids: &PerGranularity<Vec<Option<UnitId>>>,
    old: &Snapshot,
    roles: &Roles,
) -> Result<Covered, String> {
    let mut renumbered = Covered::default();
    for (granularity, units) in covered.iter() {
        let new_id = |id: &UnitId| {
            new_ids[granularity][id.index()].ok_or_else(|| {
                why_lost(
                    &old.units[granularity].as_deref().unwrap_or_default()[id.index()],
                    roles,
                )
            })
        };
        renumbered[granularity] = units.iter().map(new_id).collect::<Result<_, _>>()?;
    }
    Ok(renumbered)
}

fn why_lost(Unit { file, line, .. }: &Unit, roles: &Roles) -> String {
    let code = roles.measured.get(file.as_str());
    match (
        code,
        code.and_then(|code| code.lost.iter().find(|(lines, _)| lines.contains(line))),
    ) {
        (_, Some((_, function))) => format!("{function} changed in {file}"),
        (Some(code), None) if code.reach > Reach::Functions => outer_reason(file, code),
        _ => format!("{file} compiles to other units than before"),
    }
}
