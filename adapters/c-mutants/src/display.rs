//! A change as a person would write it. What is compiled has more parentheses.

use std::ops::Range;

use tree_sitter::Node;

/// A constant is shown with the code around it, if that is no longer than this.
const CONTEXT_BYTES: usize = 60;

/// From the loosest to the tightest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// Other text for a range of the source.
pub(crate) struct Shown {
    pub(crate) range: Range<usize>,
    pub(crate) mutated: String,
}

fn code(text: &[u8], range: Range<usize>) -> String {
    String::from_utf8_lossy(&text[range]).into_owned()
}

impl Shown {
    /// `whole` with `new` in place of its `part`.
    fn replacing(whole: Node, part: Node, new: &str, text: &[u8]) -> Self {
        let before = code(text, whole.start_byte()..part.start_byte());
        let after = code(text, part.end_byte()..whole.end_byte());
        Self {
            range: whole.byte_range(),
            mutated: format!("{before}{new}{after}"),
        }
    }

    pub(crate) fn deletion(statement: Node) -> Self {
        Self {
            range: statement.byte_range(),
            mutated: ";".into(),
        }
    }

    pub(crate) fn negation(condition: Node, text: &[u8]) -> Self {
        let inner = condition
            .named_child(0)
            .filter(|_| condition.kind() == "parenthesized_expression");
        let inner = inner
            .filter(|_| condition.named_child_count() == 1)
            .unwrap_or(condition);
        let range = inner.byte_range();
        Self {
            mutated: format!("!({})", code(text, range.clone())),
            range,
        }
    }

    pub(crate) fn constant(literal: Node, new: &str, text: &[u8]) -> Self {
        let is_short = |parent: &Node| {
            parent.byte_range().len() <= CONTEXT_BYTES
                && !text[parent.byte_range()].contains(&b'\n')
        };
        Self::replacing(
            literal.parent().filter(is_short).unwrap_or(literal),
            literal,
            new,
            text,
        )
    }

    pub(crate) fn operator(expression: Node, token: Node, new: &str, text: &[u8]) -> Self {
        let sides = expression
            .child_by_field_name("left")
            .zip(expression.child_by_field_name("right"));
        let (Some((left, right)), Some(own)) = (sides, precedence(new)) else {
            return Self::replacing(expression, token, new, text);
        };
        let binding = |node: Node| {
            let operator = node
                .child_by_field_name("operator")
                .filter(|_| node.kind() == "binary_expression");
            operator.and_then(|operator| precedence(operator.kind()))
        };
        let enclosed =
            |is_needed: bool, code: String| if is_needed { format!("({code})") } else { code };
        let mutated = [
            enclosed(
                binding(left).is_some_and(|left| left < own),
                code(text, left.byte_range()),
            ),
            code(text, left.end_byte()..token.start_byte()),
            new.to_owned(),
            code(text, token.end_byte()..right.start_byte()),
            enclosed(
                binding(right).is_some_and(|right| right <= own),
                code(text, right.byte_range()),
            ),
        ];
        let is_pulled_apart = expression.parent().is_some_and(|parent| {
            let is_right = parent.child_by_field_name("right") == Some(expression);
            binding(parent).is_some_and(|outer| outer > own || (is_right && outer == own))
        });
        Self {
            range: expression.byte_range(),
            mutated: enclosed(is_pulled_apart, mutated.concat()),
        }
    }
}

fn precedence(operator: &str) -> Option<usize> {
    PRECEDENCE
        .iter()
        .position(|level| level.contains(&operator))
}
