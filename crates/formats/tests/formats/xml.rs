//! Walking XML, and what is refused.

use foretest_formats::{Result, Xml};

use crate::{assert_refused, text};

/// `name=text` for each child of the root.
fn children(document: &str) -> Result<Vec<String>> {
    let mut xml = Xml::new(text(document)?);
    let (root, mut found) = (xml.root()?, Vec::new());
    while let Some(child) = xml.child(&root)? {
        if child.name() == "item" {
            found.push(format!(
                "{}={}",
                xml.required::<String>(&child, "name")?,
                xml.text(&child)?
            ));
        }
    }
    Ok(found)
}

#[test]
fn children_are_read_and_the_rest_is_skipped() {
    let document = r#"<?xml version="1.0"?><!DOCTYPE r PUBLIC "x" "r.dtd"><r><other><item/></other>
        <item x="name" name="&lt;init&gt;"> a &amp; <![CDATA[<b>]]>&#233; </item><item name='e'/></r>"#;
    assert_eq!(children(document).unwrap(), ["<init>=a & <b>é", "e="]);
}

#[test]
fn errors_give_the_line() {
    assert_refused(
        children("<r>\n\n<item/></r>"),
        "input:3: <item> has no name attribute",
    );
    assert_refused(
        children("<r>\n<a></b></r>"),
        "input:2: the XML is malformed",
    );
}

#[test]
fn entities_depth_and_truncation_are_refused() {
    assert_refused(
        children(r#"<!DOCTYPE r [<!ENTITY a "aaa">]><r>&a;</r>"#),
        "declares XML entities",
    );
    assert_refused(
        children("<r><item name='x'>&a;</item></r>"),
        "entity \"a\" is unknown",
    );
    assert_refused(children(&"<r>".repeat(1000)), "deeper than the limit");
    assert_refused(children("<r><item name='x'/>"), "cut short");
    assert_refused(children("<r/><r/>"), "second document");
    assert_refused(children("plain"), "no XML element");
}
