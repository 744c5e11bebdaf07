//! The names that FaultTracer gives to statements, branches and methods.

use foretest_model::{Granularity, Unit};

pub(crate) struct Element {
    pub(crate) granularity: Granularity,
    class: String,
    line: u32,
    name: String,
}

impl Element {
    /// From a `.dat` file: `Class.method:descriptor`, the same with `:line`, or `Class:line:branch`.
    pub(crate) fn listed(text: &str) -> Option<Self> {
        match text.split(':').collect::<Vec<_>>()[..] {
            [method, descriptor, ref rest @ ..] if descriptor.starts_with('(') => {
                let (class, method) = method.rsplit_once('.')?;
                Self::in_method(class, method, descriptor, rest)
            }
            [class, line, branch] => Self::in_method(class, "", "", &[line, branch]),
            _ => None,
        }
    }

    /// From a raw trace: `a/b/Class:method:descriptor`, perhaps with `:line` and then `:branch`.
    pub(crate) fn traced(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.split(':').collect();
        let ([class, method, descriptor], rest) = parts.split_first_chunk()?;
        Self::in_method(&class.replace('/', "."), method, descriptor, rest)
    }

    fn in_method(class: &str, method: &str, descriptor: &str, place: &[&str]) -> Option<Self> {
        let method = format!("{class}.{method}{descriptor}");
        let (granularity, name) = match place {
            [] => (Granularity::Method, method),
            [_] => (Granularity::Statement, method),
            [_, branch] => (Granularity::Branch, (*branch).to_owned()),
            _ => return None,
        };
        // Code without line numbers is at line -1.
        let line = place
            .first()
            .map_or(Ok(0), |line| line.parse::<i32>())
            .ok()?
            .max(0)
            .unsigned_abs();
        Some(Self {
            granularity,
            class: class.to_owned(),
            line,
            name,
        })
    }

    pub(crate) fn into_unit(self) -> Unit {
        Unit {
            file: source_file(&self.class),
            line: self.line,
            name: self.name,
        }
    }
}

/// The file that a class's name implies. Nested classes share that of the outermost.
pub(crate) fn source_file(class: &str) -> String {
    format!(
        "{}.java",
        class.split('$').next().unwrap_or(class).replace('.', "/")
    )
}
