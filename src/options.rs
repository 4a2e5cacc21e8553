//! The choices that steer placement.

use crate::global::Placer;
use crate::graph::NetModel;

/// How to place. Start from the default, and set the fields that should differ.
///
/// The same netlist, constraints and options give the same bytes on any number of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The method of global placement.
    pub placer: Placer,
    /// How nets become the edges of the graph that the placer sees.
    pub net_model: NetModel,
    /// How much work to spend.
    pub effort: Effort,
    /// Whether to improve the placement after it is legal.
    pub refine: bool,
    /// Picks one of many placements.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            placer: Placer::default(),
            net_model: NetModel::default(),
            effort: Effort::default(),
            refine: true,
            seed: 1,
        }
    }
}

/// How much work to spend. It is counted in steps, not in seconds, so results repeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Effort {
    /// About a third of the usual time
    Fast,
    /// The usual balance of time and quality
    #[default]
    Normal,
    /// About ten times the usual time
    Max,
}

impl Effort {
    /// The work of global placement and of refinement, as multiples of the usual.
    pub(crate) fn work(self) -> [f32; 2] {
        match self {
            Self::Fast => [0.5, 0.25],
            Self::Normal => [1.0, 1.0],
            Self::Max => [2.0, 10.0],
        }
    }
}
