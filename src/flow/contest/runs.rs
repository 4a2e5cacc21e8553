//! Places one netlist with several placers and seeds, and routes each result with one router.
//!
//! The runs take turns, so that none is timed while another has the processor. nextpnr places and
//! routes its own rows in one run: its written placement routes to a wrong bitstream.

use std::fmt;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use itertools::Itertools;

use super::{Compared, Exhibit};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Observer;
use crate::external::nextpnr::{self, Nextpnr, Original};
use crate::flow::via_nextpnr::{NextpnrRouter, NextpnrRun, Task};
use crate::flow::{self, Placed, retry};
use crate::netlist::Netlist;
use crate::place::options::{Options, Placer};
use crate::report::{Basis, ClockSpeed, Comparison, Entry, Figures, Run};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    Frazil(Placer),
    Nextpnr(NextpnrPlacer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum NextpnrPlacer {
    Heap,
    Sa,
    Static,
}

impl Contender {
    pub const BASELINE: Self = Self::Nextpnr(NextpnrPlacer::Heap);

    /// In the order of the table.
    pub fn all() -> impl Iterator<Item = Self> {
        let ours = Placer::value_variants().iter().copied().map(Self::Frazil);
        ours.chain(NextpnrPlacer::value_variants().iter().copied().map(Self::Nextpnr))
    }

    pub fn named(name: &str) -> Result<Self, String> {
        Self::all().find(|known| known.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let known = Self::all().map(Self::name).join(", ");
            format!("there is no placer `{name}`; choose from {known}")
        })
    }

    pub fn name(self) -> String {
        let value = match self {
            Self::Frazil(placer) => placer.to_possible_value(),
            Self::Nextpnr(placer) => placer.to_possible_value(),
        };
        value.map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = if matches!(self, Self::Frazil(_)) { "frazil" } else { "nextpnr" };
        write!(f, "{program} {}", self.name())
    }
}

pub struct Contest<'a> {
    pub original: Original<'a>,
    pub options: Options,
    pub nextpnr: &'a Nextpnr,
    pub ignore_loops: bool,
    /// For each run of nextpnr.
    pub time_limit: Option<Duration>,
    /// Hears frazil's warnings once.
    pub observer: &'a dyn Observer,
}

/// A run that has ended well.
struct Finish {
    figures: Figures,
    exhibit: Exhibit,
}

/// A placement that has been routed.
struct Attempt<'a> {
    placed: Placed,
    placing_time: Option<Duration>,
    run: NextpnrRun<'a>,
}

impl<'a> Contest<'a> {
    /// `announce` is called before each run. Each placer is drawn with its first seed that works.
    pub fn hold(
        &self,
        contenders: &[Contender],
        seeds: &[u64],
        mut announce: impl FnMut(Contender, u64),
    ) -> Compared {
        let mut entries = Vec::new();
        let mut exhibits = Vec::new();
        for &contender in contenders {
            let mut runs = Vec::new();
            let mut shown = None;
            for &seed in seeds {
                announce(contender, seed);
                let is_first = entries.is_empty() && runs.is_empty();
                let finish = self.run(contender, seed, if is_first { self.observer } else { &() });
                let outcome = match finish {
                    Ok(Finish { figures, exhibit }) => {
                        shown.get_or_insert(exhibit);
                        Ok(figures)
                    }
                    Err(error) => Err(error.in_one_line()),
                };
                runs.push(Run { seed: Some(seed), outcome });
            }
            entries.push(Entry { label: contender.to_string(), runs });
            exhibits.extend(shown);
        }
        let baseline = contenders.iter().position(|&it| it == Contender::BASELINE).unwrap_or(0);
        let name = self.original.netlist.name();
        let router = Some(self.nextpnr.describe());
        Compared {
            table: Comparison::new(name, self.original.device, router, &entries, baseline),
            exhibits,
        }
    }

    fn run(&self, contender: Contender, seed: u64, observer: &dyn Observer) -> Result<Finish> {
        let Attempt { placed, placing_time, run } = match contender {
            Contender::Frazil(placer) => {
                let options = Options { placer, seed, ..self.options.clone() };
                retry::until_routed(&options, observer, |options, observer| {
                    self.run_frazil(options, seed, observer)
                })?
            }
            Contender::Nextpnr(_) => self.run_nextpnr(&contender.name(), seed)?,
        };
        let log = &run.log;
        let speeds = log.routed_clocks().into_iter().map(|clock| (clock.name, clock.mhz));
        let figures = Figures {
            place_seconds: placing_time.map(|time| time.as_secs_f32()),
            route_seconds: log.routing_time().map(|time| time.as_secs_f32()),
            clocks: ClockSpeed::all(&placed.design, speeds, Basis::Routed),
            ..placed.figures()
        };
        let report = run.output("--report")?;
        let routed_paths = nextpnr::routed_paths(&report, &placed.design);
        let label = format!("{contender}, seed {seed}");
        Ok(Finish { figures, exhibit: Exhibit { label, placed, routed_paths } })
    }

    fn judge(&self, placed: Netlist) -> Result<Placed> {
        flow::check(placed, self.original.device, self.original.constraints, &())
    }

    /// `None` if the router stalls.
    fn run_frazil(
        &self,
        options: &Options,
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<Option<Attempt<'a>>> {
        let Original { netlist, device, constraints, .. } = self.original;
        let start = Instant::now();
        let made = flow::place(netlist, device, constraints, options, observer)?;
        let placing_time = Some(start.elapsed());
        let run = self.router(seed).route(Task::Placed(&made), &mut |_| ())?;
        if run.has_stalled() {
            return Ok(None);
        }
        require_success(&run)?;
        let mut placed = self.judge(made.netlist)?;
        placed.history = made.history;
        Ok(Some(Attempt { placed, placing_time, run }))
    }

    fn run_nextpnr(&self, placer: &str, seed: u64) -> Result<Attempt<'a>> {
        let mut router = self.router(seed);
        router.outputs.push("--write".into());
        router.arguments.extend(["--placer".into(), placer.into()]);
        let run = router.route(Task::Unplaced(self.original), &mut |_| ())?;
        require_success(&run)?;
        let written = Netlist::from_json(&run.output("--write")?, None).map_err(|_| {
            let reason = "nextpnr wrote a broken netlist, as it does for a `\"` in a name";
            Error::new(ErrorKind::Tool, reason)
        })?;
        Ok(Attempt { placed: self.judge(written)?, placing_time: run.log.placing_time(), run })
    }

    fn router(&self, seed: u64) -> NextpnrRouter<'a> {
        NextpnrRouter {
            time_limit: self.time_limit,
            outputs: vec!["--report".into()],
            arguments: vec!["--timing-allow-fail".into()],
            ..NextpnrRouter::new(self.nextpnr, Some(seed.into()), self.ignore_loops)
        }
    }
}

fn require_success(run: &NextpnrRun) -> Result<()> {
    run.log.failure().map_or(Ok(()), |reason| Err(Error::new(ErrorKind::Tool, reason)))
}
