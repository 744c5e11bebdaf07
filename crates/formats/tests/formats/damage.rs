//! Damaged copies of the fuzzer's seeds are refused or read, and what is read is sound. `make fuzz` goes much further.

use std::path::Path;

use foretest_formats::{self as formats, Contents, InputFormat, Result, Table, tools};
use foretest_model::Granularity;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::{seeded, text};

fn seeds() -> Vec<Vec<u8>> {
    let seeds = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz/seeds");
    let files = ["tables", "tools"]
        .into_iter()
        .flat_map(|target| formats::files_in(&seeds.join(target)).unwrap());
    files.map(|file| std::fs::read(file).unwrap()).collect()
}

/// Form feeds split `bytes` into the files of a tool that has several.
fn read(bytes: &[u8]) -> Result<Contents> {
    let folder = tempfile::tempdir().unwrap();
    let with_files = |names: &[&str]| {
        for (name, part) in names.iter().zip(bytes.split(|&byte| byte == 0x0C)) {
            std::fs::write(folder.path().join(name), part).unwrap();
        }
        folder.path()
    };
    let coverage = |snapshot| Contents {
        snapshot: Some(snapshot),
        kills: None,
    };
    let both = |table: Table| Contents {
        snapshot: Some(table.clone().into_snapshot(Granularity::Statement)),
        kills: Some(table.into_kills()),
    };
    match InputFormat::of_text(&text(bytes)?)? {
        _ if bytes.starts_with(b"TestNo") => tools::read_major(
            with_files(&["testMap.csv", "killMap.csv", "covMap.csv", "mutants.log"]),
            &[],
        ),
        InputFormat::Gzoltar => {
            tools::read_gzoltar(with_files(&["matrix", "spectra", "tests"]), None).map(both)
        }
        InputFormat::Teamscale => tools::read_teamscale(folder.path(), [text(bytes)]).map(coverage),
        InputFormat::MutationElements => Ok(tools::read_mutation_elements(text(bytes)?)?.0),
        InputFormat::Csv => formats::read_csv(text(bytes)?)
            .or_else(|_| formats::read_counts(text(bytes)?, true))
            .map(both),
        InputFormat::Lists => formats::read_lists(text(bytes)?).map(both),
        InputFormat::Matrix => formats::read_matrix(text(bytes)?).map(both),
        format => tools::read_report_folder(with_files(&["a"]), format).map(coverage),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..seeded() })]

    /// The unified format checks every rule of the model on reading.
    #[test]
    fn what_is_read_of_a_damaged_file_survives_the_unified_format(
        mut bytes in prop::sample::select(seeds()),
        edits in prop::collection::vec((any::<[Index; 2]>(), 0..4_usize, 0..12_usize), 1..3),
    ) {
        for ([at, from], removed, copied) in edits {
            let copy: Vec<u8> = bytes[from.index(bytes.len() + 1)..].iter().copied().take(copied).collect();
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), copy);
        }
        if let Ok(contents) = read(&bytes) {
            let mut written = Vec::new();
            contents.snapshot.iter().for_each(|snapshot| formats::write_jsonl_snapshot(&mut written, snapshot).unwrap());
            contents.kills.iter().for_each(|kills| formats::write_jsonl_kills(&mut written, kills).unwrap());
            prop_assert_eq!(formats::read_jsonl(text(written).unwrap()), Ok(contents));
        }
    }
}
