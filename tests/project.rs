//! A scratch project to run foretest in, and what a run of it gave.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub(crate) struct Project {
    folder: tempfile::TempDir,
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// A path in foretest's own repository.
pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

impl Project {
    pub(crate) fn empty() -> Self {
        let project = Self {
            folder: tempfile::tempdir().unwrap(),
        };
        fs::create_dir(project.root()).unwrap();
        project
    }

    /// A copy of a folder of the repository.
    pub(crate) fn copy_of(folder: &str) -> Self {
        let project = Self::empty();
        let copied = Command::new("cp")
            .arg("-a")
            .arg(repository(folder).join("."))
            .arg(project.root())
            .status();
        assert!(copied.unwrap().success());
        foretest_work_copy::remove_folder(&project.path(".foretest")).unwrap();
        project
    }

    pub(crate) fn root(&self) -> PathBuf {
        self.outside("project")
    }

    pub(crate) fn path(&self, file: &str) -> PathBuf {
        self.root().join(file)
    }

    /// A path beside the project, for files that are not part of it.
    pub(crate) fn outside(&self, file: &str) -> PathBuf {
        self.folder.path().join(file)
    }

    pub(crate) fn write(&self, file: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), content).unwrap();
        self
    }

    pub(crate) fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    /// Replaces the first `old` in a file, which must have it.
    pub(crate) fn edit(&self, file: &str, old: &str, new: &str) -> &Self {
        let text = self.read(file);
        assert!(text.contains(old), "{file} lacks {old:?}");
        self.write(file, text.replacen(old, new, 1))
    }

    pub(crate) fn sh(&self, line: &str) -> Ran {
        Ran::of(
            Command::new("sh")
                .args(["-ec", line])
                .current_dir(self.root()),
            "",
        )
        .ok()
    }

    /// foretest, about to run in the project's root.
    pub(crate) fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_foretest"));
        command.args(args).current_dir(self.root());
        command
    }

    pub(crate) fn foretest(&self, args: &[&str]) -> Ran {
        Ran::of(&mut self.command(args), "")
    }
}

impl Ran {
    pub(crate) fn of(command: &mut Command, stdin: &str) -> Self {
        let piped = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = piped
            .spawn()
            .unwrap_or_else(|error| panic!("{command:?}: {error}. Run scripts/setup.sh test"));
        // The command may end without reading it.
        let _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.code,
            Some(code),
            "stdout:\n{}\nstderr:\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub(crate) fn ok(self) -> Self {
        self.exits(0)
    }

    /// Standard error holds `text`.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text),
            "no {text:?} in:\n{}",
            self.stderr
        );
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }
}

impl Project {
    /// Commits all that is not ignored, in a new repository if there is none.
    pub(crate) fn commit_all(&self) -> &Self {
        self.sh("git rev-parse --git-dir || git init -q -b main; git config user.name t; git config user.email t@example.com; git add -A; git commit -q --allow-empty -m edit");
        self
    }

    /// foretest as a user who may not read or write everything, as root may.
    pub(crate) fn unprivileged(&self, args: &[&str]) -> Ran {
        if !rustix::process::getuid().is_root() {
            return self.foretest(args);
        }
        let mut command = Command::new("setpriv");
        command.args([
            "--bounding-set=-all",
            "--inh-caps=-all",
            env!("CARGO_BIN_EXE_foretest"),
        ]);
        Ran::of(command.args(args).current_dir(self.root()), "")
    }
}
