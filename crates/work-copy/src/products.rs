//! What a build has made in a copy.

use std::collections::{BTreeMap, HashMap};

use walkdir::WalkDir;

use crate::checkpoint::Checkpoint;
use crate::json::{read_json, write_json};
use crate::tree::unless_out_of_reach;
use crate::{Entry, Error, Tree, WorkCopy, without_build_time};

/// Notes of compilers and build tools, which no test reads and which differ from build to build.
const NOTE_ENDINGS: [&str; 5] = ["d", "gcda", "gcno", "log", "Po"];
const NOTE_FOLDERS: [&str; 5] = [".deps", ".git", ".gradle", "autom4te.cache", "meson-logs"];

impl WorkCopy {
    /// The files that the build has made or changed, by path from the root. What tests have added since its checkpoint is left out.
    pub fn products(&self, tree: &Tree) -> Result<BTreeMap<String, Entry>, Error> {
        let cache = self.home().join("products.json");
        let known: HashMap<String, Entry> = read_json(&cache);
        let is_note = |item: &walkdir::DirEntry| {
            let ending = item.path().extension().unwrap_or_default();
            NOTE_FOLDERS.iter().any(|name| item.file_name() == *name)
                || (item.file_type().is_file() && NOTE_ENDINGS.iter().any(|note| ending == *note))
        };
        let checkpoint: Option<Checkpoint> = read_json(&self.checkpoint_file());
        let mut all = BTreeMap::new();
        let items = WalkDir::new(&self.root).min_depth(1).into_iter();
        for item in items.filter_entry(|item| !is_note(item)).flatten() {
            if !item.file_type().is_file() && !item.file_type().is_symlink() {
                continue;
            }
            let path = item.path().strip_prefix(&self.root).unwrap_or(item.path());
            let name = path.to_string_lossy().into_owned();
            if checkpoint.as_ref().is_some_and(|built| !built.has(&name)) {
                continue;
            }
            let entry = item
                .path()
                .symlink_metadata()
                .and_then(|meta| Entry::read(item.path(), &meta, known.get(&name)));
            all.extend(unless_out_of_reach(entry, item.path())?.map(|entry| (name, entry)));
        }
        write_json(&cache, &all)?;
        all.retain(|path, entry| {
            let path = std::path::Path::new(path);
            !tree.links.contains_key(path)
                && tree
                    .files
                    .get(path)
                    .is_none_or(|own| own.hash != entry.hash)
        });
        for (path, entry) in &mut all {
            if let Some(text) = without_build_time(&self.root.join(path)) {
                entry.hash = blake3::hash(text.as_bytes()).to_hex()[..32].to_owned();
            }
        }
        Ok(all)
    }
}
