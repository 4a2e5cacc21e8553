//! The figures of a routed design.

use serde::Serialize;

use super::TimingReport;
use crate::base::error::Result;
use crate::design::{Design, Placement, Routing};
use crate::place::options::{Effort, Options};
use crate::timing::{Analysis, OwnPaths};

/// What the routes take, and how fast the circuit is with them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RoutingReport {
    /// The switches that are on.
    pub switches: usize,
    /// The clocks that have a path from a register to a register, slowest against its target first.
    pub clocks: Vec<RoutedClock>,
    /// All groups of paths, with the worst path of each.
    pub timing: TimingReport,
    /// The tries at timing closure, from the first. It is empty if there was no second.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub attempts: Vec<Attempt>,
}

/// One try at meeting the targets. Its effort and its seed give the same result by themselves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The effort that it was placed with.
    pub effort: Effort,
    /// The seed that it was placed and routed with.
    pub seed: u64,
    /// The time that the worst path takes, over the time that it has. It is `None` without a routing.
    pub period_ratio: Option<f32>,
    /// The result is this one.
    pub is_kept: bool,
}

/// The speed of a clock, from the real routes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RoutedClock {
    /// Its name in the user's constraint, or else that of its net.
    pub name: String,
    /// The highest frequency at which its paths work.
    pub routed_mhz: f32,
    /// The frequency that was asked for.
    pub target_mhz: f32,
    /// No target was given for this clock by name.
    pub target_is_default: bool,
    /// The paths between its registers meet the target.
    pub is_met: bool,
}

impl Attempt {
    pub(crate) fn new(options: &Options, timing: Option<&Analysis>) -> Self {
        let period_ratio = timing.map(Analysis::worst_period_ratio);
        Self { effort: options.effort, seed: options.seed, period_ratio, is_kept: false }
    }
}

impl RoutingReport {
    pub(crate) fn new(
        design: &Design,
        placement: &Placement,
        routing: &Routing,
        analysis: &Analysis,
    ) -> Self {
        let clock = |OwnPaths { timing, name, .. }: &OwnPaths| RoutedClock {
            name: name.to_string(),
            routed_mhz: timing.rounded_mhz(),
            target_mhz: timing.target_mhz,
            target_is_default: timing.target_is_default,
            is_met: timing.is_met(),
        };
        Self {
            switches: routing.iter().map(Vec::len).sum(),
            clocks: analysis.clocks.iter().map(clock).collect(),
            timing: TimingReport::new(design, placement, analysis),
            attempts: Vec::new(),
        }
    }

    /// An error if a path misses a requirement that binds, for setup or for hold.
    pub fn require_timing(&self) -> Result<()> {
        self.timing.require_timing()
    }
}
