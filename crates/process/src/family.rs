//! Finding and ending every process that a command started.
//!
//! A process belongs to a command if it is in the command's session or carries its mark in the
//! environment. The first finds children that cleared their environment, the second finds daemons.

use std::fs;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

/// The variable that marks a command's processes.
pub const MARK: &str = "FORETEST_PROCESS";

/// How long processes get to clean up between TERM and KILL.
const GRACE: Duration = Duration::from_millis(200);

/// A command after which fewer ids than this have been given out is taken to have been short.
const FEW_PIDS: i32 = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Family {
    pub(crate) leader: Option<Pid>,
    /// The start of the mark's value.
    pub(crate) mark: String,
    pub(crate) outlives_cancel: bool,
}

pub(crate) struct Member {
    pid: Pid,
    session: u64,
    dead: bool,
    /// Its own and that of the children it has waited for.
    pub(crate) cpu: Duration,
    pub(crate) resident_bytes: u64,
}

impl Member {
    fn read(pid: i32) -> Option<Self> {
        let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        // The fields after the name, so proc(5)'s field n is at n - 3.
        let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
        let number = |field: usize| {
            fields
                .get(field - 3)
                .and_then(|text| text.parse::<u64>().ok())
                .unwrap_or(0)
        };
        let ticks: u64 = (14..=17).map(number).sum();
        Some(Self {
            pid: Pid::from_raw(pid)?,
            session: number(6),
            dead: matches!(fields[0], "Z" | "X") && number(20) <= 1,
            cpu: Duration::from_millis(ticks * 1000 / rustix::param::clock_ticks_per_second()),
            resident_bytes: number(24) * rustix::param::page_size() as u64,
        })
    }
}

impl Family {
    pub(crate) fn members(&self) -> Vec<Member> {
        let Ok(entries) = fs::read_dir("/proc") else {
            return Vec::new();
        };
        let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let pids: Vec<i32> = names.filter_map(|name| name.parse().ok()).collect();
        let possible = self.possible_pids();
        pids.into_iter()
            .filter(|pid| possible.contains(pid))
            .filter_map(|pid| self.member(pid))
            .collect()
    }

    /// Ids rise until they wrap around, so only those from the leader's to the newest need a look.
    /// After a long command they may have gone all the way round.
    fn possible_pids(&self) -> RangeInclusive<i32> {
        let load = fs::read_to_string("/proc/loadavg").unwrap_or_default();
        let newest = load
            .split_whitespace()
            .last()
            .and_then(|pid| pid.parse().ok())
            .unwrap_or(0);
        match self
            .leader
            .map(Pid::as_raw_pid)
            .filter(|&leader| leader <= newest)
        {
            Some(leader) if newest - leader < FEW_PIDS => leader..=newest,
            _ => 0..=i32::MAX,
        }
    }

    fn member(&self, pid: i32) -> Option<Member> {
        let member = Member::read(pid)?;
        let in_session = self
            .leader
            .is_some_and(|leader| member.session == leader.as_raw_pid() as u64);
        (!member.dead && (in_session || self.is_marked(pid))).then_some(member)
    }

    /// Still to be had after the leader has ended, until it is waited for.
    pub(crate) fn leader_cpu(&self) -> Duration {
        self.leader
            .and_then(|leader| Member::read(leader.as_raw_pid()))
            .map_or(Duration::ZERO, |leader| leader.cpu)
    }

    fn is_marked(&self, pid: i32) -> bool {
        let wanted = format!("{MARK}={}", self.mark);
        pid as u32 != std::process::id()
            && fs::read(format!("/proc/{pid}/environ")).is_ok_and(|vars| {
                vars.split(|&byte| byte == 0)
                    .any(|var| var.starts_with(wanted.as_bytes()))
            })
    }

    /// Asks with TERM, then insists with KILL until none is left.
    pub(crate) fn end(&self) {
        let started = Instant::now();
        let mut alive = self.signal(Signal::TERM);
        while alive && started.elapsed() < GRACE {
            std::thread::sleep(Duration::from_millis(2));
            alive = !self.members().is_empty();
        }
        // A process stuck in the kernel ignores even KILL, hence the bound.
        while alive && started.elapsed() < GRACE * 25 {
            alive = self.signal(Signal::KILL);
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    /// Whether there was anyone to signal. A process may end on its own in between, so errors are moot.
    fn signal(&self, signal: Signal) -> bool {
        let members = self.members();
        if let Some(leader) = self.leader.filter(|_| !members.is_empty()) {
            let _ = kill_process_group(leader, signal);
        }
        for member in &members {
            let _ = kill_process(member.pid, signal);
        }
        !members.is_empty()
    }
}
