//! How long each test class took to set up and tear down, kept from run to run.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use foretest_model::class_of;
use serde::{Deserialize, Serialize};

use crate::listing::ClassSetUp;
use crate::{Listed, Module};

const FILE: &str = "set-up-times.json";

/// What a framework itself takes to start on a class.
const FRAMEWORK_TIME: Duration = Duration::from_millis(3);

/// By module and class.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SetUpTimes(BTreeMap<String, Duration>);

fn key(module: &Module, test: &Listed) -> String {
    format!("{} {}", module.name, class_of(&test.name))
}

impl SetUpTimes {
    pub(crate) fn load(scratch: &Path) -> Self {
        let bytes = fs::read(scratch.join(FILE)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// Of several times in one run, the shortest is that of a further visit.
    pub(crate) fn note(&mut self, module: &Module, test: &Listed, took: Duration) {
        if test.class_set_up == ClassSetUp::Repeatable {
            let known = self.0.entry(key(module, test)).or_insert(took);
            *known = took.min(*known);
        }
    }

    /// Adds these to the kept times. They only bend the order, so a failure is no error.
    pub(crate) fn save(self, scratch: &Path) {
        if !self.0.is_empty() {
            let mut all = Self::load(scratch);
            all.0.extend(self.0);
            let _ = fs::write(
                scratch.join(FILE),
                serde_json::to_vec(&all).unwrap_or_default(),
            );
        }
    }

    /// What one more visit to the test's class costs. `None` where it has to stay together, or has not been timed.
    pub(crate) fn of(&self, module: &Module, test: &Listed) -> Option<Duration> {
        match test.class_set_up {
            _ if module.jvm_per_class || test.has_suite() || !test.needs.is_empty() => None,
            ClassSetUp::None => Some(FRAMEWORK_TIME),
            ClassSetUp::Repeatable => self.0.get(&key(module, test)).copied(),
            ClassSetUp::Shared => None,
        }
    }
}
