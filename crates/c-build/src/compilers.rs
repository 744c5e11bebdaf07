//! Adding flags to every compiler call without touching the project's own.
//!
//! A folder of wrapper scripts named like the compilers leads PATH. Each passes its arguments on to the
//! real compiler, followed by ours. That works alike for every build system, and for makefiles that set
//! `CC` or `CFLAGS` themselves.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use foretest_process::{At, Command, shell_quote};
use foretest_suite::{ProjectError, Result, run_step};
use regex::Regex;

static COMPILER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^([\w.-]+-linux(-\w+)?-)?(cc|c\+\+|gcc|g\+\+|clang|clang\+\+)(-?\d[\d.]*)?$")
        .expect("a constant pattern")
});

/// clang has no specs, so its wrapper tells from the arguments whether the runtime can be linked in.
/// Where it only compiles, it ignores the linker's inputs.
const CLANG_LINKS: &str = r#"links=
for word; do case $word in -?*) ;; *) links=yes ;; esac; done
case " $* " in
*" -r "* | *" -m32 "* | *"-header "* | *".h -o "*) links= ;;
*" -shared "*) ;;
*" -nostdlib "*) links= ;;
esac"#;

/// What to add to a project's build.
#[derive(Clone, Debug, Default)]
pub struct Instrumentation {
    /// Appended to each compiler call.
    pub flags: Vec<String>,
    /// Appended too, for compilers that know them.
    pub optional_flags: Vec<String>,
    /// C source that is linked into every program and shared library.
    pub runtime: String,
    /// Given to the linker beside it.
    pub linker_flags: String,
    /// Shell lines that run before each compiler call, with its arguments. `$compiler` is `gcc` or `clang`.
    pub prelude: String,
}

pub(crate) struct Compilers {
    folder: PathBuf,
    /// The real compiler behind each name.
    real: BTreeMap<String, PathBuf>,
}

impl Compilers {
    /// Finds the compilers on PATH, and those that `settings` (words such as `CC=/opt/gcc`) name by path.
    pub(crate) fn find<'a>(
        scratch: &Path,
        settings: impl Iterator<Item = &'a str>,
    ) -> Result<Self> {
        let named = settings.filter_map(named_compiler).map(PathBuf::from);
        let path = std::env::var_os("PATH").unwrap_or_default();
        let on_path = std::env::split_paths(&path)
            .filter_map(|dir| fs::read_dir(dir).ok())
            .flatten()
            .flatten();
        let mut real = BTreeMap::new();
        for file in named.chain(on_path.map(|entry| entry.path())) {
            let Some(name) = file
                .file_name()
                .and_then(|name| name.to_str())
                .filter(|name| COMPILER.is_match(name))
            else {
                continue;
            };
            // A cache that poses as the compiler would look it up on PATH again, and find us.
            if file
                .canonicalize()
                .is_ok_and(|target| !target.ends_with("ccache"))
            {
                real.entry(name.to_owned()).or_insert(file);
            }
        }
        if real.is_empty() {
            return Err(ProjectError::Tool {
                program: "gcc".into(),
                problem: "is not on PATH, nor is clang. Install one: apt-get install gcc".into(),
            }
            .into());
        }
        Ok(Self {
            folder: scratch.join("compilers"),
            real,
        })
    }

    /// `word` with a compiler's path replaced by that of its wrapper.
    pub(crate) fn redirect(&self, word: &str) -> String {
        match named_compiler(word).and_then(|path| Some((path, path.rsplit_once('/')?.1))) {
            Some((path, name)) => word.replacen(
                path,
                &self.folder.join("bin").join(name).to_string_lossy(),
                1,
            ),
            None => word.to_owned(),
        }
    }

    pub(crate) fn environment(&self) -> Result<Vec<(&'static str, OsString)>> {
        let (bin, path) = (
            self.folder.join("bin"),
            std::env::var_os("PATH").unwrap_or_default(),
        );
        let path = std::env::join_paths(
            [bin.clone()]
                .into_iter()
                .chain(std::env::split_paths(&path)),
        )
        .map_err(|_| ProjectError::File {
            path: bin.clone(),
            problem: "it has a colon, so it cannot go on PATH. Name another folder with --state"
                .into(),
        })?;
        // A cache would not see the flags that a wrapper adds. Plain builds have no wrappers, and keep theirs.
        let mut variables = vec![("PATH", path), ("CCACHE_DISABLE", "1".into())];
        variables.extend(
            ["CC", "CXX"]
                .into_iter()
                .filter_map(|name| Some((name, self.redirect(&std::env::var(name).ok()?).into()))),
        );
        Ok(variables)
    }

    /// Wrappers that change nothing, so that `configure` finds what it would find for the user.
    pub(crate) fn pass_through(&self) -> Result<()> {
        self.write_wrappers(passing_through)
    }

    pub(crate) fn instrument(&self, instrumentation: &Instrumentation) -> Result<()> {
        self.compile_runtime(&instrumentation.runtime)?;
        // A spec adds the runtime only to calls that link, which the arguments alone do not reveal.
        let extra = format!("foretest-runtime.o%s {}", instrumentation.linker_flags);
        write_if_changed(
            &self.folder.join("foretest.specs"),
            &format!("*link:\n+ %{{!r:%{{!m32:%{{shared|!nostdlib:{extra}}}}}}}\n"),
        )?;
        // One compiler has many names.
        let mut probed: HashMap<PathBuf, Option<Abilities>> = HashMap::new();
        self.write_wrappers(|real| {
            let abilities = probed
                .entry(real.canonicalize().unwrap_or_else(|_| real.to_owned()))
                .or_insert_with(|| Abilities::probe(real, &instrumentation.optional_flags));
            match abilities {
                Some(abilities) => self.instrumenting(real, abilities, instrumentation),
                None => passing_through(real),
            }
        })
    }

    fn instrumenting(
        &self,
        real: &Path,
        abilities: &Abilities,
        instrumentation: &Instrumentation,
    ) -> String {
        let mut flags = [&instrumentation.flags[..], &abilities.known_flags].concat();
        let (family, linking) = match abilities.family {
            Family::Gcc => {
                flags.push(format!("-B{}/", self.folder.display()));
                flags.push(format!(
                    "-specs={}",
                    self.folder.join("foretest.specs").display()
                ));
                ("gcc", String::new())
            }
            Family::Clang => {
                flags.extend(
                    ["-Qunused-arguments", "-Wno-unknown-warning-option"].map(String::from),
                );
                let runtime = quote(&self.folder.join("foretest-runtime.o"));
                let linker_flags = instrumentation.linker_flags.split_whitespace();
                let linker_flags: String = linker_flags
                    .map(|flag| format!(" -Xlinker {flag}"))
                    .collect();
                let add =
                    format!("[ -z \"$links\" ] || set -- \"$@\" -Xlinker {runtime}{linker_flags}");
                ("clang", format!("{CLANG_LINKS}\n{add}\n"))
            }
        };
        let flags: Vec<String> = flags.iter().map(|flag| shell_quote(flag)).collect();
        format!(
            "compiler={family}\n{}\n{linking}{} {}",
            instrumentation.prelude,
            passing_through(real),
            flags.join(" ")
        )
    }

    fn compile_runtime(&self, source: &str) -> Result<()> {
        let (file, object) = (
            self.folder.join("foretest-runtime.c"),
            self.folder.join("foretest-runtime.o"),
        );
        if write_if_changed(&file, source)? || !object.exists() {
            let compiler = ["gcc", "cc", "clang"]
                .into_iter()
                .find_map(|name| self.real.get(name))
                .or(self.real.values().next_back());
            let compile = Command::new(compiler.map_or(Path::new("gcc"), |path| path))
                .args(["-xc", "-O1", "-fPIC", "-c"]);
            run_step(
                "the C compiler does not work",
                &compile.arg(&file).arg("-o").arg(&object),
                &self.folder.join("runtime.log"),
            )?;
        }
        Ok(())
    }

    fn write_wrappers(&self, mut body: impl FnMut(&Path) -> String) -> Result<()> {
        for (name, real) in &self.real {
            let script = self.folder.join("bin").join(name);
            if write_if_changed(&script, &format!("#!/bin/sh\n{}\n", body(real)))? {
                fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).at(&script)?;
            }
        }
        Ok(())
    }
}

/// The path in a word such as `/opt/bin/gcc`, `CC=/opt/bin/gcc -m64` or `-DCMAKE_C_COMPILER=/opt/bin/gcc`.
fn named_compiler(word: &str) -> Option<&str> {
    let is_compiler = |path: &&str| {
        path.starts_with('/')
            && path
                .rsplit('/')
                .next()
                .is_some_and(|name| COMPILER.is_match(name))
    };
    word.split(['=', ' ']).find(is_compiler)
}

/// A path as a string literal for a runtime's source.
pub fn c_string(path: &Path) -> String {
    let bytes: String = path
        .as_os_str()
        .as_encoded_bytes()
        .iter()
        .map(|byte| format!("\\{byte:03o}"))
        .collect();
    format!("\"{bytes}\"")
}

#[derive(Clone, Copy)]
enum Family {
    Gcc,
    Clang,
}

struct Abilities {
    family: Family,
    known_flags: Vec<String>,
}

impl Abilities {
    /// `None` for a compiler that is neither gcc nor clang, whatever its name.
    fn probe(compiler: &Path, optional_flags: &[String]) -> Option<Self> {
        let macros = |flags: &[String]| {
            let command = Command::new(compiler).args(flags);
            let finished = command
                .args(["-dM", "-E", "-xc", "/dev/null"])
                .read()
                .ok()?;
            finished.succeeded().then(|| finished.stdout_text())
        };
        let (macros, known_flags) = match macros(optional_flags) {
            Some(macros) => (macros, optional_flags.to_vec()),
            None => {
                let is_known = |flag: &&String| {
                    optional_flags.len() > 1 && macros(std::slice::from_ref(flag)).is_some()
                };
                (
                    macros(&[])?,
                    optional_flags.iter().filter(is_known).cloned().collect(),
                )
            }
        };
        let defines = |name: &str| macros.contains(&format!("#define {name} "));
        let family = if defines("__clang__") {
            Family::Clang
        } else if defines("__GNUC__") && !defines("__TINYC__") {
            Family::Gcc
        } else {
            return None;
        };
        Some(Self {
            family,
            known_flags,
        })
    }
}

fn passing_through(real: &Path) -> String {
    format!("exec {} \"$@\"", quote(real))
}

fn quote(path: &Path) -> String {
    shell_quote(&path.to_string_lossy())
}

/// Leaves a file's time alone if it can, since build systems watch their compiler. Returns whether it wrote.
fn write_if_changed(path: &Path, text: &str) -> Result<bool> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(false);
    }
    fs::create_dir_all(path.with_file_name(""))
        .and_then(|()| fs::write(path, text))
        .at(path)?;
    Ok(true)
}
