//! What PIT's mutants, which change bytecode, would be in the source.
//!
//! PIT gives a line and a description. Where that line has as many places of the described kind as it has such
//! mutants, they are paired in the order of evaluation. Otherwise the whole line is shown with the description.

use std::collections::HashMap;
use std::ops::Range;

use foretest_model::{Mutant, SourceEdit};
use tree_sitter::{Node, Parser};

const BOUNDARIES: [(&str, &str); 4] = [("<", "<="), ("<=", "<"), (">", ">="), (">=", ">")];
const NEGATIONS: [(&str, &str); 6] = [
    ("==", "!="),
    ("!=", "=="),
    ("<", ">="),
    ("<=", ">"),
    (">", "<="),
    (">=", "<"),
];

/// By a part of PIT's description; the first that it holds counts.
const ARITHMETIC: [(&str, (&str, &str)); 11] = [
    ("addition with", ("+", "-")),
    ("subtraction with", ("-", "+")),
    ("multiplication with", ("*", "/")),
    ("division with", ("/", "*")),
    ("modulus with", ("%", "*")),
    ("XOR with", ("^", "&")),
    ("AND with", ("&", "|")),
    ("OR with", ("|", "&")),
    ("Unsigned Shift Right with", (">>>", "<<")),
    ("Shift Right with", (">>", "<<")),
    ("Shift Left with", ("<<", ">>")),
];

pub(crate) struct Described<'a> {
    pub(crate) mutant: &'a Mutant,
    pub(crate) description: &'a str,
}

/// Other text for a range of the source.
type Replacement = (Range<usize>, String);

/// For each of one file's mutants, in PIT's order, its edit; `None` if the file has no such line.
pub(crate) fn source_edits(text: &[u8], mutants: &[Described]) -> Vec<Option<SourceEdit>> {
    let mut parser = Parser::new();
    let tree = parser
        .set_language(&tree_sitter_java::LANGUAGE.into())
        .ok()
        .and_then(|()| parser.parse(text, None));
    let mut alike: HashMap<(u32, &str), Vec<usize>> = HashMap::new();
    for (index, one) in mutants.iter().enumerate() {
        alike
            .entry((one.mutant.line, one.description))
            .or_default()
            .push(index);
    }
    let mut edits = vec![None; mutants.len()];
    for ((line, description), indexes) in alike {
        let first = &mutants[indexes[0]];
        let mut places = Vec::new();
        if let Some(tree) = &tree {
            find_places(tree.root_node(), &Source(text), first, &mut places);
        }
        // A lambda is a method of its own, whose mutants PIT lists elsewhere.
        let method = |index: &usize| mutants[*index].mutant.id.split(':').next();
        let is_paired = places.len() == indexes.len()
            && indexes
                .iter()
                .all(|index| method(index) == method(&indexes[0]));
        for (place, index) in indexes.iter().enumerate() {
            let replacement = if is_paired {
                Some(places[place].clone())
            } else {
                whole_line(text, line, description)
            };
            edits[*index] =
                replacement.map(|(range, mutated)| SourceEdit::in_text(text, range, mutated));
        }
    }
    edits
}

fn whole_line(text: &[u8], line: u32, description: &str) -> Option<Replacement> {
    let mut lines = text.split_inclusive(|&byte| byte == b'\n');
    let start: usize = lines
        .by_ref()
        .take((line as usize).checked_sub(1)?)
        .map(<[u8]>::len)
        .sum();
    let own = lines.next()?;
    let start = start + own.len() - own.trim_ascii_start().len();
    let code = own.trim_ascii();
    Some((
        start..start + code.len(),
        format!("{} /* {description} */", String::from_utf8_lossy(code)),
    ))
}

/// Adds the places below `node` that fit the mutant's line and kind, operands before their operators.
fn find_places(node: Node, source: &Source, described: &Described, places: &mut Vec<Replacement>) {
    let row = (described.mutant.line as usize).saturating_sub(1);
    let mut pending = vec![(node, false)];
    while let Some((node, is_entered)) = pending.pop() {
        if is_entered {
            let anchor = ["operator", "name"]
                .iter()
                .find_map(|field| node.child_by_field_name(field));
            if node.kind() == "return_statement"
                || anchor.unwrap_or(node).start_position().row == row
            {
                places.extend(source.replacement(node, described));
            }
        } else if (node.start_position().row..=node.end_position().row).contains(&row) {
            pending.push((node, true));
            let children: Vec<Node> = node.named_children(&mut node.walk()).collect();
            pending.extend(children.into_iter().rev().map(|child| (child, false)));
        }
    }
}

struct Source<'a>(&'a [u8]);

impl Source<'_> {
    fn code(&self, range: Range<usize>) -> String {
        String::from_utf8_lossy(&self.0[range]).into_owned()
    }

    fn replacement(
        &self,
        node: Node,
        Described {
            mutant,
            description,
        }: &Described,
    ) -> Option<Replacement> {
        let operator = node
            .child_by_field_name("operator")
            .map(|operator| operator.kind());
        match (mutant.operator.as_str(), node.kind()) {
            ("CONDITIONALS_BOUNDARY", "binary_expression") => self.swap(node, &BOUNDARIES),
            ("NEGATE_CONDITIONALS", _) => self.swap(node, &NEGATIONS).or_else(|| {
                is_tested(node).then(|| {
                    (
                        node.byte_range(),
                        format!("!({})", self.code(node.byte_range())),
                    )
                })
            }),
            ("MATH", _) if !is_concatenation(node) => {
                let &(_, (old, new)) = ARITHMETIC
                    .iter()
                    .find(|(words, _)| description.contains(words))?;
                let assigning = (format!("{old}="), format!("{new}="));
                let stepping = (old.repeat(2), new.repeat(2));
                let forms = [
                    (old, new),
                    (&assigning.0, &assigning.1),
                    (&stepping.0, &stepping.1),
                ];
                self.swap(
                    node,
                    &forms[..if node.kind() == "update_expression" {
                        3
                    } else {
                        2
                    }],
                )
            }
            ("INCREMENTS", _) if description.contains("from -") => {
                self.swap(node, &[("--", "++"), ("-=", "+=")])
            }
            ("INCREMENTS", _) => self.swap(node, &[("++", "--"), ("+=", "-=")]),
            ("INVERT_NEGS", "unary_expression") if operator == Some("-") => {
                let operand = node
                    .child_by_field_name("operand")
                    .filter(|operand| !operand.kind().ends_with("_literal"))?;
                Some((node.byte_range(), self.code(operand.byte_range())))
            }
            ("VOID_METHOD_CALLS", "method_invocation") => {
                let name = self.code(node.child_by_field_name("name")?.byte_range());
                let statement = node
                    .parent()
                    .filter(|parent| parent.kind() == "expression_statement")?;
                description
                    .ends_with(&format!("::{name}"))
                    .then(|| (statement.byte_range(), ";".to_owned()))
            }
            (operator, "return_statement")
                if operator.ends_with("_RETURNS") && !mutant.id.contains(".lambda$") =>
            {
                let value = description.split_once(" with ")?.1.rsplit_once(" for ")?.0;
                let value = match value {
                    "True" | "False" => value.to_lowercase(),
                    _ if value.contains(".empty") => format!("{value}()"),
                    _ => value.to_owned(),
                };
                Some((node.byte_range(), format!("return {value};")))
            }
            _ => None,
        }
    }

    /// The expression with its operator replaced, if that is one of the first members of `pairs`.
    fn swap(&self, node: Node, pairs: &[(&str, &str)]) -> Option<Replacement> {
        if ![
            "binary_expression",
            "assignment_expression",
            "update_expression",
        ]
        .contains(&node.kind())
        {
            return None;
        }
        let token = node
            .children(&mut node.walk())
            .find(|child| !child.is_named())?;
        let (_, new) = pairs.iter().find(|(old, _)| *old == token.kind())?;
        let before = self.code(node.start_byte()..token.start_byte());
        let after = self.code(token.end_byte()..node.end_byte());
        Some((node.byte_range(), format!("{before}{new}{after}")))
    }
}

fn operator_of(node: Node) -> &'static str {
    node.child_by_field_name("operator")
        .map_or("", |operator| operator.kind())
}

/// Whether the compiler makes a jump on this expression's value, which is no `&&`, `||` or `!` of others.
fn is_tested(node: Node) -> bool {
    let is_logical = |node: Node| ["&&", "||", "!"].contains(&operator_of(node));
    if is_logical(node)
        || ["parenthesized_expression", "true", "false"].contains(&node.kind())
        || node.is_extra()
    {
        return false;
    }
    let mut whole = node;
    while let Some(parent) = whole
        .parent()
        .filter(|parent| parent.kind() == "parenthesized_expression")
    {
        whole = parent;
    }
    whole.parent().is_some_and(|parent| {
        is_logical(parent)
            || (parent.child_by_field_name("condition") == Some(whole)
                && parent.kind() != "switch_expression")
    })
}

fn is_concatenation(node: Node) -> bool {
    let mut operands = ["left", "right"]
        .into_iter()
        .filter_map(|side| node.child_by_field_name(side));
    operator_of(node).starts_with('+')
        && operands.any(|operand| operand.kind() == "string_literal" || is_concatenation(operand))
}

#[cfg(test)]
mod tests {
    use foretest_model::MutantStatus;

    use super::*;

    fn shown(line: &str, operator: &str, descriptions: &[&str]) -> Vec<String> {
        let mutant = Mutant {
            id: "p.C.m()V:Mutator:1".into(),
            file: "C.java".into(),
            line: 2,
            operator: operator.into(),
            status: MutantStatus::Survived,
            killers: Vec::new(),
        };
        let described: Vec<Described> = descriptions
            .iter()
            .map(|description| Described {
                mutant: &mutant,
                description,
            })
            .collect();
        let edits = source_edits(
            format!("class C {{ void m() {{\n  {line}\n}} }}").as_bytes(),
            &described,
        );
        edits
            .into_iter()
            .flatten()
            .map(|edit| format!("{} => {}", edit.original, edit.mutated))
            .collect()
    }

    #[test]
    fn mutants_of_one_line_are_told_apart_by_their_order() {
        assert_eq!(
            shown(
                "if (a < b && !(c.has())) f();",
                "NEGATE_CONDITIONALS",
                &["negated conditional"; 2]
            ),
            ["a < b => a >= b", "c.has() => !(c.has())"]
        );
        assert_eq!(
            shown(
                "f(\"n\" + (a + b), n++);",
                "MATH",
                &["Replaced integer addition with subtraction"; 2]
            ),
            ["a + b => a - b", "n++ => n--"]
        );
        assert_eq!(
            shown(
                "return list;",
                "EMPTY_RETURNS",
                &["replaced return value with Collections.emptyList for p/C::m"]
            ),
            ["return list; => return Collections.emptyList();"]
        );
        assert_eq!(
            shown(
                "a.f(); a.g();",
                "VOID_METHOD_CALLS",
                &["removed call to p/A::g"]
            ),
            ["a.g(); => ;"]
        );
    }

    #[test]
    fn place_in_doubt_is_not_guessed() {
        assert_eq!(
            shown(
                "f(a < b, c < d);",
                "CONDITIONALS_BOUNDARY",
                &["changed conditional boundary"]
            ),
            ["f(a < b, c < d); => f(a < b, c < d); /* changed conditional boundary */"]
        );
    }
}
