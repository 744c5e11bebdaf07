//! Parsing C without running the preprocessor.
//!
//! A conditional such as `#if A` `if (a) {` `#else` `if (b) {` `#endif` opens two braces for a parser that reads
//! both branches, and the rest of the file is then lost in one function. So the parser is shown one branch of
//! such a conditional, and the others as comments of the same length.

use std::ops::{Range, RangeInclusive};

use tree_sitter::{Node, Parser, Tree};

pub struct Parsed {
    /// Its positions are those of the text.
    pub tree: Tree,
    hidden: Vec<Range<usize>>,
}

impl Parsed {
    /// `is_compiled` says whether some of these lines are known to be.
    pub fn new(text: &[u8], is_compiled: impl Fn(RangeInclusive<u32>) -> bool) -> Option<Self> {
        let (mut shown, hidden) = (text.to_vec(), hidden_ranges(text, &is_compiled));
        for range in &hidden {
            shown[range.clone()]
                .iter_mut()
                .filter(|byte| **byte != b'\n')
                .for_each(|byte| *byte = b' ');
            shown[range.start..range.start + 2].copy_from_slice(b"/*");
            shown[range.end - 2..range.end].copy_from_slice(b"*/");
        }
        let mut parser = Parser::new();
        parser.set_language(&tree_sitter_c::LANGUAGE.into()).ok()?;
        Some(Self {
            tree: parser.parse(&shown, None)?,
            hidden,
        })
    }

    /// Whether the compiler may read this node in another way than the parser did.
    pub fn is_in_doubt(&self, node: Node) -> bool {
        node.has_error()
            || self
                .hidden
                .iter()
                .any(|range| node.byte_range().contains(&range.start))
    }
}

/// Whether this node only looks like a comment, and hides directives and the branches between them.
pub fn is_hidden(node: Node, text: &[u8]) -> bool {
    node.kind() == "comment" && text[node.start_byte()] == b'#'
}

/// A directive of a conditional, and the code after it.
struct Branch {
    directive: Range<usize>,
    first_line: u32,
    /// Braces and parentheses opened, less those closed.
    balance: (i32, i32),
}

/// Inner conditionals come before those around them.
fn hidden_ranges(
    text: &[u8],
    is_compiled: &dyn Fn(RangeInclusive<u32>) -> bool,
) -> Vec<Range<usize>> {
    let (mut hidden, mut open) = (Vec::new(), Vec::<Vec<Branch>>::new());
    let (mut at, mut line) = (0, 1);
    while at < text.len() {
        let token = at..token_end(text, at);
        let words = text[token.clone()]
            .strip_prefix(b"#")
            .unwrap_or_default()
            .trim_ascii_start();
        let branch = Branch {
            directive: token.clone(),
            first_line: line,
            balance: (0, 0),
        };
        let mut change = match text[at] {
            b'{' => (1, 0),
            b'}' => (-1, 0),
            b'(' => (0, 1),
            b')' => (0, -1),
            _ => (0, 0),
        };
        if words.starts_with(b"if") {
            open.push(vec![branch]);
        } else if let Some(branches) = open.last_mut().filter(|_| words.starts_with(b"el")) {
            branches.push(branch);
        } else if let Some(mut branches) = open.pop_if(|_| words.starts_with(b"endif"))
            && branches.iter().any(|branch| branch.balance != (0, 0))
        {
            branches.push(branch);
            let is_on = |pair: &[Branch]| is_compiled(pair[0].first_line..=pair[1].first_line);
            let kept = branches.windows(2).position(is_on).unwrap_or(0);
            hidden.push(branches[0].directive.start..branches[kept].directive.end);
            hidden.push(branches[kept + 1].directive.start..token.end);
            change = branches[kept].balance;
        }
        if let Some(Branch { balance, .. }) =
            open.last_mut().and_then(|branches| branches.last_mut())
        {
            *balance = (balance.0 + change.0, balance.1 + change.1);
        }
        line += text[token.clone()]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count() as u32;
        at = token.end;
    }
    hidden.retain(|range| range.len() >= 4 && !text[range.end - 2..range.end].contains(&b'\n'));
    hidden
}

/// The end of the comment, literal or directive that starts here, or else of this byte.
fn token_end(text: &[u8], start: usize) -> usize {
    let rest = &text[start..];
    if rest.starts_with(b"/*") {
        return rest[2..]
            .windows(2)
            .position(|pair| pair == b"*/")
            .map_or(text.len(), |at| start + at + 4);
    }
    let is_directive = rest[0] == b'#';
    let closer = match rest {
        [quote @ (b'"' | b'\''), ..] => *quote,
        [b'#', ..] | [b'/', b'/', ..] => b'\n',
        _ => return start + 1,
    };
    let mut at = start + 1;
    loop {
        at = match text[at.min(text.len())..] {
            [] => return text.len(),
            [b'\n', ..] => return at,
            [b'\\', b'\r', b'\n', ..] => at + 3,
            [b'\\', ..] => at + 2,
            [byte, ..] if byte == closer => return at + 1,
            [b'/', b'*', ..] | [b'"', ..] if is_directive => token_end(text, at),
            _ => at + 1,
        };
    }
}

#[cfg(test)]
mod tests {
    const SOURCE: &str = "int f(int a) {\n#ifdef A /* { */\n  if (a == '{') {\n#else\n  if (!a) { // }\n#endif\n    a++;\n  }\n\
                          #if B\n  a--;\n#endif\n  return a;\n}\nint g(void) { return 0; }\n";

    #[test]
    fn conditional_that_opens_a_brace_in_each_branch_shows_the_compiled_one() {
        for (compiled, hidden) in [(3, [(2, 2), (4, 6)]), (5, [(2, 4), (6, 6)])] {
            let parsed =
                super::Parsed::new(SOURCE.as_bytes(), |lines| lines.contains(&compiled)).unwrap();
            let root = parsed.tree.root_node();
            assert_eq!(
                [0, 1].map(|place| parsed.is_in_doubt(root.child(place).unwrap())),
                [true, false]
            );
            assert_eq!((root.has_error(), root.child_count()), (false, 2));
            let comments =
                (0..SOURCE.len()).filter_map(|at| root.descendant_for_byte_range(at, at + 1));
            let mut lines: Vec<_> = comments
                .filter(|&node| super::is_hidden(node, SOURCE.as_bytes()))
                .map(|node| (node.start_position().row + 1, node.end_position().row + 1))
                .collect();
            lines.dedup();
            assert_eq!(lines, hidden);
        }
    }

    #[test]
    fn every_beginning_of_a_source_parses() {
        let source = format!("#if\n(\n#el\n#endif\\\n\n{SOURCE}\"\\");
        assert!(
            (0..=source.len())
                .all(|end| super::Parsed::new(&source.as_bytes()[..end], |_| false).is_some())
        );
    }
}
