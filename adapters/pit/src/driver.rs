//! Starts PIT, through our own small program, where it can write only to the work copy and a temporary folder.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::Duration;

use foretest_java_build::{
    JavaBuild, JavaSettings, Module, QUICK_JVM, Source, join_paths, sources, wire,
};
use foretest_process::{At, Command, Finished, Limits, confine_writes};
use foretest_suite::{Context, FailedStep, ProjectResult};
use foretest_work_copy::remove_folder;

use crate::vocabulary::OPERATORS;

pub(crate) const PIT: &str = "org.pitest:pitest-entry:1.22.0";

const PROGRAMS: [Source; 14] = sources![
    "foretest/pit/Clashes.java",
    "foretest/pit/Isolated.java",
    "foretest/pit/JobTest.java",
    "foretest/pit/Main.java",
    "foretest/pit/Order.java",
    "foretest/pit/Results.java",
    "foretest/pit/Sample.java",
    "foretest/pit/StaticReach.java",
    "foretest/pit/Tests.java",
    "foretest/pit/Watchdog.java",
    "META-INF/services/org.pitest.mutationtest.MutationResultListenerFactory",
    "META-INF/services/org.pitest.mutationtest.build.MutationInterceptorFactory",
    "META-INF/services/org.pitest.mutationtest.build.TestPrioritiserFactory",
    "META-INF/services/org.pitest.testapi.TestPluginFactory",
];

/// What tests run on without PIT.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Code<'a> {
    Original,
    /// The work copy holds a mutant's build.
    BuiltMutant,
    /// The original, behind this class folder.
    MutantIn(&'a PathBuf),
}

pub(crate) struct Driver<'a> {
    context: Context<'a>,
    /// For PIT's own JVM.
    class_path: Vec<PathBuf>,
    /// What the JVMs that run the tests need besides the project.
    test_side: Vec<PathBuf>,
    pub(crate) folder: PathBuf,
    /// Outside the project, as PIT cannot start its agent from a path with a space.
    temporary: tempfile::TempDir,
    /// The longest that a test may take on the original.
    timeout: Duration,
}

impl<'a> Driver<'a> {
    /// `module` is any that has tests.
    pub(crate) fn new(
        context: Context<'a>,
        build: &JavaBuild,
        settings: &JavaSettings,
        module: &Module,
        timeout: Duration,
    ) -> ProjectResult<Self> {
        let jars = build.toolbox.jars("pit", &settings.pit, PIT)?;
        let mut class_path = [&jars[..], std::slice::from_ref(&module.runner)].concat();
        let programs = build
            .toolbox
            .compile("pit-driver", &PROGRAMS, &class_path, &jars)?;
        class_path.push(programs.clone());
        let is_core = |jar: &PathBuf| {
            let name = jar.file_name().unwrap_or_default().to_string_lossy();
            name.strip_prefix("pitest").is_some_and(|rest| {
                rest.trim_start_matches('-')
                    .starts_with(|c: char| !c.is_alphabetic())
            })
        };
        let test_side = jars.into_iter().filter(is_core).chain([programs]).collect();
        let folder = build.scratch.join("pit");
        fs::create_dir_all(&folder).at(&folder)?;
        let temporary = tempfile::tempdir().at(std::env::temp_dir())?;
        Ok(Self {
            context,
            class_path,
            test_side,
            folder,
            temporary,
            timeout,
        })
    }

    /// The options of a JVM that runs the tests of `module`.
    fn test_jvm_args(&self, module: &Module, properties: &[String]) -> Vec<String> {
        let chooses_collector = module
            .jvm_args
            .iter()
            .any(|arg| arg.starts_with("-XX:+Use") && arg.ends_with("GC"));
        let quick = QUICK_JVM
            .into_iter()
            .filter(|option| !(chooses_collector && option.ends_with("GC")));
        let timeout = self.timeout.as_millis().min(u32::MAX.into());
        let ours = [
            "-Xmx1g".to_owned(),
            self.temporary_files(),
            format!("-Dforetest.job={}", self.job_file().display()),
            format!("-Dforetest.timeout={timeout}"),
        ];
        let theirs = module.jvm_args.iter().chain(properties).cloned();
        quick.map(str::to_owned).chain(ours).chain(theirs).collect()
    }

    fn test_class_path<'m>(&'m self, module: &'m Module) -> impl Iterator<Item = &'m PathBuf> {
        let entries = module
            .class_path
            .iter()
            .chain([&module.runner])
            .chain(&self.test_side);
        entries.filter(|entry| entry.exists())
    }

    /// The part of a job that says how PIT starts tests in `module`, in up to `jobs` JVMs at once.
    pub(crate) fn test_jvm(&self, module: &Module, properties: &[String], jobs: usize) -> String {
        let args = self.test_jvm_args(module, properties);
        let mut job: String = args
            .iter()
            .map(|arg| wire::line(["jvm-arg", arg]))
            .collect();
        job.extend(
            self.test_class_path(module)
                .map(|entry| wire::path_line("class-path", entry)),
        );
        job + &wire::path_line("java", &module.java) + &wire::line(["jobs", &jobs.to_string()])
    }

    /// Runs the tests that `job` asks for in a new JVM without PIT. Standard output goes to the file `stdout`.
    pub(crate) fn run_isolated(
        &self,
        module: &Module,
        job: &str,
        code: Code,
        stdout: &Path,
    ) -> ProjectResult<(Command, Finished)> {
        self.prepare(job)?;
        let overriding = match code {
            Code::MutantIn(folder) => Some(folder),
            Code::Original | Code::BuiltMutant => None,
        };
        let command = self
            .java(module, 1)
            .args(self.test_jvm_args(
                module,
                &[format!(
                    "-Dforetest.isolated-mutant={}",
                    code != Code::Original
                )],
            ))
            .arg("-cp")
            .arg(join_paths(
                overriding.into_iter().chain(self.test_class_path(module)),
            ))
            .arg("foretest.pit.Isolated")
            .arg(self.job_file())
            .behind(
                "/bin/sh",
                [Path::new("-c"), Path::new(r#"exec "$@" >"$0""#), stdout],
            );
        let finished = self.confined(|| command.run())??;
        Ok((command, finished))
    }

    /// Writes the job, and removes the temporary files of the last one.
    fn prepare(&self, job: &str) -> ProjectResult<()> {
        let temporary = self.temporary.path();
        for entry in fs::read_dir(temporary).at(temporary)?.flatten() {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                remove_folder(&path)?;
            } else {
                fs::remove_file(&path).at(&path)?;
            }
        }
        Ok(fs::write(self.job_file(), job).at(self.job_file())?)
    }

    /// The module's JVM, with limits for itself and this many more.
    fn java(&self, module: &Module, jvms: usize) -> Command {
        let limits = Limits {
            cpu: None,
            memory: (jvms as u64 + 3) * (2 << 30),
            file_size: 1 << 30,
            processes: 64 + 16 * jvms,
        };
        module
            .with_test_environment(Command::new(&module.java))
            .env("TMPDIR", self.temporary.path())
            .limits(limits)
    }

    fn confined<T: Send>(&self, work: impl FnOnce() -> T + Send) -> ProjectResult<T> {
        let root = &self.context.copy.root;
        let writable = [
            root.parent().unwrap_or(root),
            &self.folder,
            self.temporary.path(),
        ];
        Ok(confine_writes(&writable, work)?)
    }

    fn temporary_files(&self) -> String {
        format!("-Djava.io.tmpdir={}", self.temporary.path().display())
    }

    fn job_file(&self) -> PathBuf {
        self.folder.join("job")
    }

    /// Does `task` and hands each record that it prints to `hear`, as it comes.
    pub(crate) fn run(
        &self,
        task: &str,
        module: &Module,
        mut job: String,
        mut hear: impl FnMut(&[String]) -> ProjectResult<()>,
    ) -> ProjectResult<()> {
        job.extend(OPERATORS.map(|(option, _)| wire::line(["operator", option])));
        job += &wire::path_line("reports", &self.folder);
        self.prepare(&job)?;
        let command = self
            .java(module, self.context.jobs)
            .args(QUICK_JVM)
            .args([self.temporary_files(), "-cp".into()])
            .arg(join_paths(&self.class_path))
            .args(["foretest.pit.Main", task])
            .arg(self.job_file());
        let mut running = self.confined(|| command.start())??;
        let (pipes, stop) = (running.take_pipes(), running.stopper());
        let (heard, finished) = std::thread::scope(|scope| {
            let waiter = scope.spawn(|| running.wait());
            let lines = pipes
                .into_iter()
                .flat_map(|(_, output)| BufReader::new(output).lines().map_while(|line| line.ok()));
            let heard = lines
                .map(|line| wire::fields(&line))
                .try_for_each(|record| hear(&record))
                .inspect_err(|_| stop());
            (
                heard,
                waiter
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        });
        heard?;
        let finished = finished?;
        if !finished.succeeded() {
            let what = format!("PIT stopped in {}", module.name);
            return Err(FailedStep::new(&what, &command, &finished, None).into());
        }
        Ok(())
    }
}
