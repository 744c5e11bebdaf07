//! A page as plain data, which templates/page.html turns into HTML. The template escapes all text.

use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde::Serialize;

use crate::tables::TableView;

#[derive(Serialize)]
pub(crate) struct Document {
    pub(crate) title: &'static str,
    /// What was measured.
    pub(crate) setting: String,
    pub(crate) headline: String,
    pub(crate) advice: String,
    /// What stands between the advice and the sections.
    pub(crate) top: Vec<Block>,
    pub(crate) sections: Vec<Section>,
}

#[derive(Serialize)]
pub(crate) struct Section {
    pub(crate) id: String,
    pub(crate) title: &'static str,
    pub(crate) blocks: Vec<Block>,
}

#[derive(Serialize)]
#[serde(tag = "kind", content = "value", rename_all = "lowercase")]
pub(crate) enum Block {
    Heading(String),
    Paragraph(String),
    Caption(String),
    Code(String),
    List(Vec<String>),
    /// SVG from [`crate::plots`], which escapes its own text. Nothing else goes into a page as markup.
    Figures(Vec<String>),
    Table(TableView),
    Fold {
        title: String,
        is_open: bool,
        content: Box<Block>,
    },
}

impl Document {
    pub(crate) fn html(&self) -> String {
        let mut templates = Environment::new();
        templates.set_keep_trailing_newline(true);
        templates.set_undefined_behavior(UndefinedBehavior::Strict);
        // Unlike the default, this keeps a slash as it is, and takes control characters out.
        templates.set_formatter(|out, state, value| match value.as_str() {
            Some(text) if state.auto_escape() == AutoEscape::Html && !value.is_safe() => {
                Ok(out.write_str(&escaped(text))?)
            }
            _ => minijinja::escape_formatter(out, state, value),
        });
        let added = templates.add_template("style.css", include_str!("../templates/style.css"));
        let page = added.and_then(|()| {
            templates.render_named_str("page.html", include_str!("../templates/page.html"), self)
        });
        page.expect("the templates are fixed, and fit a document")
    }
}

/// `text` for use in an element or a quoted attribute. Characters that XML forbids become U+FFFD.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            c if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => safe.push('\u{fffd}'),
            c => safe.push(c),
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::{Table, Value};

    #[test]
    fn text_stays_text_in_every_block() {
        let text = || "<b>&\u{1b}a/b".to_owned();
        let mut table = Table::new(text(), text(), &[&text()]).group(text(), [text()]);
        table.push([Value::text(text()), Value::Number(text())], false);
        let fold = Block::Fold {
            title: text(),
            is_open: true,
            content: Block::Table(table.view()).into(),
        };
        let blocks = [
            Block::Heading,
            Block::Paragraph,
            Block::Caption,
            Block::Code,
        ]
        .map(|block| block(text()));
        let document = Document {
            title: "",
            setting: text(),
            headline: text(),
            advice: text(),
            top: blocks
                .into_iter()
                .chain([Block::List(vec![text()]), fold])
                .collect(),
            sections: Vec::new(),
        };
        let html = document.html();
        assert!(!html.contains("<b>") && html.contains("<details open>"));
        assert_eq!(html.matches("&lt;b&gt;&amp;\u{fffd}a/b").count(), 15);
    }
}
