//! The ways in which tools write the name of a Java test method.

/// `p.T#m` for `p.T::m`, `p/T/m`, `p.T[m]`, `p.T.m`, `m(p.T)` and `p.T#m()`. `None` for a name of another kind.
pub fn java_test_name(name: &str) -> Option<String> {
    let name = name.trim();
    let name = name.strip_suffix("()").unwrap_or(name);
    // What follows the method's own name may hold any mark.
    let stem = &name[..name.find(['[', '(']).unwrap_or(name.len())];
    let at = |joint: &str, place: Option<usize>| {
        place.map(|place| (&name[..place], &name[place + joint.len()..]))
    };
    let bracketed = |open: char, close: char| name.strip_suffix(close)?.split_once(open);
    let readings = [
        at("#", stem.find('#')),
        at("::", stem.find("::")),
        at("/", stem.rfind('/')).filter(|(class, _)| !class.contains('.')),
        bracketed('[', ']'),
        name.strip_suffix(')')
            .and_then(|rest| rest.rsplit_once('('))
            .map(|(method, class)| (class, method)),
        // Without a package this is more likely a file, such as `Parser.sh`.
        at(".", stem.rfind('.')).filter(|(class, method)| {
            class.contains('.') && !method.starts_with(char::is_uppercase)
        }),
    ];
    let is_test = |(class, method): &(&str, &str)| {
        is_class(class) && is_identifier(method.split(['[', '(']).next().unwrap_or(""))
    };
    let (class, method) = readings.into_iter().flatten().find(is_test)?;
    Some(format!("{}#{method}", class.replace('/', ".")))
}

fn is_class(name: &str) -> bool {
    let simple_name = name.rsplit(['.', '/']).next().unwrap_or(name);
    name.split(['.', '/']).all(is_identifier) && simple_name.starts_with(char::is_uppercase)
}

fn is_identifier(word: &str) -> bool {
    !word.is_empty()
        && !word.starts_with(char::is_numeric)
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || c == '_' || c == '$')
}

#[cfg(test)]
mod tests {
    use super::java_test_name;

    #[test]
    fn each_tools_spelling_becomes_class_and_method() {
        for name in [
            "p.q.T#m",
            "p.q.T::m",
            "p/q/T/m",
            "p/q/T/m()",
            "p.q.T[m]",
            "p.q.T.m",
            "m(p.q.T)",
        ] {
            assert_eq!(java_test_name(name).as_deref(), Some("p.q.T#m"), "{name}");
        }
        for name in [
            "p.T::m[a/b.c]",
            "p/T/m[a/b.c]",
            "p.T[m[a/b.c]]",
            "m[a/b.c](p.T)",
        ] {
            assert_eq!(
                java_test_name(name).as_deref(),
                Some("p.T#m[a/b.c]"),
                "{name}"
            );
        }
    }

    #[test]
    fn other_names_are_left_alone() {
        for name in [
            "p.T",
            "tests/misc/help",
            "tests/Help/a.sh",
            "Parser.sh",
            "suite::case",
            "T::1",
            "",
        ] {
            assert_eq!(java_test_name(name), None, "{name}");
        }
    }
}
