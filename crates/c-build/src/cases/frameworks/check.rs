//! Check. A case is one of its `TCase`s, the least that it can run alone.

use foretest_model::Outcome;
use foretest_process::Command;
use foretest_work_copy::FileKind;

use super::{Case, Framework, Results, contains, is_compiled};
use crate::context::{BuildContext, pattern, read_text};
use crate::test_command::Program;

pub(crate) struct Check;

impl Framework for Check {
    fn name(&self) -> &'static str {
        "Check"
    }

    fn recognizes(&self, bytes: &[u8]) -> bool {
        is_compiled(bytes)
            && contains(bytes, "tcase_create")
            && (contains(bytes, "CK_RUN_CASE") || contains(bytes, "libcheck.so"))
    }

    /// Check cannot list, so the names are read from the sources that the program's assertions name.
    fn list(&self, context: &BuildContext, program: &Program) -> Option<Vec<Case>> {
        if program.direct.var("CK_RUN_CASE").is_some() {
            return None;
        }
        let bytes = std::fs::read(&program.path).ok()?;
        let is_source = |text: &&str| text.len() > 2 && FileKind::of(text) == FileKind::CSource;
        let texts = bytes
            .split(|&byte| byte == 0)
            .filter_map(|text| std::str::from_utf8(text).ok());
        let named: std::collections::HashSet<&str> = texts
            .filter(is_source)
            .filter_map(|path| path.rsplit('/').next())
            .collect();
        let sources = context.files.iter().filter(|file| {
            file.rsplit('/')
                .next()
                .is_some_and(|name| named.contains(name))
        });
        let mut cases = Vec::new();
        for source in sources {
            let text = read_text(&context.root.join(source));
            let names = pattern!(r#"tcase_create\s*\(\s*"([^"\\]+)"\s*\)"#).captures_iter(&text);
            let names = names.filter(|found| contains(&bytes, &format!("{}\0", &found[1])));
            cases.extend(names.map(|found| Case::named(&found[1])));
        }
        Some(cases)
    }

    fn select(&self, _context: &BuildContext, command: Command, case: &Case) -> Command {
        command.env("CK_RUN_CASE", &case.selector)
    }

    fn results(&self, output: &str) -> Results {
        let mut results = Results::default();
        for found in pattern!(r"(?m)^[^:\n]+:\d+:[FE]:([^:\n]+):.*$").captures_iter(output) {
            results.add(&found[1], Outcome::Failed, None, None);
        }
        results
    }
}
