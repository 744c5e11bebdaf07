//! Which tests' coverage still holds after an edit, renumbered for the new units.

use std::collections::{HashMap, HashSet};

use foretest_model::{
    Coverage, Covered, Granularity, PerGranularity, Snapshot, Test, Unit, UnitId, Units,
};

use crate::changes::{Changes, TestFiles};
use crate::code::{CodeChange, Reach};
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
    let everything = reason_for_everything(old, &roles, units);
    let new_ids = PerGranularity::from_fn(|granularity| {
        let (old, new) = (
            old.units[granularity].as_deref(),
            units[granularity].as_deref(),
        );
        new_unit_ids(old.unwrap_or_default(), new.unwrap_or_default(), &roles)
    });
    let any_change = !roles.edited.is_empty() || roles.measured.values().any(|code| code.differs);
    let before: HashMap<&str, &Test> = old.tests.iter().map(|test| (&*test.name, test)).collect();
    let carry = |place: usize, name: &str| {
        let &test = before.get(name).ok_or("new")?;
        if let Some(file) = roles.edited.get(&place) {
            return Err(format!("{file} was edited"));
        }
        if let Some(reason) = &everything {
            return Err(reason.clone());
        }
        let coverage = match &test.coverage {
            Coverage::Unknown if any_change => return Err("coverage was unknown".to_owned()),
            Coverage::Unknown => Coverage::Unknown,
            Coverage::Known(covered) => Coverage::Known(renumber(covered, &new_ids, old, &roles)?),
        };
        Ok(Test {
            name: test.name.clone(),
            coverage,
            ..*test
        })
    };
    tests
        .iter()
        .enumerate()
        .map(|(place, test)| carry(place, test.name).map_or_else(Carry::Rerun, Carry::Kept))
        .collect()
}

fn reason_for_everything(old: &Snapshot, roles: &Roles, units: &Units) -> Option<String> {
    let old_statements = old.units[Granularity::Statement]
        .as_deref()
        .unwrap_or_default();
    let statements = units[Granularity::Statement].iter().flatten();
    let measured_now: HashSet<&str> = statements.map(|unit| &*unit.file).collect();
    // Code in a new file runs only if changed code calls it.
    let is_new_code = |path: &str, code: &Option<CodeChange>| {
        measured_now.contains(path)
            && code
                .as_ref()
                .is_some_and(|code| code.reach < Reach::Anywhere)
    };
    if let Some((path, change)) = roles
        .unseen
        .iter()
        .find(|(path, change)| !(change.added && is_new_code(path, &change.code)))
    {
        return Some(format!(
            "{path} {}, and coverage cannot tell who depends on it",
            change.verb()
        ));
    }
    if let Some((path, code)) = roles
        .measured
        .iter()
        .find(|(_, code)| code.reach == Reach::Anywhere)
    {
        return Some(outer_reason(path, code));
    }
    let covered = old
        .tests
        .iter()
        .filter_map(|test| test.coverage.known())
        .flat_map(|covered| covered[Granularity::Method].iter());
    let methods = old.units[Granularity::Method]
        .as_deref()
        .unwrap_or(old_statements);
    let entered: HashSet<&str> = covered
        .filter_map(|unit| Some(&*methods.get(unit.index())?.file))
        .collect();
    let (path, _) = roles
        .measured
        .iter()
        .find(|(path, code)| code.differs && !entered.contains(*path))?;
    Some(format!(
        "{path} changed, and may run during the build, since no test runs it"
    ))
}

fn outer_reason(path: &str, code: &CodeChange) -> String {
    match code.names.first() {
        Some(name) => format!("{name} changed in {path}, outside any function's body"),
        None => format!("{path} changed outside its functions' bodies"),
    }
}

/// The new id of each old unit, or `None` where a test that covered it must run again.
fn new_unit_ids(old: &[Unit], new: &[Unit], roles: &Roles) -> Vec<Option<UnitId>> {
    let ids: HashMap<(&str, u32, &str), usize> = new
        .iter()
        .map(|unit| (&*unit.file, unit.line, &*unit.name))
        .zip(0..)
        .collect();
    let successor = |unit: &Unit| {
        let line = match roles.measured.get(&*unit.file) {
            Some(code)
                if code.reach > Reach::Functions
                    || code
                        .lost
                        .iter()
                        .any(|(lines, _)| lines.contains(&unit.line)) =>
            {
                return None;
            }
            Some(code) => *code.moved.get(&unit.line)?,
            None => unit.line,
        };
        ids.get(&(&*unit.file, line, &*unit.name))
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
