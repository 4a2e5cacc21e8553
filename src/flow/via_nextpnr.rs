//! Has nextpnr route. Every command that needs it comes through here.

use std::ffi::OsString;
use std::time::Duration;

use super::Placed;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Observer;
use crate::external::nextpnr::{self, End, Job, Log, Nextpnr, Original};
use crate::netlist::Netlist;

/// How to run nextpnr.
#[derive(Clone)]
pub struct NextpnrRouter<'a> {
    pub nextpnr: &'a Nextpnr,
    pub seed: Option<i128>,
    pub ignore_loops: bool,
    pub time_limit: Option<Duration>,
    /// The flags, such as `--asc`, of the files that it is to write.
    pub outputs: Vec<String>,
    pub arguments: Vec<OsString>,
}

/// What nextpnr is to route.
#[derive(Clone, Copy)]
pub enum Task<'a> {
    /// frazil's packing and placement.
    Placed(&'a Placed),
    /// nextpnr's own packing, on the sites that frazil has given it.
    Bound(Original<'a>, &'a Placed),
    /// nextpnr's own placement.
    Unplaced(Original<'a>),
}

/// A run that has ended, well or not.
pub struct NextpnrRun<'a> {
    pub log: Log,
    job: Job<'a>,
}

impl<'a> NextpnrRouter<'a> {
    pub fn new(nextpnr: &'a Nextpnr, seed: Option<i128>, ignore_loops: bool) -> Self {
        Self {
            nextpnr,
            seed,
            ignore_loops,
            time_limit: None,
            outputs: Vec::new(),
            arguments: Vec::new(),
        }
    }

    /// `listener` gets each line of the log as it is printed.
    pub fn route(&self, task: Task, listener: &mut dyn FnMut(&str)) -> Result<NextpnrRun<'a>> {
        let mut job = self.job(task)?;
        job.time_limit = self.time_limit;
        job.add(self.seed.map(|seed| format!("--seed={seed}")))
            .add(self.ignore_loops.then_some("--ignore-loops"))
            .add(&self.arguments);
        for flag in &self.outputs {
            job.add_path(flag, &file_of(flag));
        }
        Ok(NextpnrRun { log: job.run_aloud(listener)?, job })
    }

    fn job(&self, task: Task) -> Result<Job<'a>> {
        match task {
            Task::Placed(placed) => nextpnr::routing_job(self.nextpnr, placed.netlist()),
            Task::Bound(original, placed) => {
                // A script can set targets that frazil knows nothing of, and those must stand, unless
                // frazil has seen a faster one.
                let only_contested = original.constraints.python.is_some();
                let targets = placed.clock_targets(only_contested);
                original.binding_job(self.nextpnr, placed.netlist(), &targets)
            }
            Task::Unplaced(original) => original.job(self.nextpnr),
        }
    }
}

impl NextpnrRun<'_> {
    /// The error is one that another placement may cure.
    pub fn require_no_stall(self) -> Result<Self> {
        match self.log.end {
            End::Stalled => Err(Error::new(ErrorKind::Unroutable, "the router has stalled")),
            _ => Ok(self),
        }
    }

    /// The text of one of [`NextpnrRouter::outputs`].
    pub fn output(&self, flag: &str) -> Result<String> {
        self.job.folder.read_text(&file_of(flag))
    }

    /// The `--write` output, with the ports that nextpnr forgets.
    pub fn routed_netlist(&self, placed: &Netlist) -> Result<String> {
        Ok(nextpnr::with_ports(self.output("--write")?, placed))
    }
}

/// nextpnr knows nothing but the targets of clocks.
pub fn caution_of_constraints(placed: &Placed, observer: &dyn Observer) {
    if placed.design.timing.exceed_targets() {
        observer.caution(
            "nextpnr's verdict ignores the exceptions, pin delays and uncertainties of the SDC; \
             sign its result off with `frazil timing`",
        );
    }
}

fn file_of(flag: &str) -> String {
    format!("output{flag}")
}
