//! A `*-coverage.dat` file: a line a test, with its verdict and the elements that it ran.

use foretest_formats::{Error, Result, Text};
use foretest_model::Granularity;

use crate::element::Element;
use crate::suite::Suite;

pub(crate) const RUN_AGAIN: &str = "have FaultTracer write the file again";

/// With no `granularity` given, the first element tells it.
pub(crate) fn read(
    mut text: Text,
    mut granularity: Option<Granularity>,
    suite: &mut Suite,
) -> Result<()> {
    let (path, mut waiting) = (text.path().to_owned(), Vec::new());
    while let Some(line) = text.next_line()? {
        if line.trim().is_empty() {
            continue;
        }
        waiting
            .push(parse(line, &mut granularity).map_err(|problem| text.error(problem, RUN_AGAIN))?);
        if let Some(granularity) = granularity {
            waiting.drain(..).try_for_each(|(name, passed, elements)| {
                suite.add(&path, granularity, &name, passed, elements)
            })?;
        }
    }
    match granularity {
        Some(_) => Ok(()),
        None => Err(Error::new(
            &path,
            "no test in it covers anything",
            "check the prefix in faulttracer-config.xml",
        )),
    }
}

fn parse(
    line: &str,
    granularity: &mut Option<Granularity>,
) -> std::result::Result<(String, bool, Vec<Element>), String> {
    let words: Vec<&str> = line.split_whitespace().collect();
    // A parameterised test's name may hold spaces.
    let last = words
        .iter()
        .position(|word| word.ends_with("-true") || word.ends_with("-false"));
    let (head, tokens) = words.split_at(
        last.ok_or("this line does not begin with a test's name and -true or -false")? + 1,
    );
    let head = head.join(" ");
    let (name, verdict) = head
        .rsplit_once('-')
        .filter(|(name, _)| !name.is_empty())
        .ok_or("this test has no name")?;
    let mut elements = Vec::new();
    for token in tokens {
        let shown = || token.chars().take(80).collect::<String>();
        let parsed = token.rsplit_once('-').and_then(|(element, hits)| {
            Some((Element::listed(element)?, hits.parse::<u64>().ok()?))
        });
        let (element, hits) =
            parsed.ok_or_else(|| format!("{:?} is not an element and its count", shown()))?;
        let expected = *granularity.get_or_insert(element.granularity);
        if element.granularity != expected {
            return Err(format!(
                "{:?} is a {}, in a file of {expected} coverage",
                shown(),
                element.granularity
            ));
        }
        elements.extend((hits > 0).then_some(element));
    }
    Ok((name.to_owned(), verdict == "true", elements))
}
