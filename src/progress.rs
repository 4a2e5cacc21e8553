//! How the library tells its caller what it is doing.

use std::fmt;

use serde::Serialize;

/// A step from netlist to placement.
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
    /// Writing the placed netlist.
    Write,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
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

    /// A placer reports on its work, such as an eigenvalue or its number of steps.
    fn figure(&self, _name: &str, _value: f64) {}

    /// The nodes of a graph are here for now. `event` says what has moved them.
    fn snapshot(&self, _event: &str, _positions: &[[f64; 2]]) {}
}

/// Ignores everything.
impl Observer for () {}
