//! Running this very command line as a Slurm job array, a shard a task, over a shared file system.

use std::ffi::OsString;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use foretest_model::Shard;
use foretest_process::{At, Command, find_program, run_on_interrupt};
use foretest_work_copy::remove_folder;

use crate::numbers::{ranges, spoken};
use foretest_engine::state::ARRAY_FOLDER;
use foretest_engine::{Error, Result};
use foretest_engine::{Events, counted};

const ATTEMPTS: usize = 3;
/// The controller is asked ever less often, down to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// How long the controller may be out of reach, as during a restart.
const PATIENCE: Duration = Duration::from_secs(600);
const SHOWN_LOG_LINES: usize = 15;

/// Gets the array's folder, then the command. Arguments reach it as they are, so nothing needs quoting.
const SCRIPT: &str = r#"#!/bin/sh
folder=$1 foretest=$2
shift 2
"$foretest" --array-task "$SLURM_ARRAY_TASK_ID" "$@" && : >"$folder/$SLURM_ARRAY_TASK_ID.done"
"#;

pub struct Array {
    folder: PathBuf,
    /// The same for every array of that folder, so that a later foretest finds what a killed one left.
    name: String,
    count: usize,
    cores: Option<NonZeroUsize>,
    sbatch_args: Vec<String>,
    events: Events,
}

impl Array {
    pub fn new(
        home: &Path,
        count: usize,
        cores: Option<NonZeroUsize>,
        sbatch_args: &[String],
        events: Events,
    ) -> Result<Self> {
        if let Some(tool) = ["sbatch", "squeue", "scancel"]
            .into_iter()
            .find(|tool| find_program(tool).is_none())
        {
            return Err(Error::Missing {
                needed_by: "--executor slurm",
                programs: tool.into(),
                cure: "Run it on a login node of the cluster, or use --shard".into(),
            });
        }
        let names_cluster = |arg: &String| {
            arg.starts_with("-M") || arg.starts_with("--cluster") && !arg.starts_with("--cluster-")
        };
        if sbatch_args.iter().any(names_cluster) || std::env::var_os("SBATCH_CLUSTERS").is_some() {
            return Err(Error::Usage(
                "--clusters and SBATCH_CLUSTERS would send the jobs where foretest cannot follow them. Run it on a login node of that cluster".into(),
            ));
        }
        let folder = std::path::absolute(home.join(ARRAY_FOLDER)).at(home)?;
        let name = format!(
            "foretest-{}",
            &blake3::hash(folder.as_os_str().as_encoded_bytes()).to_hex()[..12]
        );
        Ok(Self {
            folder,
            name,
            count,
            cores,
            sbatch_args: sbatch_args.to_vec(),
            events,
        })
    }

    pub(crate) fn shards(&self) -> impl Iterator<Item = Shard> {
        (1..=self.count).filter_map(|number| Shard::new(number, self.count))
    }

    fn file(&self, task: usize, extension: &str) -> PathBuf {
        self.folder.join(format!("{task}.{extension}"))
    }

    /// Ends an earlier array of this folder, and forgets which of its tasks were done. Their work is kept.
    pub fn reset(&self) -> Result<()> {
        if self.is_queued()? {
            self.events
                .stage("Cancelling the jobs that an earlier foretest left", None);
            ask(Command::new("env").args(self.about_ours("scancel")))?;
            self.follow(&mut Vec::new())?;
        }
        fs::create_dir_all(&self.folder).at(&self.folder)?;
        for file in
            (1..=self.count).flat_map(|task| [self.file(task, "done"), self.file(task, "log")])
        {
            if file.exists() {
                fs::remove_file(&file).at(&file)?;
            }
        }
        Ok(fs::write(self.folder.join("task.sh"), SCRIPT).at(&self.folder)?)
    }

    /// Returns once every task has succeeded. A task that is submitted again goes on where it stopped.
    pub fn run(&self) -> Result<()> {
        let mut waiting: Vec<usize> = (1..=self.count).collect();
        run_on_interrupt("env", &self.about_ours("scancel"));
        for attempt in 1..=ATTEMPTS {
            if attempt > 1 {
                self.events.warn(&format!(
                    "resubmitting what failed (attempt {attempt} of {ATTEMPTS}): {}",
                    spoken(&waiting)
                ));
            }
            let job = self.submit(&waiting)?;
            self.events.stage(
                &format!(
                    "Running {} as Slurm job {job}",
                    counted(waiting.len(), "shard")
                ),
                Some(waiting.len()),
            );
            self.follow(&mut waiting)?;
            if waiting.is_empty() {
                self.events.finish();
                return Ok(());
            }
        }
        Err(self.failure(&waiting))
    }

    pub fn remove(&self) -> Result<()> {
        Ok(remove_folder(&self.folder)?)
    }

    /// Arguments of `env` that run `tool` on our jobs, without defaults such as `SQUEUE_STATES=all`, which
    /// would hide jobs or show ended ones.
    fn about_ours(&self, tool: &str) -> Vec<String> {
        let prefix = tool.to_uppercase() + "_";
        let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        let unset = names
            .filter(|name| name.starts_with(&prefix))
            .map(|name| format!("--unset={name}"));
        let user = rustix::process::getuid().as_raw();
        unset
            .chain([
                tool.to_owned(),
                format!("--user={user}"),
                format!("--name={}", self.name),
            ])
            .collect()
    }

    fn submit(&self, tasks: &[usize]) -> Result<String> {
        let mut output = OsString::from("--output=");
        output.push(self.folder.to_string_lossy().replace('%', "%%") + "/%a.log");
        // A job must not carry the mark by which foretest ends its own children, and sbatch must not wait.
        let sbatch = Command::new("env")
            .args([
                "-u",
                foretest_process::MARK,
                "-u",
                "SBATCH_WAIT",
                "sbatch",
                "--ntasks=1",
            ])
            .arg(format!(
                "--cpus-per-task={}",
                self.cores.map_or(1, NonZeroUsize::get)
            ))
            .args(&self.sbatch_args)
            .args(["--parsable", "--open-mode=append"])
            .args([
                format!("--job-name={}", self.name),
                format!("--array={}", ranges(tasks).join(",")),
            ])
            .args([
                output,
                self.folder.join("task.sh").into(),
                self.folder.clone().into(),
            ])
            .arg(std::env::current_exe().at("foretest")?)
            .args(self.cores.is_none().then_some("--jobs=1"))
            .args(std::env::args_os().skip(1));
        Ok(ask(sbatch)?
            .split([';', '\n'])
            .next()
            .unwrap_or_default()
            .to_owned())
    }

    fn is_queued(&self) -> Result<bool> {
        let squeue = Command::new("env").args(self.about_ours("squeue"));
        let answer = ask(squeue.args(["--noheader", "--all", "--format=%i"]))?;
        // With SLURM_CLUSTERS, a line may name the cluster.
        Ok(answer
            .lines()
            .any(|line| line.starts_with(|first: char| first.is_ascii_digit())))
    }

    /// Waits until the queue has none of our jobs, taking the tasks that succeed out of `waiting`.
    fn follow(&self, waiting: &mut Vec<usize>) -> Result<()> {
        let (started, mut answered, mut next_question) =
            (Instant::now(), Instant::now(), Instant::now());
        loop {
            let mut is_over = false;
            if Instant::now() >= next_question {
                match self.is_queued() {
                    Ok(is_queued) => (is_over, answered) = (!is_queued, Instant::now()),
                    Err(failure) if answered.elapsed() > PATIENCE => return Err(failure),
                    Err(failure) => self.events.warn(&format!("{failure}. Still trying")),
                }
                next_question = Instant::now()
                    + (started.elapsed() / 10).clamp(Duration::from_secs(1), LONGEST_PAUSE);
            }
            for task in waiting.extract_if(.., |task| self.file(*task, "done").exists()) {
                self.events.step(&format!("shard {task}/{}", self.count));
            }
            if is_over {
                return Ok(());
            }
            std::thread::sleep(Duration::from_secs(1));
        }
    }

    fn failure(&self, failed: &[usize]) -> Error {
        let path = self.file(failed[0], "log");
        let log = String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        let lines: Vec<&str> = log.lines().collect();
        let end = match lines.len() {
            0 => " is empty or missing: check that the nodes can reach that folder and foretest itself"
                .to_owned(),
            count => format!(" ends:\n{}", lines[count.saturating_sub(SHOWN_LOG_LINES)..].join("\n")),
        };
        Error::tool(
            counted(failed.len(), "shard"),
            format!(
                "of {} failed {ATTEMPTS} times: {}. Finished work is kept, and the same command goes on with it. {}{end}",
                self.count,
                spoken(failed),
                path.display()
            ),
        )
    }
}

fn ask(command: Command) -> Result<String> {
    let finished = command.timeout(Duration::from_secs(300)).read()?;
    if !finished.succeeded() {
        return Err(Error::tool(
            "Slurm",
            format!("refused: {}", finished.output.trim()),
        ));
    }
    Ok(finished.stdout_text().trim().to_owned())
}
