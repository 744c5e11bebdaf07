//! The text that stored keys are hashed from. It is a stored format: what is written for a value
//! never changes, or every user's coverage and kills would count as out of date.

use std::collections::BTreeMap;

/// A value that can be part of a stored key.
pub trait KeyText {
    fn key_text(&self) -> String;
}

/// The key text of a struct, written field by field.
pub struct Key {
    name: &'static str,
    fields: Vec<String>,
}

impl Key {
    pub fn new(name: &'static str) -> Self {
        Self {
            name,
            fields: Vec::new(),
        }
    }

    /// A field that the released keys have.
    pub fn field(mut self, name: &str, value: &(impl KeyText + ?Sized)) -> Self {
        self.fields.push(format!("{name}: {}", value.key_text()));
        self
    }

    /// A later field. It counts only when it is set, so that keys from before it stay valid.
    pub fn later_field<T: KeyText + Default + PartialEq>(self, name: &str, value: &T) -> Self {
        if *value == T::default() {
            self
        } else {
            self.field(name, value)
        }
    }

    pub fn finish(self) -> String {
        format!("{} {{ {} }}", self.name, self.fields.join(", "))
    }
}

impl KeyText for str {
    fn key_text(&self) -> String {
        let mut text = String::from('"');
        for c in self.chars() {
            match c {
                '\0' => text.push_str(r"\0"),
                '\t' => text.push_str(r"\t"),
                '\n' => text.push_str(r"\n"),
                '\r' => text.push_str(r"\r"),
                '"' | '\\' => text.extend(['\\', c]),
                _ if is_spelled_by_number(c) => {
                    text.push_str(&format!("\\u{{{:x}}}", u32::from(c)))
                }
                _ => text.push(c),
            }
        }
        text + "\""
    }
}

/// Controls, combining accents and invisible spaces.
fn is_spelled_by_number(c: char) -> bool {
    matches!(c, '\0'..='\x1f' | '\x7f'..='\u{a0}' | '\u{ad}' | '\u{300}'..='\u{36f}' | '\u{2000}'..='\u{200f}'
        | '\u{2028}'..='\u{202f}' | '\u{3000}' | '\u{3099}' | '\u{309a}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

impl KeyText for String {
    fn key_text(&self) -> String {
        self.as_str().key_text()
    }
}

macro_rules! key_text_by_display {
    ($($kind:ty),*) => {$(
        impl KeyText for $kind {
            fn key_text(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
key_text_by_display!(bool, u64, usize);

impl<T: KeyText + ?Sized> KeyText for &T {
    fn key_text(&self) -> String {
        (**self).key_text()
    }
}

impl<T: KeyText> KeyText for Option<T> {
    fn key_text(&self) -> String {
        self.as_ref().map_or_else(
            || "None".to_owned(),
            |value| format!("Some({})", value.key_text()),
        )
    }
}

impl<T: KeyText> KeyText for Vec<T> {
    fn key_text(&self) -> String {
        let items: Vec<String> = self.iter().map(T::key_text).collect();
        format!("[{}]", items.join(", "))
    }
}

impl<A: KeyText, B: KeyText> KeyText for (A, B) {
    fn key_text(&self) -> String {
        format!("({}, {})", self.0.key_text(), self.1.key_text())
    }
}

impl<K: KeyText, V: KeyText> KeyText for BTreeMap<K, V> {
    fn key_text(&self) -> String {
        let entry = |(key, value): (&K, &V)| format!("{}: {}", key.key_text(), value.key_text());
        let entries: Vec<String> = self.iter().map(entry).collect();
        format!("{{{}}}", entries.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn key_has_the_released_text_until_a_later_field_is_set() {
        let key = |later: Option<bool>| {
            let words = vec!["it's \"é\"\n", "e\u{301}"];
            Key::new("S")
                .field("a", &words)
                .field("b", &Some(2_u64))
                .later_field("c", &later)
                .finish()
        };
        assert_eq!(
            key(None),
            r#"S { a: ["it's \"é\"\n", "e\u{301}"], b: Some(2) }"#
        );
        assert!(key(Some(false)).ends_with(", c: Some(false) }"));
    }
}
