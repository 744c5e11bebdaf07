//! The user's own mutants, from the folder that `mutate --from` names.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Component, Path, PathBuf};

use foretest_model::SourceEdit;
use foretest_process::At;
use foretest_suite::GivenMutant;
use foretest_work_copy::{FileKind, Tree, file_name};
use walkdir::WalkDir;

use super::changed_lines::differing_lines;
use super::patch::{self, BadPatch, FilePatch};
use crate::error::{Error, Result};

type Files = BTreeMap<String, Vec<u8>>;

/// The project's files, without the mutants if those lie among them.
struct Originals<'a> {
    root: &'a Path,
    by_name: HashMap<&'a str, Vec<&'a str>>,
}

/// Each entry of `folder` is one mutant: a patch, a whole file, or a folder of whole files.
pub(super) fn read_given(folder: &Path, tree: &Tree) -> Result<Vec<GivenMutant>> {
    let originals = Originals::new(tree, &folder.canonicalize().at(folder)?);
    let entries = fs::read_dir(folder).at(folder)?;
    let mut entries: Vec<PathBuf> = entries
        .map(|entry| Ok(entry.at(folder)?.path()))
        .collect::<Result<_>>()?;
    entries.sort();
    let mut mutants = Vec::new();
    for entry in entries {
        let id = entry
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let is_patch = entry
            .extension()
            .is_some_and(|ending| ending == "patch" || ending == "diff");
        let files = if entry.is_dir() && !id.starts_with('.') {
            originals.whole_files(&entry)?
        } else if is_patch {
            originals.patched(&entry)?
        } else if is_no_mutant(&id) {
            continue;
        } else {
            [(
                originals.named_like(&entry, &id)?,
                fs::read(&entry).at(&entry)?,
            )]
            .into()
        };
        mutants.push(
            originals
                .mutant(id, files)
                .ok_or_else(|| Error::file(&entry, "this mutant changes nothing. Remove it"))?,
        );
    }
    if mutants.is_empty() {
        return Err(Error::file(
            folder,
            "it has no mutants. Each is a .patch or .diff file, a whole file, or a folder of whole files",
        ));
    }
    Ok(mutants)
}

fn is_no_mutant(name: &str) -> bool {
    name.starts_with('.')
        || matches!(
            FileKind::of(name),
            FileKind::Documentation | FileKind::EditorFile
        )
}

impl<'a> Originals<'a> {
    fn new(tree: &'a Tree, mutants: &Path) -> Self {
        let own = tree
            .files
            .keys()
            .filter(|path| !tree.root.join(path).starts_with(mutants));
        let mut by_name: HashMap<&str, Vec<&str>> = HashMap::new();
        for path in own.filter_map(|path| path.to_str()) {
            by_name.entry(file_name(path)).or_default().push(path);
        }
        Self {
            root: &tree.root,
            by_name,
        }
    }

    fn namesakes(&self, path: &str) -> &[&'a str] {
        self.by_name.get(file_name(path)).map_or(&[], Vec::as_slice)
    }

    /// The file that is `path` less as few leading folders as possible, or else the only one that ends in it.
    /// The error lists the candidates.
    fn find(&self, path: &str) -> std::result::Result<&'a str, Vec<&'a str>> {
        let namesakes = self.namesakes(path).iter().copied();
        let within = namesakes
            .clone()
            .filter(|own| Path::new(path).ends_with(own));
        if let Some(own) = within.max_by_key(|own| own.len()) {
            return Ok(own);
        }
        let tail = ["a/", "b/", "./"]
            .iter()
            .find_map(|prefix| path.strip_prefix(prefix))
            .unwrap_or(path);
        match namesakes
            .filter(|own| Path::new(own).ends_with(tail))
            .collect::<Vec<_>>()[..]
        {
            [only] => Ok(only),
            ref others => Err(others.to_vec()),
        }
    }

    fn read(&self, path: &str) -> Vec<u8> {
        fs::read(self.root.join(path)).unwrap_or_default()
    }

    /// `tool.c`, `tool.17.c` and `tool_m3.c` are all versions of the project's `tool.c`.
    fn named_like(&self, entry: &Path, name: &str) -> Result<String> {
        let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
        let shorter = stem
            .rmatch_indices(['.', '_', '-'])
            .map(|(end, _)| format!("{}.{ending}", &stem[..end]));
        let mut names = std::iter::once(name.to_owned()).chain(shorter);
        match names
            .find_map(|name| self.by_name.get(name.as_str()))
            .map(Vec::as_slice)
        {
            Some([only]) => Ok((*only).to_owned()),
            others => Err(Error::file(entry, no_such_file(others.unwrap_or_default()))),
        }
    }

    fn whole_files(&self, folder: &Path) -> Result<Files> {
        let mut files = Files::new();
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let file = entry.at(folder)?.into_path();
            let path = file.strip_prefix(folder).unwrap_or(&file).to_string_lossy();
            let own = match self.find(&path) {
                _ if file.is_dir() || is_no_mutant(file_name(&path)) => continue,
                Ok(own) => own,
                Err(others) => return Err(Error::file(&file, no_such_file(&others))),
            };
            files.insert(own.to_owned(), fs::read(&file).at(&file)?);
        }
        Ok(files)
    }

    fn patched(&self, file: &Path) -> Result<Files> {
        let text = fs::read(file).at(file)?;
        let apply = || {
            let mut files = Files::new();
            for part in patch::parse(&text)? {
                let path = self.target(&part).map_err(|problem| BadPatch {
                    line: part.line,
                    problem,
                })?;
                let before = files.remove(&path).unwrap_or_else(|| self.read(&path));
                files.insert(path, part.apply(&before)?);
            }
            Ok(files)
        };
        apply().map_err(|BadPatch { line, problem }| {
            Error::file(file, format!("line {line}: {problem}"))
        })
    }

    fn target(&self, part: &FilePatch) -> std::result::Result<String, String> {
        match (&part.old_path, &part.new_path) {
            (_, None) => Err("a mutant cannot delete a file. Leave that part out".into()),
            (Some(old), Some(new)) => {
                let found = self
                    .find(old)
                    .or_else(|others| self.find(new).map_err(|_| others));
                found
                    .map(str::to_owned)
                    .map_err(|others| format!("{old}: {}", no_such_file(&others)))
            }
            (None, Some(new)) => {
                let path = new.strip_prefix("b/").unwrap_or(new);
                let stays_inside = Path::new(path)
                    .components()
                    .all(|part| matches!(part, Component::Normal(_)));
                if !stays_inside || self.root.join(path).exists() {
                    return Err(format!(
                        "{new} is not a new path inside the project. Make the patch with `git diff`"
                    ));
                }
                Ok(path.to_owned())
            }
        }
    }

    /// `None` if the files are as the project has them.
    fn mutant(&self, id: String, mut files: Files) -> Option<GivenMutant> {
        files.retain(|path, text| *text != self.read(path));
        let (file, text) = files
            .iter()
            .min_by_key(|(path, _)| self.namesakes(path).is_empty())?;
        let (file, edit) = (file.clone(), first_edit(&self.read(file), text));
        Some(GivenMutant {
            id,
            file,
            edit,
            files,
        })
    }
}

fn no_such_file(candidates: &[&str]) -> String {
    match candidates {
        [] => "the project has no such file. Name it as the file that it replaces".into(),
        _ => format!(
            "it could replace {}. Give its path from the project's root, in a folder or a patch",
            candidates.join(" or ")
        ),
    }
}

/// The first lines that differ in more than their white space, if any do.
fn first_edit(before: &[u8], after: &[u8]) -> SourceEdit {
    let mut hunks = differing_lines(before, after, <[u8]>::trim_ascii);
    hunks.extend(differing_lines(before, after, |line| line));
    let bytes = |text: &[u8], lines: &std::ops::Range<usize>| {
        let offset = |line: usize| -> usize {
            text.split_inclusive(|&byte| byte == b'\n')
                .take(line)
                .map(<[u8]>::len)
                .sum()
        };
        let (start, end) = (offset(lines.start), offset(lines.end));
        let start = end - text[start..end].trim_ascii_start().len();
        start..start + text[start..end].trim_ascii_end().len()
    };
    let mutated = String::from_utf8_lossy(&after[bytes(after, &hunks[0].after)]).into_owned();
    SourceEdit::in_text(before, bytes(before, &hunks[0].before), mutated)
}
