//! Starts PIT, through our own small program, where it can write only to the work copy and a temporary folder.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use foretest_java_build::{
    JavaBuild, JavaSettings, Module, QUICK_JVM, Source, join_paths, sources, wire,
};
use foretest_process::{At, Command, Limits, confine_writes};
use foretest_suite::{Context, Error, Result};

use crate::vocabulary::OPERATORS;

pub(crate) const PIT: &str = "org.pitest:pitest-entry:1.22.0";

const PROGRAMS: [Source; 8] = sources![
    "foretest/pit/Main.java",
    "foretest/pit/Results.java",
    "foretest/pit/Sample.java",
    "foretest/pit/Tests.java",
    "foretest/pit/Watchdog.java",
    "META-INF/services/org.pitest.mutationtest.MutationResultListenerFactory",
    "META-INF/services/org.pitest.mutationtest.build.MutationInterceptorFactory",
    "META-INF/services/org.pitest.testapi.TestPluginFactory",
];

pub(crate) struct Driver<'a> {
    context: Context<'a>,
    /// For PIT's own JVM.
    class_path: Vec<PathBuf>,
    /// What the JVMs that run the tests need besides the project.
    test_side: Vec<PathBuf>,
    pub(crate) folder: PathBuf,
    /// Outside the project, as PIT cannot start its agent from a path with a space.
    temporary: tempfile::TempDir,
}

impl<'a> Driver<'a> {
    /// `module` is any that has tests.
    pub(crate) fn new(
        context: Context<'a>,
        build: &JavaBuild,
        settings: &JavaSettings,
        module: &Module,
    ) -> Result<Self> {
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
        })
    }

    /// The part of a job that says how tests are started in `module`.
    pub(crate) fn test_jvm(&self, module: &Module, properties: &[String]) -> String {
        let chooses_collector = module
            .jvm_args
            .iter()
            .any(|arg| arg.starts_with("-XX:+Use") && arg.ends_with("GC"));
        let quick = QUICK_JVM
            .into_iter()
            .filter(|option| !(chooses_collector && option.ends_with("GC")));
        let ours = [
            "-Xmx1g".to_owned(),
            self.temporary_files(),
            format!("-Dforetest.job={}", self.job_file().display()),
        ];
        let args = quick.chain(
            ours.iter()
                .chain(&module.jvm_args)
                .chain(properties)
                .map(String::as_str),
        );
        let class_path = module
            .class_path
            .iter()
            .chain([&module.runner])
            .chain(&self.test_side);
        let mut job: String = args.map(|arg| wire::line(["jvm-arg", arg])).collect();
        job.extend(
            class_path
                .filter(|entry| entry.exists())
                .map(|entry| wire::path_line("class-path", entry)),
        );
        job + &wire::path_line("java", &module.java)
            + &wire::line(["jobs", &self.context.jobs.to_string()])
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
        mut hear: impl FnMut(&[String]) -> Result<()>,
    ) -> Result<()> {
        job.extend(OPERATORS.map(|(option, _)| wire::line(["operator", option])));
        job += &wire::path_line("reports", &self.folder);
        fs::write(self.job_file(), job).at(self.job_file())?;
        let memory = (self.context.jobs as u64 + 3) * (2 << 30);
        let command = module
            .surround(Command::new(&module.java))
            .args(QUICK_JVM)
            .args([self.temporary_files(), "-cp".into()])
            .arg(join_paths(&self.class_path))
            .args(["foretest.pit.Main", task])
            .arg(self.job_file())
            .env("TMPDIR", self.temporary.path())
            .limits(Limits {
                cpu: None,
                memory,
                file_size: 1 << 30,
                processes: 64 + 16 * self.context.jobs,
            });
        let mut running =
            confine_writes(&[self.context.copy.home(), self.temporary.path()], || {
                command.start()
            })??;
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
        match finished? {
            finished if finished.succeeded() => Ok(()),
            finished => Err(Error::failed_step(
                &format!("PIT stopped in {}", module.name),
                &command,
                &finished,
            )),
        }
    }
}
