//! A source file as tokens: those of each function, and those of each declaration outside the functions.
//! Comments and white space are gone, so they can count for nothing.

use std::ops::RangeInclusive;

use foretest_c_syntax::{Parsed, is_hidden};
use foretest_work_copy::FileKind;
use tree_sitter::{Node, Parser};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    C,
    Java,
}

impl Syntax {
    /// C++ is read as C: what does not parse falls outside the functions, which errs on the safe side.
    pub(crate) fn of(path: &str) -> Option<Self> {
        match FileKind::of(path) {
            FileKind::CSource | FileKind::CHeader => Some(Self::C),
            FileKind::JavaSource => Some(Self::Java),
            _ => None,
        }
    }
}

/// Whether changes to this file are read line by line, for which its old text must be kept.
pub fn is_source(path: &str) -> bool {
    Syntax::of(path).is_some()
}

pub(crate) struct Token {
    pub(crate) text: Box<[u8]>,
    pub(crate) line: u32,
}

pub(crate) fn same_text(a: &[Token], b: &[Token]) -> bool {
    a.iter()
        .map(|token| &token.text)
        .eq(b.iter().map(|token| &token.text))
}

pub(crate) struct Function {
    /// Its signature and all around it that shapes its meaning: classes, conditionals, macros so far.
    pub(crate) key: Vec<u8>,
    pub(crate) name: String,
    pub(crate) tokens: Vec<Token>,
}

impl Function {
    pub(crate) fn lines(&self) -> RangeInclusive<u32> {
        self.tokens.first().map_or(0, |token| token.line)
            ..=self.tokens.last().map_or(0, |token| token.line)
    }

    pub(crate) fn has(&self, word: &str) -> bool {
        self.tokens
            .iter()
            .any(|token| *token.text == *word.as_bytes())
    }

    pub(crate) fn changes_macros(&self) -> bool {
        let directives = self
            .tokens
            .iter()
            .filter_map(|token| token.text.strip_prefix(b"#"));
        directives
            .map(<[u8]>::trim_ascii_start)
            .any(|word| word.starts_with(b"define") || word.starts_with(b"undef"))
    }
}

/// A macro, type, global, field, import, or a scrap between others.
pub(crate) struct Declaration {
    pub(crate) names: Vec<String>,
    pub(crate) tokens: Vec<Token>,
}

#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) functions: Vec<Function>,
    /// In order. C prototypes are left out: they say nothing that the definition does not.
    pub(crate) declarations: Vec<Declaration>,
    /// It may define data that other files can name.
    pub(crate) exports_data: bool,
}

const FUNCTIONS: [&str; 4] = [
    "function_definition",
    "method_declaration",
    "constructor_declaration",
    "compact_constructor_declaration",
];

/// Nodes that hold functions, or may.
const CONTAINERS: [&str; 18] = [
    "translation_unit",
    "preproc_if",
    "preproc_ifdef",
    "preproc_else",
    "preproc_elif",
    "preproc_elifdef",
    "linkage_specification",
    "declaration_list",
    "ERROR",
    "program",
    "class_declaration",
    "class_body",
    "interface_declaration",
    "interface_body",
    "enum_declaration",
    "enum_body",
    "enum_body_declarations",
    "record_declaration",
];

impl Outline {
    pub(crate) fn parse(syntax: Syntax, text: &[u8]) -> Option<Self> {
        let tree = if syntax == Syntax::C {
            Parsed::new(text, |_| false)?.tree
        } else {
            let mut parser = Parser::new();
            parser
                .set_language(&tree_sitter_java::LANGUAGE.into())
                .ok()?;
            parser.parse(text, None)?
        };
        let mut outline = Self::default();
        let mut directives = 0_u32;
        let mut pending = vec![(tree.root_node(), Vec::new())];
        while let Some((node, mut context)) = pending.pop() {
            let kind = node.kind();
            if CONTAINERS.contains(&kind)
                && (node.child_count() > 0 || node.byte_range().is_empty())
            {
                let label = node
                    .child_by_field_name("name")
                    .or(node.child_by_field_name("condition"));
                context.extend(
                    [
                        kind.as_bytes(),
                        label.map_or(&[][..], |label| &text[label.byte_range()]),
                    ]
                    .concat(),
                );
                outline.exports_data |= node.is_error();
                let children: Vec<Node> = node.children(&mut node.walk()).collect();
                pending.extend(
                    children
                        .into_iter()
                        .rev()
                        .map(|child| (child, context.clone())),
                );
            } else if let Some(body) = node
                .child_by_field_name("body")
                .filter(|_| FUNCTIONS.contains(&kind))
            {
                context.extend(directives.to_le_bytes());
                outline.functions.push(function(node, body, context, text));
            } else if !is_prototype(node) {
                directives += u32::from(kind.starts_with("preproc_"));
                outline.declare(node, text);
            }
        }
        Some(outline)
    }

    fn declare(&mut self, node: Node, text: &[u8]) {
        let tokens = tokens(node, text);
        let is_private = tokens
            .iter()
            .any(|token| matches!(&*token.text, b"static" | b"typedef"));
        let is_mere_extern = tokens
            .first()
            .is_some_and(|token| &*token.text == b"extern")
            && !tokens.iter().any(|token| &*token.text == b"=");
        self.exports_data |= matches!(node.kind(), "declaration" | "expression_statement")
            && !is_private
            && !is_mere_extern
            || is_hidden(node, text);
        if !tokens.is_empty() {
            self.declarations.push(Declaration {
                names: declared_names(node, text),
                tokens,
            });
        }
    }
}

fn function(node: Node, body: Node, mut key: Vec<u8>, text: &[u8]) -> Function {
    let all = tokens(node, text);
    let signature = &all[..all.len() - tokens(body, text).len()];
    key.extend(
        signature
            .iter()
            .flat_map(|token| token.text.iter().chain(b" ")),
    );
    Function {
        key,
        name: name_of(node, text).unwrap_or_default(),
        tokens: all,
    }
}

fn is_prototype(node: Node) -> bool {
    let declares_function = |mut declarator: Node| {
        while let Some(inner) = declarator
            .child_by_field_name("declarator")
            .filter(|_| declarator.kind() == "pointer_declarator")
        {
            declarator = inner;
        }
        declarator.kind() == "function_declarator"
            && declarator
                .child_by_field_name("declarator")
                .is_some_and(|name| name.kind() == "identifier")
    };
    node.kind() == "declaration"
        && !node.has_error()
        && node
            .children_by_field_name("declarator", &mut node.walk())
            .all(declares_function)
}

/// The identifier at the bottom of a node's `declarator` and `name` fields.
fn name_of(mut node: Node, text: &[u8]) -> Option<String> {
    while !node.kind().ends_with("identifier") {
        let inner = node
            .child_by_field_name("declarator")
            .or(node.child_by_field_name("name"));
        node = inner.or_else(|| {
            node.named_child(0)
                .filter(|_| node.kind() == "parenthesized_declarator")
        })?;
    }
    Some(String::from_utf8_lossy(&text[node.byte_range()]).into_owned())
}

/// The names by which code elsewhere refers to what a declaration declares.
fn declared_names(node: Node, text: &[u8]) -> Vec<String> {
    let mut names: Vec<String> = name_of(node, text).into_iter().collect();
    visit(node, |inner| {
        if matches!(
            inner.kind(),
            "enumerator" | "field_declaration" | "init_declarator" | "variable_declarator"
        ) {
            names.extend(name_of(inner, text).filter(|name| !names.contains(name)));
        }
        true
    });
    names
}

fn tokens(node: Node, text: &[u8]) -> Vec<Token> {
    let mut tokens = Vec::new();
    visit(node, |node| {
        let (kind, raw) = (node.kind(), &text[node.byte_range()]);
        if node.child_count() > 0 && !kind.ends_with("_literal") {
            return true;
        }
        if is_hidden(node, text) {
            let lines = raw.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
            let lines = lines
                .zip(node.start_position().row as u32 + 1..)
                .filter(|(text, _)| !text.is_empty());
            tokens.extend(lines.map(|(text, line)| Token {
                text: text.into(),
                line,
            }));
        }
        // A macro's body is one token. Its spacing can matter only within quotes.
        let text = match kind == "preproc_arg" && !raw.iter().any(|byte| b"\"'".contains(byte)) {
            true => {
                let code = raw
                    .windows(2)
                    .position(|pair| pair == b"//")
                    .map_or(raw, |comment| &raw[..comment]);
                code.split(u8::is_ascii_whitespace)
                    .filter(|word| !matches!(*word, b"" | b"\\"))
                    .collect::<Vec<_>>()
                    .join(&b' ')
            }
            false => raw.trim_ascii().to_vec(),
        };
        if !kind.ends_with("comment") && !text.is_empty() {
            tokens.push(Token {
                text: text.into(),
                line: node.start_position().row as u32 + 1,
            });
        }
        false
    });
    tokens
}

/// Calls `enter` on each node in order, and goes below those for which it says so. No recursion: syntax
/// trees can be very deep.
fn visit<'tree>(root: Node<'tree>, mut enter: impl FnMut(Node<'tree>) -> bool) {
    let mut cursor = root.walk();
    loop {
        if enter(cursor.node()) && cursor.goto_first_child() {
            continue;
        }
        while !cursor.goto_next_sibling() {
            if !cursor.goto_parent() {
                return;
            }
        }
    }
}
