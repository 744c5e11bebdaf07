//! The records that the preloaded library writes.

use std::collections::{BTreeMap, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    Opened,
    Listed,
    Whole,
    /// It is the program of a process.
    Ran,
}

/// Whose the records are that follow. A process that runs many tests says so by looking for a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    Start,
    /// Set-up or tear-down of the class of this test.
    Class(usize),
    Test(usize),
}

pub(crate) type Sections<'a> = BTreeMap<Section, HashSet<(Access, &'a [u8])>>;

/// `None` if some process may have read files unseen. In a shared log, the sections in which that
/// happened are in the second list.
pub(crate) fn parse(log: &[u8]) -> Option<(Sections<'_>, Vec<Section>)> {
    let (mut sections, mut section) = (Sections::new(), Section::Start);
    // By process id: who has announced itself, who is about to become another program, and who was spawned.
    let (mut started, mut replacing, mut spawned) = (HashSet::new(), BTreeMap::new(), Vec::new());
    let mut unseen = Vec::new();
    for (&kind, text) in log.split(|&byte| byte == 0).filter_map(<[u8]>::split_first) {
        let access = match kind {
            b'o' => Access::Opened,
            b'l' => Access::Listed,
            b'w' => Access::Whole,
            b'p' => Access::Ran,
            _ => {
                match kind {
                    b's' | b'f' => {
                        started.insert(text);
                        replacing.remove(text);
                    }
                    b'x' => replacing.extend([(text, section)]),
                    b'c' => spawned.push((text, section)),
                    _ => unseen.push(section),
                }
                continue;
            }
        };
        let accesses = match announced(text) {
            Some(next) => {
                section = next;
                None
            }
            None => Some((access, text)),
        };
        sections.entry(section).or_default().extend(accesses);
    }
    unseen.extend(replacing.into_values());
    unseen.extend(
        spawned
            .into_iter()
            .filter(|(child, _)| !started.contains(child))
            .map(|(_, section)| section),
    );
    (!started.is_empty() && !unseen.contains(&Section::Start)).then_some((sections, unseen))
}

fn announced(path: &[u8]) -> Option<Section> {
    let (kind, number) = str::from_utf8(path)
        .ok()?
        .strip_prefix("/.foretest/")?
        .split_once('/')?;
    match kind {
        "test" => number.parse().ok().map(Section::Test),
        "class" => number.parse().ok().map(Section::Class),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn program_that_does_not_announce_itself_makes_the_reads_unknown() {
        let is_seen = |log: &str| parse(log.replace(' ', "\0").as_bytes()).is_some();
        assert!(is_seen("s1 x1 f1 x1 s1 s2 c2"));
        assert!(!is_seen("") && !is_seen("s1 x1") && !is_seen("s1 c2") && !is_seen("s1 ?1"));
    }

    #[test]
    fn shared_log_is_split_where_it_says() {
        let (sections, unseen) =
            parse(b"s1\0o/p/all\0o/.foretest/test/4\0l/p/one\0o/.foretest/test/5\0c2\0").unwrap();
        assert_eq!(
            sections[&Section::Start],
            HashSet::from([(Access::Opened, &b"/p/all"[..])])
        );
        assert_eq!(
            sections[&Section::Test(4)],
            HashSet::from([(Access::Listed, &b"/p/one"[..])])
        );
        assert_eq!(unseen, [Section::Test(5)]);
    }
}
