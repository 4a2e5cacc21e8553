//! Places and routes one netlist with several placers and seeds. nextpnr's placers have nextpnr's
//! router, and frazil's have frazil's. One timer times all the bitstreams.
//!
//! The runs take turns, so that none is timed while another has the processor.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use itertools::Itertools;

use super::{Compared, Exhibit};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Observer;
use crate::bitstream;
use crate::external::nextpnr::{Nextpnr, Original};
use crate::flow::via_nextpnr::{NextpnrRouter, Task};
use crate::flow::{self, Choice, Placed};
use crate::netlist::Netlist;
use crate::place::options::{OnLoops, Options, Placer};
use crate::report::{Comparison, Entry, Figures, Run};
use crate::timing::Analysis;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Contender {
    Frazil(Choice),
    Nextpnr(&'static str),
}

const NEXTPNR_PLACERS: [&str; 3] = ["heap", "sa", "static"];

impl Contender {
    pub const BASELINE: Self = Self::Nextpnr(NEXTPNR_PLACERS[0]);

    /// Those that are named, and the two that always run, in the order of the table.
    pub fn field(named: &[Self]) -> Vec<Self> {
        let always = [Self::Frazil(Choice::default()), Self::BASELINE];
        let built_in = Placer::value_variants().iter().map(|&it| Self::Frazil(Choice::BuiltIn(it)));
        let programs = named.iter().filter(|it| matches!(it, Self::Frazil(Choice::Program(_))));
        let programs = programs.cloned().unique_by(Self::to_string);
        let all = built_in.chain(programs).chain(NEXTPNR_PLACERS.map(Self::Nextpnr));
        all.filter(|it| always.contains(it) || named.contains(it)).collect()
    }

    pub fn file(&self) -> Option<&PathBuf> {
        match self {
            Self::Frazil(choice) => choice.file(),
            Self::Nextpnr(_) => None,
        }
    }

    pub fn named(name: &str) -> Result<Self, String> {
        match NEXTPNR_PLACERS.into_iter().find(|known| known.eq_ignore_ascii_case(name)) {
            Some(theirs) => Ok(Self::Nextpnr(theirs)),
            None => Choice::named(name, &NEXTPNR_PLACERS).map(Self::Frazil),
        }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Frazil(choice) => write!(f, "frazil {choice}"),
            Self::Nextpnr(placer) => write!(f, "nextpnr {placer}"),
        }
    }
}

pub struct Contest<'a> {
    pub original: Original<'a>,
    pub options: Options,
    pub nextpnr: &'a Nextpnr,
    pub ignore_loops: bool,
    /// For each run of nextpnr, or of a placer that is a program.
    pub time_limit: Option<Duration>,
    /// Hears frazil's warnings once.
    pub observer: &'a dyn Observer,
}

/// A run that has ended well.
struct Finish {
    figures: Figures,
    exhibit: Exhibit,
}

impl Contest<'_> {
    /// `announce` is called before each run. Each placer is drawn with its first seed that works.
    pub fn hold(
        &self,
        contenders: &[Contender],
        seeds: &[u64],
        mut announce: impl FnMut(&Contender, u64),
    ) -> Compared {
        let mut entries = Vec::new();
        let mut exhibits = Vec::new();
        for contender in contenders {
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
        let baseline = contenders.iter().position(|it| *it == Contender::BASELINE).unwrap_or(0);
        let name = self.original.netlist.name();
        let router = Some(self.nextpnr.describe());
        Compared {
            table: Comparison::new(name, self.original.device, router, &entries, baseline),
            exhibits,
        }
    }

    fn run(&self, contender: &Contender, seed: u64, observer: &dyn Observer) -> Result<Finish> {
        let (placed, figures) = match contender {
            Contender::Frazil(placer) => self.run_frazil(placer, seed, observer)?,
            Contender::Nextpnr(placer) => self.run_nextpnr(placer, seed)?,
        };
        Ok(Finish {
            figures,
            exhibit: Exhibit { label: format!("{contender}, seed {seed}"), placed },
        })
    }

    fn run_frazil(
        &self,
        placer: &Choice,
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<(Placed, Figures)> {
        let placer = placer.clone().limited_to(self.time_limit);
        let loops = OnLoops::refuse_unless(self.ignore_loops);
        let options = &Options { seed, closure: false, loops, ..self.options.clone() };
        let Original { netlist, device, constraints, .. } = self.original;
        let start = Instant::now();
        let mut placing_time = Duration::ZERO;
        let routed = flow::build_with(device, options, observer, |options, observer| {
            let placed = placer.place(netlist, device, constraints, options, observer)?;
            placing_time = start.elapsed();
            Ok(placed)
        })?;
        let times = [placing_time, start.elapsed() - placing_time].map(Some);
        let figures = routed_figures(&routed.placed, &routed.timing, times);
        Ok((routed.placed, figures))
    }

    fn run_nextpnr(&self, placer: &str, seed: u64) -> Result<(Placed, Figures)> {
        let router = NextpnrRouter {
            time_limit: self.time_limit,
            outputs: vec!["--write".into(), "--asc".into()],
            arguments: vec!["--timing-allow-fail".into(), "--placer".into(), placer.into()],
            ..NextpnrRouter::new(self.nextpnr, Some(seed.into()), self.ignore_loops)
        };
        let run = router.route(Task::Unplaced(self.original), &mut |_| ())?;
        if let Some(reason) = run.log.failure() {
            return Err(Error::new(ErrorKind::Tool, reason));
        }
        let written = Netlist::from_json(&run.output("--write")?, None).map_err(|_| {
            let reason = "nextpnr wrote a broken netlist, as it does for a `\"` in a name";
            Error::new(ErrorKind::Tool, reason)
        })?;
        let mut placed =
            flow::check(written, self.original.device, self.original.constraints, &())?;
        let configuration = bitstream::from_asc(&run.output("--asc")?)?;
        let routing = bitstream::trace(&mut placed.design, &mut placed.placement, &configuration)?;
        let timing = Arc::new(Analysis::routed(&placed.design, &placed.placement, &routing));
        placed.routed_timing = Some(timing.clone());
        placed.routing = Some(Arc::new(routing));
        let figures =
            routed_figures(&placed, &timing, [run.log.placing_time(), run.log.routing_time()]);
        Ok((placed, Figures { legal_wirelength: run.log.legal_wirelength(), ..figures }))
    }
}

/// `times` are those of placing and of routing.
fn routed_figures(placed: &Placed, timing: &Analysis, times: [Option<Duration>; 2]) -> Figures {
    let [place_seconds, route_seconds] = times.map(|time| time.map(|time| time.as_secs_f32()));
    let mut figures =
        Figures { place_seconds, route_seconds, clocks: Vec::new(), ..placed.figures() };
    figures.add_routed_clocks(&placed.design, timing);
    figures
}
