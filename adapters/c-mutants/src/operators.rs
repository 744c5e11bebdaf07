//! The seven operators of Andrews et al., on a tree-sitter parse.

use std::ops::RangeInclusive;
use std::sync::Arc;

use foretest_c_syntax::Parsed;
use tree_sitter::Node;

use crate::display::Shown;
use crate::mutation::{Edit, Mutation, Source};
use crate::probes::{Probe, enclosing_statement};

/// Each operator of a group is replaced by each other one.
const GROUPS: [(&str, &[&str]); 9] = [
    ("arithmetic", &["+", "-", "*", "/", "%"]),
    ("arithmetic", &["+=", "-=", "*=", "/=", "%="]),
    ("arithmetic", &["++", "--"]),
    ("logical", &["&&", "||"]),
    ("bitwise", &["&", "|", "^"]),
    ("bitwise", &["&=", "|=", "^="]),
    ("bitwise", &["<<", ">>"]),
    ("bitwise", &["<<=", ">>="]),
    ("relational", &["<", "<=", ">", ">=", "==", "!="]),
];

/// Nothing below these is code that runs.
const OPAQUE: [&str; 5] = [
    "ERROR",
    "sizeof_expression",
    "gnu_asm_expression",
    "attribute_specifier",
    "preproc_call",
];

/// A change to one node.
pub(crate) struct Change<'tree> {
    /// Where it is said to be.
    pub(crate) at: Node<'tree>,
    pub(crate) operator: &'static str,
    /// The new token, or a word for what is done.
    pub(crate) label: String,
    edits: Vec<Edit>,
    shown: Shown,
}

/// The mutations of statements that have one of the ascending `lines`, in the order of the source.
pub(crate) fn mutations(source: &Arc<Source>, lines: &[u32]) -> Vec<Mutation> {
    let has_statement = |range: RangeInclusive<u32>| {
        lines
            .get(lines.partition_point(|line| line < range.start()))
            .is_some_and(|line| range.contains(line))
    };
    let Some(parsed) = Parsed::new(&source.text, has_statement) else {
        return Vec::new();
    };
    let is_compiled = |node: Node| {
        !parsed.is_in_doubt(node)
            && has_statement(
                node.start_position().row as u32 + 1..=node.end_position().row as u32 + 1,
            )
    };
    let mut mutations = Vec::new();
    let mut pending: Vec<(Node, Option<Node>)> = vec![(parsed.tree.root_node(), None)];
    while let Some((node, body)) = pending.pop() {
        if let Some(body) = body {
            for change in changes(node, &source.text) {
                if enclosing_statement(change.at).is_some_and(is_compiled) {
                    mutations.push(change.into_mutation(source, body, parsed.is_in_doubt(body)));
                }
            }
            if OPAQUE.contains(&node.kind()) {
                continue;
            }
        }
        let own_body = node
            .child_by_field_name("body")
            .filter(|_| node.kind() == "function_definition");
        let directive = node
            .child_by_field_name("condition")
            .filter(|_| node.kind().starts_with("preproc_"));
        let children: Vec<Node> = node
            .named_children(&mut node.walk())
            .filter(|&child| Some(child) != directive)
            .collect();
        pending.extend(
            children
                .into_iter()
                .rev()
                .map(|child| (child, body.or(own_body.filter(|&own| own == child)))),
        );
    }
    mutations
}

fn changes<'tree>(node: Node<'tree>, text: &[u8]) -> Vec<Change<'tree>> {
    match node.kind() {
        "expression_statement" if node.named_child_count() > 0 => deletion(node, text),
        "break_statement" | "continue_statement" | "goto_statement" => deletion(node, text),
        // Without a `return x` the function's value would be whatever a register holds.
        "return_statement" if node.named_child_count() == 0 => deletion(node, text),
        "if_statement"
        | "while_statement"
        | "do_statement"
        | "for_statement"
        | "conditional_expression" => negation(node, text),
        "binary_expression" | "assignment_expression" | "update_expression" => {
            replacements(node, text)
        }
        "number_literal" => constants(node, text),
        _ => Vec::new(),
    }
}

fn deletion<'tree>(statement: Node<'tree>, text: &[u8]) -> Vec<Change<'tree>> {
    let line_ends = text[statement.byte_range()]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count();
    let edits = vec![(
        statement.byte_range(),
        format!(";{}", "\n".repeat(line_ends)),
    )];
    vec![Change {
        at: statement,
        operator: "deletion",
        label: ";".into(),
        shown: Shown::deletion(statement),
        edits,
    }]
}

fn negation<'tree>(decision: Node<'tree>, text: &[u8]) -> Vec<Change<'tree>> {
    let change = |condition: Node<'_>| {
        vec![
            insertion(condition.start_byte(), "(!("),
            insertion(condition.end_byte(), "))"),
        ]
    };
    let condition = decision.child_by_field_name("condition");
    condition
        .map(|at| Change {
            at,
            operator: "unary",
            label: "!".into(),
            edits: change(at),
            shown: Shown::negation(at, text),
        })
        .into_iter()
        .collect()
}

fn replacements<'tree>(expression: Node<'tree>, text: &[u8]) -> Vec<Change<'tree>> {
    let Some(token) = expression.child_by_field_name("operator") else {
        return Vec::new();
    };
    let Some(&(operator, group)) = GROUPS
        .iter()
        .find(|(_, group)| group.contains(&token.kind()))
    else {
        return Vec::new();
    };
    let change = |other: &&str| {
        // Parentheses keep the operands, whatever the new operator's precedence.
        let edits = match expression.kind() {
            "binary_expression" => vec![
                insertion(expression.start_byte(), "(("),
                (token.byte_range(), format!(") {other} (")),
                insertion(expression.end_byte(), "))"),
            ],
            _ => vec![(token.byte_range(), format!(" {other} "))],
        };
        Change {
            at: token,
            operator,
            label: (*other).to_owned(),
            shown: Shown::operator(expression, token, other, text),
            edits,
        }
    };
    group
        .iter()
        .filter(|&&other| other != token.kind())
        .map(change)
        .collect()
}

/// An integer c becomes 0, 1, -1, c + 1 and c - 1, and keeps its suffix.
fn constants<'tree>(literal: Node<'tree>, text: &[u8]) -> Vec<Change<'tree>> {
    let word = String::from_utf8_lossy(&text[literal.byte_range()]).to_ascii_lowercase();
    let number = word.trim_end_matches(['u', 'l']);
    // The grammar takes a sign for part of the literal even where it is an operator, so it stays.
    let digits = number.trim_start_matches(['-', '+']);
    let (sign, suffix) = (
        &number[..number.len() - digits.len()],
        &word[number.len()..],
    );
    let prefixed = [("0x", 16), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix)));
    let (digits, radix) =
        prefixed.unwrap_or((digits, if digits.starts_with('0') { 8 } else { 10 }));
    let Ok(value) = u64::from_str_radix(digits, radix).map(i128::from) else {
        return Vec::new();
    };
    let mut others = vec![0, 1, -1, value + 1, value - 1];
    others.sort_unstable();
    others.dedup();
    let change = |other: i128| {
        let label = format!("{}{suffix}", if sign == "-" { -other } else { other });
        let written = match sign.is_empty() || other >= 0 {
            true => format!("{sign}{other}{suffix}"),
            false => format!("{sign}({other}{suffix})"),
        };
        Change {
            shown: Shown::constant(literal, &written, text),
            at: literal,
            operator: "constant",
            label,
            edits: vec![(literal.byte_range(), format!("{sign}({other}{suffix})"))],
        }
    };
    others
        .into_iter()
        .filter(|&other| other != value)
        .map(change)
        .collect()
}

pub(crate) fn insertion(at: usize, text: impl Into<String>) -> Edit {
    (at..at, text.into())
}

impl Change<'_> {
    fn into_mutation(self, source: &Arc<Source>, body: Node, is_in_doubt: bool) -> Mutation {
        let (line, column) = (
            self.at.start_position().row as u32 + 1,
            self.at.start_position().column + 1,
        );
        Mutation {
            id: format!(
                "{}:{line}:{column}:{}:{}",
                source.path, self.operator, self.label
            ),
            source: Arc::clone(source),
            line,
            operator: self.operator,
            body: body.byte_range(),
            probe: Probe::of(&self, is_in_doubt, &source.text),
            edits: self.edits,
            shown: self.shown,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second line of each mutant that `operator` makes of a function with this one line.
    fn mutated(line: &str, operator: &str) -> Vec<String> {
        let source = Arc::new(Source {
            path: "f.c".into(),
            text: format!("int f(int a, int b) {{\n{line}\n}}\n").into(),
        });
        let chosen = mutations(&source, &[1, 2])
            .into_iter()
            .filter(|mutation| mutation.operator == operator);
        chosen
            .map(|mutation| {
                String::from_utf8(mutation.text())
                    .unwrap()
                    .lines()
                    .nth(1)
                    .unwrap()
                    .replace(' ', "")
            })
            .collect()
    }

    #[test]
    fn each_operator_makes_its_changes() {
        assert_eq!(mutated("a = b; return a;", "deletion"), [";returna;"]);
        assert_eq!(mutated("while (a) b;", "unary"), ["while(!((a)))b;"]);
        assert_eq!(
            mutated("a = 8u;", "constant"),
            ["a=(-1u);", "a=(0u);", "a=(1u);", "a=(7u);", "a=(9u);"]
        );
        assert_eq!(mutated("a++;", "arithmetic"), ["a--;"]);
        assert_eq!(mutated("a && b;", "logical"), ["((a)||(b));"]);
        assert_eq!(mutated("a |= b;", "bitwise"), ["a&=b;", "a^=b;"]);
        assert_eq!(mutated("a < b;", "relational").len(), 5);
    }

    #[test]
    fn new_operator_keeps_the_old_operands() {
        assert!(mutated("a - b * a;", "arithmetic").contains(&"a-((b)+(a));".to_owned()));
    }

    #[test]
    fn change_is_shown_with_just_the_parentheses_that_it_needs() {
        let text = "int f(int a) {\nif (a + 1 - a * 2 < 3) a++;\n}\n";
        let source = Arc::new(Source {
            path: "f.c".into(),
            text: text.into(),
        });
        let shown: Vec<String> = (mutations(&source, &[1, 2])
            .iter()
            .map(Mutation::source_edit))
        .map(|edit| format!("{} => {}", edit.original, edit.mutated))
        .collect();
        for expected in [
            "a + 1 - a * 2 < 3 => !(a + 1 - a * 2 < 3)",
            "a + 1 - a * 2 < 3 => a + 1 - a * 2 <= 3",
            "a + 1 - a * 2 => (a + 1) / (a * 2)",
            "a * 2 => (a + 2)",
            "a * 2 => a * -1",
            "a++; => ;",
            "a++ => a--",
        ] {
            assert!(
                shown.iter().any(|one| one == expected),
                "{expected} in {shown:?}"
            );
        }
    }

    #[test]
    fn text_that_does_not_run_is_left_alone() {
        assert!(mutated("return sizeof(a + 1) /* a + 1 */;", "arithmetic").is_empty());
        assert!(mutated("return g(\"a + 1\", 1.5);", "constant").is_empty());
    }

    #[test]
    fn function_that_opens_a_brace_in_each_branch_of_a_conditional_is_mutated() {
        let text = "void f(int a) {\n#ifdef A\nif (a) {\n#else\nwhile (a) {\n#endif\ng(); } }\nvoid h() { g(); }\n";
        let source = Arc::new(Source {
            path: "f.c".into(),
            text: text.into(),
        });
        let ids: Vec<String> = mutations(&source, &[1, 5, 7, 8])
            .into_iter()
            .map(|mutation| mutation.id)
            .collect();
        assert_eq!(
            ids,
            [
                "f.c:5:7:unary:!",
                "f.c:7:1:deletion:;",
                "f.c:8:12:deletion:;"
            ]
        );
    }

    #[test]
    fn code_without_statements_is_left_alone() {
        let source = Arc::new(Source {
            path: "f.c".into(),
            text: "void f(int a) {\n#if 0 + 0\na++;\n#endif\na--;\n}\n".into(),
        });
        let ids: Vec<String> = mutations(&source, &[1, 5, 6])
            .into_iter()
            .map(|mutation| mutation.id)
            .collect();
        assert_eq!(ids, ["f.c:5:1:deletion:;", "f.c:5:2:arithmetic:++"]);
    }
}
