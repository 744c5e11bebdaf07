//! What the fuzz targets share. Any input may be refused; one that is accepted must keep the model's rules.

use std::io::Cursor;
use std::path::Path;

use foretest_evaluate::{Detection, FaultFilter, Faults};
use foretest_formats::{
    Names, Result, Table, Text, read_jsonl, write_jsonl_kills, write_jsonl_snapshot,
};
use foretest_model::{Granularity, KillMatrix, Ordering, Snapshot};

/// Opens `bytes` as a file and gives it to `reader`.
pub fn read<T>(bytes: &[u8], reader: impl FnOnce(Text) -> Result<T>) -> Option<T> {
    Text::from_reader(Path::new("input"), Cursor::new(bytes.to_vec()))
        .and_then(reader)
        .ok()
}

pub fn suite() -> Names {
    Names::new(
        Path::new("suite"),
        ["p.C#a", "p.C#b[1]", "1"].map(String::from).into(),
    )
}

/// The unified format checks every rule on reading, so a snapshot that survives it is sound.
pub fn check_snapshot(snapshot: Snapshot) {
    let mut written = Vec::new();
    write_jsonl_snapshot(&mut written, &snapshot).unwrap();
    let again = read_jsonl(Text::from_reader(Path::new("export"), Cursor::new(written)).unwrap());
    assert_eq!(again.unwrap().snapshot, Some(snapshot));
}

pub fn check_kills(kills: KillMatrix) {
    if let Ok(faults) = Faults::new(&kills, FaultFilter::Subsuming) {
        assert!(
            (0.0..1.0)
                .contains(&Detection::new(&faults, &Ordering::identity(kills.tests.len())).apfd())
        );
    }
    let mut written = Vec::new();
    write_jsonl_kills(&mut written, &kills).unwrap();
    let again = read_jsonl(Text::from_reader(Path::new("export"), Cursor::new(written)).unwrap());
    assert_eq!(again.unwrap().kills, Some(kills));
}

pub fn check_table(table: Table) {
    check_snapshot(table.clone().into_snapshot(Granularity::Statement));
    check_kills(table.clone().into_kills());
    table
        .named(&suite())
        .into_iter()
        .for_each(|table| check_kills(table.into_kills()));
}
