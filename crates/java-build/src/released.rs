//! Released names of items that have since been renamed.

use foretest_process::Command;

use crate::Module;

impl Module {
    #[deprecated = "use `Module::with_test_environment`"]
    pub fn surround(&self, command: Command) -> Command {
        self.with_test_environment(command)
    }
}
