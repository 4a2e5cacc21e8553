//! How the library tells its caller what it is doing.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::Serialize;

/// A step from netlist to bitstream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stage {
    /// Reading the netlist.
    Read,
    /// Primitives become logic cells, chains and blocks.
    Pack,
    /// Cells get continuous positions.
    Global,
    /// The LUTs on critical paths are copied and regrouped.
    Restructure,
    /// Cells get sites.
    Legalize,
    /// Annealing on wirelength and timing.
    Refine,
    /// The independent check of the result.
    Verify,
    /// Writing the files.
    Write,
    /// Nets get wires.
    Route,
    /// The bits are set, read back and timed.
    Bitstream,
    /// Yosys makes a netlist of Verilog, before it is read.
    #[serde(rename = "yosys")]
    Synthesize,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The wall-clock time of a stage.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct StageTime {
    /// The stage.
    #[serde(rename = "name")]
    pub stage: Stage,
    /// Its time.
    pub seconds: f32,
}

/// Times stages, each of which ends where the next begins.
#[derive(Default)]
pub struct Stopwatch(Mutex<Vec<(Stage, Instant)>>);

impl Stopwatch {
    fn starts(&self) -> MutexGuard<'_, Vec<(Stage, Instant)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn start(&self, stage: Stage) {
        self.starts().push((stage, Instant::now()));
    }

    pub fn current(&self) -> Option<Stage> {
        self.starts().last().map(|&(stage, _)| stage)
    }

    /// The last stage ends now. One that has run several times has their sum.
    pub fn times(&self) -> Vec<StageTime> {
        let starts = self.starts();
        let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
        let mut times: Vec<StageTime> = Vec::new();
        for (&(stage, start), end) in starts.iter().zip(ends) {
            let seconds = (end - start).as_secs_f32();
            match times.iter_mut().find(|time| time.stage == stage) {
                Some(time) => time.seconds += seconds,
                None => times.push(StageTime { stage, seconds }),
            }
        }
        times
    }
}

/// Receives progress and warnings. Every method does nothing unless it is overridden.
pub trait Observer: Sync {
    /// A stage has begun.
    fn stage(&self, _stage: Stage) {}

    /// The current stage is this far along, from 0 to 1.
    fn progress(&self, _fraction: f32) {}

    /// Something is probably not what the user meant, but placing goes on.
    fn warning(&self, _message: &str) {}

    /// A warning that nextpnr does not give, so that `--Werror` lets it pass. Unless it is
    /// overridden, it goes to [`Observer::warning`].
    fn caution(&self, message: &str) {
        self.warning(message);
    }

    /// The stages start again, to meet a timing target. The message says why, and how.
    fn retrying(&self, _message: &str) {}

    /// Whether to call [`Observer::detail`]. Some details take time to work out.
    fn wants_details(&self) -> bool {
        false
    }

    /// A line on what a stage has done, for people. Its wording may change in any release.
    fn detail(&self, _line: &str) {}

    /// A placer reports on its work, such as an eigenvalue or its number of steps.
    fn figure(&self, _name: &str, _value: f64) {}

    /// The nodes of a graph are here for now. `event` says what has moved them.
    fn snapshot(&self, _event: &str, _positions: &[[f64; 2]]) {}
}

/// Ignores everything.
impl Observer for () {}
