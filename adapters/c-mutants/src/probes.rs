//! Where the original program can note that a mutant would have made a difference.
//!
//! A test that sets off no probe of a mutant runs exactly as it does on the original, so it need not
//! run. A probe may fire needlessly, but must never stay silent when it matters.

use std::collections::BTreeMap;
use std::ops::Range;

use tree_sitter::Node;

use crate::mutation::Edit;
use crate::operators::{Change, insertion};

/// A probe by value also notes that it was executed, this far after its mutant's number.
pub(crate) const EXECUTED: usize = 2000;

/// Where the change is reached.
#[derive(Clone)]
pub(crate) enum Reach {
    /// The start of the function: for constants of the compiler, and wherever the parse is in doubt.
    Entry,
    /// Before a statement in a block.
    Before(usize),
    /// Before a statement that must stay one statement.
    Guard(usize),
    /// Before an expression that decides or steps a loop.
    Within(Range<usize>),
}

/// A binary expression whose value shows whether the change matters.
#[derive(Clone)]
pub(crate) struct Infection {
    whole: Range<usize>,
    token: Range<usize>,
    operator: &'static str,
    /// True if it matters, in terms of the operands `$l` and `$r`.
    differs: String,
}

pub(crate) struct Probe {
    reach: Reach,
    infection: Option<Infection>,
}

fn ancestors(node: Node) -> impl Iterator<Item = Node> {
    std::iter::successors(Some(node), Node::parent)
}

/// The smallest statement or declaration around a node, but only the head of one that has a body.
pub(crate) fn enclosing_statement(node: Node) -> Option<Node> {
    let has_body = |node: &Node| {
        [
            "if_statement",
            "while_statement",
            "do_statement",
            "for_statement",
            "switch_statement",
        ]
        .contains(&node.kind())
    };
    let is_statement =
        |node: &Node| node.kind().ends_with("_statement") || node.kind() == "declaration";
    ancestors(node)
        .find(|node| is_statement(node) || node.parent().is_some_and(|parent| has_body(&parent)))
}

impl Probe {
    /// `is_in_doubt` is said of the parse of the function's body.
    pub(crate) fn of(change: &Change, is_in_doubt: bool, text: &[u8]) -> Self {
        let reach = enclosing_statement(change.at)
            .filter(|_| !is_in_doubt)
            .map_or(Reach::Entry, |statement| reach(change.at, statement, text));
        let infection = if matches!(reach, Reach::Entry) {
            None
        } else {
            infection(change)
        };
        Self { reach, infection }
    }
}

fn reach(node: Node, statement: Node, text: &[u8]) -> Reach {
    let fixed = [
        "array_declarator",
        "abstract_array_declarator",
        "enumerator",
        "bitfield_clause",
        "subscript_designator",
        "type_definition",
    ];
    let is_static = |part: Node| {
        part.kind() == "storage_class_specifier" && &text[part.byte_range()] != b"register"
    };
    let Some(parent) = statement.parent() else {
        return Reach::Entry;
    };
    if ancestors(node)
        .take_while(|&inner| inner != statement)
        .any(|inner| fixed.contains(&inner.kind()))
        || ["case_statement", "compound_statement"].contains(&statement.kind())
        || statement.children(&mut statement.walk()).any(is_static)
    {
        return Reach::Entry;
    }
    let after_directive = std::iter::successors(statement.prev_sibling(), Node::prev_sibling)
        .find(|sibling| sibling.kind() != "comment")
        .is_some_and(|sibling| sibling.kind().starts_with("preproc_"));
    let in_block = ["compound_statement", "case_statement"].contains(&parent.kind());
    match statement.kind() {
        "declaration" if in_block => Reach::Before(statement.start_byte()),
        "declaration" if parent.kind() == "for_statement" => Reach::Guard(parent.start_byte()),
        "declaration" => Reach::Entry,
        kind if kind.ends_with("_statement") && in_block && !after_directive => {
            Reach::Before(statement.start_byte())
        }
        kind if kind.ends_with("_statement") => Reach::Guard(statement.start_byte()),
        "parenthesized_expression" => {
            Reach::Within(statement.start_byte() + 1..statement.end_byte() - 1)
        }
        _ => Reach::Within(statement.byte_range()),
    }
}

fn infection(change: &Change) -> Option<Infection> {
    let whole = change
        .at
        .parent()
        .filter(|parent| parent.kind() == "binary_expression")?;
    let token = whole
        .child_by_field_name("operator")
        .filter(|token| !["&&", "||"].contains(&token.kind()))?;
    let (operator, label) = (token.kind(), &change.label);
    let (left, mutated, right) = match change.operator {
        "constant" if whole.child_by_field_name("left") == Some(change.at) => {
            (label.as_str(), operator, "$r")
        }
        "constant" => ("$l", operator, label.as_str()),
        "unary" => return None,
        _ => ("$l", label.as_str(), "$r"),
    };
    // The probe must not make the trap that the mutant would.
    let traps = if ["/", "%"].contains(&mutated) {
        format!("({right}) == 0 || ({right}) == -1 || ")
    } else {
        String::new()
    };
    let (old, new) = (
        format!("($l {operator} $r)"),
        format!("(({left}) {mutated} ({right}))"),
    );
    let differs = format!(
        "{traps}!__builtin_types_compatible_p(__typeof__{old}, __typeof__{new}) || {old} != {new}"
    );
    Some(Infection {
        whole: whole.byte_range(),
        token: token.byte_range(),
        operator,
        differs,
    })
}

/// The edits, in order, that put these numbered probes into a function whose body starts at `body`.
/// Without `by_value`, all probes only note that they were reached.
pub(crate) fn probe_edits(body: usize, probes: &[(usize, &Probe)], by_value: bool) -> Vec<Edit> {
    // At one place, text that closes comes first, and of text that opens the outermost.
    let mut edits: Vec<((usize, bool, isize), Edit)> = Vec::new();
    let mut wrap = |range: Range<usize>, rank: isize, open: String, close: String| {
        edits.push(((range.start, true, -rank), insertion(range.start, open)));
        edits.push(((range.end, false, rank), insertion(range.end, close)));
    };
    let mut infections: BTreeMap<usize, (&Infection, String)> = BTreeMap::new();
    for &(number, Probe { reach, infection }) in probes {
        let note = format!("__foretest_reached[{number}] = 1");
        match (infection.as_ref().filter(|_| by_value), reach) {
            (Some(infection), _) => {
                infections
                    .entry(infection.token.start)
                    .or_insert((infection, String::new()))
                    .1 += &format!(
                    "__foretest_reached[{}] = 1; if ({}) {note}; ",
                    EXECUTED + number,
                    infection.differs
                );
            }
            (_, Reach::Entry) => wrap(
                body + 1..body + 1,
                isize::MAX,
                format!("{note};"),
                String::new(),
            ),
            (_, &Reach::Before(at)) => {
                wrap(at..at, isize::MAX - 1, format!("{note};"), String::new())
            }
            (_, &Reach::Guard(at)) => wrap(
                at..at,
                isize::MAX - 2,
                format!("if ({note}, 0) {{}} else "),
                String::new(),
            ),
            (_, Reach::Within(range)) => wrap(
                range.clone(),
                isize::MAX - 3,
                format!("({note}, "),
                ")".into(),
            ),
        }
    }
    let mut tokens = Vec::new();
    for (
        place,
        (
            Infection {
                whole,
                token,
                operator,
                ..
            },
            checks,
        ),
    ) in infections
    {
        let named = |text: &str| {
            text.replace("$l", &format!("__foretest_l{place}"))
                .replace("$r", &format!("__foretest_r{place}"))
        };
        // The comma turns a bit-field or an array into a value that __auto_type takes.
        wrap(
            whole.clone(),
            whole.len() as isize,
            named("({ __auto_type $l = ((void)0, ("),
            named(&format!(")); {checks}$l {operator} $r; }})")),
        );
        tokens.push((
            (token.start, true, isize::MAX),
            (token.clone(), named(")); __auto_type $r = ((void)0, (")),
        ));
    }
    edits.extend(tokens);
    edits.sort_by_key(|(place, _)| *place);
    edits.into_iter().map(|(_, edit)| edit).collect()
}
