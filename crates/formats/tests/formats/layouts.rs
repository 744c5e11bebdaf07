//! A table's layout is read rightly, or refused with its cause.

use foretest_formats::{
    CsvOptions, Result, Table, read_counts, read_csv_with, read_lists, read_matrix,
};

use crate::tables::{read, shown, suite};
use crate::{assert_refused, text};

fn transposed(content: &str) -> Result<Table> {
    let mut options = CsvOptions::default();
    options.transpose = true;
    read_csv_with(text(content)?, options)
}

#[test]
fn known_header_of_pairs_is_no_test_whichever_column_is_first() {
    for header in [
        "test_file,source_file",
        "context,lineno",
        "TestNo,MutantNo",
        "Prüfung,line",
    ] {
        assert_eq!(
            shown(read(&format!("{header}\na,u\nb,u\nb,v\n"))),
            "a:u b:u,v",
            "{header}"
        );
    }
    for header in [
        "bug,test",
        "Mutant,KillingTest",
        "mutant_id,killed by",
        "fault,Prüfung",
    ] {
        assert_eq!(
            shown(read(&format!("{header}\nu,a\nu,b\nv,b\n"))),
            "a:u b:u,v",
            "{header}"
        );
    }
}

#[test]
fn first_pair_that_may_be_a_header_is_refused_or_named() {
    assert_refused(
        read("Essai,Cible\nx1,y1\nx2,y2\nx2,y1\n"),
        "input:1: \"Essai,Cible\" could be a header",
    );
    let table = read("Essai,Cible\nparse,lexer\nprint,lexer\n").unwrap();
    assert!(table.doubts()[0].contains("\"Essai,Cible\", is read as a pair"));
    assert!(read("a,u\nb,u\n").unwrap().doubts().is_empty());
}

#[test]
fn test_with_the_name_of_a_heading_hides_no_row_above_it() {
    assert_eq!(shown(read("a,1,0\ntest,0,1\nb,1,1\n")), "a:1 test:2 b:1,2");
    assert_eq!(shown(read("branch,1,0\nb,1,1\n")), "branch:1 b:1,2");
    assert_eq!(shown(read("a,u\nname,u\n")), "a:u name:u");
}

#[test]
fn mutants_may_be_the_rows() {
    let expected = "test1:m1 test2:m2 test3:m2";
    let under = |corner| format!("{corner},test1,test2,test3\nm1,1,0,0\nm2,0,1,1\n");
    for corner in ["mutant", "Mutant ID", "fault\\test"] {
        assert_eq!(shown(read(&under(corner))), expected, "{corner}");
    }
    for corner in ["", "id", "Fehler", "method"] {
        assert_refused(read(&under(corner)), "--transpose");
        assert_eq!(shown(transposed(&under(corner))), expected, "{corner}");
    }
    assert_refused(read("m1,test1\nm2,test1\nm2,test2\n"), "--transpose");
    assert_eq!(
        shown(transposed("m1,test1\nm2,test1\nm2,test2\n")),
        "test1:m1,m2 test2:m2"
    );
}

#[test]
fn matrix_and_lists_are_transposed_by_position() {
    let matrix = read_matrix(text("1 0 1\n0 0 1\n").unwrap()).unwrap();
    assert_eq!(shown(matrix.transposed()), "1:1 2: 3:1,2");
    let lists = |content| read_lists(text(content).unwrap()).unwrap().transposed();
    assert_eq!(
        shown(
            lists("1 3\n3\n")
                .unwrap()
                .named(&suite(&["a", "b", "c", "d"]))
        ),
        "a:1 b: c:1,2 d:"
    );
    assert_refused(lists("0 2\n"), "number the tests from 1");
}

#[test]
fn hit_counts_are_read_only_on_request() {
    let counts = |content| read_counts(text(content).unwrap(), false);
    for (content, expected) in [
        ("7 0 0\n0 1 12\n", "1:1 2:2,3"),
        ("5 0 2\n0 1 3\n2 4 0\n", "1:1,3 2:2,3 3:1,2"),
        ("7,0,0\n0,1,12\n", "1:1 2:2,3"),
        ("a,5,0,3\nb,1,0,0\n", "a:1,3 b:1"),
        ("test,u,v\na,1,0\nb,\"1,200\",3\n", "a:u b:u,v"),
    ] {
        assert_refused(read(content), "--input-format counts");
        assert_eq!(shown(counts(content)), expected, "{content:?}");
    }
    assert_refused(
        read(&"0 17 0 0 5\n".repeat(30_000)),
        "--input-format counts",
    );
    assert_eq!(shown(read("0 1 2\n0 1 3\n")), "1:0,1,2 2:0,1,3");
}

#[test]
fn list_in_a_cell_is_split_or_refused() {
    for content in [
        "test,units\na,1 2\nb,2\n",
        "a,\"1,2\"\nb,2\n",
        "test,mutant\na,\"[1, 2]\"\nb,[2]\n",
        "mutant,tests\n1,a\n2,a|b\n",
    ] {
        assert_eq!(shown(read(content)), "a:1,2 b:2", "{content:?}");
    }
    assert_eq!(
        shown(read("test,units\na,\"['u', 'v']\"\nb,[]\n")),
        "a:u,v b:"
    );
    assert_eq!(
        shown(read("test,method\na,\"f(int, int)\"\nb,g\n")),
        "a:f(int, int) b:g"
    );
    assert_refused(read("test,unit\na,u v\nb,v\n"), "\"u v\" could be a list");
    assert_refused(
        read("test,line\na,\"1,234\"\na,\"1,235\"\n"),
        "grouped digits",
    );
    assert_refused(read("t1,3,5,7\nt2,1\n"), "input:1:");
}

#[test]
fn further_columns_of_pairs_count_or_are_refused() {
    for (content, expected) in [
        ("test,unit,hits\na,u,0\na,v,7\nb,u,1\n", "a:v b:u"),
        (
            "file,line,test\nx.c,3,a\ny.c,3,a\nx.c,3,b\n",
            "a:x.c:3,y.c:3 b:x.c:3",
        ),
        (
            "mutant,test,status\n1,a,KILLED\n1,b,SURVIVED\n2,b,TIMED_OUT\n",
            "a:1 b:2",
        ),
        (
            "TestNo,MutantNo,[FAIL | TIME | EXC]\n1,1,FAIL\n1,3,EXC\n2,2,TIME\n",
            "1:1,3 2:2",
        ),
        ("test,mutant,killed\na,1,0\nb,1,1\n", "a: b:1"),
        ("test,line,result\na,3,PASS\na,4,PASS\n", "a:3,4"),
    ] {
        assert_eq!(shown(read(content)), expected, "{content:?}");
    }
    assert_refused(
        read("test,unit,weight\na,u,0\na,v,1\n"),
        "not clear what \"weight\" adds",
    );
    assert_refused(
        read("test,mutant,status\na,1,FLAKY\n"),
        "input:2: \"FLAKY\"",
    );
}

#[test]
fn further_columns_of_a_matrix_are_refused_or_named() {
    assert_refused(
        read("test,seconds,u,v\na,12,1,0\n"),
        "in the column \"seconds\"",
    );
    assert_refused(
        read("test,u,v,outcome\na,1,0,PASS\n"),
        "in the column \"outcome\"",
    );
    let table = read("test,u,v,failed\na,1,0,0\nb,1,1,1\n").unwrap();
    assert!(table.doubts()[0].contains("\"failed\" is read as a unit"));
}

#[test]
fn file_that_names_no_tests_or_no_units_is_refused() {
    assert_refused(
        read("MutantNo,[FAIL | TIME | EXC | LIVE]\n1,FAIL\n2,LIVE\n"),
        "none of its columns",
    );
    assert_refused(read("file,line\nx.c,3\n"), "none of its columns");
    assert_refused(read("1,KILLED\n2,SURVIVED\n"), "holds verdicts");
    assert_refused(read("test,seconds\na,1.5\n"), "--costs");
}

#[test]
fn totals_are_left_out_if_they_are_the_sums() {
    for content in [
        "test,u,v\na,1,0\nb,1,1\nTotal,2,1\n",
        "test,u,v\na,1,0\nb,1,1\n,2,1\n",
        "test,u,v,Sum\na,1,0,1\nb,1,1,2\n",
        "test,u,v,total\na,1,0,1\nb,1,1,2\nGrand total,2,1,3\n",
    ] {
        assert!(read(content).unwrap().layout().contains("of totals"));
        assert_eq!(shown(read(content)), "a:u b:u,v", "{content:?}");
    }
    assert_refused(read("test,u,v\na,1,0\nb,1,1\nTotal,3,1\n"), "totals");
    assert_eq!(shown(read("test,u,v\na,1,0\nsum,1,1\n")), "a:u sum:u,v");
    let table = read("test,u,v\na,1,0\nb,0,1\ntotal,1,1\n").unwrap();
    assert!(table.doubts()[0].contains("remove it if it holds totals"));
}

#[test]
fn totals_under_pairs_are_refused_or_named() {
    for content in [
        "test,unit\na,u\na,v\nTotal,2\n",
        "test,file,line,hits\na,x.c,3,2\na,x.c,4,1\nTotal,,7,3\n",
    ] {
        assert_refused(read(content), "could hold totals");
    }
    assert!(read("test,line\na,3\nsum,4\n").unwrap().doubts()[0].contains("if it holds totals"));
    assert!(
        read("test,line\nSum,3\nSum,4\n")
            .unwrap()
            .doubts()
            .is_empty()
    );
}

#[test]
fn ids_with_grouped_digits_are_refused() {
    for content in [
        "12 1,234 1,235\n7\n",
        "\"1,234\",\"1,235\"\n7\n",
        "1\u{a0}234\n7 8\n",
        "1,005\n7\n",
    ] {
        assert_refused(read(content), "grouped digits");
    }
    assert_eq!(shown(read("101,102,103\n7\n")), "1:101,102,103 2:7");
}

#[test]
fn java_names_match_in_any_tools_spelling() {
    let table = read("test,u,v\np.T::a,1,0\np/T/b,0,1\n").unwrap();
    assert_eq!(
        shown(table.named(&suite(&["p.T#b", "p.T#a"]))),
        "p.T#b:v p.T#a:u"
    );
}
