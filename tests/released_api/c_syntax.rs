//! The released items of `foretest_c_syntax`.

use foretest_c_syntax::*;
use std::ops::RangeInclusive;
use tree_sitter::{Node, Tree};

fn call_is_hidden(a0: Node, a1: &[u8]) -> bool {
    foretest_c_syntax::is_hidden(a0, a1)
}
fn fields_of_parsed(a: &foretest_c_syntax::Parsed) {
    let foretest_c_syntax::Parsed { tree, .. } = a;
    let _: &Tree = tree;
}
fn parsed_new(a0: &[u8], a1: impl Fn(RangeInclusive<u32>) -> bool) -> Option<Parsed> {
    <Parsed>::new(a0, a1)
}
fn parsed_is_in_doubt<'s>(a0: &'s Parsed, a1: Node) -> bool {
    <Parsed>::is_in_doubt(a0, a1)
}
