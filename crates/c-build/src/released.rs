//! Released names that have been replaced.

#![allow(deprecated)]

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

#[deprecated = "use `Detected`, which knows every build system"]
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BuildSystem {
    Automake,
    CMake,
    Meson,
}

impl BuildSystem {
    /// Of several, Automake counts if `configure` is there to use, then CMake, then Meson.
    pub fn detect(root: &Path) -> Option<Self> {
        let mut systems = crate::systems::all();
        systems.retain(|system| system.recognizes(root));
        systems.sort_by_key(|system| system.preference(root));
        systems.iter().find_map(|system| match system.title() {
            "Automake" => Some(Self::Automake),
            "CMake" => Some(Self::CMake),
            "Meson" => Some(Self::Meson),
            _ => None,
        })
    }
}
