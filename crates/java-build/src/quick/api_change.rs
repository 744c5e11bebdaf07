//! Which other sources may compile differently after some classes have changed.
//!
//! A source can only use a field, a method or a class by writing its name, even where the compiler inlines a
//! constant or picks among overloads. So it is reached if its text has the name of something that changed. What can
//! be used without a name (a supertype, an abstract method, `iterator`) reaches every source.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use crate::class_file::{ClassFile, Member};
use crate::outputs::ClassOrigin;

/// Methods that the compiler calls by itself.
const IMPLICIT: [&str; 3] = ["iterator", "close", "values"];

#[derive(Clone, Debug, Default)]
pub(super) struct ApiChange {
    reaches_all: bool,
    names: BTreeSet<String>,
    /// Classes with changed members, as `a/b/C`. Their subclasses may get other bridge methods.
    classes: BTreeSet<String>,
}

impl ApiChange {
    pub(super) fn is_empty(&self) -> bool {
        !self.reaches_all && self.names.is_empty()
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.reaches_all |= other.reaches_all;
        self.names.extend(other.names.iter().cloned());
        self.classes.extend(other.classes.iter().cloned());
    }

    /// Adds the difference between two versions of a class, of which one may be missing.
    pub(super) fn add(&mut self, class: &str, old: Option<&[u8]>, new: Option<&[u8]>) {
        let simple_name = class.rsplit(['/', '$']).next().unwrap_or(class).to_owned();
        let visible = |bytes| ClassFile::parse(bytes).filter(|class| !class.is_local());
        match (old.and_then(visible), new.and_then(visible)) {
            (None, None) => {}
            (Some(old), Some(new)) if old.header() != new.header() => self.reaches_all = true,
            (Some(old), Some(new)) => {
                let [old, new] =
                    [old, new].map(|class| class.members().collect::<BTreeSet<Member>>());
                for member in old.symmetric_difference(&new) {
                    self.reaches_all |=
                        member.is_abstract || IMPLICIT.contains(&member.name.as_str());
                    let is_constructor = member.name == "<init>";
                    self.names.insert(if is_constructor {
                        simple_name.clone()
                    } else {
                        member.name.clone()
                    });
                    self.classes.insert(class.to_owned());
                }
            }
            _ => drop(self.names.insert(simple_name)),
        }
    }

    /// The sources of those of `classes` that it reaches.
    pub(super) fn reached(&self, classes: &BTreeMap<String, ClassOrigin>) -> BTreeSet<PathBuf> {
        if self.is_empty() {
            return BTreeSet::new();
        }
        let all: BTreeSet<&PathBuf> = classes
            .values()
            .filter_map(|class| class.source.as_ref())
            .collect();
        let named = all.into_iter().filter(|source| {
            self.reaches_all || self.is_named_in(&fs::read(source).unwrap_or_default())
        });
        let mut reached: BTreeSet<PathBuf> = named.cloned().collect();
        let mut family: BTreeSet<&String> = self.classes.iter().collect();
        loop {
            let is_new_child = |(name, class): &(&String, &ClassOrigin)| {
                !family.contains(name) && class.parents.iter().any(|parent| family.contains(parent))
            };
            let children: Vec<_> = classes.iter().filter(is_new_child).collect();
            if children.is_empty() {
                return reached;
            }
            for (name, class) in children {
                family.insert(name);
                reached.extend(class.source.clone());
            }
        }
    }

    fn is_named_in(&self, text: &[u8]) -> bool {
        // Other letters depend on the encoding, so a name with any is taken to be everywhere.
        if self.names.iter().any(|name| !name.is_ascii()) {
            return true;
        }
        let words =
            text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_' && *byte != b'$');
        words
            .filter_map(|word| str::from_utf8(word).ok())
            .any(|word| self.names.contains(word))
    }
}
