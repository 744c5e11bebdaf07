//! Many mutants in one source file, chosen when the program starts.
//!
//! A mutated function gets a whole copy of its body for each mutant, one with probes, and the original.
//! Copying bodies needs no knowledge of types, and each copy means exactly what its mutant would.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::mutation::{Mutation, edited};
use crate::probes::probe_edits;

/// The switch's values that run the original and the probes. Any other runs the mutant with that number.
pub(crate) const ORIGINAL: i32 = 0;
pub(crate) const PROBING: i32 = -1;

/// The text of the one file that all these numbered mutations are in.
pub(crate) fn schema(text: &[u8], mutations: &[(usize, &Mutation)], by_value: bool) -> Vec<u8> {
    let mut functions: BTreeMap<usize, Vec<(usize, &Mutation)>> = BTreeMap::new();
    mutations.iter().for_each(|&(number, mutation)| {
        functions
            .entry(mutation.body.start)
            .or_default()
            .push((number, mutation))
    });
    let mut result = Vec::new();
    let mut done = 0;
    for mutations in functions.into_values() {
        let body = mutations[0].1.body.clone();
        result.extend(&text[done..body.start]);
        result
            .extend(b"{ extern int __foretest_active; extern volatile char *__foretest_reached; ");
        let probes: Vec<_> = mutations
            .iter()
            .map(|&(number, mutation)| (number, &mutation.probe))
            .collect();
        let probed = (PROBING, probe_edits(body.start, &probes, by_value));
        let opening = opening(text, &body);
        let [push, pop] = ["push", "pop"].map(|verb| macro_pragmas(verb, &text[body.clone()]));
        for (number, edits) in mutations
            .iter()
            .map(|&(number, mutation)| (number as i32, mutation.edits.clone()))
            .chain([probed])
        {
            result.extend(format!("if (__foretest_active == {number}) {push}{opening}").bytes());
            result.extend(edited(text, body.clone(), &edits));
            result.extend(format!("}}{pop} else ").bytes());
        }
        result.extend([opening.as_bytes(), &text[body.clone()], b"}}"].concat());
        done = body.end;
    }
    result.extend(&text[done..]);
    result
}

/// Saves or restores each macro that a body defines or undefines, so that the next copy starts as the first did.
fn macro_pragmas(verb: &str, body: &[u8]) -> String {
    let code = String::from_utf8_lossy(body);
    let names = code.lines().filter_map(|line| {
        let directive = line.trim_start().strip_prefix('#')?.trim_start();
        let rest = directive
            .strip_prefix("define")
            .or(directive.strip_prefix("undef"))?;
        rest.trim_start()
            .split(|c| !is_word(c))
            .next()
            .filter(|name| !name.is_empty())
    });
    names
        .map(|name| format!("\n#pragma {verb}_macro(\"{name}\")\n"))
        .collect()
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Opens a block for one copy of a body: makes its labels local, and gives it its own line numbers.
fn opening(text: &[u8], body: &Range<usize>) -> String {
    let code = String::from_utf8_lossy(&text[body.clone()]);
    let before_colons = code.split(':').map(|piece| {
        piece
            .trim_end()
            .rsplit(|c| !is_word(c))
            .next()
            .unwrap_or_default()
    });
    let mut labels: Vec<&str> = before_colons.filter(|word| is_label(word)).collect();
    labels.sort_unstable();
    labels.dedup();
    let declared: String = labels
        .iter()
        .map(|label| format!("\n#ifndef {label}\n__label__ {label};\n#endif"))
        .collect();
    let line = text[..body.start]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
        + 1;
    format!("{{{declared}\n#line {line}\n")
}

/// Any word before a colon may be a label, since declaring one too many does no harm.
fn is_label(word: &str) -> bool {
    const KEYWORDS: &str = "asm auto bool break case char const continue default do double else enum extern false float for goto if \
        inline int long register restrict return short signed sizeof static struct switch true typedef typeof union unsigned void volatile while";
    word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && !word.starts_with("__")
        && !KEYWORDS.split(' ').any(|keyword| keyword == word)
}
