//! The names by which other code depends on what an edit changed.

use std::collections::{HashMap, HashSet};

use foretest_work_copy::FileKind;

use crate::changes::{Changes, TestFiles, Version};
use crate::code::{CodeChange, Reach};
use crate::mentions::{Names, file_name};
use crate::own_files::OwnFiles;

/// A macro, type, global, method or file name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ChangedName<'a> {
    pub(crate) name: String,
    /// The changed file.
    pub(crate) origin: &'a str,
}

pub(crate) fn changed_names<'a>(path: &'a str, code: Option<&CodeChange>) -> Vec<ChangedName<'a>> {
    let declared = code
        .into_iter()
        .flat_map(|code| &code.names)
        .map(String::as_str);
    let itself = code
        .is_none_or(|code| code.reach == Reach::Anywhere)
        .then(|| file_name(path));
    declared
        .chain(itself)
        .map(|name| ChangedName {
            name: name.to_owned(),
            origin: path,
        })
        .collect()
}

/// Adds the macros of the project's headers that expand to one of `names`, at once or through other macros.
pub(crate) fn add_macros(names: &mut Vec<ChangedName>, version: Version) {
    let is_c_symbol = |changed: &&ChangedName| {
        FileKind::of(changed.origin).is_c() && changed.name != file_name(changed.origin)
    };
    let mut fresh: Vec<ChangedName> = names.iter().filter(is_c_symbol).cloned().collect();
    if fresh.is_empty() {
        return;
    }
    let headers = version
        .files
        .keys()
        .filter(|file| FileKind::of(file) == FileKind::CHeader);
    let macros: Vec<Macro> = headers
        .flat_map(|header| macros_in(&(version.read)(header).unwrap_or_default()))
        .collect();
    let mut known: HashSet<String> = names.iter().map(|changed| changed.name.clone()).collect();
    while !fresh.is_empty() {
        let search = Names::new(fresh.iter().map(|changed| &*changed.name));
        let expanding = macros.iter().filter_map(|Macro { name, body }| {
            let origin = fresh[*search.words_in(body.as_bytes()).first()?].origin;
            known.insert(name.clone()).then(|| ChangedName {
                name: name.clone(),
                origin,
            })
        });
        fresh = expanding.collect();
        names.extend(fresh.iter().cloned());
    }
}

struct Macro {
    name: String,
    body: String,
}

fn macros_in(header: &[u8]) -> Vec<Macro> {
    let text = String::from_utf8_lossy(header)
        .replace("\\\r\n", " ")
        .replace("\\\n", " ");
    let definition = |line: &str| {
        let rest = line
            .trim_start()
            .strip_prefix('#')?
            .trim_start()
            .strip_prefix("define")?
            .trim_start();
        let (name, body) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_')?);
        (!name.is_empty()).then(|| Macro {
            name: name.to_owned(),
            body: body.to_owned(),
        })
    };
    text.lines().filter_map(definition).collect()
}

/// Each test whose own C sources use a changed macro, type or global, with its name. Coverage cannot
/// show this, since tests are not measured.
pub fn tests_using_changed_names(changes: &Changes, tests: &[TestFiles]) -> HashMap<usize, String> {
    let sources = changes
        .files
        .iter()
        .filter(|(path, _)| FileKind::of(path).is_c());
    let mut names: Vec<ChangedName> = sources
        .flat_map(|(path, change)| changed_names(path, change.code.as_ref()))
        .collect();
    names.retain(|changed| changed.name != file_name(changed.origin));
    add_macros(&mut names, changes.new);
    let mut users = HashMap::new();
    if names.is_empty() {
        return users;
    }
    let search = Names::new(names.iter().map(|changed| &*changed.name));
    for (file, owners) in OwnFiles::new(tests)
        .iter()
        .filter(|(file, _)| FileKind::of(file).is_c())
    {
        if let Some(&found) = search
            .words_in(&(changes.new.read)(file).unwrap_or_default())
            .first()
        {
            users.extend(owners.iter().map(|&test| (test, names[found].name.clone())));
        }
    }
    users
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::changes::tests::Files;

    #[test]
    fn global_reaches_a_test_through_two_macros() {
        let version = |table| {
            Files::new(&[
                ("table.c", table),
                (
                    "table.h",
                    "#define LIMITS (limits)\n# define LIMIT(n) \\\n LIMITS[n]\n#define NONE 0\n",
                ),
                ("test_a.c", "int main(void) { return NONE; }"),
                ("test_b.c", "int main(void) { return LIMIT(0); }"),
            ])
        };
        let (old, new) = (
            version("int limits[] = {1};"),
            version("int limits[] = {2};"),
        );
        let (read_old, read_new) = (old.reader(), new.reader());
        let changes = Changes::between(old.version(&read_old), new.version(&read_new));
        let own = [["test_a.c".to_owned()], ["test_b.c".to_owned()]];
        let tests: Vec<_> = own
            .iter()
            .map(|files| TestFiles { name: "", files })
            .collect();
        assert_eq!(
            tests_using_changed_names(&changes, &tests),
            HashMap::from([(1, "LIMIT".to_owned())])
        );
    }
}
