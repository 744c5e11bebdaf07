//! javac in a JVM of its own, which starts from an archive of its classes and can stay warm.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use foretest_process::{At, Command};
use foretest_suite::ProjectResult;
use foretest_work_copy::remove_folder;
use zip::write::SimpleFileOptions;

use crate::description::Compilation;
use crate::jvm::{Jvm, Message};
use crate::module::classes_in;
use crate::outputs::size_and_time;
use crate::toolbox::digest;
use crate::warm::{self, Launch};
use crate::{QUICK_JVM, Source, Toolbox, WIRE, sources, wire};

const SERVER: Source = sources!["foretest/compiler/Server.java"][0];
const PATIENCE: Duration = Duration::from_secs(300);

/// Options that only check or warn, or that are for the compiler's own JVM or for processors.
const DROPPED: [&str; 9] = [
    "-Werror",
    "-Xlint",
    "-Xdoclint",
    "-Xplugin:ErrorProne",
    "-Xep",
    "-J",
    "-A",
    "-proc:",
    "-verbose",
];

pub(super) enum Compiled {
    /// By their names, as `a/b/C`.
    Classes(BTreeMap<String, Vec<u8>>),
    /// What javac said of faults in the code.
    Errors(String),
    Unsure(String),
}

pub(super) struct Compiler {
    launch: Launch,
    folder: PathBuf,
}

/// Compiles the server and archives javac's classes, once for each JDK. Without them the quick path is slower.
pub(crate) fn prepare_compiler(toolbox: &Toolbox, java: &Path) {
    if let Err(error) = Files::of(toolbox, java).and_then(|files| files.make_archive(java)) {
        tracing::info!("javac's classes were not archived: {error}");
    }
}

/// The server's files for one JDK.
struct Files {
    /// A JVM archives no classes while a folder is on its class path.
    jar: PathBuf,
    /// Empty where the JDK cannot make one.
    archive: PathBuf,
}

impl Files {
    fn of(toolbox: &Toolbox, java: &Path) -> ProjectResult<Self> {
        let folder = toolbox.compile("compiler", &[SERVER, WIRE], &[], &[])?;
        let jar = folder.join("server.jar");
        if !jar.exists() {
            let draft = jar.with_extension(std::process::id().to_string());
            write_jar(&folder, &draft).at(&draft)?;
            // An archive holds the time of the jar, so the first jar has to stay.
            let _ = fs::hard_link(&draft, &jar);
            fs::remove_file(&draft).at(&draft)?;
        }
        let jdk = digest(&(java, size_and_time(java), size_and_time(&jar)));
        let archive = folder.join(format!("{jdk}.jsa"));
        Ok(Self { jar, archive })
    }

    fn words(&self, java: &Path, option: Option<String>) -> Vec<OsString> {
        // A deep stack, so that no long expression fails here and not in the build.
        let options = QUICK_JVM
            .into_iter()
            .chain(["-Xss64m"])
            .chain(option.as_deref());
        let mut words = vec![java.as_os_str().to_owned()];
        words.extend(options.map(OsString::from));
        words.extend([
            "-cp".into(),
            self.jar.clone().into(),
            "foretest.compiler.Server".into(),
        ]);
        words
    }

    fn make_archive(&self, java: &Path) -> ProjectResult<()> {
        if self.archive.exists() {
            return Ok(());
        }
        let folder = self.archive.with_extension(std::process::id().to_string());
        let draft = folder.join("archive");
        fs::create_dir_all(&folder).at(&folder)?;
        let words = self.words(
            java,
            Some(format!("-XX:ArchiveClassesAtExit={}", draft.display())),
        );
        let command = Command::new(&words[0]).args(&words[1..]).arg(&folder);
        if !command.timeout(PATIENCE).run()?.succeeded() || !draft.exists() {
            let _ = fs::remove_file(&draft);
            fs::write(&draft, "").at(&draft)?;
        }
        fs::rename(&draft, &self.archive).at(&self.archive)?;
        Ok(remove_folder(&folder)?)
    }
}

fn write_jar(folder: &Path, jar: &Path) -> std::io::Result<()> {
    let mut writer = zip::ZipWriter::new(File::create(jar)?);
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, file) in classes_in(folder) {
        writer.start_file(format!("{}.class", name.replace('.', "/")), stored)?;
        writer.write_all(&fs::read(file)?)?;
    }
    Ok(writer.finish().map(drop)?)
}

impl Compiler {
    pub(super) fn new(toolbox: &Toolbox, java: &Path) -> ProjectResult<Self> {
        let files = Files::of(toolbox, java)?;
        let has_archive = files.archive.metadata().is_ok_and(|meta| meta.len() > 0);
        let option =
            has_archive.then(|| format!("-XX:SharedArchiveFile={}", files.archive.display()));
        Ok(Self {
            launch: Launch::new(Jvm::command(&files.words(java, option)), ""),
            folder: toolbox.folder.clone(),
        })
    }

    /// Starts its JVM, unless one is waiting. With `sample`, that compiles a sample in this folder first.
    pub(super) fn start(&self, sample: Option<&Path>) {
        let records = sample.map(|folder| wire::path_line("warm-up", folder));
        warm::COMPILER.fill(
            self.launch.clone(),
            &self.folder,
            &records.unwrap_or_default(),
        );
    }

    /// Compiles `sources` as `compilation` would, without seeing the class files `replaced`.
    pub(super) fn compile<'a>(
        &self,
        compilation: &Compilation,
        sources: impl Iterator<Item = &'a PathBuf>,
        replaced: impl Iterator<Item = PathBuf>,
        staging: &Path,
    ) -> ProjectResult<Compiled> {
        let is_kept = |option: &&String| !DROPPED.iter().any(|start| option.starts_with(start));
        let own: Vec<&str> = compilation
            .options
            .iter()
            .filter(is_kept)
            .map(String::as_str)
            .collect();
        if let Some(plugin) = own.iter().find(|option| option.starts_with("-Xplugin")) {
            return Ok(Compiled::Unsure(format!(
                "the build compiles with {plugin}"
            )));
        }
        remove_folder(staging)?;
        let output = compilation.output.to_string_lossy();
        let ours = ["-d", &output, "-proc:none", "-implicit:none", "-nowarn"];
        let options = own.into_iter().chain(ours);
        let mut request: String = options
            .map(|option| wire::line(["option", option]))
            .collect();
        request.extend(sources.map(|source| wire::path_line("source", source)));
        request.extend(replaced.map(|file| wire::path_line("hide", &file)));
        request += &wire::path_line("compile", staging);

        self.start(None);
        let Some(mut jvm) = warm::COMPILER.take(&self.launch) else {
            return Ok(Compiled::Unsure("the compiler's JVM did not start".into()));
        };
        jvm.send(&request);
        let Message::Record(answer) = jvm.receive(Instant::now() + PATIENCE)? else {
            jvm.kill();
            return Ok(Compiled::Unsure(format!(
                "the compiler's JVM ended: {}",
                jvm.take_output()
            )));
        };
        warm::COMPILER.put(self.launch.clone(), jvm);
        let said = answer[1..].concat();
        Ok(match answer[0].as_str() {
            "compiled" => {
                let read = |(name, file): (String, PathBuf)| {
                    Ok((name.replace('.', "/"), fs::read(&file).at(&file)?))
                };
                Compiled::Classes(
                    classes_in(staging)
                        .map(read)
                        .collect::<ProjectResult<_>>()?,
                )
            }
            "errors" => Compiled::Errors(said),
            _ => Compiled::Unsure(said),
        })
    }
}
