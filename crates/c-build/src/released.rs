//! Released names that have been replaced.

use std::path::Path;
use std::time::Duration;

use foretest_process::Limits;

use crate::{AdjustCommand, CProject};

#[deprecated = "use `AdjustCommand`"]
pub type Attempt<'a> = AdjustCommand<'a>;

impl CProject {
    #[deprecated = "use `limit_builds`"]
    pub fn restrain(&mut self, limits: Limits, build_time: Duration, temporary_folder: &Path) {
        self.limit_builds(limits, build_time, temporary_folder);
    }
}
