//! Lists, matrices and CSV, and telling them apart.

use std::path::Path;

use foretest_formats::{
    Format, Names, Result, Table, detect, read_csv, read_lists, read_matrix, write_csv,
    write_lists, write_matrix,
};
use proptest::prelude::*;

use crate::{assert_refused, seeded, text};

pub(crate) fn read(content: &str) -> Result<Table> {
    match detect(&text(content)?)? {
        Format::Lists => read_lists(text(content)?),
        Format::Matrix => read_matrix(text(content)?),
        Format::Csv => read_csv(text(content)?),
        other => panic!("{content:?} was taken for {other}"),
    }
}

/// Each test with the names of its columns, as `a:u,v b:`.
pub(crate) fn shown(table: Result<Table>) -> String {
    let kills = table.unwrap().into_kills();
    let row = |(test, name)| {
        let has = kills
            .mutants
            .iter()
            .filter(|mutant| mutant.killers.iter().any(|killer| killer.index() == test));
        format!(
            "{name}:{}",
            has.map(|mutant| mutant.id.as_str())
                .collect::<Vec<_>>()
                .join(",")
        )
    };
    kills
        .tests
        .iter()
        .enumerate()
        .map(row)
        .collect::<Vec<_>>()
        .join(" ")
}

pub(crate) fn suite(names: &[&str]) -> Names {
    Names::new(
        Path::new("tests.txt"),
        names.iter().map(|name| name.to_string()).collect(),
    )
}

#[test]
fn ids_may_be_huge_repeated_and_unsorted() {
    let huge = "123456789012345678901234567890";
    assert_eq!(
        shown(read(&format!("{huge} 7 007 10000000\n 2\t7 \n"))),
        format!("1:7,10000000,{huge} 2:2,7")
    );
}

#[test]
fn empty_line_is_a_test_unless_another_file_counts_fewer() {
    let lists = || read("3\n\n4 5\n\n\n");
    assert_eq!(shown(lists()), "1:3 2: 3:4,5 4: 5:");
    assert_eq!(
        shown(lists().unwrap().named(&suite(&["a", "b", "c", "d"]))),
        "a:3 b: c:4,5 d:"
    );
    assert_refused(
        lists().unwrap().named(&suite(&["a", "b"])),
        "it has 5 tests, but tests.txt has 2",
    );
}

#[test]
fn word_among_numbers_is_named_with_its_line() {
    assert_refused(read("1 2\n3 -4 5\n"), "input:2: \"-4\" is not an id");
    assert_refused(
        read("Coverage of v1\n1 2\n3\n"),
        "input:1: \"Coverage\" is not an id; a lists file",
    );
    assert_refused(read("1 2.5\n"), "\"2.5\" is not an id");
    assert_refused(
        read_matrix(text("0 1\n1 2\n").unwrap()),
        "input:2: \"2\" is not 0 or 1",
    );
    assert_refused(
        read("0110\n011\n"),
        "input:2: this row has 3 columns, but the first has 4",
    );
    assert_refused(read(""), "no tests");
}

#[test]
fn two_possible_readings_are_an_error() {
    for content in [
        "1 0 1\n",
        "1\n0\n",
        "1110\n1101\n",
        "1 0 1\n0 1\n",
        "1\t0\n0\t1\n",
    ] {
        assert_refused(read(content), "--input-format matrix");
    }
    assert_refused(read("1,5\n2,7\n"), "--input-format csv");
}

#[test]
fn one_possible_reading_is_taken() {
    assert_eq!(shown(read("0110\n1000\n")), "1:2,3 2:1");
    assert_eq!(shown(read("0;1;1\n1;0;0\n\n")), "1:2,3 2:1");
    assert_eq!(shown(read("0 1\n\n1\n")), "1:0,1 2: 3:1");
    assert_eq!(shown(read("10\n11\n12\n")), "1:10 2:11 3:12");
    assert_eq!(shown(read("3,4,5\n,,\n6,,\n")), "1:3,4,5 2: 3:6");
}

#[test]
fn wide_csv_reads_the_same_however_it_is_saved() {
    for content in [
        "test,u,v\na,1,0\né,1,1\n",
        "Coverage, March;;\n\nName;u;v\n a ; 1 ; 0\n;;\né;1,0;1\n",
        "sep=;\n\"\";\"u\";\"v\"\n\"a\";TRUE;FALSE\n\"é\";TRUE;TRUE\n",
        "\tu\tv\na\tx\t\né\tx\tx\n",
        "Prüfung,u,v,\na,1,0,\né,1,1,\n",
    ] {
        assert_eq!(shown(read(content)), "a:u é:u,v", "{content:?}");
    }
    assert_eq!(shown(read("a,1,0\nb,1,1\n")), "a:1 b:1,2");
    assert_eq!(shown(read("u,v,w\n1,0,0\n1,1,0\n")), "1:u 2:u,v");
    assert_eq!(shown(read("test,m1\na,1\nb,0\n")), "a:m1 b:");
}

#[test]
fn pairs_read_the_same_with_or_without_a_header() {
    for content in [
        "a,u\nb,u\nb,v\n",
        "test,unit\na,u\nb,u\nb,v\nb,v\n",
        "Title\nMutant;Test name\nu;a\nu;b\nv;b\n",
    ] {
        assert_eq!(shown(read(content)), "a:u b:u,v", "{content:?}");
    }
    assert_eq!(
        shown(
            read("é,u\ne\u{301},v\n")
                .unwrap()
                .named(&suite(&["e\u{301}"]))
        ),
        "e\u{301}:u,v"
    );
    assert_eq!(shown(read("Prüfung,Zeile\na,3\nb,\n")), "a:3 b:");
    assert_eq!(
        shown(read("b,u\n").unwrap().named(&suite(&["a", "b"]))),
        "a: b:u"
    );
    assert_refused(
        read("c,u\n").unwrap().named(&suite(&["a", "b"])),
        "\"c\" is not in tests.txt",
    );
}

#[test]
fn damaged_csv_is_refused_at_its_line() {
    assert_refused(
        read("test,u,v\n\na,1,0\na,0,1\n"),
        "input:4: test \"a\" comes twice",
    );
    assert_refused(
        read("test,u,v\na,1,0\nb,1"),
        "input:3: this row has 1 values for 2 units",
    );
    assert_refused(
        read("test,u,v\na,1,0\nb,1,7\n"),
        "input:3: \"7\" is not 0 or 1",
    );
    assert_refused(read("test,u,v,w\na,,0,1\n"), "input:2: \"\" is not 0 or 1");
    assert_refused(read("u,test,v\n1,a,0\n"), "not in the first column");
    assert_refused(
        read("a,u\nb,v\nc"),
        "input:3: this row is not a test and a unit",
    );
    assert_refused(read("test,u,u\na,1,0\n"), "two columns named \"u\"");
    assert_refused(read("a,u\nb,\"v\nc,w\n"), "quotation mark");
}

#[test]
fn names_that_look_like_formulas_are_guarded_and_come_back() {
    let table = read("test,=u,v\n\"=cmd|'x',1\",1,0\n-a,0,1\n").unwrap();
    let mut written = Vec::new();
    write_csv(&mut written, &table).unwrap();
    assert_eq!(
        String::from_utf8_lossy(&written),
        "test,'=u,v\n\"'=cmd|'x',1\",1,0\n'-a,0,1\n"
    );
    assert_eq!(read_csv(text(written).unwrap()).unwrap(), table);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn matrix_gives_its_ones_in_every_spelling(
        rows in (1..70_usize).prop_flat_map(|width| prop::collection::vec(prop::collection::vec(any::<bool>(), width), 1..4)),
        gap in prop::sample::select(vec!["", " ", ",", "\t", ", ", "\u{a0}"]),
    ) {
        let digits = |row: &Vec<bool>| row.iter().map(|&one| if one { "1" } else { "0" }).collect::<Vec<_>>().join(gap) + "\n";
        let ones = |row: &Vec<bool>| (1..=row.len()).filter(|n| row[n - 1]).map(|n| n.to_string()).collect::<Vec<_>>().join(" ") + "\n";
        let table = read_matrix(text(rows.iter().map(digits).collect::<String>()).unwrap()).unwrap();
        let (mut lists, mut matrix) = (Vec::new(), Vec::new());
        write_lists(&mut lists, &table).unwrap();
        write_matrix(&mut matrix, &table).unwrap();
        prop_assert_eq!(String::from_utf8(lists).unwrap(), rows.iter().map(ones).collect::<String>());
        prop_assert_eq!(read_matrix(text(matrix).unwrap()).unwrap(), table);
    }
}
